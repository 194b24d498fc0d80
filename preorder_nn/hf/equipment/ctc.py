"""CTC (Graves et al. 2006) over frames that are scored through the target embeddings.

No tensor has a number for each frame and each token of a large vocabulary.
"""

import math
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import ctc_loss, embedding, pad

_SAMPLED_TOKENS = 512
_TOKENS_AT_ONCE = 4096


class Frames(NamedTuple):
    """A batch's frames, in float32 and padded on the right. A token's logit is a product with its vector."""

    vectors: Tensor  # [row, frame, width]
    blank: Tensor  # [row, frame]: the logit of writing nothing
    lengths: Tensor  # [row]
    table: Tensor  # [token, width]

    def logits(self, tokens: Tensor) -> Tensor:
        """From each row's own tokens, [row, token], to [row, token, frame]."""
        return embedding(tokens, self.table).float() @ self.vectors.mT

    def normalizer(self) -> Tensor:
        """[row, frame]: what a logit is above its log-probability."""
        total = self.blank
        for part in self.table.split(_TOKENS_AT_ONCE):
            total = total.logaddexp((self.vectors @ part.float().T).logsumexp(-1))
        return total

    def sampled_normalizer(self, labels: Tensor) -> Tensor:
        """An estimate for training: the batch's labels count in full, and a sample stands for all others."""
        own = labels.unique()
        is_other = torch.ones(len(self.table), dtype=torch.bool, device=own.device).index_fill_(0, own, False)
        others = is_other.nonzero()[:, 0]
        if len(others) <= _SAMPLED_TOKENS:
            return self.normalizer()
        sample = others[torch.randperm(len(others), device=others.device)[:_SAMPLED_TOKENS]]
        log_counts = self.blank.new_zeros(len(own) + len(sample))
        log_counts[len(own) :] = math.log(len(others) / len(sample))
        vectors = embedding(torch.cat([own, sample]), self.table).float()
        logits = torch.nn.functional.linear(self.vectors, vectors, log_counts)
        # The same as logsumexp, in fewer passes over memory.
        return self.blank.logaddexp(logits[..., 0] - logits.log_softmax(-1)[..., 0])


def row_losses(frames: Frames, normalizer: Tensor, labels: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
    """Each row's loss, and whether its labels fit into its frames. Where they do not, the loss is zero.

    Args:
        frames: Those of the sources.
        normalizer: One of the two that `frames` gives.
        labels: [row, place], padded on the right with any token.
        lengths: How many labels each row has.
    """
    logits = torch.cat([frames.blank[:, None], frames.logits(labels)], dim=1)
    log_probs = (logits - normalizer[:, None]).permute(2, 0, 1)
    # A label's column is its place. A repeated label shares a column, so that a blank must stand between.
    places = torch.arange(1, labels.shape[1] + 1, device=labels.device)
    repeats = pad(labels[:, 1:] == labels[:, :-1], (1, 0)) & (places <= lengths[:, None])
    columns = places.masked_fill(repeats, 0).cummax(dim=1).values
    fits = lengths + repeats.sum(dim=1) <= frames.lengths
    losses = ctc_loss(log_probs, columns, frames.lengths, lengths * fits, reduction="none")
    # torch adds the probabilities to the gradient, for a softmax over these columns to take them out again.
    is_frame = torch.arange(len(log_probs), device=labels.device)[:, None] < frames.lengths
    excess = (log_probs.exp().sum(-1) * is_frame).sum(0)
    return (losses - excess + excess.detach()) * fits, fits
