"""The command `reorder`, `load()` and `Preorder` give the same text for any line."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from preorder_nn import Preorder, load
from preorder_nn.cli.main import app
from preorder_nn.hf.inputs.sources import restore

FRAGMENTS = r"""
    John hit the ball in He U.S. Fig. 3 C++ Ctrl+S /etc/hosts C:\new can\'t %zu file(s) \n ♪ - 1. (a) ** `
    kit@@ ▁the ￭chen . , ? ( ) " <b> </b> >>jpn<< <2ja>
"""
SPACES = st.sampled_from([" ", " ", " ", "", "\u00a0", "\u2028", "\x0c"])
# A file cannot hold these as part of a line.
ANY_TEXT = st.text(st.characters(codec="utf-8", exclude_characters="\n\r\0\ufeff"), max_size=4)
BODIES = st.lists(st.tuples(st.sampled_from(FRAGMENTS.split()) | ANY_TEXT, SPACES).map("".join), max_size=12)
LINES = st.tuples(st.sampled_from(["", "", ">>jpn<< ", "<2ja>", " >>jpn<< <2ko> "]), BODIES.map("".join))


@pytest.mark.filterwarnings("ignore::preorder_nn.PreorderWarning")  # some lines look like other formats
@pytest.mark.parametrize("pretokenized", [False, True])
def test_all_three_agree(pretokenized, tmp_path):
    student, source, output = load("en-ja", pretokenized=pretokenized), tmp_path / "in", tmp_path / "out"
    command = [
        "reorder",
        str(source),
        "-o",
        str(output),
        "-m",
        "en-ja",
        "--workers",
        "1",
        *["--pretokenized"] * pretokenized,
    ]

    @settings(max_examples=6, derandomize=True, deadline=None, database=None)
    @given(st.lists(LINES, min_size=25, max_size=25))
    def check(parts):
        lines = ["".join(one) for one in parts]
        source.write_bytes("".join(f"{line}\r\n" for line in lines).encode())
        CliRunner().invoke(app, command, catch_exceptions=False)
        results = student.reorder(lines)
        texts = [result.text for result in results]
        assert output.read_bytes().decode().split("\n")[:-1] == texts
        assert Preorder(student, batched=True)({"text": lines}) == {
            "preordered": texts,
            "order": [result.order for result in results],
        }
        for (token, _), line, result in zip(parts, lines, results, strict=True):
            assert result.text.startswith(token.strip())
            assert "".join(result.words) == "".join(line.split())
            assert restore(line, result.order, result.text, student.splitter).words == result.words

    check()
