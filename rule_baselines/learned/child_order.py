"""Learned orders of a phrase's children: Visweswariah et al. (2010), section 4, and its section 6.5.

Each phrase's children are sorted by the mean target position of their aligned words. A sequence of child
labels then takes its most frequent order, if it was seen often enough and that order is clearly ahead of the
next.

Where the paper is silent:

- Children with the same mean keep their order. A punctuation mark is a child like any other.
- The significance threshold is the ratio of the two counts. Two orders with the same count make no rule.
- A child without any aligned word has no mean, so the phrase counts for every order that agrees with its
  other children. The order is then chosen among the twelve commonest, and a child that is never aligned stays
  with its left neighbour. Where all children are aligned, this gives the paper's counts.

Section 6.5 only proposes head words and wider context: counting them with back-off, in place of a log-linear
model, is ours, and its "move X to the end" features are left out. From text and CoNLL-U, the trees are
derived from dependencies.
"""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from sys import intern
from typing import ClassVar, Literal

from pydantic import Field, StrictInt, model_validator

from preorder_nn.alignment.links import Link, mean_targets
from preorder_nn.core.errors import PreorderWarning, suggest
from preorder_nn.core.io.config_files import Schema
from preorder_nn.core.reordering import Proposal
from rule_baselines.learned.base import LearnedTeacher, Rule
from rule_baselines.learned.child_order_counts import Order, choose_order
from rule_baselines.syntax.dependency_to_penn import as_constituency
from rule_baselines.syntax.phrases.constituency import NO_PARENT, ConstituencyTree
from rule_baselines.syntax.phrases.penn_labels import FUNCTION_TAGS

Context = Literal["parent", "head_word"]
# The children's labels, and the values of as many kinds of context as the rule asks for.
Key = tuple[tuple[str, ...], tuple[str, ...]]


class ChildOrderSettings(Schema):
    """The options of `preorder-nn learn child-order`.

    Args:
        count_threshold: How often a sequence of children must be seen to get a rule.
        significance_threshold: The least ratio of the best order's count to the next one's.
        context: What a rule sees beyond the labels: "parent", "head_word" or both.
        back_off: Whether a rule with less context applies where none has it all.
        unaligned: "agree" counts a phrase with an unaligned child for every order that agrees with its other
            children. "skip" leaves it out.
        function_tags: The function tags that tell labels apart.
    """

    count_threshold: StrictInt = Field(10, ge=1)
    significance_threshold: float = Field(1.2, ge=1)
    context: tuple[Context, ...] = ()
    back_off: bool = True
    unaligned: Literal["agree", "skip"] = "agree"
    # Those that derived trees have, so that rules learned from text also fit a treebank's trees.
    function_tags: tuple[str, ...] = ("SBJ", "PRD", "TMP", "MNR", "ADV", "PRP", "NOM")

    @model_validator(mode="before")
    @classmethod
    def _read_comma_lists(cls, options: dict[str, object]) -> dict[str, object]:
        lists = {key: options.get(key) for key in ("context", "function_tags")}
        return options | {
            key: [item.strip() for item in value.split(",")]
            for key, value in lists.items()
            if isinstance(value, str)
        }

    @model_validator(mode="after")
    def _check_that_options_count(self) -> "ChildOrderSettings":
        if not self.back_off and not self.context:
            raise ValueError("back_off has no effect without a context")
        if len(set(self.context)) < len(self.context):
            raise ValueError("context names the same kind twice")
        for tag in self.function_tags:
            if tag not in FUNCTION_TAGS:
                raise ValueError(f"unknown function tag {tag!r}; {suggest(tag, FUNCTION_TAGS)}")
        return self

    @property
    def depths(self) -> range:
        """How many kinds of context a rule may have, from the most specific."""
        return range(len(self.context), -1 if self.back_off else len(self.context) - 1, -1)


class _StoredRule(Schema):
    children: tuple[str, ...] = Field(min_length=2)
    parent: str | None = None
    head_word: str | None = None
    order: tuple[StrictInt, ...]
    count: int
    rival: int = 0
    seen: int = 0


class ChildOrder(LearnedTeacher[ConstituencyTree]):
    """Learns the order of each phrase's children (Visweswariah et al. 2010).

    The arguments are those of `LearnedTeacher`.
    """

    name = "child-order"
    input_formats = ("conllu", "ptb")
    adapt = staticmethod(as_constituency)
    Settings: ClassVar[type[Schema]] = ChildOrderSettings

    @classmethod
    def observe(
        cls, tree: ConstituencyTree, links: list[Link], settings: ChildOrderSettings
    ) -> list[tuple[Key, Order]]:
        means = _mean_positions(tree, links)
        observations = []
        for phrase, key in _keys(tree, settings):
            children = tree.children[phrase]
            ranked = sorted((means[child], place) for place, child in enumerate(children) if child in means)
            if len(ranked) >= (len(children) if settings.unaligned == "skip" else 2):
                observations.append((key, tuple([place for _, place in ranked])))
        return observations

    @classmethod
    def estimate(
        cls, observations: Iterator[list[tuple[Key, Order]]], settings: ChildOrderSettings
    ) -> Iterable[Rule]:
        specific = Counter(one for sentence in observations for one in sentence)
        orders: dict[Key, Order] = {}
        rules = []
        for depth in reversed(settings.depths):
            counts: dict[Key, Counter[Order]] = defaultdict(Counter)
            for ((labels, context), order), count in specific.items():
                counts[labels, context[:depth]][order] += count
            for (labels, context), observed in counts.items():
                if observed.total() < settings.count_threshold:
                    continue
                choice = choose_order(observed, len(labels))
                is_clear = (
                    choice.support > choice.rival
                    and choice.support / settings.significance_threshold >= choice.rival
                )
                fallback = _find(orders, labels, context, settings) or (None, tuple(range(len(labels))))
                # A rule that keeps the order is stored only where it overrules a more general one.
                if is_clear and choice.order != fallback[1]:
                    orders[labels, context] = choice.order
                    rule: Rule = {"children": labels}
                    rule.update(zip(settings.context, context, strict=False))
                    rule.update(
                        order=choice.order, count=choice.support, rival=choice.rival, seen=choice.seen
                    )
                    rules.append(rule)
        if not rules:
            message = "no reordering passed count_threshold and significance_threshold; there are no rules"
            warnings.warn(message, PreorderWarning, stacklevel=2)
        return sorted(rules, key=lambda rule: (-rule["count"], repr(rule)))

    def start_rules(self) -> None:
        self._orders: dict[Key, Order] = {}

    def add_rule(self, rule: Rule) -> None:
        stored = _StoredRule.model_validate(rule)
        if sorted(stored.order) != list(range(len(stored.children))):
            raise ValueError("the order is not a permutation of the children")
        given = stored.model_dump(include={"parent", "head_word"}, exclude_none=True)
        kinds = self.learned_with.context[: len(given)]
        if set(kinds) != set(given) or len(given) not in self.learned_with.depths:
            raise ValueError("the context and back_off settings would never reach this rule")
        key = (stored.children, tuple(given[kind] for kind in kinds))
        if key in self._orders:
            raise ValueError("an earlier rule has the same children and context")
        self._orders[key] = stored.order

    def describe(self, rule: Rule) -> str:
        context = tuple(rule[kind] for kind in self.learned_with.context if rule.get(kind) is not None)
        return self._describe((rule["children"], context), rule["order"])

    def _describe(self, key: Key, order: Order) -> str:
        labels, context = key
        # Children with the same label are numbered, as in NP PP1 PP2.
        names = [
            label + (str(labels[: place + 1].count(label)) if labels.count(label) > 1 else "")
            for place, label in enumerate(labels)
        ]
        conditions = [
            f"{kind} {value}" for kind, value in zip(self.learned_with.context, context, strict=False)
        ]
        text = f"{' '.join(names)} -> {' '.join(names[place] for place in order)}"
        return f"{text} [{', '.join(conditions)}]" if conditions else text

    def propose_tree(self, tree: ConstituencyTree) -> Proposal:
        children = list(tree.children)
        fired = []
        for phrase, (labels, context) in _keys(tree, self.learned_with):
            if found := _find(self._orders, labels, context, self.learned_with):
                children[phrase] = [tree.children[phrase][place] for place in found[1]]
                if children[phrase] != list(tree.children[phrase]):
                    fired.append(f"{self._describe(*found)} at {tree.words[tree.head_words[phrase]]!r}")
        return Proposal(tree.linearize(children), rules=fired)


def _find(
    orders: dict[Key, Order], labels: tuple[str, ...], context: tuple[str, ...], settings: ChildOrderSettings
) -> tuple[Key, Order] | None:
    """The most specific rule."""
    for depth in settings.depths:
        if (key := (labels, context[:depth])) in orders:
            return key, orders[key]
    return None


def _keys(tree: ConstituencyTree, settings: ChildOrderSettings) -> Iterator[tuple[int, Key]]:
    """Each phrase that has a choice of order, with its fullest key."""
    labels = [
        intern("-".join([category, *(tag for tag in settings.function_tags if tag in functions)]))
        if functions
        else intern(category)
        for category, functions in zip(tree.categories, tree.functions, strict=True)
    ]

    def context(kind: Context, phrase: int) -> str:
        if kind == "head_word":
            return tree.lowered[tree.head_words[phrase]]
        parent = tree.parents[phrase]
        return f"{'ROOT' if parent == NO_PARENT else tree.categories[parent]}>{labels[phrase]}"

    for phrase in tree.phrases:
        if len(tree.children[phrase]) > 1:
            children = tuple([labels[child] for child in tree.children[phrase]])
            yield phrase, (children, tuple([context(kind, phrase) for kind in settings.context]))


def _mean_positions(tree: ConstituencyTree, links: list[Link]) -> dict[int, float]:
    """The paper's tpos, for each node that has an aligned word."""
    means = mean_targets(links)
    sums = [means.get(word, 0.0) for word in range(len(tree.words))]
    counts = [int(word in means) for word in range(len(tree.words))]
    for phrase in tree.phrases:
        sums.append(sum([sums[child] for child in tree.children[phrase]]))
        counts.append(sum([counts[child] for child in tree.children[phrase]]))
        if counts[phrase]:
            means[phrase] = sums[phrase] / counts[phrase]
    return means
