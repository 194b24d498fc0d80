"""What must hold for every name that `preorder-nn list` shows."""

import pickle
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from preorder_nn import load
from preorder_nn.core.catalog.registry import bundled_models, registered_names, reorderer_factory

NAMES = [name for name in registered_names() if not hasattr(reorderer_factory(name), "learn")] + [
    name.replace("en-xx", "en-xx:ta")
    for name in bundled_models()
    if name != "sov-en"  # it needs a download, and has tests of its own
]
STUDENTS = [
    name.replace("en-xx", "en-xx:ja")
    for name, folder in bundled_models().items()
    if (folder / "config.json").exists()
]

FRAGMENTS = [
    *[
        "John",
        "hit",
        "the",
        "ball",
        "of",
        "because",
        "is",
        "and",
        "n't",
        "’s",
        "Dr.",
        "1,000.50",
        "%(a)s",
        "{0}",
    ],
    *[
        "(",
        ")",
        "[",
        "]",
        '"',
        "“",
        "'",
        "<b>",
        "</b>",
        '<a x="1 2">',
        "</a>",
        ".",
        "?",
        ",",
        "&apos;s",
        "-LRB-",
    ],
    *[
        " ",
        " ",
        " ",
        " ",
        "\u00a0",
        "\r",
        "\x85",
        "\u2028",
        "\x0c",
        "\0",
        "\u200d",
        "\ufeff",
        "\u0301",
        "\ud800",
    ],
]
LINES = st.lists(st.sampled_from(FRAGMENTS) | st.text(max_size=5), max_size=30).map("".join)


@pytest.fixture(scope="module", params=NAMES)
def reorderer(request):
    return load(request.param)


def assert_nothing_is_lost(reorderer, lines):
    for line, result in zip(lines, reorderer.reorder(lines), strict=True):
        assert "".join(result.words) == "".join(line.split())
        assert result.spaced_text.split() == [result.words[index] for index in result.order]
        assert result.text == result.spaced_text or result.unspaced
        assert "".join(result.text.split()) == "".join(result.tokens)
        assert sorted(result.order) == list(range(len(result.words)))
        assert len(result.text.splitlines()) <= 1


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(lines=st.lists(LINES, max_size=6))
def test_any_unicode_comes_out_whole(reorderer, lines):
    assert_nothing_is_lost(reorderer, lines)


def test_extreme_lines_come_out_whole(reorderer):
    lines = [
        "",
        " ",
        "a" * 10_000 + " is long",
        "?!.,;" * 50,
        "これは本です。 यह किताब है।",
        "he saw the dog of " * 80,
    ]
    assert_nothing_is_lost(reorderer, lines)


def test_no_word_leaves_its_sentence(reorderer):
    first, second = "Dr. Lee bought 3.5 kilos of rice.", "She will cook it for her friends!"
    assert reorderer(f"{first} {second}").text == f"{reorderer(first).text} {reorderer(second).text}"


def test_a_copy_in_a_worker_is_the_same_reorderer(reorderer):
    sentence = "The monk who built the temple studied in China."
    expected, copy = reorderer(sentence), pickle.loads(pickle.dumps(reorderer))
    assert (copy(sentence), copy.signature) == (expected, reorderer.signature)


def test_the_bundled_student_of_japanese_puts_the_verb_before_its_object():
    result = load("ja-en")("彼女は本を読む。")
    assert [word for word in result.tokens if word not in "はを"] == ["彼女", "読む", "本", "。"]


@pytest.mark.parametrize("name", [name for name in STUDENTS if name.startswith("en-")])
def test_bundled_students_put_the_verb_last(name):
    results = load(name).reorder(
        ["John hit the ball.", "she reads old books .", "They live in a small house."]
    )
    assert [result.text for result in results] == [
        "John the ball hit .",
        "she old books reads .",
        "They a small house in live .",
    ]


def test_neighbours_and_batch_size_do_not_change_an_order():
    rng = random.Random(1)
    words = [
        "the",
        "king",
        "built",
        "a",
        "temple",
        "in",
        "Nara",
        "of",
        "which",
        "was",
        "and",
        ",",
        "he",
        "to",
        "see",
    ]
    sentences = [rng.choices(words, k=rng.randint(5, 9)) for _ in range(300)]
    assert load("en-ja").reorder(sentences) == load("en-ja", batch_words=1).reorder(sentences[::-1])[::-1]


@pytest.mark.parametrize("name", bundled_models())
def test_a_bundled_model_is_small_and_has_a_card(name):
    folder = bundled_models()[name]
    assert sum(file.stat().st_size for file in folder.rglob("*")) < 20_000_000
    assert f"{name}.yaml" in (folder / "README.md").read_text()
