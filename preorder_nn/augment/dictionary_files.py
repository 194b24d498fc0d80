"""Find the entries in a dictionary file, however a person, a spreadsheet or a lexicographer wrote it."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from preorder_nn.core.errors import InputError, PreorderError, warn_of_file
from preorder_nn.core.io.corpora.headers import TOP_ROWS
from preorder_nn.core.io.corpora.quoting import Dialect, Line, quoted_rows, unquote
from preorder_nn.core.io.corpora.separators import declared_separator
from preorder_nn.core.io.files import StrPath, read_table_lines
from preorder_nn.core.languages import language
from preorder_nn.core.languages.table import TABLE

_SEPARATORS = [re.compile(signs) for signs in ("\t", r"(?<=.)(?:[;|，]|,(?! |\d{3}))", "(?<=.)[,=]")]
_QUOTED = re.compile(r'(?<![^\t,;|\n])"[^"\t]*(?:""[^"\t]*)*"(?![^\t,;|\n])')
_MAY_NAME_A_LANGUAGE = re.compile(r"(?!(?:ki)?[aei]ng|in$)[a-z]+(?:[-_][a-z]+)?", re.I | re.ASCII)
_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?")
_WORDS_THEN_OTHER_SCRIPT = re.compile(r"([ -~]+) ([^ -~].*)")
_WORD_CLASSES = frozenset(
    """n v adj adv prep pron conj det art num interj noun verb adjective adverb preposition pronoun
    conjunction determiner article propn adp aux 名詞 動詞 形容詞 副詞""".split()  # noqa: SIM905
)
_SOURCE, _TARGET, _OTHER = "<source>", "<target>", "<other>"
_HEADINGS = {
    _SOURCE: "source src word words headword term phrase entry lemma original 見出し語 単語 英単語 原語",
    _TARGET: "target tgt trg translation translations meaning gloss definition 訳 訳語 和訳 意味",
    _OTHER: "id no index pos part class type note notes comment comments remarks count frequency freq score",
    "en": "英語 영어 英文 anglais englisch inglés ingilizce अंग्रेज़ी английский",
    "ja": "日本語",
    "ko": "한국어",
    "zh": "中文",
}
_ROLES = {row.name.lower(): code for code, row in TABLE.items()} | {
    heading: role for role, headings in _HEADINGS.items() for heading in headings.split()
}


class Entry(NamedTuple):
    source: str
    translation: str


class _Row(NamedTuple):
    number: int
    cells: list[str]
    is_separated: bool  # else only white space parts its cells
    precedes_gap: bool


def read_entries(path: StrPath, encoding: str | None, source_language: str | None) -> Iterator[Entry]:
    """The entries in the file's order, without its titles, header and comments."""
    rows = list(_rows(path, encoding))
    header = next((at for at, row in enumerate(rows[:TOP_ROWS]) if not _is_title(row, rows[at + 1 :])), 0)
    if rows and (places := _named_places(rows[header].cells, source_language)):
        rows = rows[header + 1 :]
    else:
        if header:
            warn_of_file(
                path, rows[0].number, f"{rows[0].cells[0]!r:.60} was taken for a title, and left out"
            )
        rows = rows[header:]
        places = _usual_places(rows)
    for number, cells, is_separated, _ in rows:
        if not is_separated and len(cells) > 2 and not _NUMBER.fullmatch(cells[2]):
            cells = []
        if len(cells) <= max(places) or not cells[places[0]]:
            found = " ".join(next(row.cells for row in rows if row.number == number))
            cause = f"expected a word or phrase, a tab and its translation, but found {found!r:.80}"
            raise InputError(path, number, cause)
        yield Entry(cells[places[0]], cells[places[1]])


def _rows(path: StrPath, encoding: str | None) -> Iterator[_Row]:
    lines = list(enumerate(read_table_lines(path, encoding), start=1))
    blank = {number for number, line in lines if not line.strip(" \t,;")}
    if declared := declared_separator([line for _, line in lines[:1]]):
        del lines[0]
    separator = declared or _separator([line for _, line in lines if line.strip() and line[0] != "#"])
    kept: Iterator[Line] = (line for line in lines if not _is_comment(line[1], separator))
    for number, written, is_quoted in quoted_rows(kept, path, Dialect(separator, separator != "\t"), 2):
        cells = [cell.strip() for cell in written]
        if is_quoted:
            cells = [unquote(cell).strip() if cell.endswith('"') and cell != '"' else cell for cell in cells]
        if not any(cells):
            continue
        is_separated = len(cells) > 1
        if not is_separated and separator == "\t":
            cells, is_separated = _cut_at_spaces(cells[0])
        yield _Row(number, cells, is_separated, number + 1 in blank)


def _separator(lines: list[str]) -> str:
    """The header's, else a tab, else the sign that is first in most lines."""
    for line in lines[:TOP_ROWS]:
        for sign in "\t,;|":
            if _named_places([cell.strip(' "') for cell in line.split(sign)], None):
                return sign
    bare = _QUOTED.sub("x", "\n".join(lines)).split("\n")
    firsts = Counter(map(_first_sign, bare))
    # A title has no separator, and may be one line of two.
    usual = max("\t,;|，= ", key=lambda sign: firsts[sign] - 0.5 * (sign == " "))
    return "\t" if usual == " " else usual


def _first_sign(line: str) -> str:
    return next((match[0] for signs in _SEPARATORS if (match := signs.search(line))), " ")


def _is_comment(line: str, separator: str) -> bool:
    """The sign # is also a word, and the start of a hashtag."""
    if not line.lstrip().startswith("#"):
        return False
    first, found, _ = line.strip(" ").partition(separator)
    if found:
        return len(first.split()) > 1
    return len(line.split()) != 2 or any(map(str.isalpha, line))


def _cut_at_spaces(line: str) -> tuple[list[str], bool]:
    """The cells, and whether more than a single space shows where the translation starts."""
    words = line.split()
    if len(words) == 2 and re.fullmatch(r"\w.*:", words[0]):
        return [words[0][:-1], words[1]], True
    if len(words) == 2 or (len(words) > 2 and all(map(_NUMBER.fullmatch, words[2:]))):
        return words, False
    if len(cells := re.split(r"\s{2,}| [-–:] |: ", line)) > 1:
        return [cell.strip() for cell in cells], True
    match = _WORDS_THEN_OTHER_SCRIPT.fullmatch(line)
    is_other_script = match and match[2][0].isalpha() and ord(match[2][0]) > 0x24F
    return (list(match.groups()), True) if match and is_other_script else (words, False)


def _is_title(row: _Row, below: list[_Row]) -> bool:
    """One cell of text above the entries. But "the<TAB>" and "dog 犬" may be entries themselves."""
    if not below or _named_places(row.cells, None) or (row.is_separated and any(row.cells[1:])):
        return False
    text = " ".join(row.cells).strip()
    is_capitalised, is_pair = not text[0].islower(), not row.is_separated and len(row.cells) == 2
    if any(_named_places(one.cells, None) for one in below[:3]):
        return is_capitalised or " " in text or row.precedes_gap
    if row.is_separated:
        return text[0].isupper() and row.precedes_gap
    if is_pair:
        return text[0].isupper() and text.isascii() and (row.precedes_gap or below[-1].is_separated)
    return is_capitalised


def _named_places(cells: list[str], source_language: str | None) -> tuple[int, int] | None:
    """Where the source and the translation stand, if the cells are a header."""
    roles = [_role(cell) for cell in cells]
    wanted = (_SOURCE, source_language and language(source_language).code)
    sides = [at for at, role in enumerate(roles) if role and role != _OTHER]
    # "English, Swahili" is a header though no table names that language; "English, inglese" is an entry.
    if roles[:2] == ["en", None] and _MAY_NAME_A_LANGUAGE.fullmatch(cells[1]) and wanted[1] in (None, "en"):
        return 0, 1
    if len(sides) < 2 or roles[sides[0]] == roles[sides[1]]:
        return None
    has_code = any(len(cells[at]) < 4 and cells[at].lower() not in _ROLES for at in sides)
    if has_code and not any(roles[at] in ("en", wanted[1]) for at in sides):
        return None  # "it, es" is an entry for German
    source = next((at for at in sides if roles[at] in wanted), None)
    if source is None:
        source = next((at for at in sides if roles[at] != _TARGET), sides[0])
    return source, next(at for at in sides if at != source)


def _role(cell: str) -> str | None:
    """What a heading names: a language's code, or one of the three roles."""
    words = re.findall(r"[^\s_()\[\]（）:-]+", cell.lower())
    if not 1 <= len(words) <= 3:
        return None
    roles = [_ROLES.get(word) for word in words]
    if len(words[0]) in (2, 3) and not roles[0]:
        with suppress(
            PreorderError
        ):  # most short words are the code of some language, so only our rows count
            roles[0] = code if (code := language(words[0]).code) in TABLE else None
    if len(words) > 1 and not all(roles[1:]) and not re.fullmatch(r"(?i)\w{2,3}[-_]\w{2,4}|.*\(.*\)", cell):
        return _OTHER if roles[0] == _OTHER else None
    return roles[0]


def _usual_places(rows: list[_Row]) -> tuple[int, int]:
    """The first two columns that are neither running numbers nor word classes."""

    def holds_words(at: int) -> bool:
        cells = [row.cells[at].lower().rstrip(".") for row in rows]
        return not (all(map(str.isdigit, cells)) or (at > 0 and _WORD_CLASSES.issuperset(cells)))

    width = min((len(row.cells) for row in rows), default=0)
    places = list(filter(holds_words, range(width))) if width > 2 else []
    return (places[0], places[1]) if len(places) > 1 else (0, 1)
