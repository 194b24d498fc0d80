"""Stored translation models must mean the same in every later release. Never regenerate these samples.

Each loss is the one that the release which made the sample computed.
"""

import json
from pathlib import Path

import pytest

from preorder_nn import DataCollatorForPreordering, load_translation_model, translate
from preorder_nn.hf.modeling.loading import load_tokenizer, reorderer_for
from preorder_nn.hf.modeling.record import read_record

STORED = Path(__file__).parent
SOURCES = ["John can't hit Sam.", "Sam can't see John."]


@pytest.mark.parametrize(
    ("name", "file", "version", "translations", "loss"),
    [
        ("v1/relative-adapter", "preordering.json", 1, ["John Sam hit", "John Sam hit"], 0.99037),
        ("v3/natural-spacing", "config.json", 3, ["John Sam hit", "Sam John see"], 2.27026),
        ("v4/monotone", "config.json", 4, ["John Sam hit", "Sam John see"], 4.64431),
    ],
)
def test_a_model_reads_and_writes_as_it_did(name, file, version, translations, loss):
    folder = STORED / name
    content = json.loads((folder / file).read_text())
    assert content.get("format_version", content["preordering"]["format_version"]) == version
    assert translate(folder, SOURCES) == translations

    model = load_translation_model(folder)
    reorderer = reorderer_for(read_record(model.config), None)
    collator = DataCollatorForPreordering(
        load_tokenizer(folder), model, source="s", target="t", reorderer=reorderer
    )
    assert model(**collator([{"s": SOURCES[0], "t": "Sam John see"}])).loss.item() == pytest.approx(
        loss, abs=1e-4
    )
