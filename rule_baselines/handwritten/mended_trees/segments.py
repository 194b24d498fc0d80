"""Cut a sentence into segments that parse better alone, and join their trees.

Brackets, tag questions, reported speech and the parts of a list all mislead a parser about the rest.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from rule_baselines.handwritten.mended_trees import lexicon
from rule_baselines.handwritten.mended_trees.editor import paired_marks
from rule_baselines.syntax.dependencies.dependency import ROOT, DependencyTree


@dataclass
class Segment:
    """Words that are parsed together, and where their tree belongs.

    Args:
        words: Their indices in the sentence.
        anchor: A word of an earlier segment, or ROOT for the first.
        label: The label of their top word.
        under_top: They go under the top word of the anchor's segment, and not under the anchor itself.
    """

    words: list[int]
    anchor: int = ROOT
    label: str = "root"
    under_top: bool = False


@dataclass
class Sentence:
    """What a cut may look at: the words in lower case, and the closer of each opening mark."""

    words: list[str]
    closers: dict[int, int]

    def outside_marks(self, indices: list[int]) -> list[int]:
        """Those of `indices` that no pair of marks among them encloses. The marks themselves are kept."""
        outside, resume = [], -1
        for index in indices:
            if index >= resume:
                outside.append(index)
                resume = self.closers.get(index, -1)
        return outside


# A cut returns the segments that it takes out of the given words. At least one word must be left.
Cut = Callable[[Sentence, list[int]], list[Segment]]


def cut_brackets(sentence: Sentence, indices: list[int]) -> list[Segment]:
    """What is in brackets, or between two dashes, follows the word before it."""
    segments, anchor, resume = [], None, -1
    for index in indices:
        if index <= resume:
            continue
        if anchor is not None and index in sentence.closers and sentence.words[index] not in lexicon.QUOTES:
            resume = sentence.closers[index]
            segments.append(Segment([one for one in indices if index <= one <= resume], anchor, "aside"))
        elif any(map(str.isalnum, sentence.words[index])) or sentence.words[index] == "%":
            anchor = index
    return segments


def cut_speech(sentence: Sentence, indices: list[int]) -> list[Segment]:
    """A quotation that punctuation sets off is the complement of the nearest reporting verb."""
    words, outside = sentence.words, sentence.outside_marks(indices)
    verbs = [index for index in outside if words[index] in lexicon.REPORTING]
    segments = []
    for opener in outside if verbs else ():
        if words[opener] not in lexicon.QUOTES or opener not in sentence.closers:
            continue
        closer = sentence.closers[opener]
        earlier = [verb for verb in verbs if verb < opener]
        if opener == indices[0] and {",", *lexicon.STOPS} & set(words[closer - 1 : closer + 2]):
            verb = verbs[0]
        elif earlier and (words[opener - 1] in (",", ":") or earlier[-1] == opener - 1):
            verb = earlier[-1]
            if verb == opener - 1 and words[closer - 1] not in (",", *lexicon.STOPS):
                continue
        else:
            continue
        segments.append(Segment([one for one in indices if opener <= one <= closer], verb, "speech"))
    return segments


def cut_tag_question(sentence: Sentence, indices: list[int]) -> list[Segment]:
    """The ", do n't you ?" that ends a statement."""
    words = [sentence.words[index] for index in indices]
    if "," not in words:
        return []
    comma = len(words) - 1 - words[::-1].index(",")
    rest = [word for word in words[comma + 1 :] if word not in lexicon.NEGATIONS | lexicon.QUOTES]
    is_tag = (
        len(rest) == 3
        and rest[0] in lexicon.AUXILIARIES
        and (rest[1] in lexicon.SUBJECT_PRONOUNS or rest[1] == "there")
        and rest[2] in lexicon.STOPS
    )
    return [Segment(indices[comma:], indices[0], "tag", under_top=True)] if is_tag and comma > 1 else []


def cut_wherein(sentence: Sentence, indices: list[int]) -> list[Segment]:
    """The "wherein" clauses that close a patent claim modify all that came before them."""
    words, outside = sentence.words, sentence.outside_marks(indices)
    starts: list[int] = []
    for index in outside[2:]:
        if words[index] == "wherein" and words[index - 1] in (",", ";", "and"):
            starts.append(index - (words[index - 1] == "and"))
        elif (
            words[index] == ";"
            and "wherein" not in words[index : index + 3]
            and not _has_colon(words, starts)
        ):
            starts = []  # another part of the claim follows, so those clauses were about the last part
    return [Segment(part, indices[0], "condition", under_top=True) for part in _parts(indices, starts)]


def _has_colon(words: list[str], starts: list[int]) -> bool:
    return bool(starts) and ":" in words[starts[0] :]


def cut_items(sentence: Sentence, indices: list[int]) -> list[Segment]:
    """The parts after "comprising:" or "consists of:" are its objects."""
    words, outside = sentence.words, sentence.outside_marks(indices)
    for place in range(1, len(outside) - 1):
        verb, link, colon = outside[max(place - 2, 0)], outside[place - 1], outside[place]
        if words[colon] == ":" and words[verb if words[link] == "of" else link] in lexicon.BEFORE_ITEMS:
            ends = [colon, *(index for index in outside[place:-1] if words[index] == ";")]
            return [Segment(part, link, "item") for part in _parts(indices, [end + 1 for end in ends])]
    return []


def cut_clauses(sentence: Sentence, indices: list[int]) -> list[Segment]:
    """What follows a semicolon or colon stays after all that came before it."""
    outside = sentence.outside_marks(indices)[1:-1]
    marks = [index for index in outside if sentence.words[index] in (";", ":")]
    return [Segment(part, indices[0], "parataxis", under_top=True) for part in _parts(indices, marks)]


CUTS: tuple[Cut, ...] = (cut_brackets, cut_speech, cut_wherein, cut_items, cut_clauses, cut_tag_question)


def _parts(indices: list[int], starts: list[int]) -> list[list[int]]:
    bounds = pairwise([*starts, indices[-1] + 1])
    parts = ([index for index in indices if start <= index < end] for start, end in bounds)
    return [part for part in parts if part]


def segment(words: list[str], cuts: Sequence[Cut] = CUTS) -> list[Segment]:
    """Every word in exactly one segment.

    >>> [one.words for one in segment("Edo ( now Tokyo ) grew".split())]
    [[0, 5], [1, 2, 3, 4]]
    """
    sentence = Sentence([word.lower() for word in words], paired_marks(words))
    segments = [Segment(list(range(len(words))))]
    for one in segments:
        for cut in cuts:
            # The marks around a whole segment hide nothing from a cut.
            is_wrapped = len(one.words) > 2 and sentence.closers.get(one.words[0]) == one.words[-1]
            taken = cut(sentence, one.words[1:-1] if is_wrapped else one.words)
            if taken:
                gone = {index for part in taken for index in part.words}
                one.words = [index for index in one.words if index not in gone]
                segments += taken
    return segments


def join(words: list[str], segments: Sequence[Segment], trees: Sequence[DependencyTree]) -> DependencyTree:
    """One tree from those of the segments."""
    tags, heads, labels = [""] * len(words), [ROOT] * len(words), [""] * len(words)
    top_of = {}
    for one, tree in zip(segments, trees, strict=True):
        for index, tag, head, label in zip(one.words, tree.tags, tree.heads, tree.labels, strict=True):
            tags[index], heads[index], labels[index] = tag, one.words[head], label
            top_of[index] = one.words[tree.root]
    for one in segments:
        top = top_of[one.words[0]]
        heads[top], labels[top] = top_of[one.anchor] if one.under_top else one.anchor, one.label
    return DependencyTree(words, tags, heads, labels)
