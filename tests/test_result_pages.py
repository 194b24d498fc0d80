"""The manual's figures are the stored ones, and the teachers' pages show real output."""

import csv
import re
import runpy
import shlex
from pathlib import Path

import pytest

from preorder_nn import load

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
RESULTS = ROOT / "recipes/results"
PAGES = ("translation-results.md", "neural-results.md", "treelet.md")
# These runs get a paragraph in place of a table: with every score, or with those that advice rests on.
WHOLE_IN_PROSE = {"tanaka-ja-thot", "treelet-mixed-fr", "mixed-tr-en", "tanaka-ja-en", "t5-mixed-tr"}
WHOLE_IN_PROSE |= {"t5-mixed-tr-synthetic", "positions-kyoto-ja", "monotone-tanaka-ja-48000"}
IN_PROSE = WHOLE_IN_PROSE | {"tanaka-ja-neural", "kyoto-ja"}
FIGURE = re.compile(r"(?<![\d.])\d+\.\d(?!\d)")


def text_of(page):
    return (DOCS / page).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "name", sorted(path.stem for path in RESULTS.iterdir() if path.suffix in ("", ".json"))
)
def test_every_stored_result_stands_once_in_the_manual(name):
    rows = runpy.run_path(str(DOCS / "site/result_rows.py"))["rows"](name)
    [page] = [text for text in map(text_of, PAGES) if re.search(f"[`/]{name}`", text)]
    assert rows
    if name in IN_PROSE:
        [paragraph] = [one for one in page.split("\n\n") if f"`{name}`" in one]
        shown = set(FIGURE.findall(paragraph))
        assert len(shown) > 1 and shown <= set(FIGURE.findall(" ".join(rows)))
        if name in WHOLE_IN_PROSE:
            assert all(FIGURE.search(row)[0] in shown for row in rows)
    else:
        assert {row: page.count(row) for row in rows} == dict.fromkeys(rows, 1)


def test_the_scores_on_human_links_are_the_stored_ones():
    with (RESULTS / "word-order-gold.tsv").open(encoding="utf-8") as file:
        stored = {row["reorderer"]: row for row in csv.DictReader(file, delimiter="\t")}
    page = text_of("results.md").replace("**", "")
    shown = re.findall(r"^\| `(\S+)` \| (\S+) \[(\S+), (\S+)\] \| (\S+) \|$", page, re.MULTILINE)
    assert len(shown) > 10
    for name, *figures in shown:
        assert figures == [stored[name][key] for key in ("tau", "tau_low", "tau_high", "frs")]


@pytest.mark.parametrize("name", ["constituent", "german-verbs", "head-final"])
def test_a_teachers_page_shows_real_output(name):
    command, output = re.search(r"```console\n\$ (.*)\n(.*)\n", text_of(f"teachers/{name}.md")).groups()
    sentence, pipeline = shlex.split(command)[1], command.partition(" | ")[2]
    assert pipeline.removesuffix(" --markers") == f"preorder-nn reorder -m {name}"
    assert load(name, markers=pipeline.endswith("--markers"))(sentence).text == output


def test_the_examples_of_our_best_rules():
    examples = re.findall(r"^\| ([A-Z].*) \| `(.*)` \|$", text_of("teachers/precedence.md"), re.MULTILINE)
    teacher = load("precedence-tuned-v2")
    assert examples
    assert [(sentence, teacher(sentence).text) for sentence, _ in examples] == examples


def test_the_example_of_constituent_rules(tmp_path):
    rules = re.search(r"```yaml\n(.*?)```", text_of("teachers/constituent.md"), re.DOTALL)[1]
    (tmp_path / "rules.yaml").write_text(rules)
    assert load(tmp_path / "rules.yaml")("John hit the ball.").text == "John the ball hit ."


def test_the_example_of_a_reordering():
    exec(re.search(r"```python\n(.*?)```", text_of("reorderers.md"), re.DOTALL)[1], {})
