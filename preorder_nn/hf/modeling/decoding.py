"""The generation settings that a translation needs, kept with the model so that every caller has them."""

from typing import Any

# What transformers falls back on, and what `Seq2SeqTrainer` saves. It would cut most translations short.
LIBRARY_MAX_LENGTH = 20
# Ours in its place, with the start token. `translate` allows more for a long source.
DEFAULT_MAX_LENGTH = 257


def target_language_start(config: Any, tokenizer: Any) -> dict[str, int]:
    """Start the decoder as the labels started it, or a multilingual model picks a language itself."""
    if not getattr(tokenizer, "tgt_lang", None):
        return {}
    first, last = tokenizer(text_target="")["input_ids"]
    if last == tokenizer.eos_token_id:
        return {"forced_bos_token_id": first}
    return {"decoder_start_token_id": last} if config.model_type.endswith("mbart") else {}


def save_decoding(model: Any, tokenizer: Any, length_limit: int | None) -> None:
    """Make an encoder-decoder's `generate`, as `Seq2SeqTrainer` calls it, decode as `translate` does."""
    settings = getattr(model, "generation_config", None)
    if settings is None or not model.config.is_encoder_decoder:
        return
    for name, token in target_language_start(model.config, tokenizer).items():
        setattr(settings, name, token)
    if settings.max_new_tokens is None and settings.max_length in (None, LIBRARY_MAX_LENGTH):
        settings.max_length = min(DEFAULT_MAX_LENGTH, length_limit or DEFAULT_MAX_LENGTH)
