"""`align`, `evaluate` and `oracle` count the same words, and source order is always shown."""

import json
import random
from pathlib import Path

import pytest

from preorder_nn import load
from preorder_nn.alignment.evaluation import carry_order
from preorder_nn.alignment.links import format_links
from preorder_nn.alignment.metrics import links_of_order
from preorder_nn.alignment.sides import guess_source
from preorder_nn.core.io.corpora.formats import CorpusFormat


def test_several_reorderers_stand_beside_source_order(run, write):
    write("src", "John hit the ball .\n" * 3)
    write("links", "0-0 1-3 2-1 3-2 4-4\n" * 3)
    command = "evaluate --align links --source src --workers 1 -m en-ja-v2"
    rows = [line.split() for line in run(f"{command} -m identity").splitlines()]
    assert rows[1][:3] == ["source", "order", "80.00"]
    assert rows[2][:5] == ["en-ja-v2", "100.00", "+20.00", "[+20.00,", "+20.00]"]
    assert rows[3][:3] == ["identity", "80.00", "+0.00"]
    assert run(command).splitlines()[0].split() == [
        "tau",
        "100.00",
        "[100.00,",
        "100.00]",
        "source",
        "order",
        "80.00",
    ]
    scores = json.loads(run(f"{command} -m identity --json"))
    assert scores["source_order"]["tau"] == 80 and scores["reorderers"]["en-ja-v2"]["gain"]["tau"] == 20


def test_raw_japanese_is_counted_alike_everywhere(run, write):
    lines = ["彼女は本を読む。", "猫が魚を食べた。", "私は東京に行く。"]
    results = load("ja-en").reorder(lines)
    write("src", "\n".join(lines))
    write("trg", "\n".join(result.spaced_text for result in results))
    made = run("align --source src --target trg --target-language none --aligner fast_align --workers 1")
    assert max(int(link.split("-")[0]) for link in made.split()) >= 5
    write("links", "\n".join(format_links(links_of_order(result.order)) for result in results))
    write("order", run("oracle --align links --source src"))
    assert Path("order").read_text().split() == [str(at) for result in results for at in result.order]
    for how in ("-m ja-en --workers 1", "--order order"):
        assert json.loads(run(f"evaluate --align links --source src {how} --json"))["tau"] == 100


def test_a_reorderer_that_splits_otherwise_is_carried_over_with_a_warning(run, write):
    write("a.de", "Er kam am 3. Oktober .\n")
    write("a.en", "He came on 3 October .\n")
    run("align --source a.de --target a.en --aligner fast_align --workers 1")
    write("links", "0-0 1-1 5-5\n")
    run("evaluate --align links --source a.de -m identity --workers 1")
    run("evaluate --align links --source a.de -m en-ja --workers 1", ["carried over"])


@pytest.mark.parametrize(
    ("name", "column", "text", "code"),
    [
        ("a.kor.gz", None, "x", "ko"),
        ("a.sov", None, "the ball the boy hit", "en"),
        ("a.txt", None, "Bonjour", "en"),
        ("a.ja.tsv", "translation.tr", "x", "tr"),
    ],
)
def test_the_source_language(name, column, text, code):
    assert guess_source(name, CorpusFormat("tsv" if column else None, column), [text]) == code


def test_an_order_carried_to_finer_words_keeps_the_text():
    rng = random.Random(0)
    for _ in range(100):
        words = ["".join(rng.choices("abc", k=rng.randint(1, 3))) for _ in range(rng.randint(1, 6))]
        order, letters = rng.sample(range(len(words)), len(words)), list("".join(words))
        assert "".join(letters[at] for at in carry_order(words, order, letters)) == "".join(
            words[at] for at in order
        )
