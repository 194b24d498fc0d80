import re
from base64 import b64decode
from xml.etree import ElementTree

import pytest

from preorder_nn.experiments.provenance import describe_settings
from preorder_nn.experiments.report.answer import answer
from preorder_nn.experiments.report.published import pair_gains, published_tables
from preorder_nn.experiments.report.tables import tables
from preorder_nn.experiments.results import load_results
from preorder_nn.pipeline.settings import CUTS


def test_the_page_is_self_contained(smoke):
    page = (smoke[1] / "report.html").read_text()
    sources = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert len(sources) == 6 and (smoke[1] / "plots/curves.svg").exists()
    for source in sources:
        svg = b64decode(source.removeprefix("data:image/svg+xml;base64,"), validate=True)
        assert ElementTree.fromstring(svg).tag.endswith("svg")
    assert page.count("<svg") == 10 and "corpora, their sizes" in page


def test_the_ribes_of_older_results_does_not_pass_for_todays(smoke, root):
    old = load_results(root / "tests/formats/v2/compare-results.json")
    for results, name, is_beside_the_papers in ((old, "RIBES by NLTK", False), (smoke[0], "RIBES", True)):
        assert name in tables(results)[0].header
        assert ("ribes" in {pair.group.metric for pair in pair_gains(results)}) == is_beside_the_papers


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("xu-five-languages/ko", "en-xx:ko (phrase-based, lexicalized, jumps ≤ 10) beats its baseline (+6.4"),
        ("kyoto-ja", ", en-ja (phrase-based"),  # en-ja-v2 is better on the test set, but not on dev
        ("tanaka-ja", "does not clearly differ from its baseline (+0.2 BLEU, 95% interval -1.7 to +2.3)"),
        ("augment-tanaka-ja-20000", "loses to its baseline (-0.9 BLEU"),
    ],
)
def test_the_answer_is_chosen_on_dev_and_names_losses(root, name, verdict):
    assert verdict in answer(load_results(root / f"recipes/results/{name}.json")).note


def test_published_rows_fit_their_tables():
    numbers = {(table.paper.split()[0], table.table) for table in published_tables()}
    assert len(numbers) == 10
    for table in published_tables():
        for group in table.groups:
            for row in group.rows:
                assert 0 < table.figure(group, row.system) < 100
                assert row.baseline is None or table.figure(group, row.baseline) > 0


@pytest.mark.parametrize(
    ("paper", "system", "gain"),
    [("Lee", "Phrase+RO1", 4.76), ("Wu", "PAS-a", 3.15), ("Wu", "PAS-d", 2.47)],
)
def test_published_gains_are_those_that_the_papers_state_in_prose(paper, system, gain):
    table = next(table for table in published_tables() if table.paper.startswith(paper))
    [row] = (row for row in table.groups[0].rows if row.system == system)
    assert table.figure(table.groups[0], system) - table.figure(
        table.groups[0], row.baseline
    ) == pytest.approx(gain)


def test_gains_are_paired_by_language_and_metric_and_never_with_the_oracle(smoke):
    results, _ = smoke
    pairs = {(pair.row.system, pair.group.metric): pair for pair in pair_gains(results)}
    [ours] = (one for one in results.systems if (one.reorderer, one.jump_limit) == ("en-ja", 4))
    assert {(pair.group.language, pair.reorderer, pair.stands_in) for pair in pairs.values()} == {
        ("ja", "en-ja", True)
    }
    assert pairs["+PR", "char_bleu"].our_gain == ours.scores["char_bleu"].gain.value
    assert pairs["PAS-a", "bleu"].our_gain == ours.scores["bleu"].gain.value
    by_characters = results.model_copy(update={"signatures": {"bleu": "tok:char"}})
    assert "bleu" not in {pair.group.metric for pair in pair_gains(by_characters)}


def statistical_results(root):
    """Neural and treelet results have pages and tests of their own."""
    stored = {path.stem: load_results(path) for path in (root / "recipes/results").glob("*.json")}
    return {name: one for name, one in stored.items() if one.systems == one.of_kind("phrase-based")}


def test_the_stored_results_are_those_of_the_shipped_recipes(root, recipe_of):
    for name, results in statistical_results(root).items():
        recipe = recipe_of(name=name)
        assert results.settings == describe_settings(recipe), name
        assert list(results.origins) == [entry.name for entry in recipe.reorderers]
        for part, facts in results.corpus.items():
            assert facts.cuts == recipe.corpus.part(part).model_dump(include=CUTS, exclude_defaults=True)
