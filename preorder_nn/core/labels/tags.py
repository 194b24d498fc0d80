"""Read spans from tags such as `B-ORG`, and write them as tags again in the new order."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Literal, NamedTuple

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.reordering import Reordering

Scheme = Literal["bio", "iob1", "bioes", "bilou"]

# The prefixes of a span's first word, its middle words, its last word, and of a span of one word.
PREFIXES: dict[Scheme, str] = {"bio": "BIIB", "iob1": "IIII", "bioes": "BIES", "bilou": "BILU"}
DOCUMENT_START = "-DOCSTART-"
# With what CoNLL files put where a column has no value.
_OUTSIDE = frozenset(["O", "_", "-", "-X-", DOCUMENT_START])
_SCHEME_OF_PREFIX: dict[str, Scheme] = {"E": "bioes", "S": "bioes", "L": "bilou", "U": "bilou"}


class Tagging(NamedTuple):
    """A sentence's tags, and what they say."""

    tags: Sequence[str]
    spans: list[tuple[int, int, str]]  # start, end, and what follows the prefix: "-ORG"
    scheme: Scheme
    headless: int  # how many spans open with `I-`, as those of IOB1 do

    def reordered(self, order: Sequence[int]) -> list[str]:
        """Well-formed tags for an order in which each span stands together.

        >>> read_tags(["B-ORG", "I-ORG", "O"]).reordered([2, 1, 0])
        ['O', 'B-ORG', 'I-ORG']
        """
        tags = [self.tags[index] for index in order]
        first, middle, last, single = tuple(PREFIXES[self.scheme])
        starts = []
        for start, end, name in self.spans:
            if end - start == 1:
                place = order.index(start)
                tags[place] = single + name
            else:
                place = min(map(order.index, range(start, end)))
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
    for index, tag in enumerate(tags):
        if tag == "O":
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
    return Tagging(tags, spans, scheme or shown, headless)


def with_document_start_first(result: Reordering) -> Reordering:
    """Some data sets put `-DOCSTART-` in front of a document's first sentence."""
    if result.words[:1] != [DOCUMENT_START]:
        return result
    return replace(result, order=[0, *filter(None, result.order)])


def is_tag(text: str) -> bool:
    return _split(text) is not None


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
