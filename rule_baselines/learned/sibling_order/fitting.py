"""Logistic regression for several targets at once, in which targets that agree share what they learn."""

import numpy as np
import torch
from torch.nn import functional

_PASSES = 12
_BATCHES = 8
_RATE = 0.15


def fit(ids: np.ndarray, votes: np.ndarray, features: int, penalty: float, sharing: float) -> np.ndarray:
    """[features, targets]: each feature's weight for swapping. Feature 0 stands for the rare, and has none.

    Args:
        ids: [pairs, features of a pair].
        votes: [pairs, targets, 2], for keeping and for swapping.
        features: How many there are.
        penalty: On the squared weights.
        sharing: From 0, where each target learns alone, to nearly 1.
    """
    rows, evidence = torch.from_numpy(ids), torch.from_numpy(votes).float()
    mixing = _mixing(evidence, sharing)
    swaps, totals = evidence[..., 1].contiguous(), evidence.sum(-1)
    own = torch.zeros(features, votes.shape[1], requires_grad=True)
    optimizer = torch.optim.Adagrad(
        [own], _RATE, weight_decay=penalty / _BATCHES, initial_accumulator_value=1
    )
    dice = torch.Generator().manual_seed(1)
    schedule = torch.optim.lr_scheduler.LinearLR(optimizer, 1, 0.05, _PASSES * _BATCHES)
    for _ in range(_PASSES):
        for batch in torch.randperm(len(rows), generator=dice).chunk(_BATCHES):
            logits = functional.embedding_bag(rows[batch], own @ mixing, mode="sum", padding_idx=0)
            logits.backward(logits.detach().sigmoid() * totals[batch] - swaps[batch])
            optimizer.step()
            optimizer.zero_grad()
            schedule.step()
    return (own.detach() @ mixing).numpy()


def _mixing(evidence: torch.Tensor, sharing: float) -> torch.Tensor:
    """The square root of the weights' prior covariance: how alike two targets' swaps are."""
    totals = evidence.sum(-1)
    surprises = evidence[..., 1] - totals * evidence[..., 1].sum(0) / totals.sum(0).clamp(min=1e-6)
    alike = (unit := functional.normalize(surprises, dim=0)).T @ unit
    # Noise in the links is each target's own, so the diagonal is replaced by the nearest target's likeness.
    others = alike - torch.eye(len(alike))
    nearest = others.amax(0).clamp(min=0.05)
    alike = (others + nearest.diag()) / nearest.outer(nearest).sqrt()
    values, vectors = torch.linalg.eigh(alike)
    return vectors * (sharing * values.clamp(min=0) + 1 - sharing).sqrt() @ vectors.T
