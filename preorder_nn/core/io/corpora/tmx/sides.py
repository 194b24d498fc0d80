"""Which variant of a translation unit is the source, and which the target."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.corpora.formats import Column
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.languages import language


class Side(NamedTuple):
    """A language tag in lower case.

    Attributes:
        tag: The tag that is wanted.
        takes_any_region: The user did not choose `tag`, so en-GB may stand in for en-US.
        other: The other side's tag, which never stands in for this one.
    """

    tag: str
    takes_any_region: bool = False
    other: str = ""

    def texts_in(self, variants: list[tuple[str, str]], path: StrPath, line: int) -> list[str]:
        """The texts of the nearest tag among `variants`, which are tags and texts."""
        if exact := [text for tag, text in variants if tag == self.tag]:
            return exact
        near = [(tag, text) for tag, text in variants if self.takes(tag)]
        near = [one for one in near if "-" not in one[0]] or near
        if len(tags := sorted({tag for tag, _ in near})) > 1:
            raise InputError(path, line, f"{self.tag!r} could be {' or '.join(tags)}; name one in full")
        return [text for _, text in near]

    def takes(self, tag: str) -> bool:
        if tag in (self.tag, self.other):
            return tag == self.tag
        if tag.startswith(self.tag + "-"):
            return True
        if "-" not in self.tag:
            return _written_as(tag)[0] == _written_as(self.tag)[0]
        return (self.takes_any_region or "-" not in tag) and _written_as(tag) == _written_as(self.tag)


def normal_tag(tag: str) -> str:
    return tag.strip().lower().replace("_", "-")


def choose_sides(
    columns: Sequence[Column | None], declared: str, found: set[str], path: StrPath
) -> list[Side]:
    """The source is by default the header's, and the target the only other language."""
    listed = ", ".join(sorted(found)) or "none"
    source = Side(declared, True) if columns[0] is None else Side(normal_tag(str(columns[0])))
    if source.tag in ("", "*all*"):
        raise InputError(path, None, f"name the source language with --column; the file has: {listed}")
    if columns[0] is None and not any(map(source.takes, found)):
        source = Side(declared.partition("-")[0])
    if len(columns) == 1:
        return [source]
    if columns[1] is not None:
        target = Side(normal_tag(str(columns[1])))
        if target.tag == source.tag:
            raise InputError(path, None, f"the source and the target are both {source.tag}; see --column")
    else:
        others = sorted(tag for tag in found if _written_as(tag) != _written_as(source.tag))
        # A memory may lead from one region to another.
        others = [tag for tag in others if not source.takes(tag)] or sorted(found - {source.tag})
        if len(set(map(_written_as, others))) != 1:
            raise InputError(path, None, f"name the languages with --column and --target-column: {listed}")
        is_regional = _written_as(others[0]) == _written_as(source.tag)
        target = Side(others[0] if is_regional or len(others) == 1 else _common(others), not is_regional)
    return [source._replace(other=target.tag), target._replace(other=source.tag)]


def check_present(sides: list[Side], found: set[str], path: StrPath) -> None:
    for side in sides:
        if not any(map(side.takes, found)):
            listed = ", ".join(sorted(found)) or "none"
            raise InputError(path, None, f"no unit is in the language {side.tag!r}; the file has: {listed}")


def _common(tags: list[str]) -> str:
    return min(tags, key=len).partition("-")[0]


@lru_cache(maxsize=1000)
def _written_as(tag: str) -> tuple[str, str | None]:
    """The language and its script: en-GB is written like eng, but zh-TW is not written like zh-CN."""
    import langcodes

    try:
        return language(tag).code, langcodes.Language.get(tag).maximize().script
    except (PreorderError, ValueError, LookupError, RuntimeError):
        return tag.partition("-")[0], None
