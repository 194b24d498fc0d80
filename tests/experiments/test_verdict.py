"""What the answer may call a gain, and hand rules against learned rules against a student."""

import numpy as np
import pytest

from preorder_nn import PreorderError, load
from preorder_nn.experiments.base.scores import summarize_scores
from preorder_nn.experiments.comparison import compare
from preorder_nn.experiments.report.answer import answer
from preorder_nn.experiments.report.plots import dev_curves
from preorder_nn.experiments.results import load_results


@pytest.fixture
def neural(root):
    """Stored results, cut down to a plain neural system and one other."""
    results = load_results(root / "tests/formats/v1/compare-results.json")
    results.systems = results.of_kind("neural")[:2]
    return results


def with_seeds(results, plain, ours):
    """Every resample agrees with the test set, so the sentences leave no doubt."""
    baseline, own = (np.array([[score] * 200 for score in runs], float) for runs in (plain, ours))
    for system, scores, over in zip(results.systems, (baseline, own), (None, baseline), strict=True):
        system.scores["bleu"], system.seeds = summarize_scores(scores, over), list(range(len(scores)))
    return results


@pytest.mark.parametrize(
    ("plain", "ours", "verdict"),
    [
        ([10, 11, 12], [11, 12, 13], "does not clearly differ from"),
        ([10, 10.1], [9, 13], "does not clearly differ from"),
        ([10, 12], [9.5], "does not clearly differ from"),
        ([10], [10.04], "does not clearly differ from"),
        ([10, 11, 12], [13, 14, 15], "beats"),
        ([10, 11, 12], [7, 8, 9], "loses to"),
    ],
)
def test_a_gain_within_the_seeds_spread_is_not_called_a_gain(neural, plain, ours, verdict):
    table = answer(with_seeds(neural, plain, ours))
    assert neural.systems[1].scores["bleu"].gain.p < 0.05
    assert f"{verdict} its baseline" in table.note
    assert table.rows[1][table.header.index("Gain")].endswith("*") == ("not" not in verdict)
    assert ("One seed" in table.note) == (len(ours) == 1)


def test_the_seeds_of_older_results_count_too(neural, tmp_path):
    with_seeds(neural, [10, 11, 12], [11, 12, 13]).systems[1].scores["bleu"].gain.seed_spread = None
    neural.save(tmp_path / "results.json")
    note = answer(load_results(tmp_path / "results.json")).note
    assert "does not clearly differ" in note and "within the seeds' spread of 2.0" in note


def test_each_seed_has_its_dev_curve(neural):
    assert dev_curves(neural) is None
    neural.systems[0].curves = [[(10, 1.0), (20, 3.0)], [(10, 2.0)]]
    neural.systems[1].curves = [[(10, 4.0), (20, 5.0)]]
    [axes] = dev_curves(neural).axes
    drawn = [line.get_xydata().tolist() for line in axes.lines]
    assert drawn == [[[10, 1], [20, 3]], [[10, 2]], [[10, 4], [20, 5]]]
    assert len({line.get_color() for line in axes.lines}) == 2


def test_the_best_of_each_family_meets_the_others_in_the_main_metric(recipe_of):
    entries = "constituent-ro2, precedence, {name: child-order, learn: true}"
    student = "{name: student, learn: {options: {steps: 2}}}"
    quick = "neural=false", "phrase_based.jump_limits=[0]", "phrase_based.tuning.rounds=1"
    recipe = recipe_of(f"reorderers=[{entries}, {student}]", "scoring.metric=chrf++", *quick)
    results = compare(recipe, workers=1)
    systems = {one.reorderer: one for one in results.systems}
    scores = {name: one.scores["chrf++"].value for name, one in systems.items()}
    hand = max(("constituent-ro2", "precedence"), key=lambda name: systems[name].dev_score)
    assert systems["identity"].dev_score > systems["identity"].dev_bleu + 20  # so it is no BLEU
    pairs = [("child-order", hand), ("student", hand), ("student", "child-order")]
    assert [(one.reorderer, one.rival) for one in results.contests] == pairs
    for one in results.contests:
        assert one.gain.value == pytest.approx(scores[one.reorderer] - scores[one.rival], abs=1e-3)

    table = answer(load_results(recipe.output / "results.json"))
    rows = {row[1]: dict(zip(table.header, row, strict=True)) for row in table.rows}
    assert rows["student"]["chrF++"] == f"{scores['student']:.1f}"
    assert rows["student"]["Over learned rules"].startswith(f"{results.contests[2].gain.value:+.1f}")
    assert table.note.startswith("Chosen by dev chrF++")
    assert "child-order, the best learned rules, beats source order (+" in table.note
    assert "loses to the best learned rules (-" in table.note  # two steps teach a student nothing

    assert (results.origins["student"].family, results.origins["student"].learned) == ("student", "here")
    kept = load(recipe.output / "reorderers/student", pretokenized=True)
    assert kept.signature == results.word_order[-1].signature


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("learn: {options: {step: 2}}", "did you mean 'steps'"),
        ("learn: {options: {init: precedence}}", "precedence is not a student"),
        ("learn: {aligner: {model: hmm, stem: 4}}", "not stem"),
        ("learn: true, options: {bakend: torch}", "did you mean 'backend'"),
    ],
)
def test_a_bad_student_stops_before_any_work(recipe_of, tmp_path, entry, message):
    with pytest.raises(PreorderError, match=message):
        compare(recipe_of(f"reorderers.2={{name: student, {entry}}}", f"cache_dir={tmp_path / 'cache'}"))
    assert not list(tmp_path.iterdir())
