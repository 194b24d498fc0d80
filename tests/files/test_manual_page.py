"""The examples of docs/files.md."""

import re
import shlex
from pathlib import Path

from typer.testing import CliRunner

from preorder_nn.cli.main import app

PAGE = (Path(__file__).parents[2] / "docs/files.md").read_text(encoding="utf-8")


def block(language):
    [found] = re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)
    return found


def test_reorder_gives_the_output_that_is_shown():
    command, _, output = block("console").partition("\n")
    _, _, text, _, _, *arguments = shlex.split(command)
    assert CliRunner().invoke(app, arguments, input=text.replace("\\n", "\n")).stdout == output


def test_align_reads_both_sides(run, write):
    write("train.csv", "english,japanese\n" + "a b,x y\nb,y\na,x\n" * 5)
    run(block("sh").removeprefix("preorder-nn") + " --workers 1 --aligner fast_align")
    assert Path("train.align").read_text() == "0-0 1-1\n0-0\n0-0\n" * 5


def test_the_python_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "assert " in block("python")
    exec(block("python"), {})
