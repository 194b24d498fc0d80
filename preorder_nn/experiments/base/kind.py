"""What a kind of translation system must do to take part in a comparison."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Generic, NamedTuple

from preorder_nn.core.io.config_files import S, Schema
from preorder_nn.core.languages import ENGLISH
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.experiments.base.cells import Headline, Table
from preorder_nn.experiments.base.records import Measurements, System
from preorder_nn.experiments.base.scores import ScoredSystem
from preorder_nn.experiments.base.study import CommonRecipe, Study
from preorder_nn.pipeline.scoring import TranslationScorer


class Run(NamedTuple):
    """A piece of work that any process can do."""

    reorderer: str
    mode: Any = None  # how the system is given the order
    seed: int = 0
    variant: Any = None  # whatever else, if hashable, tells two systems apart


Done = Mapping[Run, list[Stage]]


@dataclass
class SystemKind(ABC, Generic[S]):
    """A kind of system, with its section of a recipe. `compare` calls the methods in this order."""

    name: ClassVar[str]  # in the results; with _ for -, it is the key of its section
    Settings: ClassVar[type[Schema]]  # that section
    Record: ClassVar[type[System]] = System  # its entry in the results
    folders: ClassVar[tuple[str, ...]] = ()  # those of the output that `export` fills

    settings: S
    recipe: CommonRecipe

    def complete(self) -> None:
        """Check the settings against the rest of the recipe. A fault is a `ValueError`."""

    def require_english_words(self, what: str) -> None:
        """For `complete`, where a system's parser takes raw text for English."""
        if self.recipe.corpus.source_language != ENGLISH and not self.recipe.corpus.pretokenized:
            raise ValueError(f"{what} splits raw text as English; another source_language needs pretokenized")

    def narrow(self, reorderers: Collection[str]) -> None:
        """Drop the settings of all other reorderers."""

    def check(self) -> None:
        """Raise a `PreorderError` for whatever is missing, before any work."""

    def prepare(self, study: Study, workers: int | None) -> None:
        """Find the faults that need the corpus, and do the work that all runs share."""

    @abstractmethod
    def plan(self) -> list[Run]:
        """Its runs, in the order in which they should start."""

    @abstractmethod
    def run(self, study: Study, run: Run) -> list[Stage]:
        """Train and translate, perhaps in a worker process. Returns the stages that `score` needs."""

    @abstractmethod
    def score(
        self, study: Study, done: Done, scorer: TranslationScorer, others: Sequence[ScoredSystem]
    ) -> Iterable[ScoredSystem]:
        """Its systems, each baseline before those that it serves. `others` are those of earlier kinds."""

    def export(self, study: Study, folder: Path) -> None:
        """Write its own files into the output folder."""

    def describe(self) -> dict[str, Any]:
        """Its settings, as the results record them: without paths."""
        return self.settings.model_dump(mode="json", exclude_none=True)

    def versions(self) -> dict[str, str]:
        return {}

    @property
    def selects(self) -> bool:
        """Whether it can choose among several orders of a sentence."""
        return False

    @property
    def needs_the_machine(self) -> bool:
        """Whether a run takes GPUs or starts its own processes, so that no other may run beside it."""
        return False

    @classmethod
    def headlines(cls, results: Measurements) -> list[Headline]:
        """Its rows of the answer."""
        systems = results.of_kind(cls.name)
        return [Headline(cls.name, one.setting, one, results.main(one).gain) for one in systems]

    @classmethod
    def report(cls, results: Measurements) -> list[Table]:
        """Its own tables, for results that have systems of this kind."""
        return []
