import random
import unicodedata

import pytest

from preorder_nn import BaseReorderer, PreorderError, Proposal, load
from preorder_nn.core.text.plain import plain_forms
from preorder_nn.core.text.structure.layout import MAX_PIECE_WORDS
from preorder_nn.core.text.words import WordSplitter, split_words


class Reverse(BaseReorderer):
    """The harshest test of what must stay together. Remembers what it was shown."""

    name = "reverse"

    def propose(self, sentences):
        self.seen = sentences
        return [Proposal(range(len(words))[::-1]) for words in sentences]


class Shuffle(BaseReorderer):
    name = "shuffle"

    def propose(self, sentences):
        return [
            Proposal(random.Random(len(words)).sample(range(len(words)), len(words))) for words in sentences
        ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("I can't, won't and didn't.", "I ca n't , wo n't and did n't ."),
        ("John's dogs' toys, O'Neil's well-known", "John 's dogs ' toys , O'Neil 's well-known"),
        (
            "Dr. J. Smith of the U.S. left at 5 p.m., e.g. today.",
            "Dr. J. Smith of the U.S. left at 5 p.m. , e.g. today .",
        ),
        ("It cost $1,000.50 (-3.5%) at 10:30.", "It cost $ 1,000.50 ( -3.5 % ) at 10:30 ."),
        ("We need plan B.", "We need plan B ."),
        ("Wait... what?! A--B", "Wait ... what ?! A -- B"),
        ("(see https://a.org/x_(y)?q=1&r=2).", "( see https://a.org/x_(y)?q=1&r=2 ) ."),
        ("Mail a.b+c@d-e.co.uk, or www.a.org.", "Mail a.b+c@d-e.co.uk , or www.a.org ."),
        (
            "%s, %(name)s, %.2f, %1$s, {0}, {a:>3}, ${x}, {{y}}.",
            "%s , %(name)s , %.2f , %1$s , {0} , {a:>3} , ${x} , {{y}} .",
        ),
        ("a<b>bold</b>,<br/>x<y", "a <b> bold </b> , <br/> x < y"),
        ("ok👨‍👩‍👧👍🏽🇯🇵🇰🇷❤️!", "ok 👨‍👩‍👧 👍🏽 🇯🇵 🇰🇷 ❤️ !"),
        ("क्‍ष है। می‌خواهم", "क्‍ष है । می‌خواهم"),
        ("R&D &amp; os.path --force #tag", "R&D &amp; os.path --force #tag"),
    ],
)
def test_words(text, words):
    assert split_words(text) == words.split()


def test_spans_point_into_the_line():
    line = "  He\tdidn’t  see  he."
    result = load("identity")(line)
    assert result.spans == [(2, 4), (5, 8), (8, 11), (13, 16), (18, 20), (20, 21)]


def test_given_words_are_taken_as_they_are():
    assert Reverse(pretokenized=True)("It's done. Go on.").text == "on. Go done. It's"
    assert Reverse()(["New York", "", "b."]).tokens == ["b.", "", "New York"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Go on. Is it? Do so!", ". on Go ? it Is ! so Do"),
        ("Mr. Lee paid 3.50 for No. 5 etc. today", "today etc. No. 5 for 3.50 paid Lee Mr."),
        ("they left. we stayed.", ". left they . stayed we"),
        ('"Why?" he asked', 'asked he " ? Why "'),
        ('Al said "go home." We went', '" . home go " said Al went We'),
        ('He said "Go now. Stay there." at once', 'said He " . now Go . there Stay " once at'),
        ("x (one two [three four]) y", "y ( [ four three ] two one ) x"),
        ("the dogs' 'big red' toys", "toys ' red big ' ' dogs the"),
        ("1) one (two three", "1) three two ( one"),
        ('one (two " three) four " five', 'five " four ( three " two ) one'),
        ('see <a href="x y">the big docs</a> now', 'now <a href="x y"> docs big the </a> see'),
        ('one <img alt="It ends. Or (not"/> two', 'two <img alt="It ends. Or (not"/> one'),
        ("one <b></b> two", "two one <b> </b>"),
        ("Hello {{ user.name }} there", "there {{ user.name }} Hello"),
    ],
)
def test_sentences_and_pairs_hold_their_words(text, expected):
    assert Reverse()(text).text == expected


def test_protected_spans_move_as_one():
    reverse = Reverse(protect=[r"New York", r"\w+\(.*?\)"])
    assert reverse("Call f(x, y), in New York").text == "New York in , f(x, y) Call"
    with pytest.raises(PreorderError, match="not a regular expression"):
        Reverse(protect=["("])


@pytest.mark.parametrize(
    "restyle",
    [
        lambda text: text.replace("'", "’").replace(' "', " “").replace('"', "”"),
        lambda text: text.replace(" ", "\u00a0"),
        lambda text: unicodedata.normalize("NFD", text),
    ],
)
def test_typography_is_hidden_from_the_reorderer_and_kept_in_the_output(restyle):
    plain = "É. Zola's café isn't \"open (yet)\", is it? Él won't say. The naïve dogs' plan É."
    reverse = Reverse()
    order, seen = reverse(plain).order, reverse.seen
    result = reverse(restyle(plain))
    assert (result.order, reverse.seen) == (order, seen)
    assert "".join(result.words) == "".join(restyle(plain).split())


def test_moses_escapes_are_seen_as_the_plain_form():
    line = WordSplitter(pretokenized=True)("John &apos;s &quot; x @-@ y &quot; don &apos;t &#91; a &#93;")
    assert " ".join(line.plain) == "John 's \" x - y \" do n't [ a ]"


def test_the_quick_way_to_plain_forms_changes_none():
    rng = random.Random(2)
    parts = [
        "don",
        "'t",
        "'T",
        "'",
        "`",
        "-lrb-",
        "-RSB-",
        "-",
        "@-@",
        "&amp;",
        "\x01",
        "\x7f",
        "a" * 60,
        " ",
        " ",
    ]
    for _ in range(500):
        line = WordSplitter(version=1)("".join(rng.choices(parts, k=4)))
        assert line.plain == plain_forms(line.words)


def test_a_long_sentence_is_cut_at_punctuation_and_loses_nothing():
    reverse = Reverse()
    result = reverse(("word " * 49 + "; ") * 200)
    assert len(result.order) == 10_000
    assert all(len(piece) <= MAX_PIECE_WORDS and piece[-1] == ";" for piece in reverse.seen)


@pytest.mark.parametrize(
    "unit", ["(", "a.", "a-", "<a ", "{", "1,", "'", '"', "a@", "http://(", "🇯", "%", "<b>", "\u0301"]
)
def test_hostile_repetition_passes(unit):
    text = unit * 10_000 + ")" * 100
    assert "".join(Reverse()(text).words) == "".join(text.split())


def random_nesting(rng, depth=0):
    parts = []
    for _ in range(rng.randint(0, 5 if depth else 40)):
        if rng.random() < 0.25 and depth < 4:
            opener, closer = rng.choice(["()", "[]", "«»", ("<b>", "</b>"), ('<a x="1 2">', "</a>")])
            parts += [opener, *random_nesting(rng, depth + 1), closer]
        else:
            parts.append(rng.choice(["word", "Word", ".", ",", '"', "'", "?"]))
    return parts


def enclosures(result, order):
    """For each word, the openers that are open where it stands."""
    stack, found = [], {}
    for index in order:
        word = result.words[index]
        if word in (")", "]", "»", "</b>", "</a>"):
            found[index] = tuple(stack)
            stack.pop()
        elif word in ("(", "[", "«", "<b>", "<a"):
            stack.append(index)
        found.setdefault(index, tuple(stack))
    return found


@pytest.mark.parametrize("pretokenized", [False, True])
def test_every_word_stays_inside_exactly_its_own_brackets(pretokenized):
    rng = random.Random(7)
    for result in Shuffle(pretokenized=pretokenized).reorder(
        " ".join(random_nesting(rng)) for _ in range(300)
    ):
        assert enclosures(result, result.order) == enclosures(result, range(len(result.words)))


@pytest.mark.parametrize("order", [[0, 0, 1], [0, 1], [0, 1, 3], [-1, 0, 1]])
@pytest.mark.parametrize("text", ["a b c", "( b )"])
def test_a_reorderer_that_loses_a_word_is_caught(order, text):
    class Faulty(Reverse):
        def propose(self, sentences):
            return [Proposal(order)]

    with pytest.raises(PreorderError, match="permutation"):
        Faulty()(text)


@pytest.mark.parametrize("sentence", [None, 3, b"bytes", ["a", None], {"en": "a"}])
def test_what_is_no_sentence_is_refused(sentence):
    with pytest.raises(PreorderError, match="a string or a list of words"):
        Reverse()(sentence)
