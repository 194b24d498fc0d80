import random

import pytest
import torch

from preorder_nn import DataCollatorForPreordering, PreorderError, PreorderWarning, Translator, translate

ROWS = [{"en": "John hit Sam", "ja": "ジョン"}, {"en": "the {big} red dog", "ja": "a dog"}]


@pytest.fixture
def collator_of(causal_of, reverse):
    def build(kind="llama", **options):
        model, tokenizer = causal_of(kind)
        defaults = {"reorderer": reverse(), "source": "en", "target": "ja", "mode": "text"}
        return DataCollatorForPreordering(tokenizer, model, **defaults | options)

    return build


def prompt_and_answer(collator, batch, row=0):
    ids, labels = batch["input_ids"][row], batch["labels"][row]
    is_real, is_answer = batch["attention_mask"][row].bool(), labels != -100
    assert torch.equal(labels[is_answer], ids[is_answer])
    return collator.tokenizer.decode(ids[is_real & ~is_answer]), collator.tokenizer.decode(ids[is_answer])


@pytest.mark.parametrize(
    ("kind", "options", "prompt", "answer"),
    [
        ("llama", {}, "<|start|>user\nSam hit John<|end|>\n<|start|>assistant\n", "ジョン<|end|>"),
        (
            "llama",
            {"prompt": "Japanese: {source}", "chat": True, "mode": "concat"},
            "<|start|>user\nJapanese: John hit Sam\nSam hit John<|end|>\n<|start|>assistant\n",
            "ジョン<|end|>",
        ),
        ("llama", {"prompt": "{x} {source} = ", "prefix": "a: "}, "<s>{x} a: Sam hit John =", " ジョン</s>"),
        ("gpt2", {"probability": 0}, "Source: John hit Sam\nTranslation:", " ジョン</s>"),
    ],
)
def test_the_loss_is_on_the_translation_alone(collator_of, kind, options, prompt, answer):
    collator = collator_of(kind, pad_to_multiple_of=8, **options)
    collator.tokenizer.padding_side = "left"
    batch = collator(ROWS)
    assert prompt_and_answer(collator, batch) == (prompt, answer)
    assert batch["attention_mask"][:, 0].all()
    assert batch["input_ids"].shape[1] % 8 == 0
    assert collator.tokenizer.pad_token is None


def test_a_chat_is_tokenized_as_its_template_does_it(collator_of):
    collator = collator_of(target=None)
    batch = collator(ROWS)
    turns = [{"role": "user", "content": "Sam hit John"}]
    expected = collator.tokenizer.apply_chat_template(turns, add_generation_prompt=True)["input_ids"]
    assert batch["input_ids"][0, -len(expected) :].tolist() == expected
    assert batch["attention_mask"][0, 0] == 0
    assert "labels" not in batch


@pytest.mark.parametrize("mode", ["text", "concat"])
@pytest.mark.parametrize(("words", "answer_words"), [(60, 1), (1, 60), (60, 60)])
def test_truncation_keeps_the_template_and_cuts_the_longer_side(collator_of, mode, words, answer_words):
    collator = collator_of(mode=mode, max_length=48)
    batch = collator([{"en": "dog " * words, "ja": " ".join(["Sam"] * answer_words)}])
    prompt, answer = prompt_and_answer(collator, batch)
    assert batch["input_ids"].shape == (1, 48)
    assert prompt.startswith("<|start|>user\ndog")
    assert prompt.endswith("<|end|>\n<|start|>assistant\n")
    assert answer.startswith("Sam")
    assert answer.endswith("<|end|>") == (answer_words == 1)


@pytest.mark.parametrize(
    ("kind", "options", "row", "message"),
    [
        ("llama", {"mode": "positions"}, {}, "takes the mode 'text' or 'concat'"),
        ("llama", {"prompt": "Translate {text}"}, {}, "exactly once"),
        ("gpt2", {"chat": True}, {}, "needs a tokenizer with a chat template"),
        ("llama", {"max_length": 8}, {}, "no room"),
        ("llama", {}, {"input_ids": [1]}, "skip_prepare_dataset"),
        ("llama", {}, {"en": "dog " * 200}, "truncation=True"),
    ],
)
def test_mistakes_are_named(collator_of, kind, options, row, message):
    with pytest.raises(PreorderError, match=message):
        collator_of(kind, **options)([ROWS[0] | row])


def test_an_encoder_decoder_takes_no_prompt(model_of, tokenizer_of):
    with pytest.raises(PreorderError, match="for decoder-only models"):
        DataCollatorForPreordering(tokenizer_of("t5"), model_of("t5"), source="en", prompt="{source}")


def test_a_second_collator_cannot_change_the_prompt_unasked(collator_of):
    first = collator_of()
    with pytest.raises(PreorderError, match="records the prompt"):
        DataCollatorForPreordering(first.tokenizer, first.model, source="en", chat=False)


@pytest.mark.parametrize(("kind", "mode"), [("llama", "concat"), ("gpt2", "text")])
def test_a_trained_model_translates_from_its_folder_whatever_the_batch(causal_of, tmp_path, kind, mode):
    (model, tokenizer), draw = causal_of(kind, 32), random.Random(0)
    sources = ["John hit Sam", "Sam saw the big red dog", "Sam threw", "the dog hit a ball"]
    rows = [{"en": text, "ja": " ".join(draw.sample(text.split(), len(text.split())))} for text in sources]
    collator = DataCollatorForPreordering(
        tokenizer, model, source="en", target="ja", reorderer="en-ja", mode=mode
    )
    batch, optimizer = collator(rows), torch.optim.Adam(model.parameters(), 5e-3)
    for _ in range(120):
        model(**batch).loss.backward()
        optimizer.step()
        optimizer.zero_grad()
    model.generation_config.update(do_sample=True, temperature=9.0, max_length=16)
    model.save_pretrained(tmp_path)
    tokenizer.chat_template = "{{ 'changed since' }}"
    tokenizer.save_pretrained(tmp_path)
    for options in ({"batch_size": 1}, {}, {"num_beams": 2}):
        assert translate(tmp_path, [*sources, ""], **options) == [*(row["ja"] for row in rows), ""]
    with pytest.warns(PreorderWarning, match="4 translations reached the length limit"):
        translate(tmp_path, sources, max_new_tokens=1)
    with pytest.raises(PreorderError, match="line 1 is longer than the model's 96 tokens"):
        list(Translator(tmp_path).stream(["dog " * 200]))
