"""Derive a Penn-style tree with function tags from a dependency tree in the scheme of `stanford.py`.

The words keep their order. A dependent that other words cut off from its head goes to the nearest ancestor
that it can reach, and a punctuation mark to the lowest phrase that has words on both sides of it.

- A clause is (S NP-SBJ (VP MD (VP VB ...))), with one VP for each auxiliary. An inverted one is SQ, SINV or
  SBARQ. A copula's predicate is ADJP-PRD, NP-PRD or PP-PRD.
- The modifiers after a noun stand at one level: (NP (NP DT NN) PP SBAR).
- An adverbial clause is SBAR-TMP, SBAR-PRP or SBAR-ADV, by its conjunction. If it has none and is not finite,
  it is S-PRP or S-ADV.
- Any other clause is SBAR if it is finite or relative, S-NOM after a preposition, and otherwise S. A lone
  participle after "as" is an ADJP.
- Adverbs, PPs and bare nouns beside a verb get -TMP or -MNR from the word lists in `phrases/adverbials.py`.
- Dependents in brackets are PRN.
"""

from collections.abc import Mapping

from preorder_nn.core.reorderer import Tree
from preorder_nn.core.text.structure.paired_marks import find_pairs
from preorder_nn.core.text.words import WordSplitter
from rule_baselines.syntax.dependencies.dependency import DependencyTree
from rule_baselines.syntax.dependencies.projective import projective_families
from rule_baselines.syntax.dependencies.stanford import BE
from rule_baselines.syntax.phrases.adverbials import adverb_functions, is_time_noun, preposition_functions
from rule_baselines.syntax.phrases.clause_builder import CLAUSE_MAKERS, SUBJECTS, ClauseBuilder
from rule_baselines.syntax.phrases.constituency import ConstituencyTree
from rule_baselines.syntax.phrases.function_tags import with_function_tags
from rule_baselines.syntax.phrases.penn_labels import CLOSING_TAGS, OPENING_TAGS, VERB_TAGS
from rule_baselines.syntax.phrases.phrase_builder import HEAD, Member

_PAIRED_TAGS = OPENING_TAGS | CLOSING_TAGS
_SPLITTER = WordSplitter(pretokenized=True, version=1)  # later ones hide the brackets of code and labels
# A verb with such a label works as another part of speech.
_NOT_PREDICATES = frozenset([
    "amod", "nn", "prep", "aux", "auxpass", "cop", "mark", "mwe", "cc", "punct", "goeswith", "possessive",
])  # fmt: skip


def as_constituency(tree: Tree) -> ConstituencyTree | None:
    """What the constituency teachers read: a Penn tree with function tags. None for other kinds of tree.

    Args:
        tree: A tree from a file or from the parser.
    """
    if isinstance(tree, ConstituencyTree):
        return with_function_tags(tree)
    return to_constituency(tree) if isinstance(tree, DependencyTree) else None


def to_constituency(tree: DependencyTree) -> ConstituencyTree:
    """Derive a Penn tree with function tags from dependencies.

    Args:
        tree: The dependencies. The words keep their order, also where the tree is not projective.

    >>> words, tags = ["You", "must", "go", "now"], ["PRP", "MD", "VB", "RB"]
    >>> print(to_constituency(DependencyTree(words, tags, [2, 2, -1, 2], ["nsubj", "aux", "root", "advmod"])))
    (S (NP-SBJ (PRP You)) (VP (MD must) (VP (VB go) (ADVP-TMP (RB now)))))
    """
    return _Converter(tree).convert()


class _Converter:
    def __init__(self, source: DependencyTree) -> None:
        self.source = source
        self.tree = ConstituencyTree.of_words(source.words, source.tags)
        self.lowered = self.tree.lowered
        self.builder = ClauseBuilder(self.tree)
        self.partners = _partners(source)

    def convert(self) -> ConstituencyTree:
        labels = self.source.labels
        built = list(range(len(labels)))
        for head, family in projective_families(self.source, self.partners):
            members = [
                Member(word, HEAD if word == head else self._label(word), built[word]) for word in family
            ]
            if self.partners:
                members = self._group_pairs(members)
            label = self._label(head)
            if self._is_predicate(head, label, members):
                self._tag_dependents(head, members)
                built[head] = self.builder.build_clause(members, label)
            else:
                built[head] = self.builder.build(members, label)
        return _without_loose_phrases(self.tree, built[self.source.root])

    def _label(self, word: int) -> str:
        label = self.source.labels[word]
        if label == "neg" and self.lowered[word] == "never":
            return "advmod"
        return "dep" if label == HEAD else label

    def _is_predicate(self, head: int, label: str, members: list[Member]) -> bool:
        if len(members) > 1 and any(member.label in CLAUSE_MAKERS for member in members):
            return True
        if self.source.tags[head] not in VERB_TAGS and self.source.tags[head] != "MD":
            return False
        # "verified as working": after "as", a lone participle is an adjective.
        if len(members) == 1 and label == "pcomp" and self.lowered[self.source.heads[head]] == "as":
            return False
        return label not in _NOT_PREDICATES

    def _tag_dependents(self, head: int, members: list[Member]) -> None:
        tree = self.tree
        labels = {member.label for member in members}
        lacks_predicate = self.lowered[head] in BE and labels.isdisjoint(("attr", "acomp", "ccomp", "expl"))
        for word, label, node in members:
            if tree.is_word(node):
                continue
            category = tree.categories[node]
            if label in SUBJECTS:
                tree.functions[node] += ("PRD",) if word > head and "expl" in labels else ("SBJ",)
            elif label in ("attr", "acomp", "oprd"):
                tree.functions[node] = ("PRD",)
            elif category == "PP" and lacks_predicate and word > head:
                tree.functions[node], lacks_predicate = ("PRD",), False
            elif category == "PP":
                noun = next((one for one in self.source.children[word] if one > word), word)
                tree.functions[node] = preposition_functions(self.lowered[word], self.lowered[noun])
            elif category == "ADVP":
                tree.functions[node] = adverb_functions(self.lowered[word])
            elif category == "NP" and label in ("npadvmod", "tmod"):
                is_time = label == "tmod" or is_time_noun(self.lowered[word])
                tree.functions[node] = ("TMP",) if is_time else ("ADV",)

    def _group_pairs(self, members: list[Member]) -> list[Member]:
        """Dependents in brackets become one PRN. Quotation marks join the one phrase that they enclose."""
        grouped: list[Member] = []
        opened: dict[int, int] = {}
        for member in members:
            if member.label == HEAD:
                opened.clear()
            start = opened.pop(self.partners.get(member.node, -1), None)
            grouped.append(member)
            if start is None:
                if self.partners.get(member.node, -1) > member.node and member.label != HEAD:
                    opened[member.node] = len(grouped) - 1
                continue
            inside = [one for one in grouped[start + 1 : -1] if one.label != "punct"]
            children = [one.node for one in grouped[start:]]
            if self.source.tags[grouped[start].word] not in ("``", "''"):
                grouped[start:] = [Member(member.word, "dep", self.tree.add("PRN", children))]
            elif len(inside) == 1 and not self.tree.is_word(inside[0].node):
                word, label, node = inside[0]
                quoted = self.tree.add(self.tree.categories[node], children, *self.tree.functions[node])
                grouped[start:] = [Member(word, label, quoted)]
        return grouped


def _partners(tree: DependencyTree) -> Mapping[int, int]:
    if _PAIRED_TAGS.isdisjoint(tree.tags):
        return {}
    pairs = [
        (pair.opener[0], pair.closer[0]) for pair in find_pairs(_SPLITTER(tree.words)) if not pair.is_tag
    ]
    return dict(pairs) | {closer: opener for opener, closer in pairs}


def _without_loose_phrases(tree: ConstituencyTree, root: int) -> ConstituencyTree:
    """Drop the one-word phrases that the builder took off again."""
    used = {root, *(child for phrase in tree.phrases for child in tree.children[phrase])}
    if len(used) == len(tree.categories):
        return tree
    length = len(tree.words)
    result = ConstituencyTree.of_words(tree.words, tree.categories[:length])
    numbers = {word: word for word in range(length)}
    for phrase in filter(used.__contains__, tree.phrases):
        children = [numbers[child] for child in tree.children[phrase]]
        numbers[phrase] = result.add(tree.categories[phrase], children, *tree.functions[phrase])
    return result
