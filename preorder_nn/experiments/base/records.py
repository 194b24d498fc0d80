"""The parts of a comparison's results. They hold no corpus text and no path, so they can be published."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, ConfigDict, Field, SerializeAsAny

from preorder_nn.core.io.config_files import Schema
from preorder_nn.core.languages import ENGLISH

FORMAT_VERSION = 4
SIGNIFICANCE_LEVEL = 0.05
_LEAST_GAIN = 0.05  # a smaller one is printed as 0.0
_DEFAULTS_OF_ALL_KINDS: dict[str, Any] = {}

Figure = Annotated[float, AfterValidator(lambda value: round(value, 4))]
Interval = tuple[Figure, Figure]  # 95%
Family = Literal["hand rules", "learned rules", "student"]


class Gain(Schema):
    value: Figure
    interval: Interval
    p: Figure
    seed_spread: Figure | None = None  # see `seed_spread`

    @property
    def is_within_seeds(self) -> bool:
        return self.seed_spread is not None and abs(self.value) <= self.seed_spread

    @property
    def is_clear(self) -> bool:
        """Whether neither the choice of test sentences nor that of seeds explains it, be it gain or loss."""
        low, high = self.interval
        is_significant = self.p < SIGNIFICANCE_LEVEL and not low <= 0 <= high
        return is_significant and abs(self.value) >= _LEAST_GAIN and not self.is_within_seeds


def seed_spread(*systems: Sequence[float]) -> float | None:
    """From the worst run to the best, in the system where that is furthest. None if each ran once.

    >>> seed_spread([10, 12.5, 11], [14, 15]), seed_spread([10], [14])
    (2.5, None)
    """
    return max((max(runs) - min(runs) for runs in systems if len(runs) > 1), default=None)


class Score(Schema):
    value: Figure  # the mean of `runs`
    interval: Interval
    runs: list[Figure]
    deviation: Figure | None
    gain: Gain | None  # None for the baseline
    gain_over_best: Gain | None = None  # of a statistical system: over `Results.best_baseline`
    gain_over_control: Gain | None = None  # of an augmented system: over the same method in source order


class PartFacts(Schema):
    pairs: int
    source_words: int
    empty: int  # pairs left out
    too_long: int
    cuts: dict[str, int]
    sources_in_training: int | None
    pairs_in_training: int | None


class Origin(Schema):
    """What a reorderer is, and what it learned from."""

    method: str  # the teacher and each setting that is not its default
    family: Family | None = None  # None for source order and the oracle, and before version 4
    learned: Literal["here", "elsewhere"] | None = None  # here is from this run's training set
    sentences: int | None = None  # that it learned from, where its folder says so


class WordOrder(Schema):
    """A reorderer on the test set, against automatic links."""

    reorderer: str
    signature: str
    is_oracle: bool
    tau: Figure
    frs: Figure
    crossing: Figure
    isozaki_tau: Figure
    isozaki_share: Figure
    jumps: dict[int, int]
    failed_parses: int
    cpu_seconds: Figure | None


class System(Schema):
    """What the results say of any system. A kind adds its own fields, with defaults, in a subclass."""

    model_config = ConfigDict(extra="allow")  # so that results open whole where their kind is not registered

    kind: str
    reorderer: str
    is_oracle: bool
    dev_bleu: Figure | None  # None if its weights were tuned for another system
    dev_score: Figure | None = None  # in the main metric; results before version 4 have only BLEU
    scores: dict[str, Score]

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        _DEFAULTS_OF_ALL_KINDS.update({name: field.default for name, field in cls.model_fields.items()})

    def __getattr__(self, name: str) -> Any:
        """A field of another kind has its default, so a mixed list can be filtered by any field."""
        if name in _DEFAULTS_OF_ALL_KINDS:
            return (self.model_extra or {}).get(name, _DEFAULTS_OF_ALL_KINDS[name])
        return super().__getattr__(name)  # type: ignore[misc]

    @property
    def dev(self) -> float | None:
        """Its dev score in the main metric, by which systems are chosen."""
        return self.dev_bleu if self.dev_score is None else self.dev_score

    @property
    def setting(self) -> str:
        """What tells it from the other systems of its kind and reorderer."""
        return self.kind

    @property
    def studies_data(self) -> bool:
        return False


class TunedSystem(System):
    weights: dict[str, float] | None = None
    stuck_weights: dict[str, Literal["start", "bound"]] | None = None  # where tuning left them
    decoding_seconds: Figure | None = None  # of CPU time, for the test set, without loading


class Contest(Schema):
    """The best systems of two families of reorderers, among those that share a baseline."""

    group: str
    reorderer: str
    rival: str
    gain: Gain  # in the main metric


class Measurements(Schema):
    format_version: int = FORMAT_VERSION
    name: str
    versions: dict[str, str]
    source_language: str = ENGLISH
    target_language: str
    corpus: dict[str, PartFacts]
    settings: dict[str, Any]
    metric: str = "bleu"  # the main one
    signatures: dict[str, str]
    word_order: list[WordOrder]  # a selection has no one order, and is not listed
    origins: dict[str, Origin] = Field(default_factory=dict)  # by reorderer
    systems: list[SerializeAsAny[System]]
    contests: list[Contest] = Field(default_factory=list)

    def main(self, system: System) -> Score:
        """The system's test score in the main metric."""
        return system.scores[self.metric]

    def of_kind(self, kind: str) -> list[System]:
        return [system for system in self.systems if system.kind == kind]


def public_name(name: str) -> str:
    """A local path says nothing on another machine, so only its last part is kept."""
    return Path(name).name if Path(name).exists() else name
