"""Derive dependencies from a Penn tree: heads by `heads.py`, labels from function tags and configuration.

The main verb heads its auxiliaries and its clause's complementiser. Traces are not followed, so a fronted
phrase depends on the clause in which it stands.
"""

from rule_baselines.syntax.dependencies.dependency import ROOT, DependencyTree
from rule_baselines.syntax.dependencies.stanford import BE, to_stanford
from rule_baselines.syntax.phrases.constituency import ConstituencyTree
from rule_baselines.syntax.phrases.function_tags import with_function_tags
from rule_baselines.syntax.phrases.penn_labels import (
    ADJECTIVE_TAGS,
    ADVERB_TAGS,
    CLAUSES,
    CONJUNCTIONS,
    FINITE_TAGS,
    NOUN_TAGS,
    PUNCTUATION_TAGS,
    VERBAL_TAGS,
)

_NOMINALS = frozenset(["NP", "NML", "NX", "NAC", "WHNP"])
_PREPOSITIONALS = frozenset(["PP", "WHPP"])
_ADVERBIALS = ADVERB_TAGS | {"ADVP", "WHADVP"}
_ADJECTIVALS = ADJECTIVE_TAGS | {"ADJP", "WHADJP"}
_ADJUNCT_FUNCTIONS = frozenset(["ADV", "TMP", "PRP", "MNR", "LOC", "EXT", "DIR"])
_PASSIVE_AUXILIARIES = BE | {"get", "gets", "got", "gotten", "getting"}
_FIXED_LABELS = {
    **dict.fromkeys(PUNCTUATION_TAGS, "punct"), **dict.fromkeys(_PREPOSITIONALS, "prep"),
    "POS": "possessive", "PRT": "prt", "RP": "prt", "PDT": "predet", "PRP$": "poss", "WP$": "poss",
    "INTJ": "discourse", "UH": "discourse", "EDITED": "reparandum", "CODE": "meta", "SU": "punct",
}  # fmt: skip


def to_dependency(tree: ConstituencyTree) -> DependencyTree:
    """Derive Stanford's basic dependencies from a Penn tree.

    Args:
        tree: The phrases. Their traces are gone, so the result is projective.

    >>> tree = ConstituencyTree.of_words(["It", "can", "rain"], ["PRP", "MD", "VB"])
    >>> _ = tree.add("S", [tree.add("NP", [0], "SBJ"), tree.add("VP", [1, tree.add("VP", [2])])])
    >>> to_dependency(tree).heads, to_dependency(tree).labels
    ([2, 2, -1], ['nsubj', 'aux', 'root'])
    """
    return to_stanford(_Converter(with_function_tags(tree)).convert())


class _Converter:
    def __init__(self, tree: ConstituencyTree) -> None:
        self.tree, self.categories = tree, tree.categories
        length = len(tree.words)
        self.heads, self.labels = [ROOT] * length, ["root"] * length
        self.head_words = list(range(length))
        self.dependent_labels: list[set[str]] = [set() for _ in range(length)]

    def convert(self) -> DependencyTree:
        tree = self.tree
        for phrase in tree.phrases:
            head_child = self._content_head(phrase)
            head = self.head_words[head_child]
            self.head_words.append(head)
            conjuncts = self._conjuncts(phrase, head_child)
            for place, child in enumerate(tree.children[phrase]):
                if child != head_child:
                    label = "conj" if child in conjuncts else self._label(phrase, place, head)
                    self.heads[self.head_words[child]], self.labels[self.head_words[child]] = head, label
                    self.dependent_labels[head].add(label)
        for word, label in enumerate(self.labels):
            if label in ("nsubj", "csubj") and "auxpass" in self.dependent_labels[self.heads[word]]:
                self.labels[word] = f"{label}pass"
        return DependencyTree(tree.words, self.categories[: len(tree.words)], self.heads, self.labels)

    def _content_head(self, phrase: int) -> int:
        """Here the main verb heads its auxiliaries, and a clause its complementiser."""
        head, category = self.tree.head_children[phrase], self.categories[phrase]
        if category == "SBAR":
            wanted = CLAUSES | {"FRAG"}
        elif category in ("VP", "SQ", "SINV") and self.tree.is_word(head):
            wanted = frozenset(["VP"])
        else:
            return head
        return next((child for child in self.tree.children[phrase] if self.categories[child] in wanted), head)

    def _conjuncts(self, phrase: int, head_child: int) -> set[int]:
        """What follows a conjunction after the head, and what commas list before that."""
        children = self.tree.children[phrase]
        after = children[children.index(head_child) + 1 :]
        joints = [place for place, child in enumerate(after) if self.categories[child] in CONJUNCTIONS]
        conjuncts: set[int] = set()
        joint = None
        for place, child in enumerate(after if joints else ()):
            category = self.categories[child]
            if category in CONJUNCTIONS or (category in (",", ":") and place < joints[-1]):
                joint = child
            elif joint is not None and category not in PUNCTUATION_TAGS:
                is_modifier = category in _ADVERBIALS | _PREPOSITIONALS | _ADJECTIVALS | {"DT", "PRN"}
                if not is_modifier or category == self.categories[head_child] or child == after[-1]:
                    conjuncts.add(child)
                    joint = None
        return conjuncts

    def _label(self, phrase: int, place: int, head: int) -> str:
        child = self.tree.children[phrase][place]
        category, parent, word = self.categories[child], self.categories[phrase], self.head_words[child]
        functions = self.tree.functions[child]
        if "SBJ" in functions and category not in _PREPOSITIONALS:
            is_expletive = self.categories[word] == "EX"
            return "expl" if is_expletive else "csubj" if category in CLAUSES else "nsubj"
        if parent in _PREPOSITIONALS and word > head and (label := self._after_preposition(child)):
            return label
        if category in _FIXED_LABELS:
            return _FIXED_LABELS[category]
        if category in CONJUNCTIONS:
            return "preconj" if self.tree.lowered[word] in ("both", "either", "neither") else "cc"
        if category in _ADVERBIALS:
            return "quantmod" if parent == "QP" else "advmod"
        if category == "PRN":
            return "parataxis" if self.categories[word] in VERBAL_TAGS else "appos"
        if parent == "QP":
            return "number" if category == "CD" else "quantmod"
        if parent in _NOMINALS:
            return self._in_nominal(child, head)
        if category in CLAUSES:
            return self._clause_label(child, parent, head)
        if category in _NOMINALS:
            return self._nominal_label(phrase, place, head)
        return self._other_label(child, parent, head)

    def _after_preposition(self, child: int) -> str | None:
        category = self.categories[child]
        if category in _NOMINALS | NOUN_TAGS | _ADJECTIVALS | {"QP", "CD", "UCP"}:
            return "pobj"
        return "pcomp" if category in CLAUSES | _PREPOSITIONALS | {"VP"} else None

    def _in_nominal(self, child: int, head: int) -> str:
        category, word = self.categories[child], self.head_words[child]
        below = self.dependent_labels[word]
        if category in ("DT", "WDT", "WP"):
            return "det"
        if category in ("CD", "QP"):
            return "num"
        if category in _ADJECTIVALS or category in ("VBG", "VBN"):
            return "amod"
        if "possessive" in below and word < head:
            return "poss"
        if category in CLAUSES or category in ("VP", "RRC"):
            first_tag = self.categories[self.tree.head_words[child]]
            if first_tag == "TO" or (category == "SBAR" and self._is_infinitive(child)):
                return "infmod"
            return "rcmod" if category == "SBAR" else "partmod"
        if category in _NOMINALS and word > head:
            return "tmod" if "TMP" in self.tree.functions[child] else "appos"
        return "nn" if category in _NOMINALS | NOUN_TAGS | {"FW"} else "dep"

    def _is_infinitive(self, clause: int) -> bool:
        return self.categories[self.tree.head_words[self._content_head(clause)]] == "TO"

    def _clause_label(self, child: int, parent: str, head: int) -> str:
        word = self.head_words[child]
        if not _ADJUNCT_FUNCTIONS.isdisjoint(self.tree.functions[child]) or parent == "ADVP":
            return "advcl"
        if parent in CLAUSES and word > head:
            return "parataxis"
        has_subject = not self.dependent_labels[word].isdisjoint(("nsubj", "csubj", "expl"))
        is_finite = self.categories[self.tree.head_words[child]] in FINITE_TAGS
        if has_subject or is_finite or self.categories[child] != "S":
            return "ccomp"
        return "advcl" if parent in CLAUSES else "xcomp"

    def _nominal_label(self, phrase: int, place: int, head: int) -> str:
        children = self.tree.children[phrase]
        child = children[place]
        functions, below = self.tree.functions[child], self.dependent_labels[head]
        if self.categories[child] == "WHNP":
            return "dobj" if "nsubj" in below else "nsubj"
        for function, label in (("TMP", "tmod"), ("VOC", "vocative"), ("PRD", "attr")):
            if function in functions:
                return label
        if self.categories[phrase] in ("ADJP", "ADVP") or not _ADJUNCT_FUNCTIONS.isdisjoint(functions):
            return "npadvmod"
        if self.categories[phrase] != "VP":
            return "expl" if self.categories[self.head_words[child]] == "EX" else "dep"
        following = children[place + 1 : place + 2]
        is_first_of_two = any(
            self.categories[one] == "NP" and not self.tree.functions[one] for one in following
        )
        return "iobj" if is_first_of_two else "attr" if self.tree.lowered[head] in BE else "dobj"

    def _other_label(self, child: int, parent: str, head: int) -> str:
        category = self.categories[child]
        if category in VERBAL_TAGS and child < head and parent in ("VP", "SQ", "SINV"):
            # "is" in "is being built" is not the passive's auxiliary.
            is_passive = self.categories[head] == "VBN" and "auxpass" not in self.dependent_labels[head]
            return "auxpass" if is_passive and self.tree.lowered[child] in _PASSIVE_AUXILIARIES else "aux"
        if parent == "SBAR" and self.tree.is_word(child):
            return "mark"
        if category in _ADJECTIVALS:
            return "acomp" if parent == "VP" or parent in CLAUSES else "amod"
        if category in ("IN", "TO") and parent in _PREPOSITIONALS | {"CONJP"}:
            return "mwe"
        return "npadvmod" if category in NOUN_TAGS and parent == "ADJP" else "dep"
