"""What the collator and `equip` do when they are given no option."""

import copy

import pytest
import torch
from peft import LoraConfig, get_peft_model
from transformers import Seq2SeqTrainer, Seq2SeqTrainingArguments

from preorder_nn import DataCollatorForPreordering, PreorderError, equip, load_translation_model, translate

ROWS = [{"en": "John can't hit, Sam.", "ja": "Sam " * length + "hit"} for length in (0, 9, 2, 5)]


@pytest.fixture
def collator_of(tokenizer_of, reverse):
    def build(model, family="marian", tokenizer=None, **options):
        columns = {"reorderer": reverse(), "source": "en", "target": "ja"}
        return DataCollatorForPreordering(tokenizer or tokenizer_of(family), model, **columns, **options)

    return build


def reloaded(model, folder):
    model.save_pretrained(folder)
    return load_translation_model(folder)


def test_a_pretrained_model_needs_a_mode_and_then_keeps_it(model_of, collator_of, tmp_path):
    model = reloaded(model_of("marian"), tmp_path / "base")
    for unknown in (model, "some/name"):
        with pytest.raises(PreorderError, match="mode='text' or 'concat'.*'positions' or 'monotone'"):
            collator_of(unknown)
    assert "preordered_positions" in collator_of(equip(copy.deepcopy(model)))(ROWS)
    first = collator_of(model, mode="concat")(ROWS)["input_ids"]
    assert torch.equal(collator_of(reloaded(model, tmp_path / "tuned"))(ROWS)["input_ids"], first)


def test_a_pretrained_model_reads_natural_spacing_unless_it_learned_another(model_of, collator_of, tmp_path):
    def read(model, **options):
        collator = collator_of(model, "bart", **options)
        return collator.tokenizer.decode(collator(ROWS[:1])["input_ids"][0], skip_special_tokens=True)

    new = model_of("bart")
    assert read(reloaded(new, tmp_path / "base"), mode="text") == ". Sam, hit n't ca John"
    assert read(new) == read(reloaded(new, tmp_path / "tuned")) == ". Sam , hit n't ca John"


@pytest.mark.parametrize("way", ["plain", "equipped", "equipped later", "in LoRA", "in LoRA later"])
@pytest.mark.parametrize("family", ["marian", "t5"])
def test_accumulation_leaves_loss_and_gradient_as_they_are(model_of, collator_of, tmp_path, family, way):
    def first_step(parts):
        model = model_of(family, dropout=0.0, dropout_rate=0.0)
        lora = LoraConfig(task_type="SEQ_2_SEQ_LM", target_modules="all-linear")
        if way == "equipped later":
            collator_of(model, family, probability=0)
        model = equip(model) if way.startswith("equipped") else model
        model = get_peft_model(model, lora) if way == "in LoRA" else model
        collator = collator_of(model, family)
        model = get_peft_model(model, lora) if way == "in LoRA later" else model
        sizes = {"per_device_train_batch_size": 4 // parts, "gradient_accumulation_steps": parts}
        quiet = {"save_strategy": "no", "remove_unused_columns": False, "disable_tqdm": True}
        arguments = Seq2SeqTrainingArguments(tmp_path, max_steps=1, logging_steps=1, **sizes, **quiet)
        trainer = Seq2SeqTrainer(model, arguments, collator, ROWS)
        trainer.train()
        return [trainer.state.log_history[0][name] for name in ("loss", "grad_norm")]

    assert first_step(4) == pytest.approx(first_step(1), rel=1e-4)


def test_targets_that_the_tokenizer_cannot_write_are_an_error(model_of, collator_of):
    with pytest.raises(PreorderError, match="unknown to the tokenizer.*add_missing_characters"):
        collator_of(model_of("t5"), "t5")([{"en": "John hit", "ja": "ジョンは打った"}])


@pytest.mark.parametrize("family", ["nllb", "m2m100", "mbart"])
def test_a_multilingual_tokenizer_needs_its_target_language(family, model_of, tokenizer_of, collator_of):
    tokenizer = copy.deepcopy(tokenizer_of(family))
    tokenizer.tgt_lang = None
    with pytest.raises(PreorderError, match="set tokenizer.tgt_lang"):
        collator_of(model_of(family), tokenizer=tokenizer)(ROWS)


@pytest.mark.filterwarnings("ignore:.*reached the length limit")
@pytest.mark.parametrize("family", ["nllb", "mbart"])
def test_trainer_decodes_as_translate_does(family, model_of, collator_of, reverse, tmp_path):
    model = model_of(family)
    collator = collator_of(model, family)
    arguments = Seq2SeqTrainingArguments(tmp_path, predict_with_generate=True, remove_unused_columns=False)
    trainer = Seq2SeqTrainer(model, arguments, collator, processing_class=collator.tokenizer)
    [ids] = trainer.predict(ROWS[:1]).predictions
    trainer.save_model(tmp_path)
    language = collator.tokenizer.convert_tokens_to_ids(collator.tokenizer.tgt_lang)
    assert (
        language in ids[:2]
        and language in load_translation_model(tmp_path).generate(torch.tensor([[5]]))[0, :2]
    )
    ours = translate(tmp_path, [ROWS[0]["en"]], reorderer=reverse())
    assert ours == [collator.tokenizer.decode(ids, skip_special_tokens=True).strip()]
