"""A loss for `Trainer` that does not depend on how a batch is divided."""

from dataclasses import dataclass
from typing import Any

from torch import Tensor, as_tensor
from torch.nn.functional import cross_entropy, pad

_IGNORED = -100


@dataclass(frozen=True)
class TokenMeanLoss:
    """The mean over all the target tokens of a step, for `Trainer`'s `compute_loss_func`.

    A model that the collator or `equip` was given has that loss already. This is for any other, and for label
    smoothing in every release of transformers. It includes a mode's own term.

    Args:
        label_smoothing: It takes the place of the trainer's `label_smoothing_factor`.
        decoder_only: Whether each position predicts the next label, and not its own.
    """

    label_smoothing: float = 0.0
    decoder_only: bool = False

    def __call__(self, outputs: Any, labels: Tensor, num_items_in_batch: Tensor | None = None) -> Tensor:
        logits = outputs["logits"] if isinstance(outputs, dict) else outputs[0]
        if self.decoder_only:
            labels = pad(labels[:, 1:], (0, 1), value=_IGNORED)
        total = cross_entropy(
            logits.flatten(0, 1).float(),
            labels.flatten().to(logits.device),
            ignore_index=_IGNORED,
            reduction="sum",
            label_smoothing=self.label_smoothing,
        )
        tokens = (labels != _IGNORED).sum() if num_items_in_batch is None else num_items_in_batch
        return total / as_tensor(tokens, device=total.device)
