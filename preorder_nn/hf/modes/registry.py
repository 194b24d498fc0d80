"""All modes, by name."""

from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.hf.modes.base import BaseMode
from preorder_nn.hf.modes.concat import Concat
from preorder_nn.hf.modes.monotone import Monotone
from preorder_nn.hf.modes.positions import Positions
from preorder_nn.hf.modes.text import Text

MODES: dict[str, BaseMode] = {mode.name: mode for mode in (Text(), Concat(), Positions(), Monotone())}

PLAIN = Text.name  # an ordinary model: in source order it is the baseline
FIRST_EQUIPPED = Positions.name  # what `equip` gives by default, and what a config that names no mode means


def find_mode(name: str) -> BaseMode:
    if name not in MODES:
        raise PreorderError(f"unknown mode {name!r}; {suggest(str(name), MODES)}")
    return MODES[name]


def mode_names(equips: bool) -> str:
    """For messages: the modes that do, or do not, need `equip`."""
    return " or ".join(repr(name) for name, mode in MODES.items() if mode.equips == equips)
