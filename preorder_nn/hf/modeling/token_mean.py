"""Make an encoder-decoder's loss the mean over all the target tokens of a step.

`Trainer` leaves it to the model to divide by those tokens, and these models divide by their own batch's.
Their gradient would be too large by the number of accumulation steps times the number of processes. An
equipped model mends that in its `forward`, and a plain one gets a hook.
"""

from typing import Any

from torch import Tensor

from preorder_nn.hf.modeling.equipped import equipped_mode

TOKENS_IN_STEP = "num_items_in_batch"


def as_part_of_step(outputs: Any, labels: Tensor | None, tokens_in_step: Tensor | int | None) -> None:
    """Weigh a batch's mean loss by its share of the step."""
    if tokens_in_step is not None and labels is not None:
        outputs.loss = outputs.loss * ((labels >= 0).sum() / tokens_in_step).to(outputs.loss.device)


def keep_token_mean(model: Any) -> None:
    if model.config.is_encoder_decoder and _weigh not in model._forward_hooks.values():
        model.register_forward_hook(_weigh, with_kwargs=True)


def _weigh(model: Any, args: Any, kwargs: dict[str, Any], outputs: Any) -> None:
    if equipped_mode(model.config) is None:  # it may be equipped after it got the hook
        as_part_of_step(outputs, kwargs.get("labels"), kwargs.get(TOKENS_IN_STEP))
