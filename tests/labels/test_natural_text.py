import random

import pytest

from preorder_nn import Preorder, PreorderError, Reordering, load

LINES = [
    "I don't see it.",
    '  She said, "It\'s (really) $5.50!"\tThen she left.  ',
    "See <b>the old</b> door, **now**…\nWhy?",
    "He did@@ n't go .",
    "",
    " ",
]


def natural(line, order, **options):
    result = load("identity", **options)(line)
    result.order = [result.words.index(word) for word in order.split()]
    return result.natural_text


@pytest.mark.parametrize("line", LINES)
def test_source_order_gives_the_line_back(line):
    assert load("identity")(line).natural_text == line


@pytest.mark.parametrize(
    ("line", "order", "expected"),
    [
        ("I don't see it.", "I it see do n't .", "I it see don't."),
        ("I don't see it.", "I it see n't do .", "I it see n't do."),
        ("Pay $5, John's fee!", "John 's fee , $ 5 Pay !", "John's fee, $5 Pay!"),
        ("He said “go home”.", "He “ home go ” said .", "He “home go” said."),
        ("Er sagt „geh heim“.", "Er „ heim geh “ sagt .", "Er „heim geh“ sagt."),
        ("We (saw it) go", "( it saw ) We go", "(it saw) We go"),
        ("Open <b>the door</b> now", "now <b> door the </b> Open", "now <b>door the</b> Open"),
        ("Eat it.\nSee us!", "it Eat . us See !", "it Eat.\nus See!"),
        ("Tu viens ?", "viens Tu ?", "viens Tu ?"),
    ],
)
def test_neighbours_touch_again_and_punctuation_leans(line, order, expected):
    assert natural(line, order) == expected


@pytest.mark.parametrize("line", LINES)
def test_any_order_keeps_every_character_and_joins_no_strangers(line):
    result, dice = load("identity")(line), random.Random(0)
    for _ in range(50):
        dice.shuffle(result.order)
        assert "".join(result.natural_text.split()) == "".join(result.tokens)
        for left, right in zip(result.order, result.order[1:], strict=False):
            pair = result.words[left] + result.words[right]
            assert not pair.isalnum() or pair in line or pair not in result.natural_text


def test_markers_stand_apart():
    words, line = ["John", "hit", "the", "ball", "."], "John hit the ball."
    result = Reordering(words, [0, 2, 3, 1, 4], line, markers=[(0, "_va0")], dropped=[2])
    assert result.natural_text == "John _va0 ball hit."


def test_preorder_takes_the_spacing():
    row = {"text": "John didn't hit the ball."}
    assert Preorder("identity", spacing="natural")(row)["preordered"] == row["text"]
    assert Preorder("identity")(row)["preordered"] == "John did n't hit the ball ."
    with pytest.raises(PreorderError, match="'tokens' or 'natural'"):
        Preorder("identity", spacing="raw")


def test_the_command_writes_lines_and_tables(run_reorder):
    table = "1\tHe didn't go.\tx\n2\t\ty\n"
    assert (
        run_reorder(table, "-m", "identity", "--format", "natural", "--input-format", "tsv", "--column", 2)
        == table
    )
    assert (
        run_reorder("John hit the ball.\n\n", "-m", "en-ja", "--format", "natural")
        == "John the ball hit.\n\n"
    )
