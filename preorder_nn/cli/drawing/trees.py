"""Dependency trees as arrows over the words, and phrase trees as branches."""

from xml.etree.ElementTree import Element

from preorder_nn.core.drawing.canvas import (
    LABEL_SIZE,
    MUTED,
    add_line,
    add_text,
    new_picture,
    row_centres,
    text_width,
)
from preorder_nn.core.drawing.outline import Outline

_ARC_STEP = 20
_PHRASE_STEP = 32
_BELOW_TREE = 42


def draw_tree(tree: Outline) -> Element:
    return _draw_phrases(tree) if tree.phrases else _draw_arcs(tree)


def _draw_words(tree: Outline, labels: list[str], tree_height: float) -> tuple[Element, list[float]]:
    """A picture with the words and tags below `tree_height`, and room for a label above each word."""
    centres, width = row_centres(
        [
            max(text_width(word), text_width(tag, LABEL_SIZE), text_width(label, LABEL_SIZE))
            for word, tag, label in zip(tree.words, tree.tags, labels, strict=True)
        ]
    )
    picture = new_picture(width, tree_height + _BELOW_TREE, f"The tree of: {' '.join(tree.words)}")
    for word, tag, x in zip(tree.words, tree.tags, centres, strict=True):
        add_text(picture, x, tree_height + 18, word)
        add_text(picture, x, tree_height + 34, tag, LABEL_SIZE, opacity="0.7")
    return picture, centres


def _draw_arcs(tree: Outline) -> Element:
    labels = [""] * len(tree.words)
    # Shorter arcs come first, and each stands one level above the highest in the gaps that it spans.
    gap_levels, levels = [0] * len(tree.words), {}
    for arc in sorted(tree.arcs, key=lambda arc: abs(arc.head - arc.dependent)):
        left, right = sorted((arc.head, arc.dependent))
        levels[arc] = max(gap_levels[left:right]) + 1
        gap_levels[left:right] = [levels[arc]] * (right - left)
        labels[arc.dependent] = arc.label
    floor = _ARC_STEP * (max(gap_levels) + 1)
    picture, centres = _draw_words(tree, labels, floor)
    for arc, level in levels.items():
        end, y = centres[arc.dependent], floor - _ARC_STEP * level
        start = centres[arc.head] + (6 if arc.dependent > arc.head else -6)
        add_line(picture, (start, floor), (start, y), (end, y), (end, floor))
        add_line(picture, (end - 3, floor - 6), (end, floor), (end + 3, floor - 6))
        add_text(picture, (start + end) / 2, y - 4, arc.label, LABEL_SIZE)
    return picture


def _draw_phrases(tree: Outline) -> Element:
    labels = [""] * len(tree.words)
    levels, first_words = [0] * len(tree.words), list(range(len(tree.words)))
    for phrase in tree.phrases:
        levels.append(max(levels[child] for child in phrase.children) + 1)
        first_words.append(first := first_words[phrase.children[0]])
        labels[first] = max(labels[first], phrase.label, key=len)
    floor = _PHRASE_STEP * max(levels)
    picture, centres = _draw_words(tree, labels, floor)
    tops = [floor - _PHRASE_STEP * level + 2 for level in levels]
    for node, phrase in enumerate(tree.phrases, start=len(tree.words)):
        centres.append(x := (centres[phrase.children[0]] + centres[phrase.children[-1]]) / 2)
        add_text(picture, x, tops[node] + 11, phrase.label, LABEL_SIZE)
        for child in phrase.children:
            fork = (centres[child], tops[node] + _PHRASE_STEP - 4)
            add_line(picture, (x, tops[node] + 15), fork, (centres[child], tops[child]), colour=MUTED)
    return picture
