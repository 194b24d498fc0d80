"""Every neural system of a recipe: those that it lists, and their baselines and controls."""

from math import inf
from typing import NamedTuple

from preorder_nn.experiments.base.entries import file_name
from preorder_nn.experiments.neural.settings import BACK_TRANSLATION, NeuralSettings, NeuralSystemEntry
from preorder_nn.hf.modes.registry import PLAIN, find_mode
from preorder_nn.pipeline.preordering import BASELINE
from preorder_nn.translators.neural.examples import Direction


class Variant(NamedTuple):
    direction: Direction = "forward"
    train_size: int | None = None  # None for all pairs
    augment: tuple[str, ...] = ()
    options: tuple[tuple[str, object], ...] = ()  # those of the mode that are not its defaults


class PlannedSystem(NamedTuple):
    reorderer: str
    mode: str
    variant: Variant

    @property
    def options(self) -> list[str]:
        return [name if value is True else f"{name}={value}" for name, value in self.variant.options]

    @property
    def name(self) -> str:
        """For files and messages."""
        variant = self.variant
        parts = [file_name(self.reorderer), "+".join(variant.augment) or self.mode, *self.options]
        parts += ["reverse" * (variant.direction == "reverse"), str(variant.train_size or "")]
        return ".".join(filter(None, parts))

    @property
    def baseline(self) -> "PlannedSystem":
        """The plain model in the same direction, on the same pairs."""
        return PlannedSystem(BASELINE, PLAIN, Variant(self.variant.direction, self.variant.train_size))

    @property
    def control(self) -> "PlannedSystem | None":
        """The same method in source order, for a method that changes more than the order."""
        mode = find_mode(self.mode)
        changes_model = mode.needs_control(mode.check_options(dict(self.variant.options)))
        changes_more = changes_model or set(self.variant.augment) - {BACK_TRANSLATION}
        return self._replace(reorderer=BASELINE) if changes_more and self.reorderer != BASELINE else None


def plan_systems(settings: NeuralSettings) -> dict[PlannedSystem, NeuralSystemEntry]:
    """Each system's entry, for its seeds and own settings. Baselines and controls come first."""
    listed: dict[PlannedSystem, NeuralSystemEntry] = {}
    for entry in settings.systems:
        for size in entry.train_sizes or settings.train_sizes or [0]:
            variant = Variant(
                entry.direction, size or None, tuple(entry.augment), tuple(entry.options.items())
            )
            listed[PlannedSystem(entry.reorderer, entry.mode or PLAIN, variant)] = entry
    planned: dict[PlannedSystem, NeuralSystemEntry] = {}
    for system in sorted(listed, key=lambda one: (one.variant.train_size or inf, one.variant.direction)):
        planned.setdefault(system.baseline, listed.get(system.baseline, NeuralSystemEntry()))
        if system.control:
            planned.setdefault(system.control, listed.get(system.control, listed[system]))
        planned.setdefault(system, listed[system])
    return planned
