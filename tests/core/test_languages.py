"""The table of languages, and the words and sentences of sources other than English."""

import random
import unicodedata
from pathlib import Path

import pytest

from preorder_nn import PreorderError
from preorder_nn.alignment.target_words import target_splitter
from preorder_nn.core.languages import language
from preorder_nn.core.languages.detection import guess_language
from preorder_nn.core.text.structure.layout import lay_out
from preorder_nn.core.text.words import WordSplitter


def sentences(code, text, **options):
    line = WordSplitter(language=code, **options)(text)
    return " | ".join(" ".join(line.words[index] for index in piece) for piece in lay_out(line).pieces)


@pytest.mark.parametrize(
    ("names", "code"),
    [
        ("ko kor kor_Hang ko-KR", "ko"),
        ("ja jpn jpn_Jpan jp", "ja"),
        ("zh zho cmn zho_Hant zh_TW", "zh"),
        ("ar ara arb arb_Arab", "ar"),
        ("de deu ger deu_Latn", "de"),
        ("nso nso_Latn", "nso"),
    ],
)
def test_every_spelling_names_one_language(names, code):
    assert {language(name).code for name in names.split()} == {code}


@pytest.mark.parametrize("name", ["", "xx", "Russian", "r u", "und", None])
def test_an_unknown_language_says_what_to_write(name):
    with pytest.raises(PreorderError, match="rus_Cyrl"):
        language(name)


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [
        ("train.kor.gz", "abc", "ko"),
        ("train.tam.txt", "abc", "ta"),
        ("dev.rus_Cyrl", "abc", "ru"),
        ("train.tok.src", "abc", "generic"),
        ("train.de-en.tsv", "abc", "generic"),
        ("notes.bak", "これは本です", "ja"),
        ("a.txt", "ฉันกินข้าว", "th"),
        ("a.txt", "我看到了田野", "zh"),
    ],
)
def test_a_file_shows_its_language(name, text, code):
    assert guess_language(Path(name), [text]) == code


@pytest.mark.parametrize(
    ("code", "text", "expected"),
    [
        (
            "tr",
            "19. yüzyılda Ankara'da al. Sen 2. Dünya'yı bil.",
            "19. yüzyılda Ankara 'da al . | Sen 2. Dünya 'yı bil .",
        ),
        (
            "de",
            "Er kam am 3. Oktober 1990. Dann ging's bzw. so.",
            "Er kam am 3. Oktober 1990 . | Dann ging's bzw. so .",
        ),
        ("generic", "Bu 19. yüzyılda oldu. O geldi.", "Bu 19. yüzyılda oldu . | O geldi ."),
        ("ru", "В 1990 г. он жил там. Да.", "В 1990 г. он жил там . | Да ."),
        ("fr", "J'aime l'eau aujourd'hui.", "J' aime l' eau aujourd'hui ."),
        ("am", "ሰላም ነው። ደህና ነኝ፡፡ አዎ", "ሰላም ነው ። | ደህና ነኝ ፡፡ | አዎ"),
        ("el", "Τι κάνεις; Καλά.", "Τι κάνεις ; | Καλά ."),
        ("ko", "나는 책을 읽는다. 좋다.", "나 는 책 을 읽 는다 . | 좋 다 ."),
        ("zh", "我看到了田野。有1，470人，很多！", "我 看到 了 田野 。 | 有 1，470 人 ， 很多 ！"),
        ("th", "ฉันกินข้าว😀ที่บ้าน 3.5", "ฉัน กิน ข้าว 😀 ที่ บ้าน 3.5"),
        ("lo", "ຂ້ອຍກິນເຂົ້າ", "ຂ້ອຍ ກິນເຂົ້າ"),
        ("km", "ក្រុមរបស់គាត់។ក្រុម", "ក្រុម របស់ គាត់ ។ | ក្រុម"),
        ("my", "သူလာသည်၊သူလာသည်။သူ", "သူ လာ သည် ၊ သူ လာ သည် ။ | သူ"),
        ("bo", "བོད་ཀྱི་སྐད། ང་", "བོད་ ཀྱི་ སྐད ། | ང་"),
    ],
)
def test_words_and_sentences(code, text, expected):
    assert sentences(code, text) == expected


@pytest.mark.parametrize(
    ("code", "text", "words"),
    [
        ("ru", "Он жил там.", "Он жил там ."),
        ("tha_Thai", "ฉันกินข้าว café 3.5", "ฉัน กิน ข้าว café 3.5"),
        ("de", "am 3. Oktober", "am 3. Oktober"),
        ("fi", "Se oli 3. Lokakuuta.", "Se oli 3. Lokakuuta ."),
    ],
)
def test_any_language_is_a_target(code, text, words):
    assert target_splitter(code)(text) == words.split()


@pytest.mark.parametrize(
    "expected",
    [
        "私 は ３．１４ を 覚え た 。",
        "彼 は １，２３４．５ 円 を 払っ た 。",
        "１２：３０ に Ｕ．Ｓ． へ 行く ． | 次 だ ．",
        "二・二六 事件 と １・５ 倍 、 {名前} さん",
        "詳細 は https://ja.wikipedia.org/wiki/京都の歴史",
        "https://ja.wikipedia.org/wiki/となりのトトロ",
        "https://a.org/wiki/京都 を 見 て 。",
        "https://a.org/ を 見 て 。",
        "https://a.org 参照 。",
        "https://a.org/x で 払っ た",
        "ｈｔｔｐ：／／ｗｗｗ．ａ．ｊｐ／ｘ を 見る",
        "場所 は C:\\ユーザー\\太郎",
    ],
)
def test_japanese_numbers_and_addresses_are_one_word(expected):
    assert sentences("ja", expected.replace(" | ", "").replace(" ", "")) == expected


def test_version_2_keeps_its_japanese_words():
    assert sentences("ja", "３．１４だ", version=2) == "３ ． | １４ だ"


@pytest.mark.parametrize(
    ("code", "parts"),
    [
        ("ja", "私 は 駅 で パン を 食べ て から バス に 乗っ た 。 ヴ が 神 ３．１４ 「 」"),
        ("ko", "나는 책을 읽는다 . 학교에서 3"),
    ],
)
def test_decomposed_text_has_the_words_of_composed_text(code, parts):
    rng, split = random.Random(1), WordSplitter(language=code)
    for _ in range(200):
        text = "".join(rng.choices(parts.split(), k=rng.randint(1, 12)))
        assert split(unicodedata.normalize("NFD", text)).plain == split(text).plain


PARTS = [
    *"本を読む。「」（）、！ 　1Aｶﾞ\u3099\0😀々ー．，１Ａ／：・ก่ខ្ကཀ་한\u1112\u1161.'\u200b\ufe00゛‾",
    *["<b>", "</b>", "https://a.org/", "C:\\", "{名}", "\ud800", "東京", "3. ", "l'", "n't", "al.", "፡፡"],
]


@pytest.mark.parametrize("code", ["ja", "zh", "ko", "th", "km", "my", "bo", "tr", "fr", "am", "generic"])
def test_no_character_is_lost(code, lines=300):
    rng, split = random.Random(code), WordSplitter(language=code)
    for _ in range(lines):
        text = "".join(rng.choices(PARTS, k=rng.randint(0, 25)))
        layout = lay_out(split(text))
        assert "".join(layout.line.words) == "".join(text.split()) and all(layout.line.words)
        backwards = [range(len(piece))[::-1] for piece in layout.pieces]
        assert sorted(layout.assemble(backwards)) == list(range(len(layout.line.words)))
