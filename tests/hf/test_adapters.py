import copy
import json
import pickle
import shutil

import huggingface_hub
import pytest
import torch
import transformers
from peft import AutoPeftModelForSeq2SeqLM, LoraConfig, PeftModel, get_peft_model

from preorder_nn import (
    DataCollatorForPreordering,
    PreorderError,
    PreorderWarning,
    Translator,
    equip,
    load_translation_model,
    translate,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*length limit", "ignore:.*pin_memory")

COLUMNS = {"source": "translation.en", "target": "translation.ja", "reorderer": "en-ja"}


@pytest.fixture
def base_of(model_of, tmp_path):
    def load(family="t5"):
        model_of(family).save_pretrained(tmp_path / "base")
        return transformers.AutoModelForSeq2SeqLM.from_pretrained(tmp_path / "base")

    return load


@pytest.fixture
def saved(base_of, tokenizer_of, tmp_path):
    """A T5 adapter of the mode positions, with a signal that is not zero."""
    model = get_peft_model(equip(base_of()), LoraConfig(task_type="SEQ_2_SEQ_LM"))
    DataCollatorForPreordering(tokenizer_of("t5"), model, mode="positions", **COLUMNS)
    torch.nn.init.ones_(signal_of(model))
    model.save_pretrained(tmp_path / "adapter")
    return tmp_path / "adapter"


def signal_of(model):
    return model.get_encoder().preordered_signal.weight


@pytest.mark.parametrize(
    ("name", "mode"),
    [
        *((name, "positions") for name in ("marian", "m2m100", "nllb", "bart", "mbart", "t5")),
        ("t5", "text"),
        ("bart", "concat"),
    ],
)
def test_lora_is_trained_saved_and_loaded(base_of, tokenizer_of, trainer_of, rows, tmp_path, name, mode):
    base, tokenizer, folder = base_of(name), tokenizer_of(name), tmp_path / "adapter"
    model = get_peft_model(equip(base) if mode == "positions" else base, LoraConfig(task_type="SEQ_2_SEQ_LM"))
    collator = DataCollatorForPreordering(tokenizer, model, mode=mode, truncation=True, **COLUMNS)
    trainer = trainer_of(model, collator, rows, label_smoothing_factor=0.1, learning_rate=0.1)
    trainer.train()
    trainer.save_model(folder)
    assert mode != "positions" or signal_of(model).any()

    batch, sources = collator(rows), [row["translation"]["en"] for row in rows]
    torch.testing.assert_close(load_translation_model(folder)(**batch).logits, model.eval()(**batch).logits)
    expected = translate(model, sources, tokenizer=tokenizer, max_new_tokens=4)
    assert translate(folder, sources, max_new_tokens=4) == expected


def test_the_collator_may_come_first_and_a_baseline_may_share_the_config(base_of, tokenizer_of, tmp_path):
    model, config = base_of(), LoraConfig(task_type="SEQ_2_SEQ_LM")
    collator = DataCollatorForPreordering(tokenizer_of("t5"), model, mode="concat", **COLUMNS)
    model.generation_config.num_beams = 3
    adapted = get_peft_model(model, config)
    for folder in ("first", "second"):
        adapted.save_pretrained(tmp_path / folder)
        loaded = load_translation_model(tmp_path / folder)
        assert (loaded.config.preordering["mode"], loaded.generation_config.num_beams) == ("concat", 3)
    get_peft_model(base_of(), config).save_pretrained(tmp_path / "baseline")
    assert not hasattr(load_translation_model(tmp_path / "baseline").config, "preordering")
    assert pickle.loads(pickle.dumps(collator)).model.peft_config == copy.deepcopy(adapted).peft_config


def test_no_loader_opens_an_adapter_without_its_signal(saved, base_of):
    for loader in (AutoPeftModelForSeq2SeqLM, transformers.AutoModelForSeq2SeqLM):
        with pytest.raises((OSError, ValueError), match="load_translation_model"):
            loader.from_pretrained(saved)
    assert signal_of(PeftModel.from_pretrained(equip(base_of()), saved)).all()


def test_an_adapter_is_trained_on_and_merged(saved, tmp_path):
    model = load_translation_model(saved, is_trainable=True)
    assert signal_of(model).requires_grad
    model.save_pretrained(tmp_path / "again")
    load_translation_model(tmp_path / "again").merge_and_unload().save_pretrained(tmp_path / "merged")
    merged = load_translation_model(tmp_path / "merged")
    assert signal_of(merged).all()
    assert merged.config.preordering == model.config.preordering


def test_a_resumed_adapter_ends_as_an_unbroken_one(base_of, tokenizer_of, trainer_of, rows, tmp_path):
    def train(checkpoint):
        model = get_peft_model(equip(base_of()), LoraConfig(task_type="SEQ_2_SEQ_LM"))
        collator = DataCollatorForPreordering(tokenizer_of("t5"), model, mode="positions", **COLUMNS)
        settings = {"max_steps": 3, "save_strategy": "steps", "save_steps": 2, "gradient_checkpointing": True}
        trainer_of(model, collator, rows, **settings).train(checkpoint)
        return signal_of(model)

    unbroken = train(None)
    torch.testing.assert_close(train(str(tmp_path / "run" / "checkpoint-2")), unbroken)


def test_the_signal_of_a_half_precision_model_is_trained_in_float32(base_of):
    model = get_peft_model(equip(base_of().half()), LoraConfig(task_type="SEQ_2_SEQ_LM"))
    assert {weight.dtype for weight in model.parameters() if weight.requires_grad} == {torch.float32}


def test_a_moved_base_and_damaged_notes_are_named(saved, tmp_path):
    moved = shutil.move(tmp_path / "base", tmp_path / "moved")
    with pytest.raises(PreorderError, match="cannot load the adapter's base.*set base_model"):
        load_translation_model(saved)
    assert signal_of(load_translation_model(saved, base=moved)).all()
    notes = saved / "preordering.json"
    notes.write_text(json.dumps(json.loads(notes.read_text()) | {"format_version": 3}))
    with pytest.raises(PreorderError, match="upgrade preorder-nn"):
        load_translation_model(saved)
    notes.unlink()
    with pytest.raises(PreorderError, match="preordering.json is missing"):
        load_translation_model(saved)


def test_equip_comes_before_peft(base_of):
    with pytest.raises(PreorderError, match="before it is wrapped in a PeftModel"):
        equip(get_peft_model(base_of(), LoraConfig(task_type="SEQ_2_SEQ_LM")))


HUB_NAME, OLD, NEW = "some-lab/model", "f" * 40, "0" * 40


@pytest.fixture
def hub_cache(model_of, tokenizer_of, tmp_path, monkeypatch):
    """The Hub's cache after two downloads: the tag v1, and main, which differs in a single weight."""
    repository, model = tmp_path / "hub" / "models--some-lab--model", model_of("t5")
    (repository / "refs").mkdir(parents=True)
    for branch, commit in [("v1", OLD), ("main", NEW)]:
        (repository / "refs" / branch).write_text(commit)
        model.get_encoder().final_layer_norm.weight.data[-1] = 1 if commit == OLD else 9
        model.save_pretrained(repository / "snapshots" / commit)
        tokenizer_of("t5").save_pretrained(repository / "snapshots" / commit)
    monkeypatch.setattr(huggingface_hub.constants, "HF_HUB_CACHE", str(repository.parent))
    return repository.parent


def save_adapter(base, tokenizer, folder):
    model = get_peft_model(base, LoraConfig(task_type="SEQ_2_SEQ_LM"))
    DataCollatorForPreordering(tokenizer, model, mode="text", **COLUMNS)
    model.save_pretrained(folder)
    return json.loads((folder / "preordering.json").read_text())["base_revision"]


@pytest.mark.parametrize(("revision", "commit"), [("v1", OLD), (None, NEW)])
@pytest.mark.parametrize("load", [transformers.AutoModelForSeq2SeqLM.from_pretrained, load_translation_model])
def test_an_adapter_stays_on_the_commit_of_its_base(
    hub_cache, tokenizer_of, tmp_path, load, revision, commit
):
    base = load(HUB_NAME, revision=revision, dtype="bfloat16")
    assert save_adapter(base, tokenizer_of("t5"), tmp_path / "adapter") == commit
    for branch in hub_cache.glob("*/refs/*"):  # the branches move on
        branch.write_text(NEW if commit == OLD else OLD)
    for again in (load_translation_model, AutoPeftModelForSeq2SeqLM.from_pretrained):
        weight = again(tmp_path / "adapter").get_encoder().final_layer_norm.weight[-1]
        assert weight == (1 if commit == OLD else 9)


def test_a_commit_that_cannot_be_found_is_not_guessed(hub_cache, tokenizer_of, tmp_path):
    where = {"revision": "v1", "cache_dir": shutil.move(hub_cache, tmp_path / "elsewhere")}
    assert save_adapter(load_translation_model(HUB_NAME, **where), tokenizer_of("t5"), tmp_path) == OLD
    base = transformers.AutoModelForSeq2SeqLM.from_pretrained(HUB_NAME, **where)
    with pytest.warns(PreorderWarning, match="cannot tell which commit"):
        assert save_adapter(base, tokenizer_of("t5"), tmp_path) is None


def test_translate_takes_a_revision(hub_cache, tmp_path):
    (hub_cache / "models--some-lab--model" / "snapshots" / NEW / "tokenizer.json").write_text("damaged")
    translator = Translator(HUB_NAME, revision="v1", reorderer="identity", max_new_tokens=2)
    assert translator.model.get_encoder().final_layer_norm.weight[-1] == 1
    assert len(list(translator.stream(["a dog"]))) == 1
    with pytest.raises(PreorderError, match="'some-lab/model' is no folder here.*not in the cache"):
        translate(HUB_NAME, ["a dog"], revision="v2")
    with pytest.raises(PreorderError, match="revision is for a Hub id"):
        translate(tmp_path, ["a dog"], revision="v1")


@pytest.mark.parametrize("mode", ["text", "positions"])
@pytest.mark.parametrize("unfrozen", [False, True])
def test_a_loaded_marian_model_is_saved_as_it_was_trained(
    base_of, tokenizer_of, trainer_of, rows, tmp_path, mode, unfrozen
):
    model = equip(base_of("marian")) if mode == "positions" else base_of("marian")
    sinusoids = model.get_decoder().embed_positions.weight.clone()
    collator = DataCollatorForPreordering(tokenizer_of("marian"), model, mode=mode, **COLUMNS)
    if unfrozen:
        model.requires_grad_(True)
    trainer = trainer_of(model, collator, rows)
    trainer.train()
    trainer.save_model(tmp_path / "trained")
    assert unfrozen or torch.equal(model.get_decoder().embed_positions.weight, sinusoids)
    loaded, batch = load_translation_model(tmp_path / "trained"), collator(rows)
    assert torch.equal(loaded(**batch).logits, model.eval()(**batch).logits)
