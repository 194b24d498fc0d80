"""A loss for `Trainer` that does not depend on how a batch is divided."""

from dataclasses import dataclass
from typing import Any

from torch import Tensor
from transformers.trainer_pt_utils import LabelSmoother


@dataclass(frozen=True)
class TokenMeanLoss:
    """The mean over all the target tokens of a step, for `Trainer`'s `compute_loss_func`.

    `Trainer` leaves it to the model to divide by those tokens, which encoder-decoders do not. Their gradient
    is then too large by the number of accumulation steps times the number of processes.

    Args:
        label_smoothing: It takes the place of the trainer's `label_smoothing_factor`.
        decoder_only: Whether each position predicts the next label, and not its own.
    """

    label_smoothing: float = 0.0
    decoder_only: bool = False

    def __call__(self, outputs: Any, labels: Tensor, num_items_in_batch: Tensor | None = None) -> Tensor:
        loss = LabelSmoother(self.label_smoothing)(outputs, labels, shift_labels=self.decoder_only)
        if num_items_in_batch is None:
            return loss
        return loss * ((labels[:, int(self.decoder_only) :] >= 0).sum() / num_items_in_batch)
