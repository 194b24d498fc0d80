"""`--to`, and the bundled student with many targets."""

import re
import runpy
from pathlib import Path

import pytest

from preorder_nn import PreorderError, load
from preorder_nn.cli.commands import catalog
from preorder_nn.cli.options import chosen_for
from preorder_nn.core.catalog.recommendations import recommendations
from preorder_nn.core.catalog.registry import bundled_folder

GRAMMAR = runpy.run_path(str(Path(__file__).parents[1] / "recipes/students/en-xx/grammar.py"))
CARD = (bundled_folder() / "en-xx/README.md").read_text(encoding="utf-8")


def test_every_target_is_in_the_table_and_the_card():
    targets, table = load("en-xx:ta").targets, recommendations(bundled_folder())
    assert len(targets) >= 100 and set(table) == set(targets)
    for code, row in table.items():
        assert row.reorderer == f"en-xx:{code}" or load(row.reorderer).target is None
        assert re.search(rf"\| {row.language} `{code}`.*{row.source_order}.*{row.score}", CARD)


@pytest.mark.parametrize(
    "code", ["cym", "fas", "vie", "zho", "arb", "gle", "fra", "rus", "tur", "tam", "hin", "swa"]
)
def test_a_target_follows_its_grammar(code):
    [row] = [row for row in GRAMMAR["read_languages"]() if row["code"] == code]
    expected, found = GRAMMAR["expected_turns"](row), GRAMMAR["found_turns"](load("en-xx", target=code))
    assert {key: found[key] for key in expected} == expected


@pytest.mark.parametrize("target", ["ja", "ko", "hi"])
@pytest.mark.parametrize(
    ("sentence", "part"),
    [
        ("What does the function return?", "the function What return does ?"),
        ("What did you buy?", "What buy did ?"),
        ("Where is the school located?", "the school Where located is ?"),
        ("Come here at once.", "at once"),
        ("At first he refused the offer.", "At first he the offer refused ."),
        ("Return True if the file exists.", "True Return ."),
        ("I washed the dishes and cleaned the kitchen.", "the dishes washed and the kitchen cleaned"),
        ("The boy who broke the window, which was new, ran away.", "ran ."),
    ],
)
def test_errors_that_a_reader_would_see_are_gone(target, sentence, part, request):
    if target == "hi" and sentence.startswith("Where is"):
        request.applymarker(pytest.mark.xfail(reason="a weak spot that the model card names"))
    assert part in load("en-xx", target=target)(sentence).text


def test_to_loads_a_name_and_records_it():
    chosen = load(to="tam_Taml", pretokenized=True)
    assert chosen.loaded_as == ("en-xx", {"pretokenized": True, "target": "ta"})
    assert chosen.signature == load("en-xx", target="tam", pretokenized=True).signature
    assert load(to="en", source_language="jpn").name == "ja-en"


@pytest.mark.parametrize("source", ["ko", "tur", "hin_Deva"])
def test_verb_final_languages_go_into_english_and_the_download_is_announced(source, capsys):
    assert chosen_for("en", source) == "sov-en"
    assert "downloads the encoder sentence-transformers/LaBSE (1.9 GB)" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"to": "ta", "name": "en-ja"}, "either it or a name"),
        ({"to": "ta", "target": "ko"}, "either it or a name"),
        ({"to": "wol"}, "no bundled reorderer goes from English to 'wol'.*train"),
        ({"to": "ja", "source_language": "de"}, "no bundled reorderer goes from German"),
        ({"to": "en"}, "name the source language"),
        ({"to": "bho"}, "en-sov-v2.*preorder-nn evaluate"),
        ({"to": "en", "source_language": "fr"}, "no bundled reorderer goes from French"),
        ({}, 'load\\(to="ja"\\), or a reorderer'),
        ({"to": "tamil"}, "unknown language"),
    ],
)
def test_to_refuses_what_it_cannot_choose(options, message):
    with pytest.raises(PreorderError, match=message):
        load(**options)


def test_the_command_says_what_it_took(cli):
    done = cli("reorder", "--to", "fa", stdin="She lives in a big house.\n")
    assert (done.stdout, done.stderr) == (
        "She in a house big lives .\n",
        "preorder-nn: --to fa is -m en-xx:fa\n",
    )
    assert "--option target" in cli("reorder", "--to", "fa", "-m", "en-xx", check=False).stderr
    unnamed = cli("reorder", stdin="John hit the ball.\n", check=False)
    assert not unnamed.stdout
    assert re.search("--to ja, or .* -m en-ja", unnamed.stderr)


def test_the_short_list_and_the_languages(capsys):
    catalog.list_reorderers()
    names = [line.split()[0] for line in capsys.readouterr().out.splitlines()[1:]]
    assert "en-xx" in names and "en-ja" not in names and len(names) < 10
    catalog.list_reorderers(languages=True)
    assert re.search(
        r"^ta +Tamil +en-xx:ta +[\d.]+ / [\d.]+ +[\d.]+ / [\d.]+ +FLORES$", capsys.readouterr().out, re.M
    )
