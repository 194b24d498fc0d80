import pickle

import pytest
import torch
from datasets import Dataset
from peft import LoraConfig, get_peft_model
from transformers import DataCollatorForSeq2Seq

from preorder_nn import (
    DataCollatorForPreordering,
    Preorder,
    PreorderError,
    PreorderWarning,
    equip,
    load_translation_model,
)
from preorder_nn.hf.vocabulary import learn_vocabulary

pytestmark = pytest.mark.filterwarnings("ignore:.*has not seen the model")

MODES = ["text", "positions", "concat"]


@pytest.fixture
def collator_of(tokenizer_of, reverse):
    def build(family="marian", **options):
        defaults = {"reorderer": reverse(), "source": "translation.en", "target": "translation.ja"}
        return DataCollatorForPreordering(tokenizer_of(family), **defaults | options)

    return build


def tokenized(tokenizer, rows, prefix="", **options):
    pairs = [row["translation"] for row in rows]
    return [dict(tokenizer(prefix + pair["en"], text_target=pair["ja"], **options)) for pair in pairs]


def as_lists(batch):
    return {name: values.tolist() for name, values in batch.items()}


def row_of(source, **columns):
    return {"translation": {"en": source, "ja": "a"}, **columns}


def in_preordered_order(batch):
    return batch["input_ids"][0][batch["preordered_positions"][0].argsort()].tolist()


@pytest.mark.parametrize(
    "options",
    [{}, {"pad_to_multiple_of": 8}, {"padding": "max_length", "max_length": 12}],
)
@pytest.mark.parametrize("side", ["right", "left"])
def test_positions_add_to_the_plain_batch(
    family, collator_of, model_of, tokenizer_of, rows, options, side, monkeypatch
):
    tokenizer, model = tokenizer_of(family), equip(model_of(family))
    monkeypatch.setattr(tokenizer, "padding_side", side)
    cutting = {"truncation": True, "max_length": 12} if "max_length" in options else {}
    expected = DataCollatorForSeq2Seq(tokenizer, model, **options)(
        tokenized(tokenizer, rows, "a: ", **cutting)
    )
    batch = collator_of(family, model=model, mode="positions", prefix="a: ", **options)(rows)
    for positions, mask in zip(
        batch.pop("preordered_positions"), batch["attention_mask"].bool(), strict=True
    ):
        assert sorted(positions[mask].tolist()) == list(range(mask.sum()))
    assert as_lists(batch) == as_lists(expected)


def test_each_mode_shows_the_order_and_keeps_the_prefix_first(family, collator_of, tokenizer_of):
    tokenizer, rows = tokenizer_of(family), [row_of("John finally hit Sam")]
    batches = {mode: collator_of(family, mode=mode, prefix="translate: ")(rows) for mode in MODES}
    expected = tokenizer("translate: Sam hit finally John")["input_ids"]
    assert batches["text"]["input_ids"].tolist() == [expected]
    assert in_preordered_order(batches["positions"]) == expected
    halves = tokenizer.decode(batches["concat"]["input_ids"][0]).split("</s>")
    assert halves[0].endswith("translate: John finally hit Sam")
    assert halves[1].strip() == "Sam hit finally John"


def test_a_language_token_in_the_source_never_moves(collator_of, tokenizer_of):
    rows, tokenizer = [row_of(">>jpn<< John hit")], tokenizer_of("marian")
    expected = tokenizer(">>jpn<< hit John")["input_ids"]
    assert collator_of()(rows)["input_ids"].tolist() == [expected]
    assert in_preordered_order(collator_of(mode="positions")(rows)) == expected
    assert collator_of(mode="concat")(rows)["input_ids"][0].tolist().count(expected[0]) == 1


def test_concat_truncates_both_halves(collator_of, tokenizer_of):
    batch = collator_of(mode="concat", separator=",", max_length=24)([row_of("John " * 30 + "Sam " * 30)])
    first, second = tokenizer_of("marian").decode(batch["input_ids"][0]).split(",")
    assert batch["input_ids"].shape == (1, 24)
    assert first.startswith("John")
    assert second.strip().startswith("Sam")


@pytest.mark.parametrize("mode", MODES)
def test_empty_sources_and_word_lists(family, collator_of, tokenizer_of, mode):
    collator = collator_of(family, mode=mode, target=None)
    assert as_lists(collator([row_of(["a", "dog"]), row_of([])])) == as_lists(
        collator([row_of("a dog"), row_of("")])
    )
    assert "labels" not in collator([row_of(" ")])


@pytest.mark.parametrize(
    ("mode", "markers"), [("text", True), ("concat", True), *((m, False) for m in MODES)]
)
def test_stored_columns_give_the_batch_made_on_the_fly(collator_of, reverse, rows, mode, markers):
    reorderer = reverse(markers=markers)
    stored = Dataset.from_list(rows).map(Preorder(reorderer, "translation.en")).with_format("torch")
    expected = as_lists(collator_of(mode=mode, reorderer=reorderer)(rows))
    assert as_lists(collator_of(mode=mode, reorderer=reorderer)(list(stored))) == expected
    assert as_lists(collator_of(mode=mode, reorderer=None, markers=markers)(list(stored))) == expected
    assert (expected != as_lists(collator_of(mode=mode)(rows))) == markers


def test_the_reorderer_rests_after_the_first_stored_rows(collator_of, monkeypatch):
    collator, rows = collator_of(), [row_of("a dog", order=[1, 0])] * 64
    expected = as_lists(collator(rows))
    monkeypatch.setattr(collator.reorderer, "reorder", None)
    assert as_lists(collator(rows)) == expected


def test_oracle_orders_need_no_reorderer(collator_of, tokenizer_of):
    collator = collator_of(reorderer=None, mode="positions", order_column="oracle", pretokenized=True)
    batch = collator([row_of("John can't hit.", oracle=[2, 0, 1])])
    assert in_preordered_order(batch) == tokenizer_of("marian")("hit. John can't")["input_ids"]


@pytest.mark.parametrize(
    ("row", "options", "message"),
    [
        (row_of("a red dog", order=[1, 0]), {}, "the order has 2 words"),
        (row_of("a dog", order=[1, 1]), {}, "not a permutation"),
        (row_of("a dog", order=17), {}, "order_column=None"),
        (row_of("a ball", order=[1, 0], preordered="dog a"), {}, "map Preorder again"),
        (row_of("dog a", order=[1, 0], preordered="dog a"), {}, "without in_place"),
        (row_of("a dog", order=[0, 1], preordered="a dog"), {}, "not what reverse gives"),
        (row_of("John hit", order=[1, 0], preordered="hit John sbj"), {"reorderer": None}, "markers=True"),
        (row_of("a b c", order=[2, 1, 0], preordered="x y"), {"reorderer": None, "markers": True}, "not fit"),
        (row_of("a dog"), {"reorderer": None}, "no reorderer.*remove_unused_columns=False"),
        (row_of("a dog"), {"order_column": "oracle"}, "cannot read 'oracle'"),
        (row_of("a dog"), {"target": "translation.jp"}, "cannot read 'translation.jp'"),
        (row_of(None), {}, "filter such rows"),
        (row_of("a dog"), {"mode": "position"}, "did you mean 'positions'"),
        (row_of("a dog"), {"separator": ","}, "reads one text, so it has no separator"),
        (row_of("a dog"), {"mode": "concat", "separator": "犬"}, "does not know the separator"),
        (row_of("a dog"), {"probability": 50}, "from 0 to 1"),
        (row_of("a dog"), {"pretokenized": True}, "contradicts the reorderer"),
        (row_of("a dog"), {"max_length": 1}, "no room"),
    ],
)
def test_mistakes_are_named(collator_of, row, options, message):
    with pytest.raises(PreorderError, match=message):
        collator_of(**options)([row])


def test_positions_refuse_markers(collator_of, reverse):
    with pytest.raises(PreorderError, match="would have no effect"):
        collator_of(mode="positions", reorderer=reverse(markers=True))


def test_a_row_beyond_the_models_positions(collator_of, model_of):
    rows = [row_of("dog " * 80)]
    with pytest.raises(PreorderError, match="truncation=True"):
        collator_of(model=model_of("marian"))(rows)
    assert collator_of(model=model_of("marian"), truncation=True)(rows)["input_ids"].shape == (1, 64)


@pytest.mark.parametrize("padding", [False, "max_length"])
def test_rows_that_a_script_tokenized_keep_their_prefix_and_length(collator_of, tokenizer_of, rows, padding):
    encoded = tokenized(tokenizer_of("t5"), rows, "a: ", truncation=True, max_length=14, padding=padding)
    both = [row | own | {"id": "x", "weight": 2} for row, own in zip(rows, encoded, strict=True)]
    batch = collator_of("t5", mode="positions", target=None, prefix="a: ", keep_columns=["weight"])(both)
    expected = DataCollatorForSeq2Seq(tokenizer_of("t5"))(encoded)
    assert batch.keys() == {*expected, "preordered_positions", "weight"}
    assert all(torch.equal(batch[name], expected[name]) for name in expected)
    with pytest.raises(PreorderError, match="the prefix that your script adds"):
        collator_of("t5")(both)


def test_numpy_batches(collator_of, rows):
    collator = collator_of(mode="positions")
    assert as_lists(collator(rows, return_tensors="np")) == as_lists(collator(rows))


def reordered_rows(batch):
    return (batch["preordered_positions"][:, 0] != 0).tolist()


def test_the_probability_is_seeded_and_keeps_no_state(collator_of):
    rows = [row_of("John hit")] * 200
    collator = collator_of(mode="positions", probability=0.25, target=None)
    chosen = reordered_rows(collator(rows))
    assert 30 < sum(chosen) < 70
    assert reordered_rows(collator(rows)) == chosen
    assert reordered_rows(collator([*rows, row_of("a")]))[:-1] != chosen
    assert reordered_rows(collator_of(mode="positions", probability=0.25, seed=1)(rows)) != chosen
    assert all(reordered_rows(collator.for_evaluation()(rows)))


@pytest.mark.parametrize("mode", MODES)
def test_probability_zero_is_the_plain_baseline(collator_of, tokenizer_of, rows, mode):
    batch = collator_of(mode=mode, probability=0, reorderer=None).for_evaluation()(rows)
    expected = DataCollatorForSeq2Seq(tokenizer_of("marian"))(tokenized(tokenizer_of("marian"), rows))
    assert torch.equal(batch["input_ids"], expected["input_ids"])


def test_a_collator_can_be_sent_to_a_spawned_worker(collator_of, model_of, rows):
    collator = collator_of(model=equip(model_of("marian")), mode="positions", reorderer="identity")
    assert as_lists(pickle.loads(pickle.dumps(collator))(rows)) == as_lists(collator(rows))


@pytest.mark.parametrize("streaming", [False, True])
def test_columns_that_trainer_dropped_name_the_remedy(collator_of, model_of, trainer_of, rows, streaming):
    dataset = Dataset.from_list([row | {"labels": [5, 0]} for row in rows])
    dataset = dataset.to_iterable_dataset() if streaming else dataset
    with pytest.raises(PreorderError, match="remove_unused_columns=False"):
        trainer_of(model_of("marian"), collator_of(), dataset, remove_unused_columns=True).train()


@pytest.mark.parametrize("name", ["m2m100", "nllb"])
@pytest.mark.parametrize("mode", ["text", "positions"])
def test_label_smoothing_needs_the_decoders_input(collator_of, model_of, trainer_of, rows, name, mode):
    model = equip(model_of(name)) if mode == "positions" else model_of(name)
    collator = collator_of(name, model=model, mode=mode)
    batch = collator(rows)
    inputs = batch.pop("decoder_input_ids")
    torch.testing.assert_close(model(**batch, decoder_input_ids=inputs).logits, model(**batch).logits)
    assert trainer_of(model, collator, rows, label_smoothing_factor=0.1).train().training_loss > 0


def test_a_models_name_is_taken_as_in_the_base_class(collator_of, model_of, rows):
    with pytest.warns(PreorderWarning, match=r"collator.record\(model\)"):
        collator = collator_of(model="a-name", mode="text", spacing="tokens")
    assert as_lists(collator(rows)) == as_lists(collator_of()(rows))
    collator.record(model := model_of("marian"))
    assert as_lists(collator(rows)) == as_lists(collator_of(model=model)(rows))


def test_untokenized_rows_can_be_grouped_by_length(collator_of, model_of, tokenizer_of, trainer_of, rows):
    model = model_of("marian")
    collator = collator_of(model=model)
    dataset = collator.with_lengths(Dataset.from_list(rows))
    encoded = tokenized(tokenizer_of("marian"), rows, add_special_tokens=False)
    assert list(dataset["length"]) == [len(row["input_ids"] + row["labels"]) for row in encoded]
    trainer = trainer_of(model, collator, dataset, train_sampling_strategy="group_by_length")
    assert trainer.train().global_step == 2


@pytest.fixture
def watched(collator_of, model_of):
    """A collator that in training reorders nothing, its model, and what that saw in each of its modes."""
    model, seen = equip(model_of("marian")), {True: [], False: []}
    model.register_forward_pre_hook(
        lambda module, _, batch: seen[module.training].extend(reordered_rows(batch)), with_kwargs=True
    )
    return collator_of(model=model, mode="positions", probability=1e-9), model, seen


@pytest.mark.parametrize("workers", [0, 1])
@pytest.mark.parametrize("streaming", [False, True])
@pytest.mark.parametrize("every", [1, 3])  # in the middle of an epoch, or at its end
def test_trainer_augments_in_training_and_never_in_evaluation(watched, trainer_of, workers, streaming, every):
    collator, model, seen = watched
    dataset = Dataset.from_list([row_of("John hit")] * 6)
    settings = {"eval_strategy": "steps", "eval_steps": every, "dataloader_num_workers": workers}
    dataset = dataset.to_iterable_dataset() if streaming else dataset
    trainer = trainer_of(model, collator, dataset, max_steps=4, **settings)
    trainer.train()
    trainer.predict(dataset)
    trainer.train()
    assert seen[True] == [False] * 16
    assert len(seen[False]) >= 18 and all(seen[False])


def test_evaluation_is_found_behind_an_adapter_and_without_the_model(collator_of, model_of, trainer_of):
    rows, seen = Dataset.from_list([row_of("John hit")] * 2), []
    model = get_peft_model(equip(model_of("marian")), LoraConfig(task_type="SEQ_2_SEQ_LM"))
    model.register_forward_pre_hook(lambda _, __, batch: seen.extend(reordered_rows(batch)), with_kwargs=True)
    options = {"mode": "positions", "probability": 1e-9}
    trainer = trainer_of(model, collator_of(model=model, **options), rows.to_iterable_dataset(), max_steps=1)
    trainer.evaluate()
    trainer.train()
    trainer = trainer_of(model, collator_of(**options), rows, max_steps=1)
    with pytest.warns(PreorderWarning, match="pass model="):
        trainer.evaluate()
    trainer.train()
    assert seen == [True, True, False, False] * 2


@pytest.mark.parametrize("training", [False, True])
def test_a_loop_that_was_taken_for_the_other_kind_is_an_error(watched, trainer_of, training):
    collator, model, seen = watched
    stream = Dataset.from_list([row_of("John hit")] * 2).to_iterable_dataset()

    def run(collator):
        trainer = trainer_of(model, collator, stream, max_steps=1)
        if training:
            model.eval()
            trainer.train()
        else:  # the model is in evaluation mode, but nobody has just put it there
            with torch.no_grad():
                for batch in trainer.get_eval_dataloader():
                    model(**batch)

    with pytest.raises(PreorderError, match="took a loop for.*for_training.*for_evaluation"):
        run(collator)
    run(collator.for_training() if training else collator.for_evaluation())
    assert seen[training][-2:] == [not training] * 2


@pytest.mark.parametrize(
    "row", [{"translation": {"en": "a dog"}}, {"translation": {"en": "a dog", "ja": None}}]
)
def test_rows_to_predict_need_no_target(collator_of, model_of, trainer_of, row):
    model = model_of("marian")
    collator, settings = collator_of(model=model), {"predict_with_generate": True, "generation_max_length": 3}
    trainer = trainer_of(model, collator, [row] * 2, **settings)
    with pytest.warns(PreorderWarning, match="no 'translation.ja', so they get no labels"):
        output = trainer.predict([row] * 2)
    assert len(output.predictions) == 2 and output.label_ids is None
    assert "labels" not in collator.for_evaluation()([row])
    with pytest.raises(PreorderError, match="Trainer.predict|filter such rows") as refusal:
        trainer.train()
    assert "remove_unused_columns" not in str(refusal.value)


@pytest.mark.filterwarnings("error::preorder_nn.PreorderWarning")
def test_a_few_unknown_target_tokens_are_reported_once_and_many_are_refused(collator_of, tokenizer_of):
    known, unknown = ({"translation": {"en": "a", "ja": target}} for target in ("John hit Sam", "犬が走る"))
    collator = collator_of("t5")
    collator([{"translation": {"en": "a", "ja": ""}}])
    with pytest.warns(PreorderWarning, match="% of the first .* target tokens.*add_missing_characters"):
        collator([known, known, unknown])
    collator([known, known, unknown])
    with pytest.raises(PreorderError, match="50% of the first 2 target tokens"):
        collator_of("t5", target=None)([unknown | tokenized(tokenizer_of("t5"), [unknown])[0]])


@pytest.mark.filterwarnings("error::preorder_nn.PreorderWarning")
def test_a_pretrained_baseline_needs_no_mode(collator_of, model_of, tmp_path):
    model_of("t5").save_pretrained(tmp_path)
    collator_of(model=(model := load_translation_model(tmp_path)), probability=0)
    assert model.config.preordering["mode"] == "text"


def test_sources_in_another_script_than_the_reorderer_reads_are_refused(collator_of):
    rows = [{"translation": {"en": "존이 공을 쳤다.", "ja": "John"}}] * 4
    with pytest.raises(PreorderError, match="mostly in Hangul script, but en-ja reads English"):
        collator_of(reorderer="en-ja")(rows)
    assert len(collator_of(reorderer="en-ja", probability=0)(rows)["input_ids"]) == 4


def test_a_character_that_the_tokenizer_rewrites_is_reported():
    lowering = learn_vocabulary(["a ball 1"], 20, lowercase=True)
    collator = DataCollatorForPreordering(lowering, source="en", target="ja", reorderer="identity")
    with pytest.warns(PreorderWarning, match=r"drops or rewrites \['A'\]"):
        collator([{"en": "a", "ja": "A ball"}])
