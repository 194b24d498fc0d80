"""What the first rows show `Preorder`: whether they come in batches, their script, and columns of words."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from datasets.formatting.formatting import LazyBatch, LazyDict, LazyRow

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.languages.scripts import check_script
from preorder_nn.core.reordering import Reordering
from preorder_nn.hf.inputs.columns import as_python
from preorder_nn.hf.inputs.sources import source_text

_ENOUGH_ROWS = 100
_FEW_ROWS = 20


class BatchShape:
    """Tells a batch from a row. Only a `Dataset` says which it hands over."""

    def __init__(self, batched: bool | None, has_labels: bool) -> None:
        self._batched, self._has_labels = batched, has_labels
        self._has_seen_sentences = False

    def is_batch(self, data: Mapping[str, Any], value: Any) -> bool:
        """`value` is that of the source's column."""
        shown = True if isinstance(data, LazyBatch) else None if isinstance(value, list) else False
        if self._batched is not None and shown not in (None, self._batched):
            raise PreorderError(f"Preorder has batched={self._batched}, but map has batched={shown}")
        if self._batched is not None:
            return self._batched
        if shown is not None:
            return shown
        if any(isinstance(item, list | Mapping) for item in value):
            return True
        return not isinstance(data, LazyRow) and self._holds_sentences(data, value)

    def _holds_sentences(self, data: Mapping[str, Any], items: list[Any]) -> bool:
        """As opposed to one sentence's words, of which few hold a space."""
        if 2 * sum(not isinstance(item, str) or item.split() != [item] for item in items) > len(items):
            self._has_seen_sentences = True
            return True
        others = map(as_python, data.values())
        if not items or any(not isinstance(other, list) or len(other) != len(items) for other in others):
            return False
        if self._has_seen_sentences or None in items:
            return True
        if self._has_labels:  # nobody tags a corpus of single words
            return False
        raise PreorderError(
            f"{items!r:.80} could be a batch or one sentence's words; pass batched=True or False to Preorder"
        )


class ScriptWatch:
    """Refuses data that is mostly in another script than the reorderer reads, even row by row."""

    def __init__(self) -> None:
        self._lines: list[str] = []

    def see(self, reorderer: object, sources: Sequence[Any], is_whole_batch: bool = False) -> None:
        """A whole batch is judged however short it is, since it may be all the data."""
        if len(self._lines) >= 10 * _ENOUGH_ROWS:
            return
        before = len(self._lines)
        self._lines += [source_text(source) for source in sources[: 10 * _ENOUGH_ROWS] if source]
        if is_whole_batch or any(
            before < count <= len(self._lines) for count in (3, _FEW_ROWS, _ENOUGH_ROWS)
        ):
            try:  # among a few rows, some strays prove nothing
                check_script(reorderer, self._lines, share=0.5 if len(self._lines) >= _FEW_ROWS else 0.9)
            except PreorderError:
                self._lines = []
                raise


class WordColumnWatch:
    """Refuses to move words away from a column that has a value for each of them.

    Args:
        named: The columns that the caller has provided for.
    """

    def __init__(self, named: Sequence[str]) -> None:
        self._named = set(named)
        self._start(())

    def _start(self, keys: tuple[str, ...]) -> None:
        self._keys, self._rows = keys, 0
        self._filled: Counter[str] = Counter()
        self._fitting: Counter[str] = Counter()
        self._prose: set[str] = set()

    def see(self, data: Mapping[str, Any], is_batch: bool, results: Sequence[Reordering | None]) -> None:
        if tuple(data) != self._keys:
            self._start(tuple(data))
        if self._rows >= _ENOUGH_ROWS:
            return
        for row, result in zip(_first_rows(data, is_batch, len(results)), results, strict=False):
            if result is not None and len(result.words) > 1:
                self._count(row, result.words)
        # A translation has as many words as its source now and then, so text needs more evidence.
        found = [
            name
            for name, count in self._fitting.items()
            if count >= 0.9 * self._filled[name] and (count >= _FEW_ROWS or name not in self._prose)
        ]
        if found:
            self._start(())
            raise PreorderError(
                f"the words would move away from {', '.join(map(repr, found))}, with one value for each; "
                f"pass carry={found} to move the values too, tags= for those such as B-ORG, heads= for "
                f"numbers of heads, or leave={found} if they do not belong to the words"
            )

    def _count(self, row: Mapping[str, Any], words: list[str]) -> None:
        self._rows += 1
        for name, cell in self._cells(row, ""):
            values = cell.split() if isinstance(cell, str) else cell
            if isinstance(values, list):
                is_sentence = isinstance(cell, str) and "".join(values) == "".join(words)
                self._filled[name] += 1
                self._fitting[name] += len(values) == len(words) and not is_sentence
                if isinstance(cell, str) and not (cell.isascii() and cell.isupper()):
                    self._prose.add(name)

    def _cells(self, row: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
        for key, cell in row.items():
            name = f"{prefix}{key}"
            if name not in self._named:
                cell = as_python(cell)
                yield from self._cells(cell, f"{name}.") if isinstance(cell, Mapping) else [(name, cell)]


def _first_rows(data: Mapping[str, Any], is_batch: bool, count: int) -> list[Mapping[str, Any]]:
    if isinstance(data, LazyDict):  # reading a column would decode its images or audio
        return list(data.pa_table.slice(0, _ENOUGH_ROWS).to_pylist())
    if not is_batch:
        return [data]
    columns = {key: cells for key, cells in data.items() if hasattr(cells, "__len__") and len(cells) == count}
    return [{key: cells[row] for key, cells in columns.items()} for row in range(min(count, _ENOUGH_ROWS))]
