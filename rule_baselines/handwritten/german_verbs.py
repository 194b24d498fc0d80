"""Verb and negation movement for German: the four rules of Visweswariah et al. (2010), section 6.4.

The paper gives one sentence for each rule, and no example. We read them so, and apply them in this order:

1. In a VP right after an NP, the negation goes directly before the main verb.
2. The verbs after a modal, with their negation and particle, go to the end of their VP.
3. In an embedded clause (under SBAR, or with "to" or a participle) the verbs go to the end. After rule 2,
   that leaves the modal to move.
4. In a VP after a subject, a negation that no rule above has dealt with goes to the end.

The negation is "not" or "n't". A modal is a word tagged MD, also before the subject of a question. A verb
group is the auxiliaries, "to", the main verb and its particle, and keeps its inner order. A direct quotation
is no embedded clause. Each conjunct of a coordinated VP has its own end, and closing punctuation stays last.
As in German, a VP ends before a subordinate clause that follows its verb; that includes infinitives, and a
relative clause at the end of the VP.
From text and CoNLL-U, the trees are derived from dependencies.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from preorder_nn.core.io.config_files import Schema, check_options
from preorder_nn.core.reordering import Proposal
from rule_baselines.syntax.dependency_to_penn import as_constituency
from rule_baselines.syntax.phrases.constituency import NO_PARENT, ConstituencyTree
from rule_baselines.syntax.phrases.penn_labels import (
    CLOSING_TAGS,
    OPENING_TAGS,
    PUNCTUATION_TAGS,
    VERBAL_TAGS,
)
from rule_baselines.teacher import Teacher

_NEGATIONS = frozenset(["not", "n't"])
_DO = frozenset(["do", "does", "did"])
_CLAUSES = frozenset(["SBAR", "SBARQ", "SINV", "SQ"])
_NON_FINITE_TAGS = frozenset(["TO", "VBG", "VBN"])


class _Options(Schema):
    auxiliaries: bool


class GermanVerbs(Teacher[ConstituencyTree]):
    """Four rules of Visweswariah et al. (2010) that move verbs to their German places.

    Args:
        auxiliaries: Beyond the paper, rule 2 also moves a past participle away from "have" and "be".
    """

    name = "german-verbs"
    languages = ("en", "de")
    input_formats = ("conllu", "ptb")
    adapt = staticmethod(as_constituency)

    def __init__(self, *, auxiliaries: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self.auxiliaries = check_options(_Options, {"auxiliaries": auxiliaries}, self.name).auxiliaries

    def settings(self) -> dict[str, str]:
        return {"auxiliaries": "yes" if self.auxiliaries else "no", **super().settings()}

    def propose_tree(self, tree: ConstituencyTree) -> Proposal:
        mover = _Mover(tree, self.auxiliaries)
        mover.apply_rules()
        return Proposal(tree.linearize(mover.children), rules=mover.fired)


class _Mover:
    def __init__(self, tree: ConstituencyTree, auxiliaries: bool) -> None:
        self.tree, self.auxiliaries = tree, auxiliaries
        self.children = [list(children) for children in tree.children]
        self.fired: list[str] = []
        self._parents = list(tree.parents)
        self._settled: set[int] = set()  # negations that rule 4 leaves alone

    def apply_rules(self) -> None:
        tree = self.tree
        embedded: set[int] = set()
        for clause in reversed(tree.phrases):
            if self._is_verb_phrase(clause):
                continue
            if self._is_embedded(clause, embedded):
                embedded.add(clause)
            siblings = tree.children[clause]
            for place, phrase in enumerate(siblings):
                if self._is_verb_phrase(phrase):
                    self._apply_to(phrase, siblings[:place], clause in embedded)

    def _is_embedded(self, clause: int, embedded: set[int]) -> bool:
        tree, parent = self.tree, self.tree.parents[clause]
        if tree.categories[clause] != "S" or parent == NO_PARENT:
            return False
        is_conjunct = parent in embedded and tree.categories[tree.head_children[parent]] == "S"
        is_non_finite = tree.categories[tree.head_words[clause]] in _NON_FINITE_TAGS
        return tree.categories[parent] == "SBAR" or is_conjunct or is_non_finite

    def _apply_to(self, phrase: int, before: Sequence[int], is_embedded: bool) -> None:
        tree = self.tree
        follows_noun = bool(before) and tree.categories[before[-1]] == "NP"
        follows_subject = any("SBJ" in tree.functions[node] for node in before)
        # In a question, the modal stands before the subject and outside the VP.
        fronted = [node for node in before if tree.categories[node] in VERBAL_TAGS]
        for conjunct in self._conjuncts(phrase):
            chain = self._chain(conjunct)
            negations = [node for node in self._group(chain) if self._is_negation(node)]
            if follows_noun:
                self._move_to_main_verb(negations, chain)
            if fronted and self._is_modal(fronted[0], conjunct):
                self._move_groups_to_end(conjunct, [], "rule 2 (verbs after a modal)")
            has_modal = len(chain) > 1 and self._is_modal(tree.head_children[conjunct], chain[1])
            if has_modal:
                stranded = [node for node in negations if self._parents[node] == conjunct]
                self._move_groups_to_end(chain[1], stranded, "rule 2 (verbs after a modal)")
            if is_embedded and has_modal:
                self._move_to_end([tree.head_children[conjunct]], conjunct, "rule 3 (embedded clause)")
            elif is_embedded:
                self._move_groups_to_end(conjunct, [], "rule 3 (embedded clause)")
            if follows_subject:
                residual = [node for node in negations if node not in self._settled]
                self._move_to_end(residual, conjunct, "rule 4 (other negation)")

    def _is_modal(self, verb: int, complement: int) -> bool:
        tree = self.tree
        if tree.categories[verb] == "MD":
            return True
        is_auxiliary = (
            self.auxiliaries and tree.is_word(verb) and tree.categories[verb] not in _NON_FINITE_TAGS
        )
        return (
            is_auxiliary
            and tree.lowered[verb] not in _DO
            and tree.categories[tree.head_words[complement]] == "VBN"
        )

    def _is_negation(self, node: int) -> bool:
        return self.tree.is_word(node) and self.tree.lowered[node] in _NEGATIONS

    def _is_verb_phrase(self, node: int) -> bool:
        return self.tree.categories[node] == "VP" and not self.tree.is_word(node)

    def _inner_phrases(self, phrase: int) -> list[int]:
        return [child for child in self.tree.children[phrase] if self._is_verb_phrase(child)]

    def _is_coordination(self, phrase: int) -> bool:
        return self._is_verb_phrase(self.tree.head_children[phrase])

    def _conjuncts(self, phrase: int) -> Iterator[int]:
        pending = [phrase]
        while pending:
            phrase = pending.pop()
            if self._is_coordination(phrase):
                pending += reversed(self._inner_phrases(phrase))
            else:
                yield phrase

    def _chain(self, phrase: int) -> list[int]:
        """A VP and those nested under its auxiliaries, down to the main verb's or to a coordination."""
        chain = [phrase]
        while not self._is_coordination(chain[-1]) and (inner := self._inner_phrases(chain[-1])):
            chain.append(inner[0])
        return chain

    def _group(self, chain: list[int]) -> list[int]:
        """The chain's verbs, negations and particles, in their present order."""
        group = []
        for phrase in chain:
            members = [
                child
                for child in self.children[phrase]
                if self.tree.categories[child] in {"PRT", "RP", *VERBAL_TAGS} or self._is_negation(child)
            ]
            verbs = [child for child in members if self.tree.categories[child] in VERBAL_TAGS]
            # In (VP (VB read) (CC and) (VB write) ...) the conjunction belongs to the group.
            joints = [
                child
                for child in self.children[phrase]
                if verbs and verbs[0] < child < verbs[-1] and self.tree.categories[child] in ("CC", ",")
            ]
            moving = {*members, *joints}
            group += [child for child in self.children[phrase] if child in moving]
        return group

    def _move_to_main_verb(self, negations: list[int], chain: list[int]) -> None:
        main = next(self._conjuncts(chain[-1]))
        verb = self.tree.head_children[main]
        for negation in negations:
            if self._parents[negation] != main and self.tree.is_word(verb) and verb != negation + 1:
                self._detach(negation, main)
                self.children[main].insert(self.children[main].index(verb), negation)
                self._settled.add(negation)
                self.fired.append(f"rule 1 (negation to the main verb) at {self.tree.words[verb]!r}")

    def _move_groups_to_end(self, phrase: int, carried: list[int], rule: str) -> None:
        """Shared auxiliaries and negation go with the first conjunct."""
        pending = [phrase]
        while pending:
            phrase = pending.pop()
            chain = self._chain(phrase)
            carried = [*carried, *self._group(chain)]
            if self._is_coordination(chain[-1]):
                pending += reversed(self._inner_phrases(chain[-1]))
            else:
                self._move_to_end(carried, phrase, rule)
                carried = []

    def _move_to_end(self, group: list[int], phrase: int, rule: str) -> None:
        if not group:
            return
        tree = self.tree
        before = list(map(self._word_before, group))
        parent, follower = self._first_clause(phrase) or (phrase, None)
        for node in group:
            self._detach(node, parent)
        children = self.children[parent]
        end = len(children) if follower is None else children.index(follower)
        has_opener = any(tree.categories[child] in OPENING_TAGS for child in children[:end])
        closing = PUNCTUATION_TAGS - CLOSING_TAGS if has_opener else PUNCTUATION_TAGS
        while end and tree.categories[children[end - 1]] in closing:
            end -= 1
        children[end:end] = group
        self._settled.update(group)
        if list(map(self._word_before, group)) != before:
            self.fired.append(f"{rule} at {tree.words[tree.head_words[group[-1]]]!r}")

    def _word_before(self, node: int) -> int | None:
        """In the present order. It shows whether a move changed anything, without reading the whole tree."""
        while (parent := self._parents[node]) != NO_PARENT:
            pending = self.children[parent][: self.children[parent].index(node)]
            while pending:
                if self.tree.is_word(last := pending.pop()):
                    return last
                pending += self.children[last]
            node = parent
        return None

    def _first_clause(self, phrase: int) -> tuple[int, int] | None:
        """The parent of the first subordinate clause after a VP's main verb, and that clause.

        A clause inside another phrase counts only if nothing but clauses follows it, since German then
        moves it out behind the verb.
        """
        tree = self.tree
        verb = tree.head_words[self._chain(phrase)[-1]]
        pending = [(NO_PARENT, phrase)]
        while pending:
            parent, node = pending.pop()
            if tree.is_word(node):
                continue
            if self._is_clause(node):
                if tree.head_words[node] > verb:
                    return parent, node
                continue
            content = [one for one in tree.children[node] if tree.categories[one] not in PUNCTUATION_TAGS]
            last = max((place for place, one in enumerate(content) if not self._is_clause(one)), default=0)
            is_verbal = self._is_verb_phrase(node)
            pending += [
                (node, one)
                for place, one in reversed(list(enumerate(content)))
                if place >= last or (is_verbal and (self._is_clause(one) or self._is_verb_phrase(one)))
            ]
        return None

    def _is_clause(self, node: int) -> bool:
        """A clause with a verb, alone or under a preposition, as in "without paying"."""
        tree = self.tree
        if tree.categories[node] == "PP" and not tree.is_word(node):
            node = tree.children[node][-1]
        return tree.categories[node] in _CLAUSES or (tree.categories[node] == "S" and self._has_verb(node))

    def _has_verb(self, clause: int) -> bool:
        return self.tree.categories[self.tree.head_words[clause]] in VERBAL_TAGS

    def _detach(self, node: int, new_parent: int) -> None:
        self.children[self._parents[node]].remove(node)
        self._parents[node] = new_parent
