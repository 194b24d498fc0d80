"""Score word pairs with torch: on CUDA and MPS, for pretrained encoders, and during training."""

from collections.abc import Sequence

import numpy as np
import torch

from preorder_nn.alignment.pretrained.devices import resolve_device
from preorder_nn.alignment.pretrained.quiet import quiet_transformers
from preorder_nn.core.errors import PreorderError
from preorder_nn.student.folder import StudentFolder
from preorder_nn.student.model import PointerNetwork
from preorder_nn.student.network.frozen import FrozenVocabulary


class TorchScorer:
    default_batch_words = 8192

    def __init__(self, network: PointerNetwork, target: str | None = None) -> None:
        self.network = network
        self._target_id = network.targets.index(target) if target else None
        self.lookahead = network.lookahead.item()

    @classmethod
    def load(
        cls, folder: StudentFolder, device: str, target: str | None = None, encoder: str | None = None
    ) -> "TorchScorer":
        """`encoder` is where a copy of the student's frozen encoder is kept."""
        chosen, network = resolve_device(device), load_network(folder)
        if encoder and isinstance(network.vocabulary, FrozenVocabulary):
            network.vocabulary.encoder = network.vocabulary.encoder.kept_in(encoder)
        try:
            return cls(network.to(chosen).eval(), target)
        except RuntimeError as error:  # it is full, or its driver is at fault
            raise PreorderError(f"cannot use the device {device!r}: {str(error).splitlines()[0]}") from error

    @torch.inference_mode()
    def score(self, sentences: Sequence[Sequence[str]]) -> tuple[np.ndarray, np.ndarray]:
        inputs = self.network.vocabulary.encode(sentences)  # type: ignore[union-attr]
        if self._target_id is not None:
            inputs["target_ids"] = np.full(len(sentences), self._target_id)
        output = self.network(
            **{name: torch.from_numpy(ids).to(self.network.device) for name, ids in inputs.items()}
        )
        return output.successor.float().cpu().numpy(), output.keep.float().cpu().numpy()


def load_network(folder: StudentFolder) -> PointerNetwork:
    """`from_pretrained` alone would fill in missing weights at random."""
    with quiet_transformers():
        network, report = PointerNetwork.from_pretrained(folder.path, output_loading_info=True)
    if unmatched := sorted([*report["missing_keys"], *report["unexpected_keys"]]):
        raise folder.damaged(ValueError(f"the weight {unmatched[0]} is missing or left over"))
    if not all(parameter.isfinite().all() for parameter in network.parameters()):
        raise folder.damaged(ValueError("some weights are not numbers"))
    return network
