import re

import pytest

from preorder_nn.experiments.base.cells import Table
from preorder_nn.experiments.report.latex import escape, latex_report


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\input{secret}", r"\textbackslash{}input\{secret\}"),
        ("R&D #1_a 5% $x", r"R\&D \#1\_a 5\% \$x"),
        ("^^5c~", r"\textasciicircum{}\textasciicircum{}5c\textasciitilde{}"),
        ("<a|b>", r"\textless{}a\textbar{}b\textgreater{}"),
        ("[2] *", "{[}2] {*}"),
        ("a\n\nb --- c", "a b -{}-{}- c"),
        ("-0.5 (-1.0 to +0.1) en-1", "$-$0.5 ($-$1.0 to +0.1) en-1"),
    ],
)
def test_text_stays_text(text, expected):
    assert escape(text) == expected


def test_no_part_of_a_table_can_add_a_command_or_a_column():
    odd = r"\bad{ & % }}"
    tex = latex_report(odd, [Table(odd, odd, [odd, odd], [[odd, odd]], 1)])
    assert r"\bad" not in tex and tex.count(escape(odd)) == 7
    assert len(re.findall(r"(?<!\\)&", tex)) == 2 and r"\begin{tabular}{lr}" in tex


def test_a_run_writes_its_tables_in_letters_that_pdflatex_has(smoke):
    tex = (smoke[1] / "results.tex").read_text(encoding="utf-8")
    assert tex.isascii() and r"jumps $\leq$ 4" in tex
    assert tex.count(r"\toprule") == tex.count(r"\midrule") == tex.count(r"\bottomrule") > 3
