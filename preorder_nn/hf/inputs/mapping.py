"""`Preorder`: any reorderer as a function for `datasets.map`."""

from collections.abc import Mapping, Sequence
from functools import partial
from hashlib import blake2b
from numbers import Real
from typing import Any, NamedTuple

import pyarrow as pa
from datasets.formatting.formatting import LazyBatch, LazyRow
from datasets.utils._dill import pklregister

from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.labels.batches import Batch, takes_spans
from preorder_nn.core.labels.tags import PREFIXES, Scheme, with_document_start_first
from preorder_nn.core.orders.spans import Inside, group_kind
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.reordering import Reordering, Spacing, check_spacing
from preorder_nn.core.runtime.parallel import rare_collections
from preorder_nn.core.text.structure.nesting import Group, nest
from preorder_nn.core.text.words import Sentence
from preorder_nn.hf.inputs.columns import (
    ORDER_COLUMN,
    TEXT_COLUMN,
    as_python,
    read_field,
    replace_field,
    split_name,
)
from preorder_nn.hf.inputs.first_rows import BatchShape, ScriptWatch, WordColumnWatch
from preorder_nn.hf.inputs.labels import Carried, Heads, LabelColumn, LengthError, Offsets, Tags, tag_names
from preorder_nn.hf.inputs.sources import reorder_sources, source_text
from preorder_nn.hf.inputs.threads import WorkerThreadLimit
from preorder_nn.hf.modeling.reorderers import as_reorderer


class Preorder:
    """Adds the reordered text and the order to each row. `None` stays `None`.

    >>> Preorder("identity", "translation.en")({"translation": {"en": "It works."}})
    {'preordered': 'It works .', 'order': [0, 1, 2]}

    Args:
        reorderer: A reorderer, or a name for `load`.
        column: Holds strings or lists of words. Dots lead into a nested column.
        in_place: Replace the source too. A list of words stays a list. By default only with `tags`, `heads`,
            `carry` or `char_spans`, which would otherwise not fit it any more. Any other column with a value
            for each word is then an error, unless `leave` names it.
        text_column: Where the reordered text goes. None leaves it out.
        order_column: Where the order goes. None leaves it out.
        batched: Whether calls bring batches. In a stream, or behind a function of yours, a list of
            strings may be a batch or one sentence. An error asks for this where the data does not show it.
        carry: Columns with one value for each word, such as parts of speech. Each is replaced by its values
            in the new order, so that it fits the reordered text.
        leave: Columns that stay as they are, although they seem to have one value for each word.
        tags: Columns of tags such as `B-ORG`, as strings or `ClassLabel` ids. Their spans stay whole, and
            they are replaced by well-formed tags for the new order.
        heads: Columns with the number of each word's head. They are moved and renumbered.
        char_spans: Columns of character offsets into the source, such as SQuAD's `answers`. Their spans stay
            whole, and get their offsets and their text from the reordered text. A span is `[start, end]`, or
            a dictionary with `start` or `answer_start`, and with `end` or `text`.
        inside: "keep" leaves the words of a span in their order; "reorder" orders them too.
        scheme: "bio", "iob1", "bioes" or "bilou". Only IOB1 must be named, since a row cannot show it.
        heads_from: The number of the first word in `heads`. With 1, the root's head is 0; with 0, it is -1 or
            the root itself.
        features: The data's features, or a list of names for each column of ids. Ids need this in a stream,
            in a formatted data set, or behind a function of yours.
        probability: The share of the rows to reorder. The others keep their order, and get the same columns.
        seed: Decides, with a row's sentence and nothing else, whether it is among them.
        spacing: "tokens" puts a space between all words; "natural" gives `Reordering.natural_text`.
    """

    def __new__(cls, *_: Any, **__: Any) -> "Preorder":
        # Here, so that an import alone changes nothing in `datasets`, and an unpickled copy has it too.
        pklregister(Preorder)(_pickle_for_fingerprint)
        return super().__new__(cls)

    def __init__(
        self,
        reorderer: Reorderer | str,
        column: str = "text",
        *,
        in_place: bool | None = None,
        text_column: str | None = TEXT_COLUMN,
        order_column: str | None = ORDER_COLUMN,
        batched: bool | None = None,
        carry: str | Sequence[str] = (),
        leave: str | Sequence[str] = (),
        tags: str | Sequence[str] = (),
        heads: str | Sequence[str] = (),
        char_spans: str | Sequence[str] = (),
        inside: Inside = "keep",
        scheme: Scheme | None = None,
        heads_from: int = 1,
        features: Mapping[str, Any] | None = None,
        probability: float = 1.0,
        seed: int = 0,
        spacing: Spacing = "tokens",
    ) -> None:
        self._thread_limit = WorkerThreadLimit()
        self.reorderer = as_reorderer(reorderer)
        if in_place is None:
            in_place = bool(tags or heads or char_spans or carry)
        self.column, self.in_place, self.batched = column, in_place, batched
        self.text_column, self.order_column = text_column, order_column
        self.carry, self.tags, self.heads, self.char_spans = (
            [names] if isinstance(names, str) else list(names) for names in (carry, tags, heads, char_spans)
        )
        self.inside, self.scheme, self.heads_from, self.features = inside, scheme, heads_from, features
        self.spacing, self.probability, self.seed = check_spacing(spacing), probability, seed
        self._check_labels()
        self.leave = [leave] if isinstance(leave, str) else list(leave)
        self._shape, self._script = BatchShape(batched, bool(tags or heads or carry)), ScriptWatch()
        self._word_columns = WordColumnWatch([column, *self._labels, *self.leave])
        self._typed: set[str] = set()  # the new columns whose type a row has shown
        names = self._new_columns
        if not names and not in_place:
            raise PreorderError("Preorder has nothing to write: name a column for it, or pass in_place=True")
        if len(set(names)) < len(names) or {column, column.partition(".")[0]} & set(names):
            raise PreorderError("Preorder's columns need different names; in_place=True replaces the source")

    @property
    def _new_columns(self) -> list[str]:
        return [name for name in (self.text_column, self.order_column) if name is not None]

    @property
    def _labels(self) -> list[str]:
        return [*self.carry, *self.tags, *self.heads, *self.char_spans]

    def _check_labels(self) -> None:
        others, options = {self.column, *self._new_columns}, "tags, heads, char_spans and carry"
        if len({*others, *self._labels}) < len(others) + len(self._labels):
            raise PreorderError(
                f"{options} must name each column once, and neither the source nor a new column"
            )
        if self._labels and getattr(self.reorderer, "markers", False):
            raise PreorderError(
                f"markers add and drop words, so {options} would not fit the text; leave one out"
            )
        if group_kind(self.inside) != "frozen" and not self.tags and not self.char_spans:
            raise PreorderError("inside is for spans: name their column in tags or char_spans")
        if self.scheme is not None and self.scheme not in PREFIXES:
            raise PreorderError(f"unknown scheme {self.scheme!r}; {suggest(str(self.scheme), PREFIXES)}")
        if (self.scheme or self.features) and not self.tags:
            raise PreorderError("scheme and features are for tags: name their column")
        if self.heads_from not in (0, 1) or (self.heads_from == 0 and not self.heads):
            raise PreorderError(
                "heads_from is 1 or 0, the number of the first word in the column named by heads"
            )
        if self.char_spans and not self.in_place and self.text_column is None:
            raise PreorderError(
                "char_spans point into the new text: name a text_column, or pass in_place=True"
            )
        if not isinstance(self.probability, Real) or not 0 <= self.probability <= 1:
            raise PreorderError(f"probability must be from 0 to 1, not {self.probability!r}")

    def __call__(self, data: Mapping[str, Any], indices: int | Sequence[int] | None = None) -> dict[str, Any]:
        """`indices` come from `map(..., with_indices=True)`, and let an error give its row's number."""
        self._thread_limit.apply()
        self._check_input(data)
        with rare_collections():
            return self._new_cells(data, indices)

    def _new_cells(self, data: Mapping[str, Any], indices: int | Sequence[int] | None) -> dict[str, Any]:
        key, field = split_name(data, self.column)
        value = as_python(data[key])
        is_batch = self._shape.is_batch(data, value)
        cells = value if is_batch else [value]
        sources = [read_field(cell, field) for cell in cells]
        self._script.see(self.reorderer, sources, is_whole_batch=isinstance(data, LazyBatch))
        results, labels = self._reorder(_Rows(data, is_batch, indices), sources)
        if self.in_place:
            self._word_columns.see(data, is_batch, results)
        # A list of words that is replaced needs no text, unless a column asks for it.
        needs_text = self.text_column is not None or any(isinstance(source, str) for source in sources)
        texts = [result.as_text(self.spacing) if result and needs_text else None for result in results]

        added = {}
        if self.text_column is not None:
            added[self.text_column] = _Column(texts, pa.string())
        if self.order_column is not None:
            orders = [result and result.order for result in results]
            added[self.order_column] = _Column(orders, pa.list_(pa.int64()))
        output = {
            name: values if is_batch else self._cell(data, name, values) for name, values in added.items()
        }
        if self.in_place:
            labels[self.column] = [
                text if isinstance(source, str) else result and result.tokens
                for source, result, text in zip(sources, results, texts, strict=True)
            ]
        for name, values in labels.items():
            key, field = split_name(data, name)
            if field:
                value = as_python(output[key] if key in output else data[key])  # fields may share a column
                cells = zip(value if is_batch else [value], values, strict=True)
                values = [replace_field(cell, field, new) for cell, new in cells]
            output[key] = values if is_batch else values[0]
        return output

    def _cell(self, data: Mapping[str, Any], name: str, column: "_Column") -> Any:
        """A `Dataset` takes a column's type from its first rows, so empty ones there go as typed arrays."""
        if column[0] or column[0] == "":
            self._typed.add(name)
        return pa.array(column) if name not in self._typed and isinstance(data, LazyRow) else column[0]

    def _reorder(
        self, rows: "_Rows", sources: list[Any]
    ) -> tuple[list[Reordering | None], dict[str, list[Any]]]:
        """Each row's result, and the new cells of each column of labels."""
        present = [row for row, source in enumerate(sources) if source is not None]
        sentences = [sources[row] for row in present]
        columns = self._label_columns(rows.data)
        labels = {name: rows.column(name) for name in columns}
        found: Sequence[Reordering]
        if not columns and self.probability == 1:
            found = reorder_sources(self.reorderer, sentences)
        else:
            batch = self._batch(sentences)
            groups: list[list[Group]] = [[] for _ in present]
            pending = []
            try:
                for name, column in columns.items():
                    for number, row in enumerate(present):
                        if (cell := labels[name][row]) is not None:
                            read = column.read(cell, sentences[number], batch.words[number])
                            groups[number] += read.groups
                            pending.append((name, number, row, read.write))
            except PreorderError as error:
                raise rows.error(row, sources[row], name, error) from None
            if len(self.tags) > 1 or self.char_spans:  # the spans of one column of tags cannot overlap
                groups = list(map(nest, groups))
            found = batch.reorder(groups, list(map(self._is_chosen, sentences)))
            found = list(map(with_document_start_first, found))
            try:
                for name, number, row, write in pending:
                    labels[name][row] = write(found[number])
            except PreorderError as error:
                raise rows.error(row, sources[row], name, error) from None
        results = iter(found)
        return [None if source is None else next(results) for source in sources], labels

    def _batch(self, sentences: list[Sentence]) -> Batch:
        knows_language_tokens = takes_spans(self.reorderer) and self.reorderer.splitter.version > 1  # type: ignore[attr-defined]
        ask = None if knows_language_tokens else partial(reorder_sources, self.reorderer)
        return Batch(self.reorderer, sentences, ask)

    def _is_chosen(self, sentence: Sentence) -> bool:
        """By the sentence itself, so that no batch size, shard or process can change the choice."""
        if self.probability == 1:
            return True
        content = f"{self.seed} {source_text(sentence)}".encode(errors="surrogatepass")
        return int.from_bytes(blake2b(content, digest_size=6).digest(), "big") < self.probability * 2**48

    def _label_columns(self, data: Mapping[str, Any]) -> dict[str, LabelColumn]:
        kind = group_kind(self.inside)
        # The rows of a `Dataset` know its features, and those of a stream do not.
        features = self.features or getattr(getattr(data, "formatter", None), "features", None)
        return {
            **{name: Tags(kind, self.scheme, tag_names(features, name)) for name in self.tags},
            **dict.fromkeys(self.heads, Heads(self.heads_from)),
            **dict.fromkeys(self.char_spans, Offsets(kind, self.spacing)),
            **dict.fromkeys(self.carry, Carried()),
        }

    def _check_input(self, data: object) -> None:
        if not isinstance(data, Mapping):
            raise PreorderError(
                f"Preorder takes rows or batches as dictionaries, not a {type(data).__name__}; "
                "leave out input_columns, and call with_format(None) on the dataset"
            )
        taken = [name for name in self._new_columns if name in data]
        # Both columns together are an earlier run's, and are refreshed, unless that would reorder twice.
        if taken and (len(taken) == 1 or self.in_place or self._labels):
            raise PreorderError(
                f"the data already has a column {taken[0]!r}; remove it, or choose other names with "
                "text_column and order_column"
            )


class _Rows(NamedTuple):
    """A row or a batch, seen as a batch."""

    data: Mapping[str, Any]
    is_batch: bool
    indices: int | Sequence[int] | None

    def column(self, name: str) -> list[Any]:
        key, field = split_name(self.data, name)
        value = as_python(self.data[key])
        return [read_field(cell, field) for cell in (value if self.is_batch else [value])]

    def error(self, row: int, source: Sentence, column: str, cause: PreorderError) -> PreorderError:
        names = []
        if self.indices is not None:
            names.append(str(self.indices[row] if isinstance(self.indices, Sequence) else self.indices))
        if "id" in self.data:
            names.append(f"with the id {self.column('id')[row]!r}")
        fault = str(cause) if isinstance(cause, LengthError) else f"does not fit: {cause}"
        return PreorderError(
            f"row {' '.join([*names, f'({source_text(source)!r:.80})'])}: {column!r} {fault}"
        )


class _Column(list[Any]):
    """A list that tells Arrow its type, which a first batch of only `None` or empty lines would not show."""

    def __init__(self, values: list[Any], arrow_type: pa.DataType) -> None:
        super().__init__(values)
        self.arrow_type = arrow_type

    def __arrow_array__(self, type: pa.DataType | None = None) -> pa.Array:
        return pa.array(list(self), type or self.arrow_type)


def _pickle_for_fingerprint(pickler: Any, preorder: Preorder) -> None:
    """`datasets` hashes this in place of the real pickle, which varies with what a reorderer has cached."""
    settings = {name: value for name, value in vars(preorder).items() if not name.startswith("_")}
    settings["reorderer"] = preorder.reorderer.signature
    pickler.save(f"Preorder({sorted(settings.items())})")
