"""What every neural system starts from: one vocabulary, and a new or a pretrained model."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tokenizers import Tokenizer, decoders, models, pre_tokenizers, processors, trainers
from transformers import MarianConfig, MarianMTModel, PreTrainedTokenizerFast

from preorder_nn.augment.schedule import DEFAULT_TAG
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.runtime.extras import require
from preorder_nn.core.runtime.stages import Stage, Stages
from preorder_nn.experiments.neural.settings import ModelSettings
from preorder_nn.hf.inputs.collator import DataCollatorForPreordering
from preorder_nn.hf.modeling.loading import load_tokenizer, load_translation_model, set_languages
from preorder_nn.hf.modeling.model_inputs import Mode
from preorder_nn.hf.vocabulary import add_missing_characters, grow_embeddings, vocabulary_size
from preorder_nn.pipeline.corpus import PreparedCorpus

_END, _UNKNOWN, _PAD = "</s>", "<unk>", "<pad>"
_MAX_TOKENS = 1024


def target_texts(corpus: PreparedCorpus) -> list[str]:
    return [corpus.settings.cased([pair.target])[0] for pair in corpus["train"].pairs]


def _training_texts(corpus: PreparedCorpus) -> Iterator[str]:
    yield from (" ".join(corpus.settings.cased(pair.source_words)) for pair in corpus["train"].pairs)
    yield from target_texts(corpus)


def prepare_tokenizer(settings: ModelSettings, corpus: PreparedCorpus, stages: Stages) -> Stage:
    """A stage that holds the tokenizer. For a pretrained model, its key follows the weights too."""
    if settings.pretrained:
        tokenizer = open_tokenizer(settings, settings.pretrained)
        model = load_translation_model(settings.pretrained)
        if settings.add_characters:  # the sources too: a reverse system writes them, and the others read them
            add_missing_characters(model, tokenizer, _training_texts(corpus))
        weights = hashlib.sha256(str(sorted(tokenizer.get_vocab().items())).encode())
        for parameter in model.parameters():
            weights.update(parameter.detach().float().numpy().tobytes())
        inputs: list[Any] = [weights.hexdigest(), model.config.to_json_string(), settings.key()]
    else:
        tokenizer, inputs = None, [corpus.key("train"), settings.vocabulary, DEFAULT_TAG]

    def work(folder: Path) -> None:
        own = _learn_tokenizer(corpus, settings.vocabulary) if tokenizer is None else tokenizer
        own.save_pretrained(folder)

    return stages.run("vocabulary", "both languages", inputs, work)


def open_tokenizer(settings: ModelSettings, folder: StrPath) -> Any:
    tokenizer = load_tokenizer(folder)
    set_languages(tokenizer, settings.source_code, settings.target_code)
    return tokenizer


def _learn_tokenizer(corpus: PreparedCorpus, size: int) -> Any:
    """Byte-pair encoding within words, so that the order of the words cannot change their pieces."""
    pieces = Tokenizer(models.BPE(unk_token=_UNKNOWN))
    pieces.pre_tokenizer, pieces.decoder = pre_tokenizers.Metaspace(), decoders.Metaspace()
    special = [_END, _UNKNOWN, _PAD, DEFAULT_TAG]
    trainer = trainers.BpeTrainer(vocab_size=size, special_tokens=special, show_progress=False)
    pieces.train_from_iterator(_training_texts(corpus), trainer)
    end = _END, pieces.token_to_id(_END)
    pieces.post_processor = processors.TemplateProcessing(f"$A {_END}", special_tokens=[end])
    return PreTrainedTokenizerFast(
        tokenizer_object=pieces,
        eos_token=_END,
        unk_token=_UNKNOWN,
        pad_token=_PAD,
        model_max_length=_MAX_TOKENS,
        model_input_names=["input_ids", "attention_mask"],
        clean_up_tokenization_spaces=False,
    )


def with_lora(model: Any, rank: int) -> Any:
    """Freeze `model`, and give each of its linear layers an adapter."""
    peft = require("peft", "neural.model.lora_rank", "pip install 'preorder-nn[lora]'")
    task = "SEQ_2_SEQ_LM" if model.config.is_encoder_decoder else "CAUSAL_LM"
    config = peft.LoraConfig(task_type=task, r=rank, lora_alpha=rank, target_modules="all-linear")
    return peft.get_peft_model(model, config)


def make_collator(settings: ModelSettings, tokenizer: Any, model: Any, mode: Mode) -> Any:
    return DataCollatorForPreordering(
        tokenizer,
        model,
        source="source",
        target="target",
        mode=mode,
        **settings.model_dump(include={"prefix", "prompt", "chat"}),
        pretokenized=True,
        spacing="natural" if settings.pretrained and mode == "concat" else "tokens",
        truncation=True,
        overwrite_record=True,  # a pretrained model may have been trained with another order
    )


def build_model(settings: ModelSettings, tokenizer: Any) -> Any:
    if settings.pretrained:
        model = load_translation_model(settings.pretrained)
        if hasattr(model, "peft_type"):
            model = model.merge_and_unload().requires_grad_(True)
        model.float()
        if settings.add_characters and tokenizer is not None:
            old_size = vocabulary_size(load_tokenizer(settings.pretrained))
            grow_embeddings(model, old_size, vocabulary_size(tokenizer))
        return model
    sizes = {"layers": settings.layers, "attention_heads": settings.heads, "ffn_dim": settings.feed_forward}
    config = MarianConfig(
        vocab_size=len(tokenizer),
        d_model=settings.width,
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
        **{f"{side}_{name}": size for side in ("encoder", "decoder") for name, size in sizes.items()},
    )
    return MarianMTModel(config)
