"""CTranslate2 writes what the model itself writes."""

import io
import runpy
import shutil
import sys
from pathlib import Path

import pytest
import torch

from preorder_nn import DataCollatorForPreordering, PreorderError, equip, load, translate
from preorder_nn.translators.neural.settings import ModelSettings
from preorder_nn.translators.neural.start import build_model, learn_tokenizer

pytest.importorskip("ctranslate2")

ROOT = Path(__file__).parents[2]
PAIRS = {
    "John hit the ball.": "John the ball hit",
    "Sam saw a dog.": "Sam a dog saw",
    "the dog saw Sam.": "a ball",
}


@pytest.fixture(scope="module")
def example():
    return runpy.run_path(str(ROOT / "examples" / "serve_ctranslate2.py"))


def train_and_save(model, tokenizer, folder, **options):
    collator = DataCollatorForPreordering(tokenizer, model, source="s", target="t", **options)
    batch = collator([{"s": source, "t": target} for source, target in PAIRS.items()])
    optimizer = torch.optim.Adam(model.parameters(), 0.01)
    for _ in range(80):
        optimizer.zero_grad()
        model(**batch).loss.backward()
        optimizer.step()
    model.save_pretrained(folder)
    tokenizer.save_pretrained(folder)
    return batch


@pytest.mark.parametrize(("family", "mode"), [("new", "text"), ("nllb", "text"), ("t5", "concat")])
def test_a_converted_model_is_served_with_its_reorderer(
    example, model_of, tokenizer_of, tmp_path, monkeypatch, capsys, family, mode
):
    if family == "new":
        torch.manual_seed(0)
        tokenizer = learn_tokenizer([*PAIRS, *PAIRS.values()], 60)
        model = build_model(ModelSettings(width=16, layers=1, feed_forward=16), tokenizer).eval()
    else:
        model, tokenizer = model_of(family), tokenizer_of(family)
    student = shutil.copytree(ROOT / "tests/formats/v1/student", tmp_path / "student")
    folder, served = tmp_path / "translator", tmp_path / "served"
    batch = train_and_save(model, tokenizer, folder, reorderer=load(student), mode=mode, spacing="natural")
    assert translate(folder, list(PAIRS)) == list(PAIRS.values())

    monkeypatch.setattr(sys, "argv", ["serve", "convert", str(folder), str(served)])
    example["main"]()
    shutil.rmtree(student)
    shutil.rmtree(folder)
    read, translate_batch = [], example["ctranslate2"].Translator.translate_batch
    monkeypatch.setattr(
        example["ctranslate2"].Translator,
        "translate_batch",
        lambda engine, rows, **options: read.extend(rows) or translate_batch(engine, rows, **options),
    )
    monkeypatch.setattr(sys, "argv", ["serve", "translate", str(served), "--beams=1"])
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("\n".join(["", *PAIRS]).encode())))
    capsys.readouterr()
    example["main"]()
    assert capsys.readouterr().out.splitlines() == ["", *PAIRS.values()]
    trained_on = [
        ids[mask == 1].tolist() for ids, mask in zip(batch["input_ids"], batch["attention_mask"], strict=True)
    ]
    assert list(map(tokenizer.convert_tokens_to_ids, read)) == trained_on


@pytest.mark.parametrize("mode", ["positions", "monotone"])
def test_an_equipped_model_is_refused(example, model_of, tokenizer_of, tmp_path, mode):
    equip(model_of("marian"), mode).save_pretrained(tmp_path)
    tokenizer_of("marian").save_pretrained(tmp_path)
    with pytest.raises(PreorderError, match=f"no input for the positions that the mode '{mode}' needs"):
        example["convert"](tmp_path, tmp_path / "served")
