"""The result of pre-ordering one line."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, Literal, TypeVar

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.orders.permutations import check_permutation, invert
from preorder_nn.core.text.line import SPLITTER_VERSION, Span, SplitLine, find_spans
from preorder_nn.core.text.natural import natural_gaps
from preorder_nn.core.text.splitting.segmented import join_unspaced

__all__ = ["Proposal", "Reordering", "Spacing", "check_permutation", "check_spacing", "invert"]

T = TypeVar("T")
Spacing = Literal["tokens", "natural"]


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
    splitter_version: int = field(default=SPLITTER_VERSION, repr=False, compare=False)  # for `natural_text`

    def __post_init__(self) -> None:
        check_permutation(self.order, len(self.words))

    @staticmethod
    def of_line(line: SplitLine, order: list[int]) -> "Reordering":
        """The result for a line that the word splitter cut."""
        return Reordering(
            line.words,
            order,
            line.source,
            keeps_spaces=line.version == 1,
            unspaced=line.is_unspaced,
            splitter_version=line.version,
        )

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
            return join_unspaced(self.source, self.spans, self.order)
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

    @property
    def natural_text(self) -> str:
        """The reordered line, spaced as its source was. In source order, it is the source itself.

        Words that touched touch again if they are still neighbours, and punctuation that leant on a word
        leans on its new neighbour. A list of words has no such spacing, and is joined by spaces.

        >>> words = ["I", "do", "n't", "see", "it", "."]
        >>> Reordering(words, [0, 4, 1, 2, 3, 5], "I don't see it.").natural_text
        "I it don't see."
        """
        source = " ".join(self.words) if self.source is None else self.source
        order: list[int | None] = list(self.order)
        if self.markers or self.dropped:
            added = Counter(index for index, _ in self.markers)
            own = {index: [index] * (index not in self.dropped) for index in self.order}
            order = [slot for index in self.order for slot in (*own[index], *[None] * added[index])]
        elif order == list(range(len(order))):
            return source
        elif self.unspaced:
            return self.text
        gaps = natural_gaps(source, self.spans, order, self.splitter_version)
        return "".join(chain.from_iterable(zip(gaps, [*self.tokens, ""], strict=True)))

    def as_text(self, spacing: Spacing) -> str:
        """`text` for "tokens", and `natural_text` for "natural"."""
        return self.natural_text if check_spacing(spacing) == "natural" else self.text

    def restore(self, values: Sequence[T]) -> list[T]:
        """Put one value for each of `tokens`, such as a model's predictions, back into source order.

        >>> Reordering(["John", "hit", "it"], [0, 2, 1]).restore(["NOUN", "PRON", "VERB"])
        ['NOUN', 'VERB', 'PRON']
        """
        if self.markers or self.dropped:
            raise PreorderError(
                "markers add and drop words, so values cannot be restored; leave that option out"
            )
        if len(values) != len(self.order):
            raise PreorderError(
                f"restore needs one value for each of {len(self.order)} words, not {len(values)}"
            )
        return [values[place] for place in self.positions]

    def to_dict(self) -> dict[str, Any]:
        record: dict[str, Any] = {"words": self.words, "order": self.order, "text": self.text}
        if self.markers or self.dropped:
            record |= {"markers": [list(marker) for marker in self.markers], "dropped": list(self.dropped)}
        return record


def check_spacing(spacing: Spacing) -> Spacing:
    if spacing not in ("tokens", "natural"):
        raise PreorderError(f"spacing must be 'tokens' or 'natural', not {spacing!r}")
    return spacing
