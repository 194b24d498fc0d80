"""The table of languages. One that has no row here gets the defaults, which suit any spaced script."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Literal, NamedTuple

from preorder_nn.core.errors import PreorderError

ENGLISH = "en"
GENERIC = "generic"  # any language that is written with spaces
NONE = "none"  # text that is split already

SegmenterName = Literal["mecab", "mecab-ko", "jieba", "icu"]

APOSTROPHES = "'’‘`´"


class LetterMarks(NamedTuple):
    """Punctuation and symbols that are letters, by where in a word they may stand."""

    inside: str = ""
    first: str = ""
    last: str = ""
    last_after: str = ""  # the only letters that a `last` mark follows, if not all


@dataclass(frozen=True)
class Language:
    """How one language is split, joined and scored.

    Attributes:
        code: The shortest ISO 639 code, such as "ko" for "kor_Hang".
        name: Its English name, or the code where the table has none.
        letters: A character class of the script that `segmenter` cuts. It also tells the language by sight.
        segmenter: What finds the words where spaces do not show them.
        spaced: Whether words are written with spaces between them.
        stops: The marks that end a sentence, besides those that Unicode calls sentence terminals.
        continuations: Words that carry a sentence on after a stop.
        ordinal_dots: Whether "3." is an ordinal number, even before a capital.
        apostrophe: Whether an apostrophe inside a word starts a "suffix" or ends a "prefix" word.
        letter_marks: The marks that its spelling uses as letters.
        moses: Whether the Moses tokeniser splits and joins it as a target.
        bleu_tokenizer: sacreBLEU's tokeniser for it.
        head_first_phrases: Whether a content word comes before its particles and endings.
        unmatched: Words that most languages have no word for, so that an aligner ties them to anything.
    """

    code: str
    name: str
    letters: str = ""
    segmenter: SegmenterName | None = None
    spaced: bool = True
    stops: tuple[str, ...] = ()
    continuations: frozenset[str] = frozenset()
    ordinal_dots: bool = False
    apostrophe: Literal["suffix", "prefix"] | None = None
    letter_marks: LetterMarks = LetterMarks()  # noqa: RUF009
    moses: bool = False
    bleu_tokenizer: str = "intl"
    head_first_phrases: bool = False
    unmatched: frozenset[str] = frozenset()


def _unspaced(code: str, name: str, script: str, *stops: str) -> Language:
    letters = rf"[\p{{{script}}}--[\p{{P}}\p{{N}}\p{{S}}]]"
    return Language(code, name, letters, "icu", spaced=False, stops=stops, bleu_tokenizer="char")


def _named(names: str) -> list[tuple[str, str]]:
    return [(code, name) for code, _, name in (one.strip().partition(" ") for one in names.split(","))]


_CHINESE = Language("zh", "Chinese", r"\p{Han}", "jieba", spaced=False, bleu_tokenizer="zh")
_TIBETAN = replace(
    _unspaced("bo", "Tibetan", "Tibetan", "།", "༎"), letters=r"[[\p{Tibetan}--[\p{P}\p{N}\p{S}]]་༌]"
)
_WITH_ORDINAL_DOTS = """
    bs Bosnian, cs Czech, da Danish, et Estonian, eu Basque, fi Finnish, fo Faroese, hr Croatian,
    hu Hungarian, is Icelandic, lb Luxembourgish, lv Latvian, nb Norwegian Bokmål, nn Norwegian Nynorsk,
    no Norwegian, pl Polish, sk Slovak, sl Slovene, sr Serbian
"""
_WITH_LAST_APOSTROPHE = """
    he Hebrew, yi Yiddish, mt Maltese, cak Kaqchikel, kek Q'eqchi', quc K'iche', tzh Tzeltal, tzo Tzotzil,
    yua Yucatec Maya
"""
_WITH_FIRST_APOSTROPHE = "af Afrikaans, ha Hausa, haw Hawaiian, sm Samoan, ty Tahitian"
_LAST_APOSTROPHE, _FIRST_APOSTROPHE = LetterMarks(last=APOSTROPHES), LetterMarks(first=APOSTROPHES)
# Where several share a script, the first is the one that the script suggests.
_ROWS = [
    Language(
        "ko",
        "Korean",
        r"\p{Hangul}",
        "mecab-ko",
        bleu_tokenizer="char",
        head_first_phrases=True,
        unmatched=frozenset("은는이가을를"),
    ),
    Language(
        "ja",
        "Japanese",
        r"[\p{Han}\p{Hiragana}\p{Katakana}ー〆ｰﾞﾟ]",
        "mecab",
        spaced=False,
        continuations=frozenset("、 と って という とか など を は が の に も".split()),  # noqa: SIM905
        bleu_tokenizer="char",
        head_first_phrases=True,
        unmatched=frozenset("はがを"),
    ),
    _CHINESE,
    replace(_CHINESE, code="yue", name="Cantonese"),
    _unspaced("th", "Thai", "Thai"),
    _unspaced("lo", "Lao", "Lao"),
    _unspaced("km", "Khmer", "Khmer", "។", "៕"),
    _unspaced("my", "Burmese", "Myanmar"),
    _unspaced("shn", "Shan", "Myanmar"),
    _TIBETAN,
    replace(_TIBETAN, code="dz", name="Dzongkha"),
    Language(ENGLISH, "English", moses=True, bleu_tokenizer="13a"),
    Language("de", "German", ordinal_dots=True, moses=True, bleu_tokenizer="13a"),
    Language("es", "Spanish", moses=True, bleu_tokenizer="13a"),
    Language("fr", "French", apostrophe="prefix", moses=True, bleu_tokenizer="13a"),
    Language("it", "Italian", apostrophe="prefix"),
    Language("ca", "Catalan", apostrophe="prefix"),
    # A name's suffix is set off with an apostrophe, and the suffix is what a preposition aligns to.
    Language("tr", "Turkish", ordinal_dots=True, apostrophe="suffix", bleu_tokenizer="13a"),
    Language("el", "Greek", stops=(";",), letter_marks=_LAST_APOSTROPHE),
    Language("am", "Amharic", stops=("፡፡", "::")),
    Language("ti", "Tigrinya", stops=("፡፡", "::")),
    Language("hi", "Hindi"),
    Language("ur", "Urdu"),
    Language("uz", "Uzbek", letter_marks=LetterMarks(last=APOSTROPHES, last_after="ogOG")),
    Language("hch", "Wixarika", letter_marks=LetterMarks(first="+" + APOSTROPHES, last="+")),
    *(Language(code, name, letter_marks=_LAST_APOSTROPHE) for code, name in _named(_WITH_LAST_APOSTROPHE)),
    *(Language(code, name, letter_marks=_FIRST_APOSTROPHE) for code, name in _named(_WITH_FIRST_APOSTROPHE)),
    *(Language(code, name, ordinal_dots=True) for code, name in _named(_WITH_ORDINAL_DOTS)),
    Language(GENERIC, "any spaced language", bleu_tokenizer="13a"),
    Language(NONE, "text that is split already", bleu_tokenizer="none"),
]
TABLE = {row.code: row for row in _ROWS}

_WITH_SEVERAL_SCRIPTS = """
    ace az bjn bs crh ff ha kaa kk kok kr ks ku min mn mni ms pa sat sd shi sr taq tk tt tzm ug uz
"""
SEVERAL_SCRIPTS = frozenset(_WITH_SEVERAL_SCRIPTS.split())

# Wrong, but common in file names.
_COUNTRY_CODES = {"jp": "ja"}


@cache
def language(code: str) -> Language:
    """Look a language up by any ISO 639 code, FLORES code or language tag.

    >>> language("kor_Hang").code, language("zh-TW").spaced, language("arb").code
    ('ko', False, 'ar')
    """
    if code in TABLE:
        return TABLE[code]
    shortest = _shortest_code(code) if isinstance(code, str) else None
    if shortest is None:
        raise PreorderError(
            f"unknown language {code!r}; give an ISO 639 or FLORES code, such as ru, rus or rus_Cyrl, "
            f"or {GENERIC!r} for any language that is written with spaces"
        )
    return TABLE.get(shortest) or Language(shortest, shortest)


def _shortest_code(code: str) -> str | None:
    import langcodes  # its tables take a tenth of a second to load

    try:
        tag = langcodes.Language.get(code).prefer_macrolanguage()
    except ValueError:
        return None
    if tag.language in _COUNTRY_CODES:
        return _COUNTRY_CODES[tag.language]
    is_valid = tag.language and langcodes.Language.make(tag.language, script=tag.script).is_valid()
    return tag.language if is_valid else None
