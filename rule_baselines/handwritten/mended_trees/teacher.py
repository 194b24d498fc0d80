"""Precedence rules for any English, on trees that are mended and labelled more finely first."""

from collections.abc import Callable, Sequence

from preorder_nn.core.reordering import Proposal, Reordering
from preorder_nn.core.text.structure.layout import Layout
from rule_baselines.handwritten.mended_trees import mending, roles
from rule_baselines.handwritten.mended_trees.editor import Editor
from rule_baselines.handwritten.mended_trees.hints import HINTS, Hint
from rule_baselines.handwritten.mended_trees.parsing import parse
from rule_baselines.handwritten.mended_trees.punctuation import (
    label_pairs,
    lift_marks,
    quoted_stop,
    restore_marks,
)
from rule_baselines.handwritten.mended_trees.segments import CUTS, Cut
from rule_baselines.handwritten.precedence import Precedence
from rule_baselines.syntax.dependencies.dependency import DependencyTree

Step = Callable[[Editor], None]

STEPS: tuple[Step, ...] = (
    mending.reporting_verbs,
    mending.list_items,
    mending.mistagged_verbs,
    mending.fronted_auxiliaries,
    mending.prepositions,
    mending.asides_of_phrases,
    mending.closing_asides,
    roles.please,
    roles.lets,
    roles.claims,
    roles.list_endings,
    mending.conjuncts,
    mending.main_clauses,
    mending.late_modifiers,
    mending.shared_objects,
    roles.relative_pronouns,
    roles.subordinators,
    roles.wh_phrases,
    roles.inverted_subjects,
    roles.dates,
    roles.times,
    roles.amounts,
    roles.quantities,
    roles.given_names,
    roles.places,
    roles.descriptions,
    roles.results,
    roles.openings,
    roles.set_off,
    roles.shared_words,
)


class PrecedenceTunedV2(Precedence):
    """Our best rules for Japanese: also questions, commands, speech and claims.

    The attributes `cuts`, `hints` and `steps` prepare a tree, and the rule file then orders it.
    """

    name = "precedence-tuned-v2"
    languages = ("en", "ja, ko")

    cuts: Sequence[Cut] = CUTS
    hints: Sequence[Hint] = HINTS
    steps: Sequence[Step] = STEPS

    def propose(self, sentences: list[list[str]]) -> list[Proposal]:
        return self.propose_from_trees(parse(self.parser, sentences, self.cuts, self.hints))

    def prepare(self, tree: DependencyTree) -> DependencyTree:
        """The tree that the rule file sees."""
        editor = Editor(tree)
        lift_marks(editor)
        for step in self.steps:
            step(editor)
        lift_marks(editor)
        label_pairs(editor)
        return editor.tree()

    def propose_tree(self, tree: DependencyTree) -> Proposal:
        tree = self.prepare(tree)
        proposal = super().propose_tree(tree)
        return Proposal(restore_marks(tree, proposal.order), rules=proposal.rules)

    def _join(self, layout: Layout, proposals: Sequence[Proposal]) -> Reordering:
        """Assembling puts a sentence's full stop back into its quotation. Let it end the sentence."""
        result = super()._join(layout, proposals)
        seen = getattr(layout, "inner", layout)
        tags = [mark[0] for pair in seen.pairs if pair.is_tag for mark in pair.marks]
        for piece, span, words, proposal in zip(
            layout.pieces, seen.pieces, layout.plain_pieces(), proposals, strict=True
        ):
            if proposal.order[-1] != quoted_stop(words) or any(
                span[0] - 1 <= tag <= span[-1] for tag in tags
            ):
                continue
            stop = piece[proposal.order[-1]]
            if not any(start <= stop < end for start, end in layout.frozen):
                last = max(place for place, word in enumerate(result.order) if piece[0] <= word <= piece[-1])
                result.order.remove(stop)
                result.order.insert(last, stop)
        return result
