"""What every neural translator starts from: a vocabulary, and a new or a pretrained model."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import torch
from transformers import GenerationConfig, MarianConfig, MarianMTModel

from preorder_nn.core.io.files import StrPath
from preorder_nn.core.runtime.extras import require
from preorder_nn.core.runtime.stages import Stage, Stages
from preorder_nn.hf.inputs.collator import DataCollatorForPreordering
from preorder_nn.hf.modeling.loading import load_tokenizer, load_translation_model, set_languages
from preorder_nn.hf.modeling.models import equip
from preorder_nn.hf.modes.registry import find_mode
from preorder_nn.hf.vocabulary import (
    add_missing_characters,
    grow_embeddings,
    learn_vocabulary,
    vocabulary_size,
)
from preorder_nn.pipeline.corpus import PreparedCorpus
from preorder_nn.translators.neural.settings import ModelSettings, NeuralTranslatorSettings, TrainingSettings
from preorder_nn.translators.schedule import DEFAULT_TAG

_MAX_TOKENS = 1024


def prepare_tokenizer(settings: ModelSettings, corpus: PreparedCorpus, stages: Stages) -> Stage:
    """A stage that holds the tokenizer. For a pretrained model, its key follows the weights too."""
    # The sources too: a reverse system writes them, and the others read them.
    texts = corpus.settings.cased(
        [side for pair in corpus["train"].pairs for side in (pair.source, pair.target)]
    )
    if settings.pretrained:
        tokenizer = open_tokenizer(settings, settings.pretrained)
        model = load_translation_model(settings.pretrained)
        if settings.add_characters:
            add_missing_characters(model, tokenizer, texts)
        weights = hashlib.sha256(str(sorted(tokenizer.get_vocab().items())).encode())
        for parameter in model.parameters():
            weights.update(parameter.detach().float().numpy().tobytes())
        inputs: list[Any] = [weights.hexdigest(), model.config.to_json_string()]
    else:
        tokenizer, inputs = None, [corpus.key("train"), settings.vocabulary, DEFAULT_TAG]

    def work(folder: Path) -> None:
        own = tokenizer or learn_tokenizer(texts, settings.vocabulary, corpus.settings.lowercase)
        own.save_pretrained(folder)

    return stages.run("vocabulary", "both languages", inputs, work)


def open_tokenizer(settings: ModelSettings, folder: StrPath) -> Any:
    tokenizer = load_tokenizer(folder)
    set_languages(tokenizer, settings.source_code, settings.target_code)
    return tokenizer


def learn_tokenizer(texts: Iterable[str], size: int, lowercase: bool = False) -> Any:
    return learn_vocabulary(texts, size, [DEFAULT_TAG], _MAX_TOKENS, lowercase)


def starting_model(settings: NeuralTranslatorSettings, tokenizer: Any) -> Any:
    return ready_for_training(build_model(settings.model, tokenizer), settings)


def ready_for_training(model: Any, settings: NeuralTranslatorSettings) -> Any:
    """The model, equipped for its mode, and with its adapter."""
    if settings.training.device == "cpu":  # on a CPU, fused attention's backward pass is very slow in bf16
        model.set_attn_implementation("eager")
    if find_mode(settings.mode).equips:
        equip(model, settings.mode, **settings.options)
    if settings.model.lora_rank:
        model = _with_lora(model, settings.model.lora_rank)
        if settings.model.add_characters:  # their vectors are new, and no adapter trains those
            model.get_input_embeddings().requires_grad_(True)
            model.get_output_embeddings().requires_grad_(True)
    if half := frozen_dtype(settings):
        for layer in model.modules():
            is_frozen = isinstance(layer, torch.nn.Linear) and not layer.weight.requires_grad
            if is_frozen and layer is not model.get_output_embeddings():  # which may share the embeddings
                layer.to(half)
    return model


def frozen_dtype(settings: NeuralTranslatorSettings) -> torch.dtype | None:
    """LoRA's frozen matrices are kept in the precision of their products. Sharders cast their own."""
    if not settings.model.lora_rank or settings.training.sharder:
        return None
    return half_dtype(settings.training)


def half_dtype(settings: TrainingSettings) -> torch.dtype | None:
    return {"bf16": torch.bfloat16, "fp16": torch.float16}.get(settings.precision)


def _with_lora(model: Any, rank: int) -> Any:
    """Freeze `model`, and give each of its linear layers an adapter."""
    peft = require("peft", "neural.model.lora_rank", "pip install 'preorder-nn[lora]'")
    task = "SEQ_2_SEQ_LM" if model.config.is_encoder_decoder else "CAUSAL_LM"
    config = peft.LoraConfig(task_type=task, r=rank, lora_alpha=rank, target_modules="all-linear")
    return peft.get_peft_model(model, config)


def make_collator(settings: NeuralTranslatorSettings, tokenizer: Any, model: Any) -> Any:
    return DataCollatorForPreordering(
        tokenizer,
        model,
        source="source",
        target="target",
        mode=settings.mode,
        prefix=settings.model.prefix,
        prompt=settings.model.prompt,
        chat=settings.model.chat,
        pretokenized=True,
        spacing="natural",
        truncation=True,
        overwrite_record=True,  # a pretrained model may have been trained with another order
    )


def build_model(settings: ModelSettings, tokenizer: Any) -> Any:
    if settings.pretrained:
        model = load_translation_model(settings.pretrained)
        if hasattr(model, "peft_type"):
            model = model.merge_and_unload().requires_grad_(True)
        model.float()
        if settings.add_characters:
            old_size = vocabulary_size(load_tokenizer(settings.pretrained))
            grow_embeddings(model, old_size, vocabulary_size(tokenizer))
        return model
    config = MarianConfig(
        vocab_size=len(tokenizer),
        d_model=settings.width,
        encoder_layers=settings.layers,
        decoder_layers=settings.layers,
        encoder_attention_heads=settings.heads,
        decoder_attention_heads=settings.heads,
        encoder_ffn_dim=settings.feed_forward,
        decoder_ffn_dim=settings.feed_forward,
        dropout=settings.dropout,
        activation_function="relu",
        scale_embedding=True,
        # Scaled embeddings then start as large as the sinusoids that are added to them.
        init_std=(2 * settings.width) ** -0.5,
        max_position_embeddings=_MAX_TOKENS,
        pad_token_id=tokenizer.pad_token_id,
        decoder_start_token_id=tokenizer.pad_token_id,
        eos_token_id=tokenizer.eos_token_id,
        forced_eos_token_id=tokenizer.eos_token_id,
    )
    return MarianMTModel(config)


def save_model(model: Any, tokenizer: Any, folder: Path) -> None:
    """transformers loads generation settings that it will not save, such as an unused temperature."""
    settings, model.generation_config = model.generation_config, GenerationConfig()
    model.save_pretrained(folder)
    settings._from_model_config = False  # or loading would make them anew
    settings.to_json_file(folder / "generation_config.json")
    tokenizer.save_pretrained(folder)
