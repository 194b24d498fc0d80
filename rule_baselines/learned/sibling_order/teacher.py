"""A learned teacher that weighs, for every two siblings of a mended tree, whether they swap.

Deciding pair by pair follows Jehl, de Gispert, Hopkins and Byrne (2014). The mended trees, the hand rules as
a feature and the sharing among targets are ours. It needs far fewer pairs than rules for whole phrases do.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, compress
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field, PositiveFloat

from preorder_nn.alignment.links import Link, restrict
from preorder_nn.core.catalog.targets import choose_target, target_code
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.config_files import Schema, check_options
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.reorderer import Tree
from preorder_nn.core.reordering import Proposal
from preorder_nn.core.runtime.parallel import chunked
from preorder_nn.core.text.structure.layout import lay_out
from preorder_nn.core.text.words import SplitLine
from rule_baselines.handwritten.mended_trees.hints import HINTS
from rule_baselines.handwritten.mended_trees.parsing import parse
from rule_baselines.handwritten.mended_trees.segments import CUTS
from rule_baselines.learned.base import LearnedTeacher, Rule
from rule_baselines.learned.sibling_order.arranging import arrange
from rule_baselines.learned.sibling_order.families import Families
from rule_baselines.learned.sibling_order.features import IMPLIED, describe_pairs
from rule_baselines.learned.sibling_order.votes import count_votes
from rule_baselines.syntax.convert import DEPENDENCY_FORMATS, as_dependency
from rule_baselines.syntax.dependencies.dependency import DependencyTree, FailedParse
from rule_baselines.syntax.dependencies.spacy_parser import SpacyParser

Observation = tuple[list[list[str]], np.ndarray]

_TREES_AT_ONCE = 200


class SiblingSettings(Schema):
    """The options of `preorder-nn learn sibling-order`.

    Args:
        min_count: How often a feature must be seen to get a weight.
        penalty: On the squared weights; more makes smoother rules.
        sharing: With several targets, how much those that agree learn from each other.
        targets: Set by `learn_targets`.
    """

    min_count: int = Field(8, ge=1)
    penalty: PositiveFloat = 20
    sharing: float = Field(0.6, ge=0, lt=1)
    targets: tuple[str, ...] = ()


class SiblingOrder(LearnedTeacher[DependencyTree]):
    """Learns which of two sibling phrases goes first; the best learner for few pairs.

    Args:
        target: The language to order for, where the rules were learned for several.
    """

    name = "sibling-order"
    input_formats = DEPENDENCY_FORMATS
    adapt = staticmethod(as_dependency)
    Settings = SiblingSettings

    def __init__(self, *, target: str | None = None, **options: Any) -> None:
        super().__init__(**options)
        self.targets: tuple[str, ...] = self.learned_with.targets
        self.target = choose_target(self.name, target, self.targets)
        self._weights = np.array(self._rows, np.float32)
        del self._rows

    def settings(self) -> dict[str, str]:
        return {**({"target": self.target} if self.target else {}), **super().settings()}

    @staticmethod
    def parse_with(parser: SpacyParser, sentences: list[list[str]]) -> Sequence[Tree]:
        return parse(parser, sentences, CUTS, HINTS)

    @classmethod
    def observe(cls, tree: DependencyTree, links: list[Link], settings: SiblingSettings) -> Observation:
        return _observe(tree, [links])

    @classmethod
    def learn_targets(
        cls,
        lines: Sequence[SplitLine],
        links: Mapping[str, Sequence[list[Link]]],
        output: StrPath,
        options: Mapping[str, Any] | None = None,
        *,
        cache_dir: Path | None = None,
    ) -> None:
        """Learn from one text and its links to several translations. `load` then needs `target`.

        Args:
            lines: The split sentences.
            links: By language code, the links of each line.
            output: The folder to write.
            options: The fields of `SiblingSettings`.
            cache_dir: Where parses are kept.
        """
        given = {**(options or {}), "targets": list(map(target_code, links))}
        settings = check_options(SiblingSettings, given, cls.name)
        pieces = [
            (words, [restrict(one, piece) for one in own])
            for layout, *own in zip(map(lay_out, lines), *links.values(), strict=True)
            for words, piece in zip(layout.plain_pieces(), layout.pieces, strict=True)
        ]
        trees = cls.parse_with(SpacyParser(None, cache_dir), [words for words, _ in pieces])
        observed = [
            _observe(cls.adapted(tree), own)
            for tree, (_, own) in zip(trees, pieces, strict=True)
            if not isinstance(tree, FailedParse)
        ]
        cls.write_rules(output, iter(observed), settings)

    @classmethod
    def estimate(cls, observations: Iterator[Observation], settings: SiblingSettings) -> Iterable[Rule]:
        from rule_baselines.learned.sibling_order.fitting import fit

        implied = dict.fromkeys(feature for sign, _, other, _ in IMPLIED for feature in (sign, other))
        numbers = {feature: number for number, feature in enumerate(implied)}
        ids, votes = [], []
        for described, own in observations:
            if (is_linked := own.any(axis=(1, 2))).any():
                rows = [[numbers.setdefault(one, len(numbers)) for one in row] for row in described]
                ids.append(np.array(rows, np.int32)[is_linked])
                votes.append(own[is_linked])
        if not ids:
            return []
        table, evidence = np.concatenate(ids), np.concatenate(votes)
        if evidence.shape[1] != max(1, len(settings.targets)):
            raise PreorderError(f"{cls.name}: targets has no effect with the links of one language")
        counts = np.bincount(table.ravel(), minlength=len(numbers))
        is_kept = counts >= settings.min_count
        is_kept[: len(implied)] = True
        renumbered = is_kept.cumsum() * is_kept
        weights = fit(renumbered[table], evidence, is_kept.sum() + 1, settings.penalty, settings.sharing)
        for sign, (low, high), feature, weight in IMPLIED:
            keeps, swaps = evidence[(table == numbers[sign]).any(axis=1)].sum(axis=0, dtype=float).T
            rates = swaps / (keeps + swaps + 1)
            weights[renumbered[numbers[feature]], (low < rates) & (rates < high)] += weight
        return [
            {
                "count": int(counts[old]),
                "feature": feature,
                "swap": weights[new].astype(float).round(3).tolist(),
            }
            for feature, old in numbers.items()
            if (new := renumbered[old])
        ]

    def start_rules(self) -> None:
        self._ids: dict[str, int] = {}
        self._rows = [np.zeros(max(1, len(self.learned_with.targets)), np.float32)]

    def add_rule(self, rule: Rule) -> None:
        row = np.array(rule["swap"], np.float32)
        if row.shape != self._rows[0].shape or not np.isfinite(row).all():
            raise ValueError("swap must list one number for each target")
        if not isinstance(rule["feature"], str):
            raise ValueError("feature must be text")
        self._ids[rule["feature"]] = len(self._rows)
        self._rows.append(row)

    def describe(self, rule: Rule) -> str:
        weight = rule["swap"][self._column]
        return f"{rule['feature']} -> {'swap' if weight > 0 else 'keep'} ({abs(weight):.2f})"

    def propose(self, sentences: list[list[str]]) -> list[Proposal]:
        return self.propose_from_trees(self.parse_with(self.parser, sentences))

    def propose_tree(self, tree: DependencyTree) -> Proposal:
        return self.propose_from_trees([tree])[0]

    def propose_from_trees(self, trees: Sequence[Tree]) -> list[Proposal]:
        orders = self._orders(trees, self._weights[:, [self._column]])
        return [
            Proposal(own[0].tolist(), failed=isinstance(tree, FailedParse))
            for tree, own in zip(trees, orders, strict=True)
        ]

    def orders_by_target(self, sentences: Sequence[Any], trees: bool = False) -> list[np.ndarray]:
        """For each list of plain words, or each tree, its orders [`targets`, words], from one parse."""
        parsed = sentences if trees else self.parse_with(self.parser, list(sentences))
        return list(self._orders(parsed, self._weights))

    @property
    def targets_signature(self) -> str:
        """What `orders_by_target` depends on."""
        return self.signature.replace(f"|target:{self.target}", "")

    @property
    def _column(self) -> int:
        return self.targets.index(self.target) if self.target else 0

    def _orders(self, trees: Sequence[Tree], weights: np.ndarray) -> Iterator[np.ndarray]:
        for chunk in chunked(trees, _TREES_AT_ONCE):
            usable = [not isinstance(tree, FailedParse) and bool(tree.words) for tree in chunk]
            sentences = [Families.of(self.adapted(tree)) for tree in compress(chunk, usable)]
            rows = list(chain.from_iterable(map(describe_pairs, sentences)))
            logits = np.zeros((len(rows), weights.shape[1]), np.float32)
            for column in np.array([[self._ids.get(one, 0) for one in row] for row in rows], np.intp).T:
                logits += weights[column]
            orders = iter(arrange(sentences, logits))
            for tree, is_usable in zip(chunk, usable, strict=True):
                yield (
                    next(orders) if is_usable else np.tile(np.arange(len(tree.words)), (weights.shape[1], 1))
                )


def _observe(tree: DependencyTree, links_by_target: Sequence[Sequence[Link]]) -> Observation:
    families = Families.of(tree)
    return describe_pairs(families), count_votes(families, links_by_target)
