"""The page of `explain --html`: one file, with no script and nothing to load."""

from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, tostring

from preorder_nn.cli.drawing.trees import draw_tree
from preorder_nn.core.drawing.links import draw_links
from preorder_nn.core.drawing.outline import Outline
from preorder_nn.core.reordering import Reordering

_STYLE = """
:root { color-scheme: light dark; }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.4rem; }
h1, p, li { overflow-wrap: anywhere; }
h2 { font-size: 1.15rem; margin-bottom: 0; }
h3 { font-size: 0.95rem; margin: 1rem 0 0.25rem; }
section { border-top: 1px solid #8886; margin-top: 1.5rem; }
figure { margin: 0.5rem 0; overflow-x: auto; }
ul { margin: 0; }
"""
_LEGEND = (
    "In each picture, the upper row is the source and the lower row is the new order. A line follows each "
    "word, and it is coloured if it crosses another."
)


@dataclass
class Explanation:
    """What one reorderer made of the sentence.

    Args:
        name: The reorderer, as the user named it.
        result: Its answer, or the reason why it gave none.
        trees: The trees that it read, one for each sentence of the line.
    """

    name: str
    result: Reordering | str
    trees: Sequence[Outline] = ()


def render_page(sentence: str, explanations: Sequence[Explanation]) -> str:
    page = Element("html", lang="en")
    head, body = SubElement(page, "head"), SubElement(page, "body")
    SubElement(head, "meta", charset="utf-8")
    SubElement(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
    _add(head, "title", f"Pre-ordering of: {sentence}")
    _add(head, "style", _STYLE)
    _add(body, "h1", sentence)
    _add(body, "p", _LEGEND)
    for explanation in explanations:
        first_reader = next(one for one in explanations if one.trees == explanation.trees)
        _add_section(SubElement(body, "section"), explanation, first_reader)
    return "<!DOCTYPE html>\n" + tostring(page, encoding="unicode", method="html")


def _add_section(section: Element, explanation: Explanation, first_reader: Explanation) -> None:
    _add(section, "h2", explanation.name)
    result = explanation.result
    if isinstance(result, str):
        _add(section, "p", f"Not available: {result}")
        return
    _add(section, "p", result.text)
    if result.words:
        reordered = [result.words[index] for index in result.order]
        picture = draw_links(result.words, reordered, list(enumerate(result.positions)))
        SubElement(section, "figure").append(picture)
    if result.failed:
        _add(section, "p", "A sentence had no usable parse, and kept its order.")
    if result.rules:
        _add(section, "h3", "Rules that fired")
        items = SubElement(section, "ul")
        for rule in result.rules:
            _add(items, "li", rule)
    if explanation.trees:
        _add(section, "h3", "The tree that it read")
        if first_reader is explanation:
            for tree in explanation.trees:
                SubElement(section, "figure").append(draw_tree(tree))
        else:
            _add(section, "p", f"It is the same as for {first_reader.name}.")


def _add(parent: Element, tag: str, text: str) -> None:
    SubElement(parent, tag).text = text
