"""What a neural translator cannot do should show before any training."""

from collections.abc import Iterable

import torch
from transformers.utils import logging

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.hf.vocabulary import unknown_share
from preorder_nn.translators.neural.arguments import check_arguments, check_sharding_is_possible
from preorder_nn.translators.neural.settings import ModelSettings, NeuralTranslatorSettings
from preorder_nn.translators.neural.start import make_collator, open_tokenizer, starting_model

_MAX_UNKNOWN_SHARE = 0.01


def check_settings(settings: NeuralTranslatorSettings) -> None:
    logging.disable_progress_bar()
    check_arguments(settings.training)
    check_sharding_is_possible(settings.training)
    wanted, found = settings.training.processes, torch.cuda.device_count()
    if settings.training.device == "cuda" and found < wanted:
        raise PreorderError(f"neural.training asks for {wanted} GPUs, and this machine has {found}")
    if name := settings.model.pretrained:
        tokenizer = open_tokenizer(settings.model, name)
        make_collator(settings, tokenizer, starting_model(settings, tokenizer))


def check_targets(settings: ModelSettings, tokenizer: Stage, targets: Iterable[str]) -> None:
    """Refuse a pretrained tokenizer that cannot write the targets, for the model would score near zero."""
    share = unknown_share(open_tokenizer(settings, tokenizer.folder), targets) if settings.pretrained else 0
    if share > _MAX_UNKNOWN_SHARE:
        raise PreorderError(
            f"{settings.pretrained} cannot write the targets: {share:.1%} of their tokens are unknown to it "
            "or rewritten by it; set neural.model.add_characters: true, or take another model"
        )
