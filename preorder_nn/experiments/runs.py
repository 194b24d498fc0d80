"""The systems that a recipe asks for, each as a piece of work that any process can do."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from preorder_nn.core.runtime.stages import Stage, Stages
from preorder_nn.experiments.data.alignment import reference_links
from preorder_nn.experiments.data.corpus import PreparedCorpus
from preorder_nn.experiments.data.learning import learn_rules
from preorder_nn.experiments.data.methods import describe_origin, origin_of_selection
from preorder_nn.experiments.data.preordering import (
    BASELINE,
    ORACLE,
    Preordered,
    ReordererEntry,
    align_training,
    preorder,
    preorder_by_oracle,
)
from preorder_nn.experiments.data.selection import select_orders
from preorder_nn.experiments.metrics.scoring import TranslationScorer
from preorder_nn.experiments.neural.comparison import do_neural_run, plan_neural
from preorder_nn.experiments.phrase_based.comparison import do_phrase_based_run
from preorder_nn.experiments.recipe import Recipe
from preorder_nn.experiments.results import Origin
from preorder_nn.experiments.treelet.comparison import TreeletVariant, do_treelet_run, plan_treelet

if TYPE_CHECKING:
    from preorder_nn.hf.inputs.encoding import Mode


class Run(NamedTuple):
    """Without a mode: pre-order the corpus, and do the phrase-based systems, if any."""

    reorderer: str
    mode: "Mode | None" = None
    seed: int = 0
    variant: Hashable = None  # whatever else tells two systems apart


@dataclass
class Runner:
    recipe: Recipe
    corpus: PreparedCorpus
    stages: Stages

    def plan(self) -> list[Run]:
        runs = [Run(entry.name) for entry in self.recipe.reorderers]
        runs += [Run(BASELINE, variant=variant) for variant in plan_treelet(self.recipe)]
        return runs + [Run(*fields) for fields in plan_neural(self.recipe)]

    def __call__(self, run: Run) -> list[Stage]:
        """The stages that hold translations: one for each statistical system, or one of a neural system."""
        if isinstance(run.variant, TreeletVariant):
            return do_treelet_run(self, run.variant)
        if run.mode:
            return [do_neural_run(self, run)]
        return do_phrase_based_run(self, self.preordered(run.reorderer))

    def preordered(self, name: str) -> Preordered:
        """The corpus in the order of the recipe's reorderer of this name."""
        if name == ORACLE:
            return preorder_by_oracle(self.links, self.corpus, self.stages)
        if names := self.recipe.entry(name).select:
            return select_orders(name, list(map(self.preordered, names)), self.links, self.stages)
        return preorder(self._loadable(name), self.corpus, self.stages)

    def origin(self, name: str) -> Origin:
        """The method of the recipe's reorderer of this name, and what it learned from."""
        entry = self.recipe.entry(name)
        if name == ORACLE:
            return Origin(method=ORACLE)
        if entry.select:
            return origin_of_selection(list(map(self.origin, entry.select)))
        return describe_origin(self._loadable(name), self.recipe.corpus.pretokenized, bool(entry.learn))

    def _loadable(self, name: str) -> ReordererEntry:
        entry = self.recipe.entry(name)
        if not entry.learn:
            return entry
        aligner = entry.learn.aligner
        links = align_training(self.preordered(BASELINE), aligner, self.stages) if aligner else self.links
        return learn_rules(entry, self.corpus, links, self.stages)

    @cached_property
    def links(self) -> Stage:
        return reference_links(self.corpus, self.recipe.aligner, self.stages)

    @cached_property
    def dev_scorer(self) -> TranslationScorer:
        return TranslationScorer(self.corpus["dev"].pairs, self.recipe.corpus, self.recipe.scoring)

    @cached_property
    def tokenizer(self) -> Stage:
        from preorder_nn.experiments.neural.start import prepare_tokenizer

        assert self.recipe.neural
        return prepare_tokenizer(self.recipe.neural.model, self.corpus, self.stages)
