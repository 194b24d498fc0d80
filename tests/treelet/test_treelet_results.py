import re
from pathlib import Path

import pytest

from preorder_nn.experiments.report.tables import tables
from preorder_nn.experiments.results import load_results

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(("name", "count"), [("treelet-tanaka-ja", 3), ("treelet-mixed-fr", 1)])
def test_the_report_sets_the_systems_beside_the_papers_tables(name, count):
    assert len(beside_the_paper(name)) == count


def test_the_manual_pairs_our_bleu_with_the_papers_as_the_report_does():
    page = (ROOT / "docs/treelet.md").read_text(encoding="utf-8")
    shown = set(re.findall(r"\| ([\d.]+) \| [\d,]+ \| ([\d.]+) \|$", page, re.MULTILINE))
    assert shown == {
        (row[table.header.index("Our BLEU")].removesuffix(" †"), row[table.header.index("Their BLEU")])
        for table in beside_the_paper("treelet-tanaka-ja")
        for row in table.rows
    }


def beside_the_paper(name):
    made = tables(load_results(ROOT / f"recipes/results/{name}.json"))
    return [table for table in made if re.match(r"Beside Table 5", table.title)]
