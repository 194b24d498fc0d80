import json
import pickle
from itertools import permutations, product
from pathlib import Path

import pytest

from preorder_nn import PreorderError, PreorderWarning, Reorderer, Reordering, load
from preorder_nn.core.n_best import WithNBest, n_best_lists
from preorder_nn.core.text.structure.layout import lay_out

LINES = [
    "John hit the ball with a bat.",
    'She said "I lost it" (twice) to the <a href="x" id="y">old man</a> of [[New York]].',
    "He left. She read the book that he wrote. Why?",
    "(He left. She stayed at home.) We <b></b>saw <i>it</i>.",
    "he saw the dog of " * 30,
    "1. Remove the **old cover** from the unit.",
    "He did@@ n't see the (@@ old tem@@ ple ) in [[New Yo@@ rk]] .",
    "▁He ▁didn ' t ▁see ▁the ▁(old ▁tem ple) ▁today.",
]


@pytest.fixture(scope="module")
def student():
    return load("en-ja", protect=[r"\[\[.*?\]\]"])


class ThirdParty:
    name = signature = "mirror"

    def __call__(self, sentence):
        words = sentence.split()
        return Reordering(words, list(range(len(words)))[::-1])

    def reorder(self, sentences):
        return [self(sentence) for sentence in sentences]


@pytest.mark.parametrize("line", LINES)
def test_a_list_is_full_distinct_sorted_and_opens_with_the_ordinary_result(student, line):
    found = student.n_best(line, 12)
    assert found[0] == student(line) != found[1]
    assert len({tuple(one.order) for one in found}) == len(found) == 12
    assert [one.score for one in found] == sorted((one.score for one in found), reverse=True)
    assert student.n_best(line, 1) == found[:1]


@pytest.mark.parametrize("line", ["He ( saw it ) go", "Open <b>the door</b> now", "See [[a b c]] of it"])
def test_a_long_list_holds_every_order_that_gathering_can_give(student, line):
    layout = lay_out(student.splitter(line))
    (words,) = layout.plain_pieces()
    (proposals,) = student.rank_orders([words], [[]], 1000)
    gathered = {tuple(layout.assemble([order])) for _, order in proposals}
    assert sorted(tuple(one.order) for one in student.n_best(line, 1000)) == sorted(gathered)


def test_the_scores_of_a_lines_sentences_add_up(student):
    sentences = ["He saw it.", "She left.", "We ate rice."]
    choices = product(*(student.n_best(sentence, 100) for sentence in sentences))
    totals = {" ".join(one.text for one in choice): sum(one.score for one in choice) for choice in choices}
    found = student.n_best(" ".join(sentences), 40)
    assert [one.score for one in found] == pytest.approx(sorted(totals.values(), reverse=True)[:40])
    assert [one.score for one in found] == pytest.approx([totals[one.text] for one in found])


def test_a_line_with_few_orders_gives_them_all(student):
    empty, word, frozen, three = n_best_lists(
        student, ["", "Hi", "[[" + "a b " * 20 + "]]", ["a", "b", "c"]], 9
    )
    assert (len(empty), len(word), len(frozen)) == (1, 1, 1)
    assert sorted(tuple(one.order) for one in three) == list(permutations(range(3)))


def test_the_ordinary_result_leads_even_where_its_search_missed(student, monkeypatch):
    best = student.n_best("John hit the ball.", 4)
    monkeypatch.setattr(student, "reorder", lambda _: [Reordering(best[0].words, best[2].order)])
    found = student.n_best("John hit the ball.", 4)
    assert [one.order for one in found] == [best[place].order for place in (2, 0, 1, 3)]
    assert [one.score for one in found] == [best[place].score for place in (0, 0, 1, 3)]


@pytest.mark.parametrize("decoder", ["greedy", "beam"])
def test_other_decoders_are_refused(decoder):
    with pytest.raises(PreorderError, match="decoder=bracket"):
        load("en-ja", decoder=decoder).n_best("", 3)


@pytest.mark.parametrize("n", [0, -1, 2.0, "3", True, None])
def test_a_bad_number_is_refused(student, n):
    with pytest.raises(PreorderError, match="whole number from 1"):
        student.n_best("He left.", n)


def test_a_reorderer_with_one_order_gives_it_and_warns():
    with pytest.warns(PreorderWarning, match="identity has only one order"):
        assert [(one.text, one.score) for one in load("identity").n_best("He left.", 3)] == [("He left .", 0)]


def test_a_third_partys_reorderer_needs_no_new_method():
    assert isinstance(ThirdParty(), Reorderer)
    assert n_best_lists(ThirdParty(), ["a b"], 1) == [[ThirdParty()("a b")]]


def test_workers_and_shards_know_the_number(student):
    copy = pickle.loads(pickle.dumps(WithNBest(student, 3)))
    assert len(copy(LINES[0]).to_dict()["n_best"]) == 3
    assert len({student.signature, copy.signature, WithNBest(student, 4).signature}) == 3


def test_the_command_keeps_one_line_for_each_line(cli, student):
    lines = [LINES[0], "", LINES[2]]
    done = cli("reorder", "-m", "en-ja", "--n-best", 3, "--format", "jsonl", stdin="\n".join(lines))
    for line, record in zip(lines, map(json.loads, done.stdout.splitlines()), strict=True):
        expected = student.n_best(line, 3)
        assert record.pop("n_best") == [
            {"order": one.order, "text": one.text, "score": pytest.approx(one.score)} for one in expected
        ]
        assert record == student(line).to_dict()


def test_the_command_refuses_a_format_that_cannot_show_the_list(cli):
    assert "jsonl" in cli("reorder", "--n-best", 3, stdin="He left.", check=False).stderr


def test_the_example_in_the_docs():
    page = (Path(__file__).parents[2] / "docs" / "n-best.md").read_text(encoding="utf-8")
    example = page.split("```python\n")[1].split("```")[0]
    assert "assert " in example
    exec(example, {})
