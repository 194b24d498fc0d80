"""`Augment`: synthetic translations as a function for `datasets.map`."""

from collections.abc import Mapping
from typing import Any

from preorder_nn.augment.base import Synthesizer, warn_of_gaps
from preorder_nn.core.errors import PreorderError
from preorder_nn.hf.inputs.columns import as_python, read_field, split_name
from preorder_nn.hf.inputs.threads import WorkerThreadLimit

# Fewer words say nothing about how much a dictionary covers.
_WORDS_TO_JUDGE_COVERAGE = 100


class Augment:
    """Adds a synthetic translation to each row, or to each row of a batch. `None` stays `None`.

    Args:
        synthesizer: What `learn_synthesizer` returns.
        column: Holds source strings. Dots lead into a nested column.
        output_column: The new column, for the synthetic translations.
    """

    def __init__(
        self, synthesizer: Synthesizer, column: str = "text", output_column: str = "synthetic"
    ) -> None:
        self._thread_limit = WorkerThreadLimit()
        self.synthesizer, self.column, self.output_column = synthesizer, column, output_column

    def __call__(self, data: Mapping[str, Any]) -> dict[str, Any]:
        self._thread_limit.apply()
        if self.output_column in data:
            raise PreorderError(
                f"the data already has a column {self.output_column!r}; remove it, or set output_column"
            )
        key, field = split_name(data, self.column)
        value = as_python(data[key])
        is_batch = isinstance(value, list)
        lines = [read_field(cell, field) for cell in (value if is_batch else [value])]
        for line in lines:
            if not isinstance(line, str | None):
                raise PreorderError(f"the column {self.column!r} must hold strings, not {line!r:.80}")
        texts, counts = self.synthesizer.synthesize([line for line in lines if line is not None])
        if counts["words"] < _WORDS_TO_JUDGE_COVERAGE:
            del counts["unknown"]
        warn_of_gaps(counts)
        made = iter(texts)
        cells = [None if line is None else next(made) for line in lines]
        return {self.output_column: cells if is_batch else cells[0]}
