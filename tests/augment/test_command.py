import os
from pathlib import Path

import pytest
from typer.testing import CliRunner

from preorder_nn import InputError
from preorder_nn.augment.translating import Translating
from preorder_nn.cli.main import app
from preorder_nn.core import streaming

SMOKE = Path(__file__).parents[2] / "recipes/compare/smoke"
ENGLISH, JAPANESE = (
    (SMOKE / f"test.{side}").read_text(encoding="utf-8").splitlines() for side in ("en", "ja")
)
PAIRS = ("--source", SMOKE / "train.en", "--target", SMOKE / "train.ja")
GLOSS = (*PAIRS, "--method", "gloss")
QUICK = ("--set", "tuning.rounds=1", "--set", "aligner.model=hmm")


@pytest.fixture
def augment(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, text=SMOKE / "test.en", workers=1):
        command = ["augment", text, "-o", "out.tsv", "--workers", workers, *arguments]
        done = CliRunner().invoke(app, list(map(str, command)), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return [line.split("\t") for line in Path("out.tsv").read_bytes().decode().split("\n")[:-1]]

    return run


def closeness(rows):
    from sacrebleu import corpus_bleu

    return corpus_bleu([synthetic for _, synthetic in rows], [JAPANESE], tokenize="char").score


def test_pre_ordering_brings_the_gloss_nearer_to_the_real_translation(augment):
    rows = augment(*GLOSS, "--save-dictionary", "words.tsv")
    assert [english for english, _ in rows] == ENGLISH
    assert closeness(rows) > closeness(augment(*GLOSS, "--dictionary", "words.tsv", "-m", "identity")) + 10


def test_every_line_gives_one_line_of_two_cells_on_several_cores(augment, monkeypatch):
    monkeypatch.setattr(streaming, "CHUNK_LINES", 2)
    Path("words").write_text("a\tx\nb\ty\n")
    Path("text").write_bytes("a\tb\n\nb\ra\u2028b\r\n \na".encode())
    assert augment("--dictionary", "words", "-m", "identity", workers=2, text="text") == [
        ["a b", "x y"],
        ["", ""],
        ["b a\u2028b", "y x y"],
        [" ", ""],
        ["a", "x"],
    ]


def test_a_killed_phrase_based_run_leaves_no_output_and_resumes(augment, monkeypatch):
    monkeypatch.setattr(streaming, "CHUNK_LINES", 10)
    translate, translated = Translating._translate, []

    def stop_once(self, lines):
        translated.append(len(lines))
        if len(translated) == 3:
            raise SystemExit(143)
        return translate(self, lines)

    monkeypatch.setattr(Translating, "_translate", stop_once)
    with pytest.raises(AssertionError, match="143"):
        augment(*PAIRS, *QUICK)
    assert not list(Path().glob("*out.tsv*"))
    rows = augment(*PAIRS, *QUICK)
    assert translated == [10] * 4
    assert [english for english, _ in rows] == ENGLISH and closeness(rows) > 60
    assert not list(Path("runs/cache/augment").iterdir())


@pytest.mark.skipif("PREORDER_MOSES" not in os.environ, reason="set PREORDER_MOSES to a Moses installation")
def test_moses_makes_synthetic_pairs(augment):
    assert closeness(augment(*PAIRS, *QUICK, "--engine", "moses")) > 60


@pytest.mark.parametrize(
    ("source", "target", "message"),
    [
        ("a\nb\n", "x\n", "ja, line 2: the file ends after 1"),
        ("", "", "en, line 1"),
        ("a\n", "\n", "ja, line 1"),
    ],
)
def test_bad_parallel_files(augment, source, target, message):
    Path("en").write_text(source)
    Path("ja").write_text(target)
    with pytest.raises(InputError, match=message):
        augment("--source", "en", "--target", "ja")
    assert not Path("out.tsv").exists()
