"""Every neural system of a recipe: those that it lists, and their baselines and controls."""

from math import inf
from typing import NamedTuple

from preorder_nn.experiments.neural.settings import BACK_TRANSLATION, Direction, ModeName, NeuralSettings
from preorder_nn.pipeline.preordering import BASELINE


class Variant(NamedTuple):
    direction: Direction = "forward"
    train_size: int | None = None  # None for all pairs
    augment: tuple[str, ...] = ()
    relative: bool = False


class PlannedSystem(NamedTuple):
    reorderer: str
    mode: ModeName
    variant: Variant

    @property
    def name(self) -> str:
        """For files and messages."""
        variant = self.variant
        parts = [self.reorderer, "+".join(variant.augment) or self.mode, "relative" * variant.relative]
        parts += ["reverse" * (variant.direction == "reverse"), str(variant.train_size or "")]
        return ".".join(filter(None, parts))

    @property
    def baseline(self) -> "PlannedSystem":
        """The plain model in the same direction, on the same pairs."""
        return PlannedSystem(BASELINE, "text", Variant(self.variant.direction, self.variant.train_size))

    @property
    def control(self) -> "PlannedSystem | None":
        """The same method in source order, for a method that changes more than the order."""
        changes_more = self.variant.relative or set(self.variant.augment) - {BACK_TRANSLATION}
        return self._replace(reorderer=BASELINE) if changes_more and self.reorderer != BASELINE else None


def plan_systems(settings: NeuralSettings) -> dict[PlannedSystem, list[int]]:
    """Each system's seeds. A baseline or a control stands before the systems that it serves."""
    listed: dict[PlannedSystem, list[int]] = {}
    for entry in settings.systems:
        for size in entry.train_sizes or settings.train_sizes or [0]:
            variant = Variant(entry.direction, size or None, tuple(entry.augment), entry.relative)
            listed[PlannedSystem(entry.reorderer, entry.mode, variant)] = entry.seeds or settings.seeds
    planned: dict[PlannedSystem, list[int]] = {}
    for system in sorted(listed, key=lambda one: (one.variant.train_size or inf, one.variant.direction)):
        planned.setdefault(system.baseline, listed.get(system.baseline, settings.seeds))
        if system.control:
            planned.setdefault(system.control, listed.get(system.control, listed[system]))
        planned.setdefault(system, listed[system])
    return planned
