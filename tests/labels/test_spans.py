import random

import pytest

from preorder_nn import PreorderError, Reordering, load, reorder_with_spans
from preorder_nn.core.text.structure.layout import lay_out

LINES = [
    "She joined the Bank of America in New York last year.",
    'He said "I saw the old man (twice) at home."',
    "He left St Ives. She read the book that he wrote. Why?",
    '(He left. She stayed.) We <b></b>saw <a href="x" id="y">the old man</a> there.',
    "1. Remove the **old cover** from Fig. 2 of the unit.\\n Then close it.",
    "He did@@ n't see the (@@ old tem@@ ple ) in New Yo@@ rk .",
    "▁He ▁didn ' t ▁see ▁the ▁(old ▁tem ple) ▁today. ▁We ▁did .",
    ">>jpn<< John hit the ball",
    "he saw the dog of " * 27,
    "Hi",
]


def random_spans(dice, length):
    starts = [dice.randrange(length) for _ in range(dice.randrange(1, 4))]
    return [(start, min(length, start + dice.randrange(1, 6))) for start in starts]


def assert_whole(result, spans, inside):
    for start, end in spans:
        places = result.positions[start:end]
        assert (places if inside == "keep" else sorted(places)) == [
            *range(min(places), min(places) + end - start)
        ]


@pytest.mark.parametrize("inside", ["keep", "reorder"])
def test_every_kind_of_reorderer_keeps_any_spans_whole(any_reorderer, inside):
    dice, plain = random.Random(inside), any_reorderer.reorder(LINES)
    spans = [random_spans(dice, len(result.words)) for result in plain]
    for before, after, own in zip(
        plain, reorder_with_spans(any_reorderer, LINES, spans, inside), spans, strict=True
    ):
        assert after.words == before.words
        assert_whole(after, own, inside)
    assert reorder_with_spans(any_reorderer, LINES[:2], [[], [(1, 2)]], inside) == plain[:2]


@pytest.mark.parametrize("inside", ["keep", "reorder"])
@pytest.mark.parametrize("line", LINES)
def test_spans_break_no_other_promise(shuffle, line, inside):
    dice, layout = random.Random(line), lay_out(shuffle.splitter(line))
    length = len(layout.line.words)
    for _ in range(60):
        spans = random_spans(dice, length)
        result = shuffle(line, spans, inside)
        assert_whole(result, spans, inside)
        assert_whole(result, layout.frozen, "keep")
        places = result.positions
        for pair in layout.pairs:
            start, end = pair.opener[0], pair.closer[1]
            assert_whole(result, [(start, end)], "reorder")
            assert places[end - 1] - places[start] == end - 1 - start
        assert all(places[start] == start for start, _ in layout.line.fixed)
        if length < 100:  # an over-long sentence is cut elsewhere if that spares a span
            for one, other in zip(layout.pieces, layout.pieces[1:], strict=False):
                assert max(places[word] for word in one) <= min(places[word] for word in other)


def test_the_user_chooses_what_happens_inside():
    student, words = load("en-sov-v2"), ["She", "joined", "the", "Bank", "of", "America"]
    assert student(words, [(3, 6)]).text == "She the Bank of America joined"
    assert "America of Bank" in student(words, [(3, 6)], inside="reorder").text


def test_a_students_order_is_the_best_that_keeps_the_span():
    student, words = load("en-sov-v2"), ["Book", "a", "table", "for", "two", "at", "noon"]
    ranked = student.n_best(words, 2000)
    for start in range(len(words) - 2):
        kept = [
            one
            for one in ranked
            if one.positions[start + 1 : start + 3] == [one.positions[start] + n for n in (1, 2)]
        ]
        assert student(words, [(start, start + 3)]).order == kept[0].order


def test_no_marker_enters_a_span_and_no_word_leaves_it():
    teacher, words = (
        load("head-final", markers=True),
        ["The", "king", "of", "the", "hill", "saw", "the", "dog"],
    )
    assert "The" not in teacher(words).tokens
    assert "The king of the hill _va0" in teacher(words, [(0, 5)]).text


@pytest.mark.parametrize(
    ("spans", "cause"),
    [
        ([[], [(1, 3)]], r"sentence 1 \('c d'\): the span \(1, 3\) is not a range within its 2 words"),
        ([[(1, 1)], []], "sentence 0 .* not a range"),
        ([[(-1, 1)], []], "not a range"),
        ([(0, 1), (0, 1)], "a list of pairs"),
        ([[(0.0, 1.0)], []], "a list of pairs"),
        ([[]], "one list for each of 2 sentences"),
    ],
)
def test_spans_that_do_not_fit_are_refused(shuffle, mirror, spans, cause):
    for reorderer in (shuffle, mirror):
        with pytest.raises(PreorderError, match=cause):
            reorder_with_spans(reorderer, ["a b", "c d"], spans)
    with pytest.raises(PreorderError, match="'keep' or 'reorder'"):
        shuffle("a b", [(0, 2)], inside="sort")


def test_restore_is_the_way_back(shuffle):
    result = shuffle(LINES[0])
    assert result.restore(result.tokens) == result.words != result.tokens
    with pytest.raises(PreorderError, match="each of 12 words, not 2"):
        result.restore([1, 2])
    with pytest.raises(PreorderError, match="markers add and drop words"):
        Reordering(["a", "b"], [1, 0], markers=[(0, "x")], dropped=[1]).restore([1, 2])
