"""Results of version 3 must open, and mean the same, in every later release. Never regenerate the sample."""

import json
from pathlib import Path

from preorder_nn.experiments.results import load_results

STORED = Path(__file__).with_name("v3") / "compare-results.json"


def test_results_open_whole_with_bleu_as_their_main_metric():
    stored, results = json.loads(STORED.read_text(encoding="utf-8")), load_results(STORED)
    assert stored["format_version"] == 3
    assert results.model_dump(mode="json", exclude_unset=True) == stored
    assert results.metric == "bleu"
    assert [one.dev for one in results.systems] == [one["dev_bleu"] for one in stored["systems"]]
