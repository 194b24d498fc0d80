"""What all systems of a comparison share: the recipe's common keys, and the corpus in each order."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pydantic import Field

from preorder_nn.alignment.aligner import AlignerSettings
from preorder_nn.alignment.choice import choose_aligner
from preorder_nn.core.io.config_files import AnyPath, Schema
from preorder_nn.core.runtime.stages import Stage, Stages
from preorder_nn.experiments.base.entries import ReordererEntry, preorder
from preorder_nn.experiments.base.learning import describe_origin, learn_rules, origin_of_selection
from preorder_nn.experiments.base.records import Origin
from preorder_nn.experiments.base.students import learn_student
from preorder_nn.pipeline import preordering
from preorder_nn.pipeline.alignment import reference_links
from preorder_nn.pipeline.corpus import PreparedCorpus
from preorder_nn.pipeline.preordering import BASELINE, ORACLE, Preordered
from preorder_nn.pipeline.scoring import ScoringSettings, TranslationScorer
from preorder_nn.pipeline.settings import SPLITS, CorpusSettings, SplitName


class CommonRecipe(Schema):
    """A recipe without its systems. Once checked, `reorderers` begins with the baseline."""

    name: str
    corpus: CorpusSettings
    reorderers: list[ReordererEntry] = Field(min_length=1)
    aligner: AlignerSettings | None = None  # for scores of word order, learning and the oracle; see `Study`
    scoring: ScoringSettings = ScoringSettings()
    samples: int = Field(default=5, ge=0)  # test sentences that the HTML page draws
    output: AnyPath
    cache_dir: AnyPath = Path("runs/cache")

    @property
    def names(self) -> list[str]:
        return [entry.name for entry in self.reorderers]

    def entry(self, name: str) -> ReordererEntry:
        """The reorderer of this name."""
        return self.reorderers[self.names.index(name)]


@dataclass
class Study:
    """Each step is a cached stage, done when it is first needed. Worker processes get a copy."""

    recipe: CommonRecipe
    corpus: PreparedCorpus
    stages: Stages

    def preordered(self, name: str) -> Preordered:
        """The corpus in the order of the recipe's reorderer of this name."""
        if name == ORACLE:
            return preordering.preorder_by_oracle(
                {part: self.links(part) for part in SPLITS}, self.corpus, self.stages
            )
        if names := self.recipe.entry(name).select:
            candidates = list(map(self.preordered, names))
            return preordering.select_orders(name, candidates, self.links("train"), self.stages)
        return preorder(self.loadable(name), self.corpus, self.stages)

    def origin(self, name: str) -> Origin:
        """The method of the recipe's reorderer of this name, and what it learned from."""
        entry = self.recipe.entry(name)
        if name == ORACLE:
            return Origin(method=ORACLE)
        if entry.select:
            return origin_of_selection(list(map(self.origin, entry.select)))
        return describe_origin(self.loadable(name), self.recipe.corpus.pretokenized, entry)

    def loadable(self, name: str) -> ReordererEntry:
        entry = self.recipe.entry(name)
        if not entry.learn:
            return entry
        own = entry.learn.aligner
        if entry.trains_a_student:
            return learn_student(entry, self.corpus, own or self.aligner, self.stages)
        source_order = self.preordered(BASELINE)
        links = preordering.align_training(source_order, own, self.stages) if own else self.links("train")
        return learn_rules(entry, self.corpus, links, self.stages)

    def links(self, name: SplitName) -> Stage:
        return reference_links(self.corpus, name, self.aligner, self.stages)

    @cached_property
    def aligner(self) -> AlignerSettings:
        """The recipe's, or else the one that `train` would choose for so many pairs."""
        return self.recipe.aligner or choose_aligner(self.corpus["train"].stage.summary["pairs"])

    @cached_property
    def dev_scorer(self) -> TranslationScorer:
        return TranslationScorer(self.corpus["dev"].pairs, self.corpus.settings, self.recipe.scoring)
