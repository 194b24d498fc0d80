"""The order model of Quirk, Menezes and Cherry (2005), sections 2.2 and 2.4, used as a pre-orderer.

The source tree is projected on to the target, and a decision tree learns each modifier's position relative
to its head there. Each head's modifiers then take the order with the highest product of probabilities.

Where we depart from the paper, or it is silent:

- A pre-orderer sees no target words, so the two target-side features are left out, and positions are counted
  among the target words that stand for a source word (`count_unaligned` counts them all).
- Automatic links miss many prepositions, which would then never be seen as modifiers. So a word lends its
  position to the unaligned words just above it (`stand_ins`).
- Positions from `reach` outwards are one outcome. Sparse links make training families smaller than the
  families to be ordered, so far positions would otherwise look impossible.
- The paper's aligner keeps many-to-one links connected in the tree. We take any links, and a target word
  stands for the highest source word that links to it.
- The tree grows by information gain within size limits, where the paper uses a Bayesian score. Leaves are
  smoothed by adding a constant. Words are lower-cased.
- The search turns greedy above a number of modifiers, where the paper uses a timeout, so that the
  output does not depend on the machine. It tries the counts of pre-modifiers within 8 of the expected one.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import log
from typing import Any, Literal

from pydantic import Field, NonNegativeInt, StrictInt, StrictStr

from preorder_nn.alignment.links import Link
from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.io.config_files import Schema, check_options
from preorder_nn.core.reorderer import Tree
from preorder_nn.core.reordering import Proposal
from rule_baselines.learned.base import LearnedTeacher, Rule
from rule_baselines.learned.decision_list import DecisionList, Row, grow_leaves, require_learner
from rule_baselines.learned.modifier_search import SCORE_SCALE, order_exhaustively, order_greedily
from rule_baselines.learned.projection import Anchor, project
from rule_baselines.syntax.convert import DEPENDENCY_FORMATS, as_dependency
from rule_baselines.syntax.dependencies.dependency import DependencyTree

# `side` is the sign of `position`: the one threshold on it that is worth asking about.
FEATURES = ("modifier", "modifier_tag", "head", "head_tag", "position", "side", "label")

_SMOOTHING = 0.5


class TreeletSettings(Schema):
    anchor: Anchor = "rightmost"
    count_unaligned: bool = False
    stand_ins: bool = True
    labels: bool = False
    reach: int = Field(2, ge=1, le=50)
    max_leaves: int = Field(2000, ge=2)
    min_leaf: int = Field(20, ge=1)
    vocabulary: int = Field(500, ge=1)


class _Search(Schema):
    ordering: Literal["exhaustive", "greedy"]
    exhaustive_limit: int = Field(ge=1, le=20)


class _Leaf(Schema):
    count: NonNegativeInt
    when: dict[str, StrictStr | StrictInt]
    positions: dict[int, NonNegativeInt]


class TreeletOrder(LearnedTeacher[DependencyTree]):
    """Learns where each modifier goes around its head (Quirk et al. 2005).

    Args:
        ordering: "exhaustive" or "greedy".
        exhaustive_limit: A head with more modifiers than this is ordered greedily.
    """

    name = "treelet-order"
    input_formats = DEPENDENCY_FORMATS
    Settings = TreeletSettings

    def __init__(self, *, ordering: str = "exhaustive", exhaustive_limit: int = 10, **options: Any) -> None:
        search = {"ordering": ordering, "exhaustive_limit": exhaustive_limit}
        self.search = check_options(_Search, search, self.name)
        super().__init__(**options)

    def settings(self) -> dict[str, str]:
        limit = f"-{self.search.exhaustive_limit}" if self.search.ordering == "exhaustive" else ""
        return {"ordering": self.search.ordering + limit, **super().settings()}

    @staticmethod
    def adapt(tree: Tree) -> DependencyTree | None:
        return as_dependency(tree)

    @classmethod
    def observe(
        cls, tree: DependencyTree, links: list[Link], settings: TreeletSettings
    ) -> list[tuple[Row, int]]:
        target = project(tree, links, settings.anchor).reattached()
        families = defaultdict(list)
        for word, head in enumerate(target.heads):
            if head in target.sources and (settings.count_unaligned or word in target.sources):
                families[head].append(word)
        source_positions = _source_positions(tree)
        modifier_for = _highest_unaligned_above(tree, links) if settings.stand_ins else range(len(tree.words))
        sources = target.sources
        return [
            (
                _features(tree, modifier_for[sources[word]], sources[head], source_positions, settings),
                max(-settings.reach, min(position, settings.reach)),
            )
            for head, modifiers in families.items()
            for word, position in head_relative_positions(head, modifiers)
            if word in sources
        ]

    @classmethod
    def estimate(cls, observations: Iterator[Any], settings: TreeletSettings) -> Iterable[Rule]:
        require_learner(f"learning {cls.name}")  # before the corpus is parsed
        examples = Counter(example for sentence in observations for example in sentence)
        if not examples:
            raise PreorderError("there is nothing to learn from: no sentence links a head and its modifier")
        for conditions, positions in grow_leaves(
            examples,
            max_leaves=settings.max_leaves,
            min_leaf=settings.min_leaf,
            max_values=settings.vocabulary,
        ):
            yield {
                "count": positions.total(),
                "when": {FEATURES[feature]: value for feature, value in sorted(conditions.items())},
                "positions": {f"{position:+}": count for position, count in sorted(positions.items())},
            }

    def start_rules(self) -> None:
        self._leaves = DecisionList()
        self._scores: list[dict[int, int]] = []
        self._names: list[str] = []

    def add_rule(self, rule: Rule) -> None:
        leaf = check_options(_Leaf, rule, self.name)
        features = FEATURES if self.learned_with.labels else FEATURES[:-1]
        for feature, value in leaf.when.items():
            if feature not in features:
                raise ValueError(f"unknown feature {feature!r}; {suggest(feature, features)}")
            if isinstance(value, int) != (feature == "position"):
                raise ValueError("position takes a whole number, and the other features a string")
            if feature in ("modifier", "head") and value != str(value).lower():
                raise ValueError("words are matched in lower case")
            if feature == "side" and value not in ("left", "right"):
                raise ValueError("side is left or right")
        self._scores.append(_log_probabilities(leaf.positions, self.learned_with.reach))
        self._leaves.append({FEATURES.index(feature): value for feature, value in leaf.when.items()})
        self._names.append(_name(leaf.when))

    def describe(self, rule: Rule) -> str:
        total = sum(rule["positions"].values()) or 1
        likeliest = Counter[str](rule["positions"]).most_common(3)
        shares = ", ".join(f"{position} ({count / total:.0%})" for position, count in likeliest)
        return f"{_name(rule['when'])} -> {shares}"

    def propose_tree(self, tree: DependencyTree) -> Proposal:
        fired: list[str] = []
        positions = _source_positions(tree)
        reach = self.learned_with.reach

        def arrange(head: int) -> Sequence[int]:
            modifiers = tree.children[head]
            rows = (_features(tree, word, head, positions, self.learned_with) for word in modifiers)
            leaves = [self._leaves.first_match(row) for row in rows]
            # Only an edited file can lack the last rule, which matches everything.
            scores = [
                _staying_at(positions[word], reach) if leaf is None else self._scores[leaf]
                for word, leaf in zip(modifiers, leaves, strict=True)
            ]
            is_greedy = self.search.ordering == "greedy" or len(modifiers) > self.search.exhaustive_limit
            before, after = (order_greedily if is_greedy else order_exhaustively)(scores, reach)
            for position, index in [*enumerate(before, start=-len(before)), *enumerate(after, start=1)]:
                word, leaf = modifiers[index], leaves[index]
                if position != positions[word] and leaf is not None:
                    move = f"{tree.words[word]!r} to {position:+} of {tree.words[head]!r}"
                    fired.append(f"{self._names[leaf]}: {move}")
            return [*(modifiers[index] for index in before), head, *(modifiers[index] for index in after)]

        return Proposal(tree.linearize(arrange), rules=fired)


def head_relative_positions(head: int, modifiers: Sequence[int]) -> Iterator[tuple[int, int]]:
    """(modifier, position) for modifiers in order.

    >>> list(head_relative_positions(2, [0, 1, 5]))
    [(0, -2), (1, -1), (5, 1)]
    """
    before = sum(word < head for word in modifiers)
    return ((word, index - before + (word > head)) for index, word in enumerate(modifiers))


def _source_positions(tree: DependencyTree) -> dict[int, int]:
    positions = {tree.root: 0}
    for head, modifiers in enumerate(tree.children):
        if modifiers:
            positions.update(head_relative_positions(head, modifiers))
    return positions


def _highest_unaligned_above(tree: DependencyTree, links: list[Link]) -> Sequence[int]:
    """For each word, the top of the chain of unaligned words above it; the word itself if there is none."""
    aligned = {source for source, _ in links}
    highest = list(range(len(tree.words)))
    for word in tree.top_down()[1:]:
        if tree.heads[word] not in aligned:
            highest[word] = highest[tree.heads[word]]
    return highest


def _features(
    tree: DependencyTree, word: int, head: int, positions: Mapping[int, int], settings: TreeletSettings
) -> Row:
    side = "left" if positions[word] < 0 else "right"
    row = (tree.words[word].lower(), tree.tags[word], tree.words[head].lower(), tree.tags[head])
    return (*row, positions[word], side, *([tree.labels[word]] if settings.labels else []))


def _log_probabilities(counts: Mapping[int, int], reach: int) -> dict[int, int]:
    positions = [position for position in range(-reach, reach + 1) if position]
    if not counts.keys() <= set(positions):
        raise ValueError(f"positions run from -{reach} to +{reach}, without 0")
    log_total = log(sum(counts.values()) + _SMOOTHING * len(positions))
    return {one: round(SCORE_SCALE * (log(counts.get(one, 0) + _SMOOTHING) - log_total)) for one in positions}


def _staying_at(position: int, reach: int) -> dict[int, int]:
    return _log_probabilities({max(-reach, min(position, reach)): 100}, reach)


def _name(conditions: Mapping[str, object]) -> str:
    return " ".join(f"{feature}={value}" for feature, value in conditions.items()) or "otherwise"
