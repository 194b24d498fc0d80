"""Translation memories in TMX. A column is a language, and a translation unit is a row."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from preorder_nn.core.errors import warn_of_file
from preorder_nn.core.io.corpora.formats import Column
from preorder_nn.core.io.corpora.tmx.parser import TmxParser, Unit
from preorder_nn.core.io.corpora.tmx.sides import check_present, choose_sides
from preorder_nn.core.io.files import StrPath

__all__ = ["Unit", "tmx_fields"]

_SAMPLE_UNITS = 1000


def tmx_fields(
    path: StrPath, columns: Sequence[Column | None], encoding: str | None
) -> Iterator[tuple[str, ...]]:
    """A unit that lacks a language gives an empty text, so that every command counts the same rows."""
    parser = TmxParser(path)
    units = parser.units(encoding)
    sample = list(islice(units, _SAMPLE_UNITS))
    seen = {language for _, variants in sample for language, _ in variants}
    sides = choose_sides(columns, parser.source_language, seen, path)
    if len(sample) < _SAMPLE_UNITS:
        check_present(sides, seen, path)
    names = " or ".join(side.tag for side in sides)
    doubts: Counter[str] = Counter()
    first_lines: dict[str, int] = {}
    for line, variants in chain(sample, units):
        seen.update(language for language, _ in variants)
        texts = [side.texts_in(variants, path, line) for side in sides]
        for doubt, applies in (
            (f"lack {names}; that side is left empty", not all(texts)),
            (f"have two texts in {names}; the first is used", any(len(set(one)) > 1 for one in texts)),
        ):
            if applies:
                doubts[doubt] += 1
                first_lines.setdefault(doubt, line)
        yield tuple(one[0] if one else "" for one in texts)
    check_present(sides, seen, path)
    for doubt, count in doubts.items():
        warn_of_file(path, first_lines[doubt], f"{count} units, from this one on, {doubt}")
