"""Dots, marks and markers that belong to a word, and the scripts in which no character may be lost."""

import gzip
import os
import random
from pathlib import Path

import pytest
import regex

from preorder_nn import BaseReorderer, Proposal, Reordering, load
from preorder_nn.alignment.target_words import LetterMarks, learn_letter_marks, target_splitter
from preorder_nn.core.text.structure.layout import lay_out
from preorder_nn.core.text.words import WordSplitter


class Reverse(BaseReorderer):
    name = "reverse"

    def propose(self, sentences):
        return [Proposal(range(len(words))[::-1]) for words in sentences]


def sentences(code, text):
    line = WordSplitter(language=code)(text)
    return " | ".join(" ".join(line.words[index] for index in piece) for piece in lay_out(line).pieces)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("en", "It rose from Rs. 500 to Rs. 750 last year ."),
        ("en", "We thanked Smt. Devi , Engr. Bello and Atty. Cruz ."),
        ("en", "She joined Acme Pvt. Ltd. in May ."),
        ("en", "She joined Acme Sdn. Bhd . | He left ."),
        ("en", "The Govt. Hospital paid Ksh. 40 million and Esc. 20 for it ."),
        ("en", "He left Fresno , Calif. , for Miss. on Monday ."),
        ("en", "it costs rs. 500 at acme pvt. ltd. today"),
        ("en", "We thanked Bob . | Mary left ."),
        ("en", "It was in May . | 500 people came ."),
        ("en", "We ran 5 km . | Police came ."),
        ("en", "I saw the BBC . | Reporters came ."),
        ("en", "I met Ng . | Lee stayed ."),
        ("hi", "हमने प्रो. वर्मा को किताब दी ।"),
        ("hi", "सेन. कून्स आए । | वे गए ।"),
        ("hi", "वह घर है . | हम गए ."),
        ("gu", "આ ઘર છે . | તે મોટું છે ."),
        ("ta", "அவர் திரு. ராமன் . | வந்தார் ."),
        ("es", "Vi a la Sra. Ruiz . | Luego salí ."),
        ("de", "Männer bzw. Frauen liefen 5 km . | Dann gingen sie ."),
        ("cs", "Přišla smrt . | Jan šel k sv. Martinu ."),
        ("ru", "Он жил на ул. Ленина . | Там тихо ."),
    ],
)
def test_an_abbreviation_keeps_its_dot_and_ends_no_sentence(code, expected):
    assert sentences(code, regex.sub(r" \|| (?=[.,।])", "", expected)) == expected


def test_an_unknown_abbreviation_moves_with_its_name_or_number():
    assert Reverse()("pay Smt. Devi Rs. 500 now").text == "now Rs. 500 Smt. Devi pay"


@pytest.mark.parametrize(
    ("code", "word"),
    [
        *[("he", word) for word in ['הדו"ח', "בארה״ב", "ג׳ני", "פרופ׳", "וכו'", 'מנכ"לים', "האו“ם"]],
        *[("uz", word) for word in ["tog'", "bog‘", "o‘g‘il", "ma'no", "tog`"]],
        *[("fa", word) for word in ["۲٫۵", "۱۲٬۰۰۰", "۱۲،۰۰۰"]],
        *[("hch", word) for word in ["tey+yu", "x+m+x+", "+k+", "'+k+", "ne+'+a"]],
        *[("hy", "ինչո՞ւ"), ("ca", "col·legi"), ("sv", "EU:s"), ("uk", "п'ять"), ("mt", "ta’")],
        *[("ha", "'yan"), ("hi", "प्रो॰"), ("generic", "tey+yu"), ("generic", "ka:ni"), ("generic", 'דו"ח')],
    ],
)
def test_a_word_is_whole_as_source_and_as_target(code, word):
    text, words = f"a {word} ({word}) {word}.", ["a", word, "(", word, ")", word, "."]
    assert WordSplitter(language=code)(text).words == target_splitter(code)(text) == words


@pytest.mark.parametrize(
    ("code", "text", "words"),
    [
        ("he", 'כתב ב"הארץ" היום', 'כתב ב " הארץ " היום'),
        ("he", "אמר 'שלום' לנו", "אמר ' שלום ' לנו"),
        ("uz", "U 'salom' va 'kino' dedi", "U ' salom ' va ' kino ' dedi"),
        ("ha", "Ya ce 'sannu' yau", "Ya ce ' sannu ' yau"),
        ("generic", "ia berkata: 'ya' 2 + 2", "ia berkata : ' ya ' 2 + 2"),
    ],
)
def test_the_same_marks_as_punctuation_are_cut_off(code, text, words):
    assert WordSplitter(language=code)(text).words == target_splitter(code)(text) == words.split()


def toy_corpus(letters):
    """Its punctuation is that of any language, whatever its letters."""
    rng = random.Random(letters)
    stems = ["".join(rng.choices("ptkmnaeiou" + letters, k=rng.randint(3, 7))) for _ in range(150)]
    stems = [stem for stem in stems if sum(map(str.isalpha, stem)) >= len(stem) - 1]
    frames = ["{} {} {}.", "{} {}, {}?", "{}: '{} {}'", '{} "{}" {}!']
    return stems, [rng.choice(frames[:2] * 4 + frames).format(*rng.sample(stems, 3)) for _ in range(600)]


@pytest.mark.parametrize("mark", "+:'^=!")
def test_letters_are_learned_from_a_corpus(mark):
    stems, lines = toy_corpus(mark * 2)
    split = target_splitter("generic", learn_letter_marks("generic", lines))
    assert [stem for stem in stems if split(f"({stem}).") != ["(", stem, ")", "."]] == []


def test_punctuation_is_not_learned_as_a_letter():
    assert learn_letter_marks("generic", toy_corpus("")[1]) == LetterMarks()


NOTE = r"\f + \fr 1:4 \ft Or God. See Gen. 1.\f*"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\v 3 to the \nd old king\nd* now", r"\v 3 now \nd king old\nd* the to"),
        (r"\q1 one two \q2 three four \v 4-5 a b", r"\q1 two one \q2 four three \v 4-5 b a"),
        (r"\nb one two", r"\nb two one"),
        (r"a \wj b \+nd c\+nd*\wj* d", r"d \wj \+nd c\+nd* b\wj* a"),
        (r'a \w b|x="1" y="2"\w* c', r'c \w b|x="1" y="2"\w* a'),
        (rf"one two{NOTE} three", rf"three two{NOTE} one"),
        (rf"a \nd b c\nd*{NOTE} d", rf"d \nd c b\nd*{NOTE} a"),
        (r"one two\wj* three four", r"two one\wj* four three"),
        (r'a \qt-s |who="x"\*b c\qt-e\* d', r'd \qt-s |who="x"\* c b\qt-e\* a'),
        (r"use \d and \w here", r"here \w and \d use"),
    ],
)
def test_usfm_markers_stay_whole_and_with_their_words(text, expected):
    assert Reverse()(text).natural_text == expected


def test_given_words_keep_their_usfm_markers():
    assert Reverse(pretokenized=True)(r"\v 3 a \nd b c\nd* d").text == r"\v 3 d \nd b c\nd* a"


@pytest.mark.parametrize("blank", ["_", "___", "*"])
def test_a_blank_leans_on_no_word(blank):
    result = Reordering(["Write", blank, "."], [1, 0, 2], f"Write {blank}.")
    assert result.natural_text == f"{blank} Write."


@pytest.mark.parametrize(("code", "text"), [("ko", "나는 Python 책을 읽는다."), ("ja", "私は本を読む。")])
def test_a_reorderer_for_any_language_splits_by_the_script(code, text):
    named = load("identity", source_language=code)(text)
    assert load("sov-en").splitter(text).words == named.words
    assert load("identity", source_language="generic")(text).text == named.text


# A language for each script of NTREX-128, with the first code point of the block and its size.
SCRIPTS = {
    "en": (0x41, 0x200), "uz": (0x41, 0x40), "hch": (0x41, 0x40), "vi": (0x1E00, 0x100), "el": (0x370, 0x90),
    "ru": (0x400, 0x100), "hy": (0x530, 0x60), "he": (0x590, 0x70), "fa": (0x600, 0x100), "dv": (0x780, 0x40),
    "hi": (0x900, 0x80), "bn": (0x980, 0x80), "pa": (0xA00, 0x80), "gu": (0xA80, 0x80), "ta": (0xB80, 0x80),
    "te": (0xC00, 0x80), "kn": (0xC80, 0x80), "ml": (0xD00, 0x80), "si": (0xD80, 0x80), "th": (0xE00, 0x80),
    "lo": (0xE80, 0x80), "bo": (0xF00, 0x100), "my": (0x1000, 0xA0), "ka": (0x10A0, 0x60),
    "am": (0x1200, 0x180), "km": (0x1780, 0x80), "shi": (0x2D30, 0x50), "ja": (0x3000, 0x100),
    "zh": (0x4E00, 0x400), "ko": (0xAC00, 0x400),
}  # fmt: skip
SIGNS = [*"   .,:+'\"’‘“()1\u200c\u200d\u200f\u00a0", ". ", " Rs. ", r"\v 1 ", r"\nd ", r"\nd*", NOTE, "|"]


def assert_nothing_is_lost(code, texts):
    target = (
        None if code in ("en", "de", "es", "fr") else target_splitter(code, learn_letter_marks(code, texts))
    )
    for reorderer in (Reverse(source_language=code), Reverse(source_language="generic")):
        for text, result in zip(texts, reorderer.reorder(texts), strict=True):
            characters = "".join(text.split())
            assert "".join(result.words) == characters and all(result.words)
            for written in (result.text, result.natural_text):
                assert sorted("".join(written.split())) == sorted(characters)
    for text in texts if target else ():
        assert "".join("".join(target(text)).split()) == "".join(text.split())


@pytest.mark.parametrize("code", SCRIPTS)
def test_no_character_of_any_script_is_lost(code):
    rng, (first, size) = random.Random(code), SCRIPTS[code]
    letters = [chr(first + offset) for offset in range(size)]
    draws = ((rng.choice(letters if rng.random() < 0.7 else SIGNS) for _ in range(40)) for _ in range(40))
    assert_nothing_is_lost(code, ["".join(draw) for draw in draws])


def test_no_character_of_real_text_is_lost():
    files = sorted(Path(os.environ.get("PREORDER_DATA", "absent"), "many").glob("train.*.gz"))
    if not files:
        pytest.skip("needs the folder many/ in PREORDER_DATA")
    for file in files:
        code, lines = file.suffixes[0][1:], gzip.decompress(file.read_bytes()).decode().split("\n")
        assert_nothing_is_lost(WordSplitter(language=code).language, random.Random(code).sample(lines, 60))
