"""A dependency tree that can be changed."""

from bisect import insort
from collections.abc import Iterator

from preorder_nn.core.text.structure.paired_marks import find_pairs
from preorder_nn.core.text.words import WordSplitter
from rule_baselines.handwritten.mended_trees import lexicon
from rule_baselines.syntax.dependencies.dependency import ROOT, DependencyTree

_AS_GIVEN = WordSplitter(pretokenized=True)
_OPENERS = lexicon.QUOTES | lexicon.DASHES | frozenset("([{")


def paired_marks(words: list[str]) -> dict[int, int]:
    """The closer of each opening bracket, quotation mark or dash that has one."""
    if _OPENERS.isdisjoint(words):
        return {}
    closers = {pair.opener[0]: pair.closer[0] for pair in find_pairs(_AS_GIVEN(words)) if not pair.is_tag}
    dashes = [index for index, word in enumerate(words[1:-1], 1) if word in lexicon.DASHES]
    if len(dashes) == 2 and dashes[1] - dashes[0] > 2:
        first, last = dashes
        is_range = any(words[dash - 1][-1].isdigit() and words[dash + 1][0].isdigit() for dash in dashes)
        crosses = any((start < first < end) != (start < last < end) for start, end in closers.items())
        is_hyphen = words[first] == "-" and words[first + 1] not in lexicon.OPEN_ASIDES
        if not (is_range or crosses or is_hyphen):
            closers[first] = last
    return closers


class Editor:
    """A copy of a tree that stays a tree, whatever is attached where.

    Args:
        tree: The tree to copy.
    """

    def __init__(self, tree: DependencyTree) -> None:
        self.words = tree.words
        self.lowered = [word.lower() for word in tree.words]
        self.tags, self.heads, self.labels = list(tree.tags), list(tree.heads), list(tree.labels)
        self.children = [list(children) for children in tree.children]
        self.indices = range(len(tree.words))

    def tree(self) -> DependencyTree:
        return DependencyTree(self.words, self.tags, self.heads, self.labels)

    @property
    def root(self) -> int:
        return self.heads.index(ROOT)

    def word(self, index: int) -> str:
        """The word in lower case, or "" outside the sentence."""
        return self.lowered[index] if index in self.indices else ""

    def dependents(self, head: int, *labels: str) -> list[int]:
        return [word for word in self.children[head] if not labels or self.labels[word] in labels]

    def labelled(self, *labels: str) -> list[int]:
        return [word for word in self.indices if self.labels[word] in labels and self.heads[word] != ROOT]

    def ancestors(self, word: int) -> Iterator[int]:
        """The word itself, then each head above it."""
        while word != ROOT:
            yield word
            word = self.heads[word]

    def subtree(self, head: int) -> list[int]:
        """The head and all below it, in source order."""
        words = [head]
        for word in words:
            words += self.children[word]
        return sorted(words)

    def is_verb(self, word: int) -> bool:
        return self.tags[word].startswith(("VB", "MD"))

    def is_clause(self, word: int) -> bool:
        return self.is_verb(word) or bool(self.dependents(word, "cop"))

    def subjects(self, head: int) -> list[int]:
        return self.dependents(head, "nsubj", "nsubjpass", "csubj", "csubjpass", "expl")

    def attach(self, word: int, head: int, label: str | None = None) -> None:
        """Put `word` under `head`. If `head` was below it, `head` first takes its place."""
        if word == head:
            return
        if self.children[word] and word in self.ancestors(head):
            self._move(head, self.heads[word], self.labels[word])
        self._move(word, head, label or self.labels[word])

    def replace(self, old: int, new: int, label: str) -> None:
        """Give `new`, which is below `old`, its place and its dependents. `old` goes under it as `label`."""
        self.attach(old, new, label)
        for word in self.dependents(old):
            self.attach(word, new)

    def _move(self, word: int, head: int, label: str) -> None:
        if self.heads[word] != ROOT:
            self.children[self.heads[word]].remove(word)
        if head != ROOT:
            insort(self.children[head], word)
        self.heads[word], self.labels[word] = head, label
