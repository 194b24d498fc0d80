"""Find a table's header, the titles above it, and the columns that it names."""

import re
import unicodedata
from collections.abc import Sequence

from preorder_nn.core.errors import InputError, PreorderError, suggest, warn_of_file
from preorder_nn.core.io.corpora.formats import Column, column_number
from preorder_nn.core.io.files import StrPath

TOP_ROWS = 20  # the header is among these

_HEADER_WORDS = frozenset(
    """id no index source src target tgt trg text sentence sent segment translation original reference ref
    question answer prompt completion content string key comment label
    input output lang language column col en eng english ja jp jpn japanese ko kor korean zh zho chinese hi
    hin hindi de deu german fr fra french es spa spanish tr tur turkish ur urd urdu us gb cn latn
    英語 日本語 英文 和文 原文 訳文""".split()  # noqa: SIM905
)
_STOPS = tuple(".?!。？！")


def count_titles(
    rows: list[tuple[int, list[str]]], columns: Sequence[Column], has_header: bool, path: StrPath
) -> int:
    """How many of the top `rows`, each a line number and cells, stand above the header."""
    if named := [column for column in columns if column_number(column) is None]:
        found = [at for at, (_, cells) in enumerate(rows) if names_all(cells, named)]
        # A title may be the very name of a column.
        titles = next((at for at in found if _filled(rows[at][1]) > 1), found[0] if found else 0)
        if any(not _is_title(cells) and cells[-1].endswith(_STOPS) for _, cells in rows[:titles]):
            doubt = "this row was taken for the header, so the rows above it were left out"
            warn_of_file(path, rows[titles][0], f"{doubt}; if they are sentences, give columns by number")
        return titles
    titles = next((at for at, (_, cells) in enumerate(rows) if not _is_title(cells)), 0)
    if not titles:
        return 0
    names = rows[titles][1]
    if any(name.endswith(_STOPS) and " " in name for name in names):
        return 0
    if has_header:  # a header that names only its first column looks like a title
        if _has_known_name(names):
            return titles
        if _has_known_name(rows[0][1]):
            return 0
        doubt = "this row was taken for the header, and what is above it for a title"
        warn_of_file(path, rows[titles][0], f"{doubt}; to be sure of that, give --column by its name")
        return titles
    is_prose = any(cells[0].endswith(_STOPS) and cells[0][0] != "#" for _, cells in rows[:titles])
    return titles if sum(_has_known_name([name]) for name in names) > 1 and not is_prose else 0


def names_all(names: list[str], columns: Sequence[Column]) -> bool:
    return all(_places(column, names) for column in columns)


def place_of(column: Column, names: list[str], path: StrPath, number: int) -> int:
    """The column's index, from 0. `names` is the first row, at line `number`."""
    if (counted := column_number(column)) is not None:
        if counted < 1:
            raise PreorderError(f"columns are counted from 1, so there is no column {counted}")
        return counted - 1
    places = _places(column, names)
    if not places:
        hint = suggest(str(column), [f"{name:.30}" for name in names if name])
        cause = f"the first row names no column {column!r} (without a header, give a number); {hint}"
        raise InputError(path, number, cause)
    if len(places) > 1:
        raise InputError(
            path, number, f"{len(places)} columns are named {column!r}; give a number, and --header"
        )
    return places[0]


def looks_like_header(names: list[str], places: list[int]) -> bool:
    if any(len(names[place].split()) > 3 or names[place].endswith(_STOPS) for place in places):
        return False
    if _filled(names) == 1 < len(names):  # a title
        return True
    return _has_known_name(names) or all(
        re.fullmatch(r"[a-z][a-z0-9]*(_[^\W_]+)+", names[place]) for place in places
    )


def _places(column: Column, names: list[str]) -> list[int]:
    # The marks are still there if the file's quoting was in doubt.
    places = [place for place, name in enumerate(names) if column in (name, name.strip('"'))]
    return places or [place for place, name in enumerate(names) if _folded(name) == _folded(str(column))]


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip()


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _is_title(cells: list[str]) -> bool:
    return cells[0].startswith("# ") or (bool(cells[0]) and _filled(cells) == 1)


def _has_known_name(names: list[str]) -> bool:
    words = (re.findall(r"[^\W\d_]+", name.lower()) for name in names)
    return any(one and _HEADER_WORDS.issuperset(one) for one in words)
