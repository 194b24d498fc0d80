import copy
import inspect
import json
import random

import pytest
import torch
import transformers
from accelerate import dispatch_model
from datasets import Dataset

from preorder_nn import (
    DataCollatorForPreordering,
    PreorderError,
    PreorderWarning,
    equip,
    load_translation_model,
    translate,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*has not seen the model")

COLUMNS = {"source": "translation.en", "target": "translation.ja"}
GENERATION = {"num_beams": 2, "max_new_tokens": 5}


def signal_of(model):
    return model.get_encoder().preordered_signal.weight


@pytest.fixture
def batch_of(tokenizer_of, reverse, rows):
    def build(family):
        tokenizer = tokenizer_of(family)
        return DataCollatorForPreordering(tokenizer, reorderer=reverse(), mode="positions", **COLUMNS)(rows)

    return build


@pytest.mark.filterwarnings("ignore:.*length limit")
@pytest.mark.parametrize("mode", ["text", "positions", "concat"])
def test_train_save_load_and_generate(
    family, mode, model_of, tokenizer_of, trainer_of, reverse, rows, tmp_path
):
    tokenizer = tokenizer_of(family)
    model = equip(model_of(family)) if mode == "positions" else model_of(family)
    collator = DataCollatorForPreordering(
        tokenizer, model, reorderer=reverse(), mode=mode, truncation=True, **COLUMNS
    )
    dataset = Dataset.from_list(rows)
    trainer = trainer_of(model, collator, dataset, predict_with_generate=True)
    trainer.train()
    assert len(trainer.predict(dataset, **GENERATION).predictions) == len(rows)
    trainer.save_model(tmp_path)

    loaded, batch = load_translation_model(tmp_path), collator(rows)
    logits = loaded(**batch).logits
    torch.testing.assert_close(logits, model.eval()(**batch).logits)
    if mode == "positions":
        other = {**batch, "preordered_positions": batch["preordered_positions"].flip(1)}
        assert not torch.allclose(loaded(**other).logits, logits, atol=1e-4)

    sources = [row["translation"]["en"] for row in rows]
    translations = translate(tmp_path, sources, reorderer=reverse(), **GENERATION)
    start = {
        "m2m100": "forced_bos_token_id",
        "nllb": "forced_bos_token_id",
        "mbart": "decoder_start_token_id",
    }
    language = {start[family]: max(tokenizer(text_target="")["input_ids"])} if family in start else {}
    inputs = {name: batch[name] for name in batch.keys() - {"labels", "decoder_input_ids"}}
    expected = tokenizer.batch_decode(
        model.generate(**inputs, **language, **GENERATION), skip_special_tokens=True
    )
    assert translations == [text.strip() for text in expected]


@pytest.mark.parametrize("side", ["right", "left"])
def test_equipping_changes_no_output(family, model_of, tokenizer_of, batch_of, side, monkeypatch):
    monkeypatch.setattr(tokenizer_of(family), "padding_side", side)
    model, batch = model_of(family), batch_of(family)
    positions = batch.pop("preordered_positions")
    before = model(**batch, output_hidden_states=True)
    after = equip(model)(**batch, preordered_positions=positions, output_hidden_states=True)
    torch.testing.assert_close(after.logits, before.logits)
    torch.testing.assert_close(after.encoder_hidden_states, before.encoder_hidden_states)


def test_beam_search_reads_the_positions(family, model_of, batch_of):
    model, batch = equip(model_of(family)), batch_of(family)
    torch.nn.init.normal_(signal_of(model))
    positions = batch.pop("preordered_positions")
    del batch["labels"]
    first, second = (
        model.generate(
            **batch, preordered_positions=one, return_dict_in_generate=True, output_scores=True, **GENERATION
        ).sequences_scores
        for one in (positions, positions.flip(1))
    )
    assert not torch.allclose(first, second)


@pytest.mark.parametrize("reentrant", [False, True])
def test_gradient_checkpointing_gives_the_same_gradient(family, model_of, batch_of, reentrant):
    plain, batch = equip(model_of(family)).train(), batch_of(family)
    checkpointed = copy.deepcopy(plain)
    checkpointed.gradient_checkpointing_enable({"use_reentrant": reentrant})
    for model in (plain, checkpointed):
        torch.manual_seed(0)
        model(**batch).loss.backward()
    assert signal_of(plain).grad.any()
    torch.testing.assert_close(signal_of(checkpointed).grad, signal_of(plain).grad)


def test_mixed_and_half_precision(family, model_of, batch_of):
    mixed, half, batch = equip(model_of(family)), equip(model_of(family).bfloat16()), batch_of(family)
    with torch.autocast("cpu", torch.bfloat16):
        loss = mixed(**batch).loss
    (loss + half(**batch).loss).backward()
    for model in (mixed, half):
        assert signal_of(model).grad.any()
        assert signal_of(model).grad.isfinite().all()


def test_positions_are_never_ignored_or_missed(family, model_of, tokenizer_of, batch_of):
    with pytest.warns(PreorderWarning, match="has not seen the model"):
        batch = batch_of(family)
    plain = model_of(family)
    DataCollatorForPreordering(tokenizer_of(family), plain, **COLUMNS)
    with pytest.raises(PreorderError, match="not equipped"):
        plain(**batch)
    with pytest.raises(ValueError, match="preordered_positions"):
        model_of(family).generate(**batch)
    model, positions = equip(model_of(family)), batch.pop("preordered_positions")
    for call in (model, model.generate):
        with pytest.raises(PreorderError, match="got no preordered_positions"):
            call(**batch)
    with pytest.raises(PreorderError, match="shape"):
        model(**batch, preordered_positions=positions[:1])
    with pytest.raises(PreorderError, match="whole numbers from 0"):
        model(**batch, preordered_positions=positions - 1)


def test_the_collator_refuses_a_model_of_the_other_kind(model_of, tokenizer_of):
    tokenizer = tokenizer_of("marian")
    with pytest.raises(PreorderError, match=r"equip\(model\)"):
        DataCollatorForPreordering(tokenizer, model_of("marian"), mode="positions", **COLUMNS)
    with pytest.raises(PreorderError, match="needs mode='positions'"):
        DataCollatorForPreordering(tokenizer, equip(model_of("marian")), mode="text", **COLUMNS)
    with pytest.raises(PreorderError, match="cannot equip a MarianModel"):
        equip(model_of("marian").model)


def test_no_loader_loses_the_signal(family, model_of, tmp_path):
    model = model_of(family)
    plain_class = type(model)
    torch.nn.init.normal_(signal_of(equip(model)))
    model.save_pretrained(tmp_path)
    loaded = equip(transformers.AutoModelForSeq2SeqLM.from_pretrained(tmp_path))
    assert torch.equal(signal_of(loaded), signal_of(model))
    with pytest.raises(ValueError, match="load_translation_model"):
        plain_class.from_pretrained(tmp_path)


def test_weights_without_the_signal_are_refused(model_of, tmp_path):
    model = model_of("marian")
    model.save_pretrained(tmp_path)
    equip(model).config.save_pretrained(tmp_path)
    with pytest.raises(PreorderError, match="preordered_signal"):
        load_translation_model(tmp_path)
    assert not signal_of(transformers.AutoModelForSeq2SeqLM.from_pretrained(tmp_path)).any()


def test_a_baseline_from_the_same_config_stays_plain(model_of, tmp_path):
    baseline = model_of("marian")
    equip(type(baseline)(baseline.config))
    baseline.save_pretrained(tmp_path)
    saved = json.loads((tmp_path / "config.json").read_text())
    assert saved["model_type"] == "marian"
    assert "preordering" not in saved


def test_mt5_and_resized_embeddings(model_of, batch_of):
    settings = model_of("t5").config.to_diff_dict()
    mt5 = transformers.MT5ForConditionalGeneration(transformers.MT5Config(**settings)).eval()
    for family, model in [("t5", mt5), ("marian", model_of("marian"))]:
        equip(model).resize_token_embeddings(400, mean_resizing=False)
        model(**batch_of(family)).loss.backward()
        assert signal_of(model).grad.any()


def test_a_frozen_signal_is_reported(model_of, batch_of):
    model = equip(model_of("marian")).train().requires_grad_(False)
    with pytest.warns(PreorderWarning, match="frozen at zero"):
        model(**batch_of("marian"))


def test_a_resumed_run_ends_as_an_unbroken_one(model_of, tokenizer_of, trainer_of, reverse, rows, tmp_path):
    def train(checkpoint):
        model = equip(model_of("marian"))
        collator = DataCollatorForPreordering(
            tokenizer_of("marian"), model, reorderer=reverse(), mode="positions", probability=0.5, **COLUMNS
        )
        settings = {"max_steps": 5, "save_strategy": "steps", "save_steps": 3, "gradient_checkpointing": True}
        trainer_of(model, collator, Dataset.from_list(rows), bf16=True, **settings).train(checkpoint)
        return signal_of(model)

    unbroken = train(None)
    assert unbroken.any()
    torch.testing.assert_close(train(str(tmp_path / "run" / "checkpoint-3")), unbroken)


def test_positions_teach_an_order_that_the_tokens_do_not_show(model_of, tokenizer_of):
    """The target is the source in a random order. By chance, one in six comes out right."""
    tokenizer, draw = tokenizer_of("marian"), random.Random(0)
    words = [token[1:] for token in tokenizer.get_vocab() if token[0] == "▁" and token[1:].isalpha()][:6]

    def examples(count):
        sources = [(draw.sample(words, 3), draw.sample(range(3), 3)) for _ in range(count)]
        return [{"en": en, "order": order, "ja": " ".join(en[i] for i in order)} for en, order in sources]

    batches, held_out = [examples(32) for _ in range(300)], examples(200)

    def accuracy(model, orders, **options):
        collator = DataCollatorForPreordering(tokenizer, model, source="en", target="ja", **options)
        optimizer = torch.optim.Adam(model.parameters(), 5e-3)
        for batch in batches:
            model(**collator(batch)).loss.backward()
            optimizer.step()
            optimizer.zero_grad()
        sources = [row["en"] for row in held_out]
        found = translate(
            model, sources, tokenizer=tokenizer, orders=orders, max_new_tokens=8, batch_size=200
        )
        return sum(text == row["ja"] for text, row in zip(found, held_out, strict=True)) / len(held_out)

    orders = [row["order"] for row in held_out]
    assert accuracy(equip(model_of("marian", 32)), orders, mode="positions") > 0.9
    assert accuracy(model_of("marian", 32), None, probability=0) < 0.3


@pytest.mark.parametrize("embeddings", ["cpu", "disk"])
def test_a_model_with_a_split_device_map_can_be_equipped(model_of, batch_of, tmp_path, embeddings):
    whole, split, batch = equip(model_of("nllb")), model_of("nllb"), batch_of("nllb")
    tied = ["model.shared", "model.encoder.embed_tokens", "model.decoder", "lm_head"]
    places = dict.fromkeys(tied, embeddings) | {"model.encoder.layers": "disk"}
    places |= {"model.encoder.embed_positions": "cpu", "model.encoder.layer_norm": "cpu"}
    equip(dispatch_model(split, places, main_device="cpu", offload_dir=tmp_path))
    with torch.no_grad():
        signal_of(split).copy_(signal_of(whole).normal_())
        torch.testing.assert_close(split(**batch).logits, whole(**batch).logits)
    assert "preordered_positions" in inspect.signature(split.forward).parameters
    assert split.hf_device_map["model.encoder.preordered_signal"] == "cpu"


def test_a_checkpoint_may_be_a_bin_file_of_tensors_alone(model_of, tmp_path):
    model = model_of("m2m100")
    model.config.save_pretrained(tmp_path)
    torch.save(model.state_dict(), tmp_path / "pytorch_model.bin")
    torch.testing.assert_close(load_translation_model(tmp_path).state_dict(), model.state_dict())
    torch.save({**model.state_dict(), "more": random.Random()}, tmp_path / "pytorch_model.bin")
    with pytest.raises(PreorderError, match="holds more than tensors"):
        load_translation_model(tmp_path)
