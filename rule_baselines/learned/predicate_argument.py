"""Pre-ordering rules from predicate-argument structures: Wu et al. (2011), Algorithms 1 and 2.

A rule says how one predicate word and its argument phrases are ordered in the target language. It applies
at the root of their minimum covering tree, bottom-up. Of several rules at one root, one without a gap
wins, and then the most frequent.

Where we depart from the paper, or it is silent:

- Algorithm 2 writes out only the predicate and its arguments. Here they change places around the words
  in their gaps, which stay, in the order that lower rules gave them.
- Of equally frequent orders, the one nearest the source order wins. Words are lower-cased.
- Dominance is not transitive, and the paper names no sorting method. We sort by insertion, from source order.
- An argument that overlaps its predicate, or an earlier argument, is left out of the pattern.
- `min_count` and `back_off` are ours, for corpora smaller than the paper's, and so is `shared_root="all"`.
  Their defaults give the paper's method.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import Any, Literal, NamedTuple

from pydantic import Field

from preorder_nn.alignment.links import Link
from preorder_nn.core.io.config_files import Schema, check_options
from preorder_nn.core.reorderer import Tree
from preorder_nn.core.reordering import Proposal
from rule_baselines.learned.base import LearnedTeacher, Rule
from rule_baselines.learned.predicate_patterns import (
    ABSENT,
    ARGUMENT_FEATURES,
    PREDICATE_FEATURES,
    FeatureSet,
    Structure,
    open_structures,
)
from rule_baselines.learned.span_sorting import sort_spans
from rule_baselines.syntax.convert import HPSG_FORMATS, as_hpsg
from rule_baselines.syntax.predicates.hpsg import ROLES, HpsgTree

Key = tuple[str, str, tuple[str, ...]]  # "word" or "tag", its value, and `Structure.source`
Order = tuple[int, ...]


class PredicateArgumentSettings(Schema):
    features: FeatureSet = "PAS-a"
    min_count: int = Field(1, ge=1)
    back_off: bool = False
    shared_root: Literal["best", "all"] = "best"  # what the rules are applied with, unless `load` is told


class _Application(Schema):
    shared_root: Literal["best", "all"] | None


class _Match(NamedTuple):
    """Sorts bottom-up, and within one root from the weakest claim to the strongest."""

    root: int
    is_gap_free: bool
    frequency: int
    word: int
    members: list[int]
    key: Key
    order: Order


class PredicateArgument(LearnedTeacher[HpsgTree]):
    """Learns how to order each predicate among its arguments (Wu et al. 2011).

    Args:
        shared_root: "best" applies one rule at a root. "all" applies the losing rules first, so that an
            auxiliary's rule does not silence its main verb's. By default, what the rules were learned for.
    """

    name = "predicate-argument"
    input_formats = HPSG_FORMATS
    Settings = PredicateArgumentSettings

    def __init__(self, *, shared_root: str | None = None, **options: Any) -> None:
        asked = check_options(_Application, {"shared_root": shared_root}, self.name).shared_root
        super().__init__(**options)
        self.shared_root = asked or self.learned_with.shared_root

    def settings(self) -> dict[str, str]:
        return {"shared_root": self.shared_root, **super().settings()}

    @staticmethod
    def adapt(tree: Tree) -> HpsgTree | None:
        return as_hpsg(tree)

    @classmethod
    def observe(
        cls, tree: HpsgTree, links: list[Link], settings: PredicateArgumentSettings
    ) -> list[tuple[Key, Order]]:
        """Algorithm 1."""
        targets: list[list[int]] = [[] for _ in tree.words]
        for source, target in links:
            targets[source].append(target)
        observed = []
        for structure in open_structures(tree, settings.features):
            if not targets[structure.word]:
                continue
            nodes = [tree.nodes[member] for member in structure.members]
            spans = [set().union(*targets[node.start : node.end]) for node in nodes]
            if all(spans):
                order = tuple(sort_spans(spans))
                observed += [(key, order) for key in _keys(tree, structure, settings)]
        return observed

    @classmethod
    def estimate(cls, observations: Iterator[Any], settings: PredicateArgumentSettings) -> Iterable[Rule]:
        """Only a pattern's most frequent order can ever be chosen, so only that is kept."""
        counts = Counter(one for sentence in observations for one in sentence)
        orders = defaultdict(list)
        for (key, order), count in counts.items():
            orders[key].append((-count, sum(a > b for a, b in combinations(order, 2)), order))
        for (kind, value, source), candidates in sorted(orders.items()):
            negated_count, _, order = min(candidates)
            if -negated_count >= settings.min_count:
                yield {"count": -negated_count, kind: value, "source": list(source), "order": list(order)}

    def start_rules(self) -> None:
        self._rules: dict[Key, tuple[int, Order]] = {}
        self._checked_sources: set[tuple[str, ...]] = set()

    def add_rule(self, rule: Rule) -> None:
        kind = "tag" if "tag" in rule and self.learned_with.back_off else "word"
        if rule.keys() != {"count", kind, "source", "order"}:
            raise ValueError("the keys are count, word (or tag, with back_off), source and order")
        key, order = _key_of(rule), tuple(rule["order"])
        if not isinstance(key[1], str) or (kind == "word" and key[1] != key[1].lower()):
            raise ValueError("a word is a string in lower case, and a tag a string")
        if key[2] not in self._checked_sources:
            _check_source(key[2], self.learned_with.features)
            self._checked_sources.add(key[2])
        if sorted(order) != list(range(len(key[2]))) or any(type(place) is not int for place in order):
            raise ValueError("order must be a permutation of the places in source, from 0")
        if key in self._rules:
            raise ValueError("an earlier rule has the same pattern")
        self._rules[key] = (rule["count"], order)

    def describe(self, rule: Rule) -> str:
        return _describe(_key_of(rule), rule["order"])

    def propose_tree(self, tree: HpsgTree) -> Proposal:
        """Algorithm 2."""
        matches = sorted(self._matches(tree))
        if self.shared_root == "best":
            matches = list({match.root: match for match in matches}.values())
        order, fired = list(range(len(tree.words))), []
        for match in matches:
            root = tree.nodes[match.root]
            # Lower rules moved words only within their own roots, so this root's are still in its span.
            before = order[root.start : root.end]
            after = _permute(before, tree, match.members, match.order)
            if after != before:
                order[root.start : root.end] = after
                fired.append(_describe(match.key, match.order))
        return Proposal(order, rules=fired)

    def _matches(self, tree: HpsgTree) -> Iterator[_Match]:
        for structure in open_structures(tree, self.learned_with.features):
            key = next((key for key in _keys(tree, structure, self.learned_with) if key in self._rules), None)
            if key is not None:
                count, order = self._rules[key]
                root, is_gap_free = tree.lowest_over(structure.members), not structure.has_gap(tree)
                yield _Match(root, is_gap_free, count, structure.word, structure.members, key, order)


def _keys(tree: HpsgTree, structure: Structure, settings: PredicateArgumentSettings) -> list[Key]:
    keys = [("word", tree.words[structure.word].lower(), structure.source)]
    if settings.back_off:
        tag = tree.nodes[tree.leaves[structure.word]].features.get("pos", ABSENT)
        keys.append(("tag", tag, structure.source))
    return keys


def _key_of(rule: Rule) -> Key:
    kind = "word" if "word" in rule else "tag"
    return kind, rule[kind], tuple(rule["source"])


def _permute(words: list[int], tree: HpsgTree, members: list[int], order: Order) -> list[int]:
    """Put the members, in the rule's order, into the places that they hold among `words`."""
    owner = {
        word: index
        for index, member in enumerate(members)
        for word in range(tree.nodes[member].start, tree.nodes[member].end)
    }
    phrases: list[list[int]] = [[] for _ in members]
    incoming = iter(order)
    slots = []
    for word in words:
        if word not in owner:
            slots.append([word])
            continue
        if not phrases[owner[word]]:
            slots.append(phrases[next(incoming)])
        phrases[owner[word]].append(word)
    return [word for slot in slots for word in slot]


def _check_source(source: tuple[str, ...], feature_set: str) -> None:
    """A pattern of another feature set would match nothing, silently."""
    predicate, argument = PREDICATE_FEATURES[feature_set], ("role", *ARGUMENT_FEATURES[feature_set])
    members = [member.split(" ") for member in source]
    if (
        len(members) < 2
        or sum(values[0] not in ROLES for values in members) != 1
        or any(len(values) != len(argument if values[0] in ROLES else predicate) for values in members)
    ):
        shapes = f"one predicate ({' '.join(predicate)}) and its arguments ({' '.join(argument)})"
        raise ValueError(f"under {feature_set}, source lists {shapes}")


def _describe(key: Key, order: Iterable[int]) -> str:
    kind, value, source = key
    name = value if kind == "word" else f"<{value}>"
    short = [member.split(" ")[0] if member.split(" ")[0] in ROLES else name for member in source]
    full = [
        f"[{member}]" if one in ROLES else f"{name}[{member}]"
        for one, member in zip(short, source, strict=True)
    ]
    return f"{' '.join(full)} -> {' '.join(short[place] for place in order)}"
