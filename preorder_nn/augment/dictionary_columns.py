"""Which columns of a dictionary hold the word and its translation."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import regex

from preorder_nn.core.catalog.recommendations import recommendations
from preorder_nn.core.catalog.registry import bundled_folder
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.corpora.cells import Row
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.languages import ENGLISH, language
from preorder_nn.core.languages.table import TABLE

_SOURCE, _TARGET, _OTHER = "<source>", "<target>", "<other>"
_HEADINGS = {
    _SOURCE: "source src word words headword term phrase entry lemma original 見出し語 単語 英単語 原語",
    _TARGET: "target tgt trg translation translations meaning gloss definition 訳 訳語 和訳 意味",
    _OTHER: """id no index pos upos part class type tag category gender note notes comment comments remarks
        count frequency freq rank score probability prob pronunciation ipa phonetic reading transcription
        transliteration romanization romanisation example examples level 品詞 発音 読み""",
    "en": "英語 영어 英文 anglais englisch inglés ingilizce अंग्रेज़ी английский",
    "ja": "日本語",
    "ko": "한국어",
    "zh": "中文",
}
_MAY_NAME_A_LANGUAGE = re.compile(r"(?!(?:ki)?[aei]ng|in$)[a-z]+(?:[-_][a-z]+)?", re.I | re.ASCII)

_CLASS = """n v a vt vi adj adv prep pron conj det art num interj intj noun verb adjective adverb preposition
    pronoun conjunction determiner article numeral particle interjection propn adp aux cconj sconj part
    punct sym nn nns nnp vb vbd vbg vbn vbp vbz jj rb prp dt cc cd md in
    名詞 動詞 形容詞 副詞""".split()  # noqa: SIM905
_WORD_CLASS = re.compile(rf"(?:[(\[<]?(?:{'|'.join(_CLASS)})\b[.)\]>,;/ ]*)+", re.IGNORECASE)
_NUMBERS = re.compile(r"[-+.,%\seE]*\d[-+.,%\s\deE]*|[A-Za-z]{1,4}[-_]?\d+")
_PRONUNCIATION = re.compile(r"/.+/|\[.+\]|.*[ˈˌː].*")
_LATIN = regex.compile(r"[\p{Latin}\P{L}]*")
_MOST = 0.8
_LONGEST_TRANSLATION = 4  # words, on average
_NAME_THEM = "name two columns source and target in a first row"


def is_header(cells: Sequence[str]) -> bool:
    roles = [_role(cell) for cell in cells]
    sides = [(role, cell.strip()) for role, cell in zip(roles, cells, strict=True) if role and role != _OTHER]
    # "English, Wolof" is a header though no table names that language; "English, inglese" is an entry.
    if roles[:2] == [ENGLISH, None] and _MAY_NAME_A_LANGUAGE.fullmatch(cells[1].strip()):
        return True
    has_code = any(len(cell) < 4 and cell.lower() not in _roles() for _, cell in sides)
    if has_code and ENGLISH not in roles and _OTHER not in roles:
        return False  # "it, es" is an entry for German
    return len({role for role, _ in sides}) > 1 or (bool(sides) and _OTHER in roles and len(cells) > 2)


def named_places(header: Row, source: str | None, target: str | None, path: StrPath) -> tuple[int, int]:
    """Where the word and its translation stand. `source` and `target` are language codes, if known."""
    roles = {at: _role(cell) for at, cell in enumerate(header.cells) if cell and _role(cell) != _OTHER}
    if source is None and _SOURCE in roles.values():
        source = ENGLISH  # in "English, Wolof, Source", the last column says where an entry was found
    sources = [at for at, role in roles.items() if role and role in (_SOURCE, source)]
    word = next(iter(sources or (at for at, role in roles.items() if role not in (_TARGET, target or ""))), 0)
    others = [at for at in roles if at != word]
    others = [at for at in others if roles[at] != _SOURCE] or others
    wanted = [at for at in others if target and roles[at] == target]
    if not wanted and all(roles[at] in (None, _TARGET) for at in others):
        wanted = [at for at in others if roles[at] == _TARGET][:1]
    if len(choices := wanted or others) != 1:
        names = " or ".join(repr(header.cells[at]) for at in choices) or "any column"
        raise InputError(
            path, header.number, f"it is unclear whether {names} is the translation; {_NAME_THEM}"
        )
    return word, choices[0]


def usual_places(rows: Sequence[Row], path: StrPath) -> tuple[int, int]:
    """Without a header: the first two columns that hold words, unless a third could be the translation."""
    width = max(len(row.cells) for row in rows)
    columns = [
        [row.cells[at] for row in rows if at < len(row.cells) and row.cells[at]] for at in range(width)
    ]
    places = [at for at, column in enumerate(columns) if _holds_words(column, is_first=at == 0)]
    if len(places) < 2:
        if len(rows) < 3 or not any(columns[1:]):  # too few to tell, as in "1<TAB>一"
            return 0, 1
        cause = "fewer than two columns hold words, and not numbers, word classes or pronunciations"
        raise InputError(path, rows[0].number, f"{cause}; if they are words, {_NAME_THEM}")
    word, translation, *others = places
    is_other_script = _mostly(_LATIN, columns[word]) and not _mostly(_LATIN, columns[translation])
    for at in others:
        if not is_other_script and _could_translate(columns[at], len(rows)):
            cause = f"it is unclear whether column {translation + 1} or {at + 1} is the translation"
            raise InputError(path, rows[0].number, f"{cause}; {_NAME_THEM}")
    return word, translation


def is_annotation(token: str) -> bool:
    """Whether a word between spaces is a score or a tag."""
    return bool(_NUMBERS.fullmatch(token) or (token.isupper() and _WORD_CLASS.fullmatch(token)))


def _mostly(pattern: re.Pattern[str] | regex.Pattern[str], cells: Sequence[str]) -> bool:
    return sum(bool(pattern.fullmatch(cell)) for cell in cells) >= _MOST * len(cells)


def _holds_words(cells: Sequence[str], is_first: bool) -> bool:
    if _mostly(_NUMBERS, cells) or _mostly(_PRONUNCIATION, cells):
        return False
    return not _mostly(_WORD_CLASS, cells) or (
        is_first and len(set(cells)) == len(cells) and cells[0].islower()
    )


def _could_translate(cells: Sequence[str], rows: int) -> bool:
    """Notes have gaps, repeat themselves, or are whole sentences."""
    words = sum(len(cell.split()) for cell in cells)
    return (
        2 * len(set(cells)) > rows
        and len(cells) >= _MOST * rows
        and words < _LONGEST_TRANSLATION * len(cells)
    )


@cache
def _roles() -> dict[str, str]:
    names = {row.language: row.code for row in recommendations(bundled_folder()).values()}
    names |= {row.name: code for code, row in TABLE.items()}
    headings = {heading: role for role, headings in _HEADINGS.items() for heading in headings.split()}
    return {name.lower(): code for name, code in names.items()} | headings


def _role(cell: str) -> str | None:
    """What a heading names: a language's code, or one of the three roles."""
    words = re.findall(r'[^\s_()\[\]（）:"-]+', cell.lower())
    if not 1 <= len(words) <= 3:
        return None
    roles = [_roles().get(word) for word in words]
    if len(words[0]) in (2, 3) and not roles[0]:
        with suppress(PreorderError):  # most short words are some language's code, so only ours count
            roles[0] = code if (code := language(words[0]).code) in _roles().values() else None
    if roles[0] and _OTHER in roles:  # "part of speech", "Tamil pronunciation"
        return _OTHER
    if len(words) > 1 and not all(roles[1:]) and not re.fullmatch(r"(?i)\w{2,3}[-_]\w{2,4}|.*\(.*\)", cell):
        return None
    return roles[0]
