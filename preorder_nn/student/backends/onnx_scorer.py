"""Score word pairs with ONNX Runtime: the fast path on a CPU, which never imports torch."""

from collections.abc import Sequence

import numpy as np
import onnxruntime
from safetensors.numpy import load_file

from preorder_nn.student.backends.onnx_graph import build_graph
from preorder_nn.student.folder import VOCABULARY_FILE, WEIGHTS_FILE, StudentFolder
from preorder_nn.student.network.targets import fold_target
from preorder_nn.student.network.vocabulary import CASES, PieceVocabulary


class OnnxScorer:
    """Runs a student's network on one CPU core.

    Args:
        folder: The student.
        int8: Whether to compute in 8-bit integers, which is about twice as fast as float32.
        target: One of the student's targets, if it has several.
    """

    default_batch_words = 768  # a batch's activations stay in the second-level cache

    def __init__(self, folder: StudentFolder, int8: bool, target: str | None = None) -> None:
        weights = {
            name: array.astype(np.float32) for name, array in load_file(folder.path / WEIGHTS_FILE).items()
        }
        if not all(np.isfinite(array).all() for array in weights.values()):
            raise ValueError("some weights are not numbers")
        self._vocabulary = PieceVocabulary((folder.path / VOCABULARY_FILE).read_bytes())
        if self._vocabulary.size + CASES != len(weights["encoder.embedding.weight"]):
            raise ValueError(f"{VOCABULARY_FILE} is not the vocabulary of these weights")
        if f"encoder.layers.{folder.config['layers']}.taps" in weights:
            raise ValueError("the weights have more layers than the configuration")
        if target:
            weights = fold_target(folder.config, weights, target)
        self.lookahead = float(weights["lookahead"])
        # A network that was saved without `calibrate` has no ranges, and runs in float32.
        int8 = int8 and all(value > 0 for name, value in weights.items() if name.endswith("input_range"))
        options = onnxruntime.SessionOptions()
        # Batches are too small to share out; more cores are used through more processes.
        options.intra_op_num_threads = 1
        options.enable_mem_pattern = False
        options.log_severity_level = 4
        graph = build_graph(folder.config, weights, int8)
        self._session = onnxruntime.InferenceSession(graph, options, providers=["CPUExecutionProvider"])

    def expect(self, sentences: Sequence[Sequence[str]]) -> None:
        """Prepare for sentences of any lengths that are about to be scored."""
        self._vocabulary.expect(sentences)

    def score(self, sentences: Sequence[Sequence[str]]) -> tuple[np.ndarray, np.ndarray]:
        """Return `successor` and `keep`, as in `PointerOutput`.

        Args:
            sentences: Lists of words, all of one length.
        """
        successor, keep = self._session.run(None, self._vocabulary.encode(sentences))
        return successor, keep
