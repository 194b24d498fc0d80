"""The mode `monotone` on each model family."""

import copy
import json
import random

import pytest
import torch
from peft import LoraConfig, get_peft_model
from transformers import Seq2SeqTrainer, Seq2SeqTrainingArguments

from preorder_nn import (
    DataCollatorForPreordering,
    PreorderError,
    PreorderWarning,
    equip,
    load_translation_model,
    translate,
)
from preorder_nn.hf.equipment.monotone_signal import TokenOrder
from preorder_nn.hf.loss import TokenMeanLoss
from preorder_nn.hf.modes.registry import MODES

ROWS = [
    {"en": "John hit the big red ball .", "ja": "ball the hit John"},
    {"en": "Sam saw a dog", "ja": "dog a saw Sam saw the ball"},
    {"en": "dog", "ja": "dog"},
]
SOURCES = [row["en"] for row in ROWS]
NO_DROPOUT = {"dropout": 0.0, "dropout_rate": 0.0}

pytestmark = pytest.mark.filterwarnings("ignore:.*reached the length limit")


@pytest.fixture
def collator_of(tokenizer_of, reverse):
    def build(family, model, **options):
        options = {"reorderer": reverse(), "source": "en", "target": "ja"} | options
        return DataCollatorForPreordering(tokenizer_of(family), model, **options)

    return build


def as_if_trained(model):
    signal = model.get_encoder().preordered_signal
    torch.manual_seed(1)
    for weight in signal.parameters():
        weight.data.normal_(std=0.3)
    signal.batches.fill_(1000)
    return model


def trainer_of(model, collator, folder, rows=ROWS, loss=None, **arguments):
    defaults = {"max_steps": 2, "learning_rate": 0.01, "save_strategy": "no", "remove_unused_columns": False}
    settings = Seq2SeqTrainingArguments(folder, use_cpu=True, disable_tqdm=True, **defaults | arguments)
    return Seq2SeqTrainer(model, settings, collator, rows, rows, collator.tokenizer, compute_loss_func=loss)


def test_the_first_outputs_stay_as_they_were(family, model_of, collator_of):
    plain = model_of(family)
    model = equip(copy.deepcopy(plain), mode="monotone")
    batch = collator_of(family, model)(ROWS)
    plain.generation_config = model.generation_config
    source = {name: batch[name] for name in ("input_ids", "attention_mask")}
    ours, theirs = model(**batch), plain(**source, labels=batch["labels"])
    assert torch.equal(ours.logits, theirs.logits) and ours.loss > theirs.loss + 0.5
    search = {"num_beams": 2, "max_length": 6}
    texts = model.generate(**source, preordered_positions=batch["preordered_positions"], **search)
    assert torch.equal(texts, plain.generate(**source, **search))


def test_tokens_are_put_in_order_with_the_padding_last():
    order = TokenOrder.of(
        torch.tensor([[2, 0, 1, 0], [0, 0, 1, 0]]), torch.tensor([[1, 1, 1, 0], [0, 0, 1, 1]])
    )
    states = torch.tensor([[1.0, 2, 3, 4], [5, 6, 7, 8]])[..., None]
    assert order.apply(states)[..., 0].tolist() == [[2, 3, 1, 0], [8, 7, 0, 0]]
    assert order.undo(order.apply(states))[..., 0].tolist() == [[1, 2, 3, 0], [0, 0, 7, 8]]


def test_a_saved_model_searches_jointly_whatever_the_batch(family, model_of, collator_of, reverse, tmp_path):
    model = as_if_trained(equip(model_of(family), mode="monotone", frames=2))
    collator = collator_of(family, model)
    model.save_pretrained(tmp_path)
    collator.tokenizer.save_pretrained(tmp_path)
    assert json.loads((tmp_path / "config.json").read_text())["preordering"]["format_version"] == 4

    def texts(own=tmp_path, **options):
        return translate(own, SOURCES, reorderer=reverse(), num_beams=3, max_new_tokens=8, **options)

    assert texts() == texts(batch_size=1) == texts(model, tokenizer=collator.tokenizer)
    assert texts() != texts(ctc_search_weight=0)


def test_trainers_evaluation_searches_jointly(model_of, collator_of, reverse, tmp_path):
    model = as_if_trained(equip(model_of("nllb"), mode="monotone"))
    collator = collator_of("nllb", model)
    trainer = trainer_of(model, collator, tmp_path, predict_with_generate=True)
    ids = trainer.predict(ROWS, num_beams=2, max_length=9).predictions
    ours = [text.strip() for text in collator.tokenizer.batch_decode(ids, skip_special_tokens=True)]
    options = {"tokenizer": collator.tokenizer, "reorderer": reverse(), "num_beams": 2, "max_length": 9}
    assert (
        ours
        == translate(model, SOURCES, **options)
        != translate(model, SOURCES, ctc_search_weight=0, **options)
    )


@pytest.mark.parametrize("family", ["marian", "nllb", "t5"])
@pytest.mark.parametrize("arguments", [{"label_smoothing_factor": 1e-9}, {"loss": TokenMeanLoss()}])
def test_a_trainer_that_keeps_the_labels_back_has_the_same_loss(
    family, model_of, collator_of, tmp_path, arguments
):
    def first_step(**own):
        model = as_if_trained(equip(model_of(family, **NO_DROPOUT), mode="monotone"))
        trainer = trainer_of(model, collator_of(family, model), tmp_path, max_steps=1, logging_steps=1, **own)
        trainer.train()
        return [trainer.state.log_history[0][name] for name in ("loss", "grad_norm")]

    assert first_step(**arguments) == pytest.approx(first_step(), rel=1e-3)


@pytest.mark.parametrize("family", ["marian", "t5"])
def test_an_adapter_trains_and_saves_the_head(family, model_of, collator_of, tmp_path):
    model_of(family).save_pretrained(tmp_path / "base")
    base = equip(load_translation_model(tmp_path / "base"), mode="monotone", frames=4)
    model = get_peft_model(base, LoraConfig(task_type="SEQ_2_SEQ_LM", target_modules="all-linear"))
    collator = collator_of(family, model)
    trainer = trainer_of(model, collator, tmp_path / "run", max_steps=3, gradient_checkpointing=True)
    trainer.train()
    trainer.save_model(tmp_path / "adapter")
    loaded, batch = load_translation_model(tmp_path / "adapter"), collator(ROWS)
    signal = loaded.get_encoder().preordered_signal
    assert all(getattr(signal, name).any() for name in ("weight", "convolution", "frame_weight", "blank"))
    assert MODES["monotone"].counts(loaded)["pairs"] == 9
    torch.testing.assert_close(loaded(**batch).loss, model.eval()(**batch).loss)


def test_a_target_too_long_for_its_frames_is_counted_and_still_trains_the_decoder(model_of, collator_of):
    plain = model_of("marian", dropout=0.0)
    model = equip(copy.deepcopy(plain), mode="monotone").train()
    batch = collator_of("marian", model)([{"en": "a", "ja": "the dog saw a ball " * 4}])
    loss = model(**batch).loss
    loss.backward()
    assert loss == plain(input_ids=batch["input_ids"], labels=batch["labels"]).loss
    assert all(one.grad.isfinite().all() for one in model.parameters() if one.requires_grad)
    assert model.get_decoder().layers[0].fc1.weight.grad.any()
    assert MODES["monotone"].counts(model) == {"pairs": 1, "too_long_for_ctc": 1}
    model.get_encoder().preordered_signal.batches.fill_(199)
    with pytest.warns(PreorderWarning, match="2 of the first 2 targets are too long"):
        model(**batch)


def test_a_large_vocabulary_adds_no_weights_and_no_large_tensor(model_of, collator_of):
    model = equip(model_of("m2m100", vocab_size=256_000), mode="monotone").train()
    batch, sizes = collator_of("m2m100", model)(ROWS), []
    assert sum(one.numel() for one in model.get_encoder().preordered_signal.parameters()) < 8 * 16**2

    def note(tensor):
        sizes.append(tensor.numel())
        return tensor

    with torch.autograd.graph.saved_tensors_hooks(note, lambda tensor: tensor):
        outputs = model(**batch)
    assert max(sizes) <= outputs.logits.numel()


def test_the_loss_falls_faster_with_the_right_order(model_of, collator_of, tmp_path):
    draw, words = random.Random(0), ["John", "Sam", "the", "a", "ball", "dog", "hit", "saw"]
    sources = [draw.choices(words, k=draw.randint(3, 8)) for _ in range(1000)]

    def last_loss(step):
        rows = [
            {"en": " ".join(one), "ja": " ".join(one[::-1]), "order": list(range(len(one)))[::step]}
            for one in sources
        ]
        model = equip(model_of("marian", width=32, dropout=0.0), mode="monotone")
        collator = collator_of("marian", model, reorderer=None)
        trainer = trainer_of(
            model, collator, tmp_path, rows, max_steps=80, logging_steps=20, per_device_train_batch_size=12
        )
        trainer.train()
        return trainer.state.log_history[-2]["loss"]

    assert last_loss(-1) < 0.7 * last_loss(1)


def test_modes_and_options_are_checked_before_the_model_changes(model_of, collator_of):
    model = model_of("marian")
    for options, cause in [
        ({"mode": "monotone", "relative": True}, "no option 'relative'"),
        ({"mode": "monotone", "frames": 0}, "frames: "),
        ({"mode": "concat"}, "needs no equip"),
    ]:
        with pytest.raises(PreorderError, match=cause):
            equip(model, **options)
    with pytest.raises(PreorderError, match=r"equip\(model, mode='monotone'\)"):
        collator_of("marian", model, mode="monotone")
    assert equip(equip(model, mode="monotone")) is model
    with pytest.raises(PreorderError, match="equipped already, for the mode 'monotone'"):
        equip(model, mode="positions")
    with pytest.raises(PreorderError, match="needs mode='monotone'"):
        collator_of("marian", model, mode="positions")
