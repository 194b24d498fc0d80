"""Find a table's header, and the columns that it names."""

import re
import unicodedata
from collections.abc import Sequence

from preorder_nn.core.errors import InputError, PreorderError, suggest
from preorder_nn.core.io.corpora.cells import Row
from preorder_nn.core.io.corpora.formats import Column, column_number
from preorder_nn.core.io.files import StrPath

_HEADINGS = frozenset(
    """id index source src target tgt trg text sentence sent segment translation original reference ref
    question answer prompt completion content string key comment label premise hypothesis input output lang
    language column col eng english jpn japanese kor korean zho chinese hin hindi deu german fra french spa
    spanish tur turkish urd urdu latn 英語 日本語 英文 和文 原文 訳文""".split()  # noqa: SIM905
)
# These are also whole sentences in some language, as in "No<TAB>Nein".
_CODES = frozenset("no en ja jp ko zh hi de fr es tr ur us gb cn".split())  # noqa: SIM905
_STOPS = tuple(".?!。？！")


def header_row(top: Sequence[Row], columns: Sequence[Column], path: StrPath) -> Row:
    """The header among the top rows that are not blank. Any rows above it are titles."""
    if named := [column for column in columns if column_number(column) is None]:
        found = [row for row in top if names_all(row.cells, named)]
        # A title may be the very name of a column.
        header = next((row for row in found if not _is_title(row)), found[0] if found else top[0])
    else:
        header = next((row for row in top if not _is_title(row)), top[0])
        if header is not top[0] and not _has_headings(header.cells):
            if not _has_headings(top[0].cells):
                raise InputError(
                    path, top[0].number, "is this the header or a title? Give --column by its name"
                )
            header = top[0]
    for row in top[: top.index(header)]:
        if not _is_title(row) and row.cells[-1].endswith(_STOPS):
            cause = f"this row stands above the header in line {header.number}, and would be left out"
            raise InputError(path, row.number, f"{cause}; remove it, or give columns by number")
    return header


def refuse_unmarked_header(top: Sequence[Row], places: Sequence[int], path: StrPath) -> None:
    """For a table of which nobody has said whether it has a header."""
    first, *others = top
    names = [cell.strip() for cell in first.cells]
    if any(len(name.split()) > 3 or name.endswith(_STOPS) for name in names) and not names[0].startswith(
        "# "
    ):
        return
    below = [row.cells[place] for row in others for place in places if place < len(row.cells)]
    are_keys = all(re.fullmatch(r"[a-z][\w.-]*|", name, re.ASCII) for name in names) and (
        any("_" in name for name in names) or (len(below) > 1 and all(" " in cell.strip() for cell in below))
    )
    is_title = not any(names[1:]) and any(not _is_title(row) for row in others)
    if is_title or are_keys or _has_headings(names):
        cure = "give --column by its name, or pass --header, or --no-header if it is a sentence"
        raise InputError(path, first.number, f"this looks like a header or a title; {cure}")


def names_all(names: Sequence[str], columns: Sequence[Column]) -> bool:
    return all(_places(column, names) for column in columns)


def place_of(column: Column, first: Row, path: StrPath) -> int:
    """The column's index, from 0."""
    if (counted := column_number(column)) is not None:
        if counted < 1:
            raise PreorderError(f"columns are counted from 1, so there is no column {counted}")
        return counted - 1
    places = _places(column, first.cells)
    if not places:
        hint = suggest(str(column), [f"{name.strip():.30}" for name in first.cells if name])
        cause = f"the first row names no column {column!r} (without a header, give a number); {hint}"
        raise InputError(path, first.number, cause)
    if len(places) > 1:
        cause = f"{len(places)} columns are named {column!r}; give a number, and --header"
        raise InputError(path, first.number, cause)
    return places[0]


def _places(column: Column, names: Sequence[str]) -> list[int]:
    places = [place for place, name in enumerate(names) if name == column]
    return places or [place for place, name in enumerate(names) if _folded(name) == _folded(str(column))]


def _folded(name: str) -> str:
    return re.sub(r'[\s_"-]+', " ", unicodedata.normalize("NFKC", name).casefold()).strip()


def _is_title(row: Row) -> bool:
    return row.cells[0].startswith("# ") or not any(cell.strip() for cell in row.cells[1:])


def _has_headings(names: Sequence[str]) -> bool:
    words = [set(re.findall(r"[^\W\d_]+", name.lower())) for name in names if name.strip()]
    known = [one for one in words if one and one <= _HEADINGS | _CODES]
    are_codes = len(known) == len(words) and len(set(map(frozenset, known))) == len(known)
    is_tagged = any(name.strip() == "en" for name in names) and all(len(name.strip()) < 4 for name in names)
    return bool(known) and (are_codes or is_tagged or any(one & _HEADINGS for one in known))
