"""Spans of characters, such as the answers to questions, in the shapes that data sets give them."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from typing import Any

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.text.line import Span
from preorder_nn.core.text.structure.nesting import Group, GroupKind

_STARTS = ("answer_start", "start", "start_offset", "start_char", "begin")
_ENDS = ("answer_end", "end", "end_offset", "end_char")
_TEXT = "text"


class CharacterSpans:
    """One cell's spans, each with the words that it touches.

    Args:
        cell: A span, a list of spans, or a dictionary of lists as in SQuAD. A span is `[start, end, ...]`, or
            a dictionary with `start` or `answer_start`, and with `end` or `text`.
        source: The text that they point into.
        words: The offsets of its words.
    """

    def __init__(self, cell: Any, source: str, words: Sequence[Span]) -> None:
        self._cell = cell
        self._items = _items_of(cell)
        self._starts, self._ends = [start for start, _ in words], [end for _, end in words]
        self._spans = [self._trimmed(_read(item, source), source) for item in self._items]

    def groups(self, kind: GroupKind) -> list[Group]:
        """A span that starts or ends within a word keeps its order, or it would not be one piece of text."""
        groups = []
        for span in filter(None, self._spans):
            first, last = self._touched(span)
            is_whole_words = (self._starts[first], self._ends[last - 1]) == span
            if last - first > 1:
                groups.append(Group(first, last, kind if is_whole_words else "frozen"))
        return groups

    def moved(self, text: str, words: Sequence[Span]) -> Any:
        """The cell for the reordered `text`. `words` are the offsets in it, by source index."""
        items = []
        for item, span in zip(self._items, self._spans, strict=True):
            if span:
                first, last = self._touched(span)
                start = min(words[first:last])[0] + span[0] - self._starts[first]
                end = max(words[first:last])[1] + span[1] - self._ends[last - 1]
                item = _written(item, start, end, text)
            items.append(item)
        if _is_one_span(self._cell):
            return items[0]
        if isinstance(self._cell, Mapping):
            listed = [key for key, values in self._cell.items() if isinstance(values, list)]
            return {**self._cell, **{key: [item[key] for item in items] for key in listed}}
        return items

    def _touched(self, span: Span) -> Span:
        return bisect_right(self._ends, span[0]), bisect_left(self._starts, span[1])

    def _trimmed(self, span: Span | None, source: str) -> Span | None:
        if span is None:
            return None
        first, last = self._touched(span)
        if first >= last:
            raise PreorderError(f"the span {span} holds no word, only {source[span[0] : span[1]]!r:.40}")
        return max(span[0], self._starts[first]), min(span[1], self._ends[last - 1])


def _is_one_span(cell: Any) -> bool:
    if isinstance(cell, Mapping):
        return not isinstance(cell[_key(cell, _STARTS) or _refuse(cell)], list)
    return bool(cell) and isinstance(cell[0], int)


def _items_of(cell: Any) -> list[Any]:
    if not isinstance(cell, Mapping | list | tuple):
        _refuse(cell)
    if _is_one_span(cell):
        return [cell]
    if not isinstance(cell, Mapping):
        return list(cell)
    lists = {key: values for key, values in cell.items() if isinstance(values, list)}
    if len(set(map(len, lists.values()))) > 1:
        raise PreorderError(f"the lists in {cell!r:.120} differ in length")
    return [dict(zip(lists, values, strict=True)) for values in zip(*lists.values(), strict=True)]


def _read(item: Any, source: str) -> Span | None:
    """None for the ways in which data sets say that there is no answer."""
    if isinstance(item, Mapping):
        start, text, end_key = item[_key(item, _STARTS) or _refuse(item)], item.get(_TEXT), _key(item, _ENDS)
        if start in (None, -1) or text == "":
            return None
        if not end_key and not (isinstance(text, str) and isinstance(start, int)):
            _refuse(item)
        end = item[end_key] if end_key else start + len(item[_TEXT])
    elif isinstance(item, list | tuple) and len(item) > 1:
        start, end, text = item[0], item[1], None
    else:
        _refuse(item)
    if type(start) is not int or type(end) is not int or not 0 <= start < end <= len(source):
        raise PreorderError(f"the span {(start, end)} is not a range within the {len(source)} characters")
    if text is not None and source[start:end] != text:
        raise PreorderError(f"the text at {start} is {source[start:end]!r:.80}, not {text!r:.80}")
    return start, end


def _written(item: Any, start: int, end: int, text: str) -> Any:
    if not isinstance(item, Mapping):
        return [start, end, *item[2:]]
    new = {_key(item, _STARTS): start, _key(item, _ENDS): end, _TEXT: text[start:end]}
    return {key: new.get(key, value) for key, value in item.items()}


def _key(item: Mapping[str, Any], names: Sequence[str]) -> str | None:
    return next((name for name in names if name in item), None)


def _refuse(value: Any) -> Any:
    raise PreorderError(
        f"{value!r:.80} is no span of characters: that is [start, end], or a dictionary with start or "
        "answer_start, and with end or text"
    )
