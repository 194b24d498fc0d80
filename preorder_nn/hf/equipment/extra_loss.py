"""A mode's own loss term, added so that every training loop gets it."""

from typing import Any

import torch
from torch import Tensor

_SMALLEST_TERM = 1e-6


def add_loss(outputs: Any, term: Tensor, pad_id: int) -> None:
    """Add `term`, a mean over the target tokens, to the model's loss.

    With label smoothing or a loss function, `Trainer` keeps the labels back and computes its own loss from
    the logits. The padding token, which is never a label, then gets just so much probability that every other
    token's log-probability falls by `term`. Any cross-entropy of those logits includes it.
    """
    if outputs.loss is not None:
        outputs.loss = outputs.loss + term.to(outputs.loss.device)
    else:
        outputs.logits = _Lowered.apply(outputs.logits.float(), term.to(outputs.logits.device), pad_id)


class _Lowered(torch.autograd.Function):
    """Written out, so that it keeps no more than the logits, which the loss keeps anyway."""

    @staticmethod
    def forward(context: Any, logits: Tensor, term: Tensor, pad_id: int) -> Tensor:
        term = term.clamp_min(_SMALLEST_TERM)
        lowered = logits.log_softmax(-1)
        own = lowered[..., pad_id].clone()
        lowered[..., pad_id] = own.logaddexp(term + (-torch.expm1(-term)).log())
        context.save_for_backward(lowered, own, term)
        context.pad_id = pad_id
        return lowered

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:  # type: ignore[override]
        (lowered, own, term), pad_id = context.saved_tensors, context.pad_id
        for_pad, raised = gradient[..., pad_id], lowered[..., pad_id]
        for_own = for_pad * (own - raised).exp()
        total = gradient.sum(-1) - for_pad + for_own
        for_logits = lowered.exp().mul_(-total[..., None]).add_(gradient)
        for_logits[..., pad_id] = for_own - own.exp() * total
        return for_logits, (for_pad * (term - raised).exp()).sum(), None
