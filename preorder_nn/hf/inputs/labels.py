"""The columns of labels that `Preorder` moves. Each kind reads a cell, and writes it for the new order."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.labels.characters import CharacterSpans
from preorder_nn.core.labels.heads import renumber_heads
from preorder_nn.core.labels.tags import Scheme, read_tags, scheme_of_names
from preorder_nn.core.reordering import Reordering, Spacing
from preorder_nn.core.text.line import find_spans
from preorder_nn.core.text.structure.nesting import Group, GroupKind
from preorder_nn.core.text.words import Sentence


class LengthError(PreorderError):
    """A cell has more or fewer values than its row has words."""


class Cell(NamedTuple):
    """The words that one cell needs together, and what makes the cell for the result."""

    groups: Sequence[Group]
    write: Callable[[Reordering], Any]


class LabelColumn(Protocol):
    def read(self, cell: Any, source: Sentence, words: list[str]) -> Cell: ...


class Carried:
    """Values that only follow their words."""

    def read(self, cell: Any, source: Sentence, words: list[str]) -> Cell:
        values = _per_word(cell, words)
        return Cell((), lambda result: _like(cell, [values[index] for index in result.order]))


class Heads(NamedTuple):
    first: int

    def read(self, cell: Any, source: Sentence, words: list[str]) -> Cell:
        heads = _per_word(cell, words)
        return Cell((), lambda result: _like(cell, renumber_heads(heads, result.order, self.first)))


class Offsets(NamedTuple):
    kind: GroupKind
    spacing: Spacing

    def read(self, cell: Any, source: Sentence, words: list[str]) -> Cell:
        if not isinstance(source, str):
            raise PreorderError("spans of characters need the source as a string, not as a list of words")
        if "".join(words) != "".join(source.split()):
            raise PreorderError(f"the reorderer's words {words!r:.80} do not spell the source")
        spans = CharacterSpans(cell, source, find_spans(source, words))

        def write(result: Reordering) -> Any:
            text = result.as_text(self.spacing)
            return spans.moved(text, result.restore(find_spans(text, result.tokens)))

        return Cell(spans.groups(self.kind), write)


class Tags:
    """Tags of spans, as strings or as ids into `names`."""

    def __init__(self, kind: GroupKind, scheme: Scheme | None, names: Sequence[str] | None) -> None:
        self._kind, self._names = kind, names
        self._scheme = scheme or scheme_of_names(names or ())
        self._ids = {name: number for number, name in enumerate(names or ())}
        self._has_warned = False

    def read(self, cell: Any, source: Sentence, words: list[str]) -> Cell:
        values = _per_word(cell, words)
        are_ids = bool(values) and not isinstance(values[0], str)
        tagging = read_tags(self._named(values) if are_ids else values, self._scheme)
        if tagging.headless and self._scheme is None and not self._has_warned:
            self._has_warned = True
            message = (
                "a span that opens with I- now opens with B-; "
                "if the tags are IOB1 and should stay so, pass scheme='iob1'"
            )
            warnings.warn(message, PreorderWarning, stacklevel=2)

        def write(result: Reordering) -> Any:
            tags = tagging.reordered(result.order)
            return self._numbered(tags, values, result.order) if are_ids else _like(cell, tags)

        kind = self._kind
        groups = [Group(start, end, kind) for start, end, _ in tagging.spans if end - start > 1]
        groups += [Group(start, end, "frozen") for start, end in tagging.layered if end - start > 1]
        return Cell(groups, write)

    def _named(self, ids: Sequence[Any]) -> list[str]:
        """A negative id, such as -1 or -100, says that a word has no label."""
        if (names := self._names) is None:
            raise PreorderError(
                "the tags are ids, and their names are unknown; cast the column to a list of ClassLabel, "
                "or pass features=dataset.features to Preorder"
            )
        try:
            return [names[number] if number >= 0 else "O" for number in ids]
        except (IndexError, TypeError):
            raise PreorderError(f"{ids!r:.80} are not all ids of the {len(names)} tags") from None

    def _numbered(self, tags: list[str], old: Sequence[int], order: Sequence[int]) -> list[int]:
        ids = self._ids
        return [
            old[order[place]] if tag == "O" else ids[tag] if tag in ids else self._stand_in(tags, place)
            for place, tag in enumerate(tags)
        ]

    def _stand_in(self, tags: list[str], place: int) -> int:
        """Names that were collected from the data may lack a `B-`. An `I-` opens a span too, as in IOB1."""
        tag = tags[place]
        follows_its_type = place > 0 and tags[place - 1] in ("B" + tag[1:], "I" + tag[1:])
        if tag[0] != "B" or follows_its_type or "I" + tag[1:] not in self._ids:
            raise PreorderError(
                f"the new order needs the tag {tag!r}, which has no id; add it to the ClassLabel"
            )
        return self._ids["I" + tag[1:]]


def tag_names(features: Any, column: str) -> Sequence[str] | None:
    """The names of a column's `ClassLabel`, at any depth of lists and dotted fields."""
    while not column or isinstance(features, Mapping) or hasattr(features, "feature"):
        if hasattr(features, "feature"):
            features = features.feature
        elif not column:
            return features if isinstance(features, list | tuple) else getattr(features, "names", None)
        elif column in features:
            features, column = features[column], ""
        else:
            key, _, column = column.partition(".")
            features = features.get(key)
    return None


def _per_word(cell: Any, words: list[str]) -> Sequence[Any]:
    """A string is taken as values with spaces between them."""
    values = cell.split() if isinstance(cell, str) else cell
    if not isinstance(values, list | Sequence) or len(values) != len(words):
        raise LengthError(
            f"needs one value for each of the {len(words)} words {words!r:.120}, but is {cell!r:.80}; "
            "give the source as a list of words, or load the reorderer with pretokenized=True"
        )
    return values


def _like(cell: Any, values: list[Any]) -> Any:
    return " ".join(values) if isinstance(cell, str) else values
