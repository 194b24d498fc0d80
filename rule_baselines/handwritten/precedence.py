"""Precedence rules: Xu, Kang, Ringgaard and Och (2009), section 3.

The paper forbids movement across punctuation and conjunctions without saying how. Here such a dependent
stays in place and cuts its head's family into runs, each sorted alone. Where NORMAL and REVERSE
share a weight, the REVERSE members swap among their own places. Table 1's `rmod` is read as `rcmod`. An
adjective heads its copula clause, as in the paper; before a noun, "be" stays the head, because the noun rule
has no place for a copula.
"""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from preorder_nn.core.io.config_files import load_document
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.reorderer import Tree, digest
from preorder_nn.core.reordering import Proposal
from rule_baselines.handwritten.precedence_rules import FORMAT_VERSION, Entry, Rule, RuleFile
from rule_baselines.syntax.convert import DEPENDENCY_FORMATS, as_dependency
from rule_baselines.syntax.dependencies.dependency import DependencyTree
from rule_baselines.teacher import Teacher

RULES_FOLDER = Path(__file__).with_name("rules")

_UNLISTED = Entry(weight=0)


class Precedence(Teacher[DependencyTree]):
    """The rules of Xu et al. (2009) for verb-final languages, as printed.

    Args:
        path: A rule file to use in place of the bundled one.
    """

    name = "precedence"
    languages = ("en", "SOV")
    input_formats = DEPENDENCY_FORMATS

    def __init__(self, *, path: StrPath | None = None, **options: Any) -> None:
        super().__init__(**options)
        path = RULES_FOLDER / f"{self.name}.yaml" if path is None else path
        self.rule_file = load_document(path, RuleFile, newest_version=FORMAT_VERSION)

    def settings(self) -> dict[str, str]:
        return {"rules": digest(self.rule_file.model_dump_json()), **super().settings()}

    @staticmethod
    def adapt(tree: Tree) -> DependencyTree | None:
        return as_dependency(tree)

    def propose_tree(self, tree: DependencyTree) -> Proposal:
        fired = []

        def arrange(head: int) -> Sequence[int]:
            family = tree.family(head)
            rule = self.rule_file.rule_for(tree, head)
            if rule is None:
                return family
            arranged = self._apply(rule, tree, head, family)
            if arranged != family:
                fired.append(f"{rule.name} at {tree.words[head]!r}")
            return arranged

        return Proposal(tree.linearize(arrange), rules=fired)

    def _apply(self, rule: Rule, tree: DependencyTree, head: int, family: list[int]) -> list[int]:
        arranged: list[int] = []
        run: list[tuple[int, Entry]] = []
        for word in family:
            entry = rule.entry_for(tree, head, word)
            if entry is None and word != head and self.rule_file.is_barrier(tree, word):
                arranged += [*_sort_run(run), word]
                run = []
            else:
                run.append((word, entry or _UNLISTED))
        return arranged + _sort_run(run)


class PrecedenceTuned(Precedence):
    """Xu et al.'s kind of rules, extended and tuned on aligned text."""

    name = "precedence-tuned"
    languages = ("en", "ja, ko")


def _sort_run(run: list[tuple[int, Entry]]) -> list[int]:
    blocks: list[tuple[list[int], Entry]] = []
    waiting: list[int] = []
    for word, entry in run:
        if entry.moves_with is None:
            blocks.append(([*waiting, word], entry))
            waiting = []
        elif entry.moves_with == "previous" and blocks and not waiting:
            blocks[-1][0].append(word)
        else:
            waiting.append(word)

    def weight(block: tuple[list[int], Entry]) -> float:
        return block[1].weight or 0

    arranged = []
    for _, group in groupby(sorted(blocks, key=weight, reverse=True), key=weight):
        tied = list(group)
        flipped = [words for words, entry in tied if entry.order == "REVERSE"]
        for words, entry in tied:
            arranged += flipped.pop() if entry.order == "REVERSE" else words
    return arranged + waiting
