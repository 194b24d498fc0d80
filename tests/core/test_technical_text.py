"""Patents, manuals, interface strings, subtitles, Markdown and subword pieces."""

import io
import random

import pytest
import sentencepiece

from preorder_nn import BaseReorderer, PreorderError, Proposal, load
from preorder_nn.core.text.words import split_words
from rule_baselines.syntax.dependencies.dependency import FailedParse


class Reverse(BaseReorderer):
    """Reverses what it is shown, and remembers it. Its edits mark "cat" and drop "the"."""

    name = "reverse"
    has_markers = True

    def propose(self, sentences):
        self.seen = [" ".join(words) for words in sentences]
        return [
            Proposal(
                range(len(words))[::-1],
                markers=[(index, "sbj") for index, word in enumerate(words) if word == "cat"],
                dropped=[index for index, word in enumerate(words) if word == "the"],
            )
            for words in sentences
        ]


NAMES = r"""
    C++ C++11 C/C++ C# g++ .NET A+ Ctrl+S Ctrl+Alt+Del Ctrl++ Cmd+Shift+/ ⌘S .gitignore .env.local *.txt
    /etc/hosts ~/.bashrc ../lib/ ./configure $HOME/bin /home/<user>/bin src/*.py C:\Users\demo\notes.txt
    C:\new C:\\temp\\new \\nas\share %APPDATA%\temp HKLM\Software docs\notes.txt can\'t John\'s file(s)
    f(x) open() a[0] os.path.join(a,b) std::vector a->b key=value --out=/tmp/x List<String> localhost:8080
    *args E&xit x^2 %S %zu %lld %hhx %-10s %+05.2f %#x %*d %.*s %'d %1$@ %2$.1Lf %I64d %(n)d %1!s! %L1
    %PATH% %d/%d %s:%d %d%% $(CC) {0}x{1} 2,4-dichlorophenol (meth)acrylate N,N'-dimethyl 25°C ±5 12(3)(a)
    `x=1` :func:`open`
    <https://a.org> Wi-Fi®
"""


@pytest.mark.parametrize("name", NAMES.split())
def test_a_name_is_one_word(name):
    assert split_words(f"Use {name} now") == ["Use", name, "now"]
    assert split_words(f'Use ({name}), "{name}" or {name}.') == (
        ["Use", "(", name, ")", ",", '"', name, '"', "or", name, "."]
    )


@pytest.mark.parametrize(
    "words",
    ["Nara ( Japan )", "Nara [ 1 ]", "one , two", "yes — no", "wait ... go", "50 %", "said : go", "Al 's"],
)
def test_prose_that_lacks_its_spaces_is_still_cut(words):
    assert split_words(words.replace(" ", "")) == words.split()


@pytest.mark.parametrize("pretokenized", [False, True])
@pytest.mark.parametrize(
    "unit",
    [
        *["Fig. 3", "FIG. 3A", "fig. 3", "Fig . 3", "Fig. A", "FIGS. 3 and 4", "Figure 2", "No. 5", "no . 5"],
        *["Art. 12", "Art. IV", "Sec. 4.2", "Tab. 1", "Eq. ( 3 )", "p. 12", "Pat. No. 5,123,456", "§ 12"],
        *["Ctrl + C", r"C:\Program Files (x86)\My App\a.exe", "/Library/Application Support/x", "f(x, y)"],
        *['`git commit -m "Go. Now"`', "_two words_", "Ref. [ 12 ]", "Comp. Ex. 2", "wt. %", "% d"],
    ],
)
def test_what_holds_spaces_moves_as_one_and_ends_no_sentence(unit, pretokenized):
    assert Reverse(pretokenized=pretokenized)(f"look at {unit} now").text == f"now {unit} at look"


@pytest.mark.parametrize(
    "sentences",
    [
        "She moved to the U.S. | He stayed at home.",
        'He said "in the U.S." | We left.',
        "It opens at 9 a.m. | Don't be late.",
        "We bought pens, paper, etc. | Bob paid.",
        "I moved to the U.S. | I like it.",
        "I chose plan B. | He chose the other.",
        "It is in Fig. 3. | The shaft turns.",
        "We left the U.S.A. | No one cared.",
        "I waited... | Nobody came.",
        "She said no. | A man came.",
        "I study Art. | I like it.",
        "The U.S. Army met Dr. He in St. Louis.",
        "At 5 p.m. I went home.",
        "Read a book, e.g. The Hobbit, today.",
        "It was shown by K. He et al. in 2016.",
        "The U.S. To Raise Taxes",
    ],
)
def test_where_sentences_end(sentences):
    reverse = Reverse()
    reverse(sentences.replace(" | ", " "))
    assert [one.replace(" ", "") for one in reverse.seen] == sentences.replace(" ", "").split("|")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"one two.\nThree four", r". two one \n four Three"),
        (r"see %s\r\n\tone two\n", r"%s see \r\n \t two one \n"),
        (r'see "x".\nand go', r'. " x " see \n go and'),
        (r"in src\test\resources now", r"now src\test\resources in"),
        (r"in C:\temp\nGo on", r"C:\temp in \n on Go"),
        (r"say \"one two\" now", r"now \" two one \" say"),
        ("♪ one two ♪", "♪ two one ♪"),
        ("<i>♪one two♪</i>", "<i> ♪ two one ♪ </i>"),
        ("-Who came? -I did.", "- ? came Who - . did I"),
        ("– Who came? – we did --", "– ? came Who – did we --"),
        (r"{\an8}-Go on\N-Not now", r"{\an8} - on Go \N - now Not"),
        ("-v shows more", "more shows -v"),
        ("-5 is cold", "cold is -5"),
        ("1. Open it", "1. it Open"),
        ("2.1 Open it", "2.1 it Open"),
        ("2.5 million came", "came million 2.5"),
        ("(a) one two", "(a) two one"),
        ("[0012] One two", "[0012] two One"),
        ("> - [x] one two", "> - [x] two one"),
        ("## One two ##", "## two One ##"),
        ("| a b | c d |", "| b a | d c |"),
        ("use **one two** now", "now ** two one ** use"),
        ("**a b** c **d e**", "** e d ** c ** b a **"),
        ("x **a *b c* d** ~~e f~~", "~~ f e ~~ ** d * c b * a ** x"),
        ("x 2 * 3 * 4", "4 * 3 * 2 x"),
        ("see [the docs](a.org/x_(y)) now", "now [ docs the ](a.org/x_(y)) see"),
        (">>jpn<< one two", ">>jpn<< two one"),
        (" <2ja>one two", "<2ja> two one"),
        (">>cmn_Hans<< - One two", ">>cmn_Hans<< - two One"),
    ],
)
def test_frames_stay_and_markup_nests(text, expected):
    assert Reverse()(text).text == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (">>jpn<< 1 . one two", ">>jpn<< 1 . two one"),
        ("( a ) one two", "( a ) two one"),
        (r"♪ a b \n c d ♪", r"♪ b a \n d c ♪"),
        (r"a b c.\nD e f", r"b a c.\nD f e"),
        ("x ** a b ** y", "y ** b a ** x"),
        ("x **a b** y", "y **a b** x"),
    ],
)
def test_given_words_keep_their_frames_too(text, expected):
    assert Reverse(pretokenized=True)(text).text == Reverse()(text.split()).text == expected


def test_the_reorderer_sees_the_words_behind_escapes_and_marks():
    reverse = Reverse()
    assert reverse(r"1. &Open **file(s)** you can\'t").text == r"1. can\'t you ** file(s) ** &Open"
    assert reverse.seen == ["Open files you ca n't"]


@pytest.mark.parametrize("pretokenized", [False, True])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("the c@@ at s@@ a@@ t .", ". s@@ a@@ t c@@ at the"),
        ("▁the ▁c at ▁ s at .", ". ▁ s at ▁c at ▁the"),
        ("the ▁c at ▁sat .", ". ▁sat ▁c at the"),
        ("the c ￭at s￭ at ￭.", "￭. s￭ at c ￭at the"),
        ("the c ￭ at sat ￭.", "￭. sat c ￭ at the"),
        (">>jpn<< ▁the ▁c at ▁sat .", ">>jpn<< . ▁sat ▁c at ▁the"),
    ],
)
def test_pieces_are_seen_as_words_and_come_out_together(text, expected, pretokenized):
    reverse = Reverse(pretokenized=pretokenized)
    result = reverse(text)
    assert (result.text, result.words, reverse.seen) == (expected, text.split(), ["the cat sat ."])


def test_a_protected_span_does_not_take_the_language_token():
    assert Reverse(protect=["<.*?>"])(">>jpn<< one two <x>").text == ">>jpn<< <x> two one"


def test_edits_do_not_break_into_pieces():
    assert Reverse(markers=True)("the c@@ at sat").text == "sat c@@ at sbj"


def test_marks_that_join_no_pieces_are_ordinary():
    assert Reverse()("read @@ROWCOUNT now").text.split()[0] == "now"
    assert Reverse(pretokenized=True)("hunk @@ starts here").text == "here starts @@ hunk"


def test_real_sentencepiece_pieces_decode_to_the_same_words():
    lines = [
        "The archaeologist discovered a sarcophagus in the necropolis.",
        "She didn't refurbish John's well-known kitchen in 1999, he said.",
        "As shown in Fig. 3, the shaft turns the wheel. It weighs 3.5 kilos!",
    ]
    model = io.BytesIO()
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=iter(lines), model_writer=model, vocab_size=60, model_type="bpe", minloglevel=2
    )
    pieces, student = sentencepiece.SentencePieceProcessor(model_proto=model.getvalue()), load("en-ja")
    for line in lines:
        decoded = pieces.decode(student(" ".join(pieces.encode(line, out_type=str))).tokens)
        assert sorted(split_words(decoded)) == sorted(split_words(line))
        if "'" not in line:
            assert split_words(decoded) == student(line).tokens


def test_any_cutting_into_pieces_gives_the_order_of_the_whole_words():
    rng, reverse = random.Random(3), Reverse(pretokenized=True)
    vocabulary = [
        "archaeologist",
        "Fig.",
        "12",
        "(",
        ")",
        "&quot;",
        ",",
        ".",
        "don",
        "&apos;t",
        "@-@",
        "<b>",
        "</b>",
    ]
    for _ in range(300):
        words = rng.choices(vocabulary, k=rng.randint(1, 12))
        cut = ["".join(one + "@@ " * (rng.random() < 0.3) for one in word[:-1]) + word[-1] for word in words]
        assert reverse(" ".join(cut)).text.replace("@@ ", "") == reverse(words).text


def test_a_word_with_a_space_is_one_token_of_the_text():
    words = ["paid", "10 000", "", "a\u00a0b\nc"]
    for result in (Reverse()(words), Reverse().reorder_trees([FailedParse(words)])[0]):
        assert (result.text, result.tokens) == ("a_b_c _ 10_000 paid", words[::-1])


def test_the_student_keeps_a_label_in_its_phrase():
    text = load("en-ja")("As shown in Fig. 3, the shaft turns the wheel.").text
    assert text == "Fig. 3 in shown As , the shaft the wheel turns ."


@pytest.mark.parametrize(
    "unit", ["*a ", "[a](", "a\\", "/a B", "f(a, ", "Figs. 1 , ", "a@@ ", "\\n- ", "B. He "]
)
def test_hostile_repetition_passes(unit):
    text = unit * 3000
    assert "".join(Reverse()(text).words) == "".join(text.split())


def test_a_splitter_version_must_exist():
    assert load("identity", splitter_version=1).signature != load("identity").signature
    with pytest.raises(PreorderError, match="splitter_version"):
        load("identity", splitter_version=5)
