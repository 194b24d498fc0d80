"""Which mode a model is equipped for, by its config."""

from typing import Any

from preorder_nn.core.errors import PreorderError
from preorder_nn.hf.modeling.model_inputs import Mode
from preorder_nn.hf.modes.base import EquippingMode
from preorder_nn.hf.modes.registry import FIRST_EQUIPPED, find_mode


def equipped_mode(config: Any) -> EquippingMode | None:
    if not type(config).model_type.startswith("preordered_"):
        return None
    mode = find_mode(getattr(config, "preordered_mode", FIRST_EQUIPPED))
    return mode if isinstance(mode, EquippingMode) else None


def suits(config: Any, mode: Mode) -> bool:
    wanted = find_mode(mode)
    return equipped_mode(config) is (wanted if wanted.equips else None)


def check_equipment(config: Any, mode: Mode) -> None:
    if suits(config, mode):
        return
    if own := equipped_mode(config):
        raise PreorderError(f"this model is equipped, so it needs mode={own.name!r}, not {mode!r}")
    call = "equip(model)" if mode == FIRST_EQUIPPED else f"equip(model, mode={mode!r})"
    raise PreorderError(f"this model is not equipped for the mode {mode!r}; call preorder_nn.{call} first")
