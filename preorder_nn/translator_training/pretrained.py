"""The settings with which a pretrained model is fine-tuned, from its name and the two languages."""

from contextlib import suppress
from typing import Any

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.languages import GENERIC, language
from preorder_nn.hf.modeling.loading import load_config, load_tokenizer
from preorder_nn.hf.vocabulary import unknown_share
from preorder_nn.pipeline.settings import PairText
from preorder_nn.translators.neural.settings import ModelSettings

_LORA_RANK = 16
_UNKNOWN_SHARE_TO_MEND = 0.001


def pretrained_settings(
    name: str, text: PairText, targets: list[str], source_code: str | None, target_code: str | None
) -> ModelSettings:
    """A decoder-only model is large, and so gets an adapter. A tokenizer gets any missing characters."""
    config, tokenizer = load_config(name), load_tokenizer(name)
    if hasattr(tokenizer, "src_lang"):
        source_code = source_code or _code_of(text.source_language, tokenizer, "--source-code")
        target_code = target_code or _code_of(text.target_language, tokenizer, "--target-code")
    return ModelSettings(
        pretrained=name,
        source_code=source_code,
        target_code=target_code,
        lora_rank=None if config.is_encoder_decoder else _LORA_RANK,
        add_characters=unknown_share(tokenizer, targets) > _UNKNOWN_SHARE_TO_MEND,
    )


def _code_of(code: str, tokenizer: Any, flag: str) -> str:
    """The one of a multilingual tokenizer's codes that stands for this language."""
    found = []
    for token in {*tokenizer.added_tokens_encoder, *getattr(tokenizer, "lang_code_to_id", ())}:
        with suppress(PreorderError):
            found += [token] * (code != GENERIC and language(token).code == code)
    if len(found) != 1:
        known = f"several codes for {code}, {', '.join(sorted(found))}" if found else f"no code for {code}"
        raise PreorderError(f"the model has {known}; choose one with {flag}, if need be a related language's")
    return found[0]
