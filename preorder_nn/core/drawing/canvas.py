"""SVG pictures of rows of words. They are built as elements, so a user's text always stays text."""

import unicodedata
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

WORD_SIZE = 15
LABEL_SIZE = 11
ACCENT = "#d9480f"
MUTED = "#868e96"

_GAP = 14
# The font is monospaced so that widths can be worked out without it.
_FONT = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace"
_LETTER_WIDTH = 0.61


def text_width(text: str, size: int = WORD_SIZE) -> float:
    return size * sum(1 if unicodedata.east_asian_width(letter) in "WF" else _LETTER_WIDTH for letter in text)


def row_centres(widths: Sequence[float]) -> tuple[list[float], float]:
    """Where the middle of each item is when they stand in a row, and the width of the row."""
    centres, edge = [], _GAP / 2
    for width in widths:
        centres.append(edge + width / 2)
        edge += width + _GAP
    return centres, edge - _GAP / 2


def new_picture(width: float, height: float, description: str) -> Element:
    """An empty picture. Screen readers speak its `description`."""
    size = {"width": f"{width:.0f}", "height": f"{height:.0f}", "viewBox": f"0 0 {width:.0f} {height:.0f}"}
    style = {"font-family": _FONT, "text-anchor": "middle", "fill": "currentColor"}
    return Element("svg", {**size, **style, "role": "img", "aria-label": description})


def add_text(picture: Element, x: float, y: float, text: str, size: int = WORD_SIZE, **style: str) -> Element:
    element = SubElement(picture, "text", {"x": f"{x:.1f}", "y": f"{y:.1f}", "font-size": str(size), **style})
    element.text = text
    return element


def add_line(picture: Element, *points: tuple[float, float], colour: str = MUTED) -> None:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    SubElement(picture, "polyline", {"points": path, "fill": "none", "stroke": colour, "stroke-width": "1.4"})
