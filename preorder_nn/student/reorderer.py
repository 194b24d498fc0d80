"""A trained student as a `Reorderer`."""

import os
import warnings
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from preorder_nn.core.catalog.targets import choose_target
from preorder_nn.core.errors import PreorderError, PreorderWarning, suggest
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.n_best import Group, ScoredOrder
from preorder_nn.core.reorderer import BaseReorderer
from preorder_nn.core.reordering import Proposal
from preorder_nn.core.text.line import ENGLISH
from preorder_nn.student.folder import BRACKETING, DECODERS, VOCABULARY_FILE, StudentFolder

if TYPE_CHECKING:
    from preorder_nn.student.backends.inference import WordPairScorer

_BACKENDS = ("onnx-int8", "onnx", "torch")

# The processes that have made a student for a GPU. A forked worker inherits them; a spawned one does not.
_GPU_PROCESSES: set[int] = set()


class Student(BaseReorderer):
    """A pointer network that needs no parser.

    Args:
        target: The language to order for, as an ISO 639 or FLORES code, where the student has several.
        decoder: "greedy", "beam", "bracket" or "free". By default the student's own.
        beam_size: For "beam", which it implies.
        cohesion: For "bracket" and "free": how much keeping likely neighbours together counts against tau.
        device: "cpu", "cuda", "cuda:1", "mps", or "auto" for the best at hand. A forked worker uses the CPU.
        backend: "onnx-int8", the default on a CPU; "onnx", in float32; or "torch".
        batch_words: Words per batch.
        encoder: For a student that reads a frozen encoder, such as `sov-en`: a folder or Hub id with a copy
            of it. Other weights are refused.
    """

    name = "student"

    def __init__(
        self,
        *,
        path: StrPath,
        target: str | None = None,
        decoder: str | None = None,
        beam_size: int | None = None,
        cohesion: float | None = None,
        device: str = "cpu",
        backend: str | None = None,
        batch_words: int | None = None,
        encoder: StrPath | None = None,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.folder = StudentFolder.open(Path(path).resolve())
        config = self.folder.config
        self.read_language(config.get("source_language", ENGLISH))
        self.targets: tuple[str, ...] = tuple(config.get("targets", ()))
        self.target = choose_target(Path(path).name, target, self.targets)
        implied = "beam" if beam_size is not None else config["decoder"]
        if beam_size is None and cohesion is not None and implied not in BRACKETING:
            implied = "bracket"
        self.decoder = _choice("decoder", decoder or implied, DECODERS)
        if beam_size is not None and self.decoder != "beam":
            raise PreorderError(f"beam_size is for the decoder 'beam', not {self.decoder!r}")
        if cohesion is not None and self.decoder not in BRACKETING:
            raise PreorderError(f"cohesion is for the decoder 'bracket', not {self.decoder!r}")
        self.beam_size = _count("beam_size", config["beam_size"] if beam_size is None else beam_size)
        self.cohesion = config["cohesion"] if cohesion is None else cohesion
        if not isinstance(self.cohesion, int | float) or not 0 <= self.cohesion < float("inf"):
            raise PreorderError(f"cohesion must be a number from 0, not {self.cohesion!r}")
        self.batch_words = None if batch_words is None else _count("batch_words", batch_words)
        if encoder is not None and not config.get("frozen_encoder"):
            raise PreorderError("encoder has no effect with a student that reads no frozen encoder")
        self.encoder = None if encoder is None else str(encoder)
        self.device = str(device)
        needs_torch = self.device != "cpu" or self.folder.has_pretrained_encoder
        self.backend = _choice("backend", backend or ("torch" if needs_torch else "onnx-int8"), _BACKENDS)
        if needs_torch and self.backend != "torch":
            raise PreorderError("only the backend 'torch' runs pretrained encoders, or off the CPU")
        if self.device != "cpu":
            _GPU_PROCESSES.add(os.getpid())
        self._scorers: dict[int, WordPairScorer] = {}  # by process: a runtime's state does not survive a fork

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_scorers": {}}

    @cached_property
    def _digest(self) -> str:
        return self.folder.digest()

    def settings(self) -> dict[str, str]:
        detail = {"greedy": "", "beam": f"-{self.beam_size}"}.get(self.decoder, f"-{self.cohesion}")
        # Device and backend only round differently, so they do not make this another reorderer.
        target = {"target": self.target} if self.target else {}
        return {"model": self._digest, **target, "decoder": self.decoder + detail}

    @property
    def former_signature(self) -> str:
        """With the digest of release 0.1, which counted hidden files. Translation models recorded it."""
        return self.signature.replace(self._digest, self.folder.digest(hidden_files=True))

    def known_words(self) -> list[str]:
        """The pieces of its own vocabulary, which show the script that it was trained on."""
        from preorder_nn.student.network.vocabulary import PieceVocabulary

        path = self.folder.path / VOCABULARY_FILE
        return PieceVocabulary(path.read_bytes()).pieces() if path.is_file() else []

    def propose(self, sentences: list[list[str]]) -> list[Proposal]:
        return self.propose_with_groups(sentences, [])

    def propose_with_groups(self, sentences: list[list[str]], groups: list[list[Group]]) -> list[Proposal]:
        from preorder_nn.student.backends.inference import find_orders

        search = self.decoder, self.beam_size, self.cohesion
        scorer = self._scorer()
        if hasattr(scorer, "expect"):
            scorer.expect(sentences)
        orders = find_orders(scorer, sentences, *search, self.batch_words, groups)
        return [Proposal(order) for order in orders]

    def rank_orders(
        self, sentences: list[list[str]], groups: list[list[Group]], n: int
    ) -> list[list[ScoredOrder]]:
        """For `n_best`: each sentence's `n` best orders that keep its groups together."""
        if self.decoder not in BRACKETING:
            raise PreorderError(f"n-best orders need the option decoder=bracket, not {self.decoder!r}")
        from preorder_nn.student.backends.ranking import rank_sentence

        pairs = zip(sentences, groups, strict=True)
        return [rank_sentence(self._scorer(), words, own, self.cohesion, n) for words, own in pairs]

    def _scorer(self) -> "WordPairScorer":
        if os.getpid() not in self._scorers:
            try:
                scorer = self._load_scorer()
                scorer.score([["a", "b"]])  # mismatched shapes show only in a run
            except (PreorderError, ImportError, MemoryError):
                raise
            except Exception as error:  # each of the four libraries that read the folder has its own
                raise self.folder.damaged(error) from error
            self._scorers[os.getpid()] = scorer
        return self._scorers[os.getpid()]

    def _load_scorer(self) -> "WordPairScorer":
        if self.backend == "torch":
            from preorder_nn.student.backends.torch_scorer import TorchScorer

            return TorchScorer.load(self.folder, self._usable_device(), self.target, self.encoder)
        from preorder_nn.student.backends.onnx_scorer import OnnxScorer

        return OnnxScorer(self.folder, self.backend == "onnx-int8", self.target)

    def _usable_device(self) -> str:
        """CUDA and MPS do not survive a fork, which is how `DataLoader` and `datasets.map` start workers."""
        if self.device == "cpu" or not _GPU_PROCESSES or os.getpid() in _GPU_PROCESSES:
            return self.device
        import torch

        if self.device != "auto" or torch.accelerator.current_accelerator() is not None:
            message = (
                f"a forked worker cannot use the device {self.device!r}, so it reorders on the CPU; "
                "to use the GPU, map Preorder over the data without num_proc"
            )
            warnings.warn(message, PreorderWarning, stacklevel=2)
        return "cpu"


def _choice(option: str, value: str, choices: tuple[str, ...]) -> str:
    if value not in choices:
        raise PreorderError(f"unknown {option} {value!r}; {suggest(str(value), choices)}")
    return value


def _count(option: str, value: object) -> int:
    if type(value) is not int or value < 1:
        raise PreorderError(f"{option} must be a whole number from 1, not {value!r}")
    return value
