"""The result of pre-ordering one line."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.text.japanese import join_japanese
from preorder_nn.core.text.line import Span, find_spans


@dataclass(slots=True)
class Proposal:
    """A reorderer's answer for one sentence; the fields mean what they do in `Reordering`."""

    order: Sequence[int]
    markers: Sequence[tuple[int, str]] = ()
    dropped: Sequence[int] = ()
    rules: Sequence[str] = ()
    failed: bool = False


@dataclass(slots=True)
class Reordering:
    """Words in source order, and a permutation: `order[k]` is the source index of the word in place k.

    >>> result = Reordering(["John", "hit", "the", "ball"], [0, 2, 3, 1])
    >>> result.text, result.positions
    ('John the ball hit', [0, 3, 1, 2])

    Edits ride beside the permutation and show only in `tokens` and `text`:

    >>> Reordering(result.words, result.order, markers=[(0, "_va0")], dropped=[2]).text
    'John _va0 ball hit'
    """

    words: list[str]
    order: list[int]
    source: str | None = None  # the line that `spans` points into; by default the words joined by spaces
    markers: Sequence[tuple[int, str]] = ()  # (source index of the word that it follows, marker)
    dropped: Sequence[int] = ()  # source indices
    rules: Sequence[str] = ()  # the rules that changed the order, for `explain`
    failed: bool = False  # a sentence had no usable parse, and kept its order
    keeps_spaces: bool = field(default=False, repr=False)  # inside the words of `text`, as in release 0.1
    unspaced: bool = field(default=False, repr=False)  # the source is raw Japanese, and so is `text`

    def __post_init__(self) -> None:
        check_permutation(self.order, len(self.words))

    @property
    def positions(self) -> list[int]:
        """The inverse of `order`: `positions[i]` is the place of source word i."""
        return invert(self.order)

    @property
    def spans(self) -> list[Span]:
        """Each word's character offsets in the source line."""
        return find_spans(" ".join(self.words) if self.source is None else self.source, self.words)

    @property
    def tokens(self) -> list[str]:
        """The reordered words, with the edits applied."""
        if not self.markers and not self.dropped:
            return [self.words[index] for index in self.order]
        slots = [[word] for word in self.words]
        for index in self.dropped:
            slots[index] = []
        for index, marker in self.markers:
            slots[index].append(marker)
        return [token for index in self.order for token in slots[index]]

    @property
    def text(self) -> str:
        """The reordered line: `spaced_text`, except that raw Japanese stays without spaces."""
        if self.unspaced and self.source is not None and not self.markers and not self.dropped:
            return join_japanese(self.source, self.spans, self.order)
        return self.spaced_text

    @property
    def spaced_text(self) -> str:
        """`tokens`, joined by spaces. White space inside one, or an empty one, is written as "_".

        >>> Reordering(["paid", "10 000"], [1, 0]).spaced_text
        '10_000 paid'
        """
        tokens = self.tokens
        text = " ".join(tokens)
        # No white space but the space is printable, so this clears nearly every line quickly.
        if self.keeps_spaces or (text.count(" ") < len(tokens) and text.isprintable() and all(tokens)):
            return text
        return " ".join("_".join(token.split()) or "_" for token in tokens)

    def to_dict(self) -> dict[str, Any]:
        record: dict[str, Any] = {"words": self.words, "order": self.order, "text": self.text}
        if self.markers or self.dropped:
            record |= {"markers": [list(marker) for marker in self.markers], "dropped": list(self.dropped)}
        return record


def invert(permutation: Sequence[int]) -> list[int]:
    """Turn `order` into `positions`, or back."""
    inverse = [0] * len(permutation)
    for place, index in enumerate(permutation):
        inverse[index] = place
    return inverse


def check_permutation(order: Sequence[int], length: int) -> None:
    if sorted(order) != list(range(length)):
        raise PreorderError(f"not a permutation of {length} words: {list(order)!r:.200}")
