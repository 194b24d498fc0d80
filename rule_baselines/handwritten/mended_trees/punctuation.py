"""Punctuation takes no part in sorting. It is put back between the phrases that it stood between."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, takewhile

from rule_baselines.handwritten.mended_trees import lexicon
from rule_baselines.handwritten.mended_trees.editor import Editor, paired_marks
from rule_baselines.syntax.dependencies.dependency import ROOT, DependencyTree

_MARKS = lexicon.STOPS | lexicon.DASHES | frozenset(',;:"()[]{}')


def is_mark(tree: Editor | DependencyTree, word: int) -> bool:
    return tree.labels[word] in ("punct", "paired") and not tree.children[word]


def lift_marks(tree: Editor) -> None:
    """Make every mark a leaf, under the lowest head that has words on both sides of it, or else the root."""
    marks = {word for word in tree.indices if tree.words[word] in _MARKS or tree.tags[word] in ("``", "''")}
    words = [word for word in tree.indices if word not in marks]
    if not words:
        return
    for word in words:
        if tree.labels[word] == "punct":
            tree.labels[word] = "dep"
    for mark in sorted(marks):
        while below := [word for word in tree.subtree(mark) if word not in marks]:
            top = next(word for word in reversed(list(tree.ancestors(below[0]))) if word in below)
            tree.replace(mark, top, "punct")
    for mark in marks:
        tree.attach(mark, tree.root, "punct")
    for left, right in pairwise(words):
        if right > left + 1:
            head = _meeting(tree.heads, left, right)[0]
            for mark in range(left + 1, right):
                tree.attach(mark, head)


def label_pairs(tree: Editor) -> None:
    """`paired`: two dashes that act as brackets, and so are no barrier."""
    for pair in paired_marks(tree.words).items():
        for mark in pair:
            if tree.words[mark] in lexicon.DASHES and is_mark(tree, mark):
                tree.labels[mark] = "paired"


def _meeting(heads: Sequence[int], left: int, right: int) -> tuple[int, int, int]:
    """The lowest head above two words, and the members of its family that hold each."""
    member_at = {left: left}
    while heads[left] != ROOT:
        member_at[heads[left]] = left
        left = heads[left]
    member = right
    while right not in member_at:
        member, right = right, heads[right]
    return right, member_at[right], member


def restore_marks(tree: DependencyTree, order: Sequence[int]) -> list[int]:
    """`order` with each mark put in its place."""
    words = [word for word in order if not is_mark(tree, word)]
    gaps = _Gaps(tree, words)
    gap_of = _gaps_of_pairs(tree, gaps.place)
    taken = {0, len(words), *(gap for mark, gap in gap_of.items() if tree.words[mark] == ",")}
    for left, right in pairwise([-1, *sorted(words), len(tree.words)]):
        for mark in range(left + 1, right):
            if mark in gap_of:
                continue
            if left < 0 or right == len(tree.words):
                gap_of[mark] = 0 if left < 0 else len(words)
                continue
            choices = gaps.between(left, right)
            gap_of[mark] = choices[0]
            if tree.words[mark] == ",":  # never first, last or beside another
                nearest = sorted(range(len(words)), key=lambda gap: abs(gap - choices[0]))
                gap_of[mark] = next((gap for gap in [*choices, *nearest] if gap not in taken), choices[0])
            if tree.words[mark] in ",;:":
                taken.add(gap_of[mark])

    stop = quoted_stop(tree.words)
    marks = defaultdict(list)
    for mark in sorted(gap_of):
        if mark == stop and gap_of[mark] < len(words):
            gap_of[mark] = len(words) + 1
        if is_mark(tree, mark):
            marks[gap_of[mark]].append(mark)
    return [one for gap in range(len(words) + 2) for one in [*marks[gap], *words[gap : gap + 1]]]


def quoted_stop(words: Sequence[str]) -> int | None:
    """The full stop that ends a sentence from inside its last quotation.

    >>> quoted_stop('He said , " Go . "'.split())
    5
    """
    last = len(words) - 1
    while last > 0 and words[last] in lexicon.QUOTES:
        last -= 1
    return last if last < len(words) - 1 and words[last] == "." else None


def _gaps_of_pairs(tree: DependencyTree, place: dict[int, int]) -> dict[int, int]:
    """Paired marks go around their content, and with a closer go the marks just inside it."""
    gap_of: dict[int, int] = {}
    for opener, closer in paired_marks(tree.words).items():
        if inside := [place[word] for word in range(opener, closer) if word in place]:
            gap_of[opener] = min(inside)
            for mark in takewhile(lambda word: word not in place, range(closer, opener, -1)):
                gap_of[mark] = min(gap_of.get(mark, len(place)), max(inside) + 1)
    return gap_of


class _Gaps:
    """The edges of the reordered phrases. Gap k is the one before the word in place k."""

    def __init__(self, tree: DependencyTree, words: list[int]) -> None:
        self.tree = tree
        self.place = {word: number for number, word in enumerate(words)}
        self.start, self.end = dict(self.place), {word: number + 1 for word, number in self.place.items()}
        for word in reversed(tree.top_down()[1:]):
            if word in self.place:
                head = tree.heads[word]
                self.start[head] = min(self.start[head], self.start[word])
                self.end[head] = max(self.end[head], self.end[word])

    def between(self, left: int, right: int) -> list[int]:
        """The gaps for a mark that stood between two words, the best first."""
        head, before, after = _meeting(self.tree.heads, left, right)
        place = self.place
        start_of_before, end_of_before = self._edges(before, head)
        start_of_after, end_of_after = self._edges(after, head)
        if self.tree.labels[after] == "item" and before == head:
            best = place[head]
        elif after <= head:
            best = end_of_before if place[before] < place[head] else start_of_before
        elif place[after] < place[head] and self.tree.labels[after] != "item":
            # A noun's modifier takes its mark along to the other side, as in a mirror.
            best = start_of_after if self.tree.tags[head].startswith(("VB", "JJ")) else end_of_after
        else:
            best = start_of_after
        return [best, end_of_after, end_of_before, start_of_after, start_of_before]

    def _edges(self, member: int, head: int) -> tuple[int, int]:
        if member == head:
            return self.place[head], self.place[head] + 1
        return self.start[member], self.end[member]
