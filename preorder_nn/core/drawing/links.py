"""Two rows of words, with lines between those that belong together."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from preorder_nn.core.drawing.canvas import (
    ACCENT,
    MUTED,
    add_line,
    add_text,
    new_picture,
    row_centres,
    text_width,
)

_HEIGHT = 124


def count_crossings(links: Sequence[tuple[int, int]]) -> list[int]:
    """For each link, how many of the others it crosses.

    >>> count_crossings([(0, 0), (1, 3), (2, 1), (3, 2)])
    [0, 2, 1, 1]
    """
    return [sum((top - upper) * (bottom - lower) < 0 for upper, lower in links) for top, bottom in links]


def draw_links(upper: Sequence[str], lower: Sequence[str], links: Sequence[tuple[int, int]]) -> Element:
    """A picture in which the lines that cross another are coloured.

    Args:
        upper: The words of the upper row.
        lower: The words of the lower row.
        links: Pairs of an index into `upper` and an index into `lower`.
    """
    (tops, upper_width), (bottoms, lower_width) = (
        row_centres([text_width(word) for word in row]) for row in (upper, lower)
    )
    width = max(upper_width, lower_width)
    tops, bottoms = [x * width / upper_width for x in tops], [x * width / lower_width for x in bottoms]
    picture = new_picture(width, _HEIGHT, f"Lines from: {' '.join(upper)}, to: {' '.join(lower)}")
    for (top, bottom), crossings in zip(links, count_crossings(links), strict=True):
        ends = (tops[top], 26), (bottoms[bottom], _HEIGHT - 26)
        add_line(picture, *ends, colour=ACCENT if crossings else MUTED)
    for words, centres, y in ((upper, tops, 18), (lower, bottoms, _HEIGHT - 8)):
        for word, x in zip(words, centres, strict=True):
            add_text(picture, x, y, word)
    return picture
