"""Results of version 3 must open, and mean the same, in every later release. Never regenerate the sample."""

import json
from pathlib import Path

from preorder_nn.experiments.results import load_results

STORED = Path(__file__).with_name("v3") / "compare-results.json"


def test_results_open_whole_with_bleu_as_their_main_metric():
    stored, results = json.loads(STORED.read_text(encoding="utf-8")), load_results(STORED)
    assert stored["format_version"] == 3
    added = {gain: {"seed_spread"} for gain in ("gain", "gain_over_control")}
    migrated = {"systems": {"__all__": {"scores": {"__all__": added}}}}
    assert results.model_dump(mode="json", exclude_unset=True, exclude=migrated) == stored
    assert results.metric == "bleu"
    assert [one.dev for one in results.systems] == [one["dev_bleu"] for one in stored["systems"]]


def test_a_gain_gets_the_spread_of_the_two_systems_seeds():
    plain, control, own = (one.scores["bleu"] for one in load_results(STORED).systems)
    for gain, other in ((own.gain, plain), (own.gain_over_control, control)):
        widest = max(max(score.runs) - min(score.runs) for score in (own, other))
        assert widest > 0 and gain.seed_spread == round(widest, 4)
