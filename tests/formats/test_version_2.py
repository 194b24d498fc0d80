"""What was stored in version 2 of a format must open, and mean the same, in every later release.

Never regenerate the files in v2/.
"""

import json
from pathlib import Path

import pytest

from preorder_nn import load, translate
from preorder_nn.experiments.results import load_results

STORED = Path(__file__).with_name("v2")


@pytest.mark.parametrize("name", ["decoder-only", "adapter"])
def test_a_translation_model_finds_its_prompt_base_and_reorderer(name):
    assert translate(STORED / name, ["John hit Sam", "Sam saw John"]) == ["John Sam hit", "Sam John saw"]


@pytest.mark.parametrize("backend", ["onnx-int8", "torch"])
def test_a_student_still_reads_raw_japanese(backend):
    result = load(STORED / "student", backend=backend)("馬が医者を探す。")
    assert [word for word in result.tokens if word not in "がを"] == ["馬", "探す", "医者", "。"]


def test_results_open_whole():
    path = STORED / "compare-results.json"
    stored, results = json.loads(path.read_text(encoding="utf-8")), load_results(path)
    assert results.best_baseline.setting == "tree-to-string"
    assert results.model_dump(mode="json", exclude_unset=True) == stored
