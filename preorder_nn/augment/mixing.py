"""Real and synthetic rows as one dataset for `Trainer`, in the order of a schedule."""

from collections.abc import Callable, Sequence
from typing import Any

from datasets import Dataset, concatenate_datasets

from preorder_nn.core.errors import PreorderError
from preorder_nn.hf.inputs.columns import read_field, replace_field, split_name
from preorder_nn.hf.inputs.sources import split_language_token
from preorder_nn.translators.schedule import DEFAULT_SCHEDULE, DEFAULT_TAG, plan_mix, synthetic_steps


def mix_synthetic(
    real: Dataset,
    synthetic: Dataset,
    arguments: Any,
    *,
    source: str,
    tag: str = DEFAULT_TAG,
    schedule: Sequence[tuple[float, float]] = DEFAULT_SCHEDULE,
    tokenize: Callable[[Any], Any] | None = None,
) -> Dataset:
    """The rows of a whole training run, step by step. It knows nothing of the model, so it suits any.

    Args:
        real: The real pairs.
        synthetic: The synthetic pairs, with the same columns. Rows with an empty source are left out.
        arguments: The `TrainingArguments` of the run, which give the steps, the batch size and the seed.
            They need `max_steps`, and `train_sampling_strategy="sequential"`, or `Trainer` would shuffle.
        source: The column that the model translates from. Dots lead into a nested column.
        tag: Stands before each synthetic source, after its language token. "" leaves it out.
        schedule: For each phase, its share of the steps and the share of its batches that are synthetic.
        tokenize: Mapped in batches over the tagged rows before they are repeated, so each is tokenized once.
    """
    _check(real, synthetic, arguments)
    synthetic = synthetic.select_columns(real.column_names).filter(lambda row: _length(row, source) > 0)
    if not len(real) or not len(synthetic):
        raise PreorderError("mix_synthetic needs both real and synthetic rows")
    lengths = [[_length(row, source) for row in part] for part in (real, synthetic)]
    if tag:
        synthetic = synthetic.map(lambda row: _tagged(row, source, tag))
    rows = concatenate_datasets([real, synthetic.cast(real.features)])
    if tokenize is not None:
        count = len(rows)
        rows = rows.map(tokenize, batched=True)
        if len(rows) != count:
            raise PreorderError("tokenize must give one row for each row")
    batch_size = arguments.train_batch_size * arguments.gradient_accumulation_steps * arguments.world_size
    seed = arguments.seed if arguments.data_seed is None else arguments.data_seed
    is_synthetic = synthetic_steps(arguments.max_steps, schedule)
    return rows.select(plan_mix(lengths[0], lengths[1], is_synthetic, batch_size, seed).ravel())


def _check(real: Dataset, synthetic: Dataset, arguments: Any) -> None:
    if not (isinstance(real, Dataset) and isinstance(synthetic, Dataset)):
        raise PreorderError(
            "mix_synthetic takes two datasets.Dataset objects: pick a split, and do not stream"
        )
    if arguments.max_steps < 1:
        raise PreorderError("the schedule is in steps, so the training arguments need max_steps")
    if arguments.train_sampling_strategy != "sequential":
        raise PreorderError(
            'Trainer would shuffle the schedule away; give it train_sampling_strategy="sequential"'
        )
    if getattr(arguments, "packing", False) or getattr(arguments, "shuffle_dataset", False):
        raise PreorderError("packing and shuffle_dataset would undo the schedule; switch them off")
    if missing := set(real.column_names) - set(synthetic.column_names):
        raise PreorderError(f"the synthetic rows lack the column {min(missing)!r}, which the real rows have")
    if made_early := {"input_ids", "preordered", "order"} & set(real.column_names):
        raise PreorderError(
            f"the column {min(made_early)!r} was made without the tag; mix raw rows, and make it in tokenize="
        )


def _length(row: Any, source: str) -> int:
    text = read_field(row, source)
    if not isinstance(text, str | None):
        raise PreorderError(f"the column {source!r} must hold strings, not {text!r:.80}")
    return len((text or "").strip())


def _tagged(row: Any, source: str, tag: str) -> dict[str, Any]:
    token, text = split_language_token(read_field(row, source))
    key, field = split_name(row, source)
    return {key: replace_field(row[key], field, " ".join(filter(None, [token, tag, str(text).lstrip()])))}
