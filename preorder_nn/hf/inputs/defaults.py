"""The mode and the spacing of a collator that was given none."""

from os import PathLike
from pathlib import Path
from typing import Any

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.reordering import Spacing
from preorder_nn.hf.modeling.equipped import equipped_mode
from preorder_nn.hf.modeling.model_inputs import Mode
from preorder_nn.hf.modeling.record import Record
from preorder_nn.hf.modes.registry import PLAIN, mode_names


def is_pretrained_by_name(model: Any, tokenizer: Any) -> bool:
    """For a collator that is not handed the model itself: it has a name, or its tokenizer is from the Hub."""
    from_the_hub = bool(tokenizer.name_or_path) and not Path(tokenizer.name_or_path).exists()
    return isinstance(model, str | PathLike) or from_the_hub


def choose_mode(model: Any, record: Record | None, must_choose: bool) -> Mode:
    """`must_choose` is for a pretrained model, where reordered text can undo much of what it knows."""
    if model is not None and (equipped := equipped_mode(model.config)):
        return equipped.name
    if record is not None and record.probability:
        return record.mode
    if not must_choose:
        return PLAIN
    choices = f"pass mode={mode_names(equips=False)} to give it reordered text"
    if model is None or model.config.is_encoder_decoder:
        choices += f", or first call equip(model, mode={mode_names(equips=True)}), which keeps what it reads"
    raise PreorderError(f"this pretrained model records no mode of pre-ordering; {choices}")


def choose_spacing(record: Record | None, is_pretrained: bool) -> Spacing:
    if record is not None and record.probability:
        return record.spacing
    return "natural" if is_pretrained else "tokens"
