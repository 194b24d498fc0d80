"""Read spans from tags such as `B-ORG`, and write them as tags again in the new order."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.reordering import Reordering, invert
from preorder_nn.core.text.line import Span

Scheme = Literal["bio", "iob1", "bioes", "bilou"]

# The prefixes of a span's first word, its middle words, its last word, and of a span of one word.
PREFIXES: dict[Scheme, str] = {"bio": "BIIB", "iob1": "IIII", "bioes": "BIES", "bilou": "BILU"}
DOCUMENT_START = "-DOCSTART-"
# With what CoNLL files put where a column has no value.
_OUTSIDE = frozenset(["O", "_", "-", "-X-", DOCUMENT_START])
_SCHEME_OF_PREFIX: dict[str, Scheme] = {"E": "bioes", "S": "bioes", "L": "bilou", "U": "bilou"}
_BETWEEN_TAGS = re.compile(r"[,|;+#](?=[BIESLU][-_]|O(?:[,|;+#]|$))")


class Tagging(NamedTuple):
    """A sentence's tags, and what they say."""

    tags: Sequence[str]
    spans: list[tuple[int, int, str]]  # start, end, and what follows the prefix: "-ORG"
    scheme: Scheme
    headless: int  # how many spans open with `I-`, as those of IOB1 do
    layered: Sequence[Span] = ()  # spans in which a word has several tags; they must keep their order

    def reordered(self, order: Sequence[int]) -> list[str]:
        """Well-formed tags for an order in which each span stands together.

        >>> read_tags(["B-ORG", "I-ORG", "O"]).reordered([2, 1, 0])
        ['O', 'B-ORG', 'I-ORG']
        """
        tags = [self.tags[index] for index in order]
        first, middle, last, single = tuple(PREFIXES[self.scheme])
        starts, places = [], invert(order) if self.spans else []
        for start, end, name in self.spans:
            if end - start == 1:
                place = places[start]
                tags[place] = single + name
            else:
                place = min(places[start:end])
                inner = [middle + name] * (end - start - 2)
                tags[place : place + end - start] = [first + name, *inner, last + name]
            starts.append((place, name))
        if self.scheme == "iob1":
            for place, name in starts:
                if place and _split(tags[place - 1]) in (("I", name), ("B", name)):
                    tags[place] = "B" + name
        return tags


def read_tags(tags: Sequence[str], scheme: Scheme | None = None) -> Tagging:
    """Find the spans as conlleval does: a tag that continues no span opens one.

    Args:
        tags: One for each word.
        scheme: How to write them again. By default "bioes" or "bilou" if they show it, else "bio".

    >>> read_tags(["I-PER", "B-PER", "I-PER", "O"]).spans
    [(0, 1, '-PER'), (1, 3, '-PER')]
    """
    spans: list[tuple[int, int, str]] = []
    shown: Scheme = "bio"
    open_name, headless = None, 0
    layered = _layered_spans(tags)
    in_layers = {index for span in layered for index in range(*span)}
    for index, tag in enumerate(tags):
        if tag == "O" or index in in_layers:
            open_name = None
            continue
        if (parts := _split(tag)) is None:
            raise PreorderError(f"{tag!r:.40} is no tag of a span, such as O, B-ORG or I-ORG")
        prefix, name = parts
        if prefix == "O":
            open_name = None
            continue
        if name == open_name and prefix in "IEL":
            spans[-1] = (spans[-1][0], index + 1, name)
        else:
            spans.append((index, index + 1, name))
            headless += prefix == "I"
        open_name = name
        if prefix in _SCHEME_OF_PREFIX:
            open_name, shown = None, _SCHEME_OF_PREFIX[prefix]
            if scheme not in (None, shown):
                raise PreorderError(f"the tag {tag!r:.40} belongs to the scheme {shown!r}, not {scheme!r}")
    return Tagging(tags, spans, scheme or shown, headless, layered)


def continues_span(before: str, tag: str) -> bool:
    """Whether a span runs from a word with the tag `before` into the next. Either may hold several tags."""
    open_names = {name for prefix, name in _layers(before) if prefix in "BI"}
    return any(prefix in "IEL" and name in open_names for prefix, name in _layers(tag))


def _layered_spans(tags: Sequence[str]) -> list[Span]:
    """
    >>> _layered_spans(["O", "B-ORG", "I-ORG,B-LOC", "I-LOC", "B-PER"])
    [(1, 4)]
    """
    if not any(tag != "O" and len(_layers(tag)) > 1 for tag in tags):
        return []
    cuts = [index for index in range(1, len(tags)) if not continues_span(tags[index - 1], tags[index])]
    spans = pairwise([0, *cuts, len(tags)])
    return [(start, end) for start, end in spans if any(len(_layers(tag)) > 1 for tag in tags[start:end])]


@lru_cache(maxsize=4096)
def _layers(tag: str) -> tuple[tuple[str, str], ...]:
    """The prefix and name of each tag in a cell such as `B-group,B-location`. Empty if one is no tag."""
    parts = list(map(_split, _BETWEEN_TAGS.split(tag))) if isinstance(tag, str) else []
    return () if None in parts else tuple(filter(None, parts))


def with_document_start_first(result: Reordering) -> Reordering:
    """Some data sets put `-DOCSTART-` in front of a document's first sentence."""
    if result.words[:1] != [DOCUMENT_START]:
        return result
    return replace(result, order=[0, *filter(None, result.order)])


def is_tag(text: str) -> bool:
    return bool(_layers(text))


def scheme_of_names(names: Sequence[str]) -> Scheme | None:
    """The scheme that a whole set of tags shows, if it shows one."""
    parts = set(filter(None, map(_split, names)))
    for prefix, _ in sorted(parts):
        if prefix in _SCHEME_OF_PREFIX:
            return _SCHEME_OF_PREFIX[prefix]
    return None


@lru_cache(maxsize=4096)
def _split(tag: str) -> tuple[str, str] | None:
    if tag in _OUTSIDE:
        return "O", ""
    is_prefixed = isinstance(tag, str) and tag[:1] in tuple("BIESLU") and tag[1:2] in ("", "-", "_")
    return (tag[0], tag[1:]) if is_prefixed else None
