"""Whether a batch is for training or for evaluation, which `Trainer` does not tell its collator.

`model.training` alone cannot say: the training loader fetches batches, and forks, while the model is still in
evaluation mode. But Accelerate shows which loader is running, and `Trainer` calls `model.eval()` just before
it starts one for evaluation, and never before the one for training.
"""

import warnings
from typing import Any
from weakref import WeakKeyDictionary

import torch
from accelerate.state import GradientState
from transformers.trainer_utils import seed_worker

from preorder_nn.core.errors import PreorderError, PreorderWarning

_WATCH = "preordering_eval_watch"
_REMEDY = "give that loop collator.for_training() or collator.for_evaluation()"

# What each loader was taken for at its first batch, and whether the model has since confirmed that.
_VERDICTS: WeakKeyDictionary[Any, bool] = WeakKeyDictionary()
_CONFIRMED: WeakKeyDictionary[Any, bool] = WeakKeyDictionary()


class UnknownLoopError(PreorderError):
    """A loop wants a batch, and it is not clear what for."""


class _EvalWatch(torch.nn.Module):
    """A part without weights. It leaves training mode at `model.eval()`, and is back at the next forward."""

    @torch.compiler.disable
    def before_forward(self, decoder: Any, _: Any) -> None:
        loader = _running_loader()
        if getattr(getattr(loader, "collate_fn", None), "follows_loop", False) and loader not in _CONFIRMED:
            # With workers, only they have been asked so far, and they saw what is seen here.
            taken_for_evaluation = _verdict(loader, self)
            is_inference = not decoder.training and not torch.is_grad_enabled()
            if decoder.training if taken_for_evaluation else is_inference:
                taken = "evaluation" if taken_for_evaluation else "training"
                raise UnknownLoopError(
                    f"the collator took a loop for {taken}, but the model is not run for {taken}, so its "
                    f"probability would be misapplied; {_REMEDY}"
                )
            _CONFIRMED[loader] = True
        self.training = True


def watch_evaluations(model: Any) -> None:
    """Let `trainer_is_evaluating` see the calls of this model's `eval()` from now on."""
    if not hasattr(model, _WATCH):
        model.add_module(_WATCH, watch := _EvalWatch())
        # On the decoder, since PEFT and TRL go round the hooks of the model and of its output layer.
        model.get_decoder().register_forward_pre_hook(watch.before_forward)


def trainer_is_evaluating(model: Any = None) -> bool:
    """Whether the running loader is one of `Trainer.evaluate` or `Trainer.predict`.

    Args:
        model: A model that was given to `watch_evaluations`. Without one, only the loader can tell.
    """
    loader = _running_loader()
    if loader is None:
        return False
    if hasattr(model, _WATCH):
        return _verdict(loader, getattr(model, _WATCH))
    if _is_trainers_for_training(loader):
        return False
    message = (
        "without the model, the collator takes only a loop that reads a dataset in order for evaluation, "
        f"where its probability does not apply; pass model=, or {_REMEDY}"
    )
    warnings.warn(message, PreorderWarning, stacklevel=1)
    batches = getattr(loader.batch_sampler, "batch_sampler", loader.batch_sampler)  # inside a rank's share
    return isinstance(getattr(batches, "sampler", None), torch.utils.data.SequentialSampler)


def may_be_evaluating(model: Any) -> bool:
    """False if the running loader is surely for training, or if none is running. It needs no watch."""
    loader = _running_loader()
    return not (loader is None or _is_trainers_for_training(loader) or getattr(model, "training", False))


def _running_loader() -> Any:
    return GradientState().active_dataloader


def _verdict(loader: Any, watch: _EvalWatch) -> bool:
    return _VERDICTS.setdefault(loader, not watch.training and not _is_trainers_for_training(loader))


def _is_trainers_for_training(loader: Any) -> bool:
    """`Trainer` seeds the workers of that loader alone, though not if it reads a stream."""
    return getattr(loader.worker_init_fn, "func", loader.worker_init_fn) is seed_worker
