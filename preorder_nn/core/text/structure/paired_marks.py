"""Find a line's paired brackets, quotation marks, tags and Markdown marks."""

from collections import defaultdict
from typing import NamedTuple

import regex

from preorder_nn.core.text.line import Span, SplitLine, find_spans

_CLOSERS = dict(zip("([{「『【〈《〔«‹", ")]}」』】〉》〕»›", strict=True))
_OPENERS = {closer: opener for opener, closer in _CLOSERS.items()}
_QUOTES = frozenset("\"'")
_MARKS = frozenset([*_CLOSERS, *_OPENERS, *_QUOTES])
_TAG = regex.compile(r"<(/?)([\w:.-]++)[^<>]*+(?<!/)>")


class MarkPair(NamedTuple):
    """The word ranges of an opening and a closing mark. Only a tag with attributes takes several words."""

    opener: Span
    closer: Span
    is_tag: bool = False

    @property
    def marks(self) -> tuple[Span, Span]:
        return self.opener, self.closer


def find_pairs(line: SplitLine) -> list[MarkPair]:
    """Properly nested pairs. Where a quotation would cross a bracket or a tag, the quotation gives way."""
    if _MARKS.isdisjoint(line.plain) and "<" not in line.source and not line.markup:
        return []
    marks = _find_marks(line)
    pairs = _pair_brackets(marks)
    if not _QUOTES.isdisjoint(line.plain):
        pairs += _pair_quotes(line, marks, pairs)
    return pairs


def _find_marks(line: SplitLine) -> list[tuple[Span, str]]:
    """Each mark's words and text; a tag is cut down to "<name" or "</name"."""
    if not line.frozen and "<" not in line.source and not line.markup:
        return [((index, index + 1), word) for index, word in enumerate(line.plain) if word in _MARKS]
    frozen_ends = dict(line.frozen)
    markup = {span[0]: (span, name) for span, name in line.markup}
    marks, resume = [], 0
    for index, word in enumerate(line.plain):
        if index in markup:
            marks.append(markup[index])
            resume = markup[index][0][1]
        if index < resume or not (word in _MARKS or word[0] == "<" or index in frozen_ends):
            continue
        resume = frozen_ends.get(index, index + 1)
        if tag := _TAG.fullmatch(" ".join(line.words[index:resume])):
            marks.append(((index, resume), f"<{tag[1]}{tag[2].lower()}"))
        elif word in _MARKS and index not in frozen_ends:
            marks.append(((index, resume), word))
    return marks


def _pair_brackets(marks: list[tuple[Span, str]]) -> list[MarkPair]:
    pairs = []
    stack: list[tuple[Span, str]] = []
    waiting: defaultdict[str, int] = defaultdict(int)
    for span, mark in marks:
        opener = "<" + mark[2:] if mark.startswith("</") else _OPENERS.get(mark)
        if opener is None:
            if mark not in _QUOTES:
                stack.append((span, mark))
                waiting[mark] += 1
        elif waiting[opener]:
            while True:
                opener_span, top = stack.pop()
                waiting[top] -= 1
                if top == opener:
                    break
            pairs.append(MarkPair(opener_span, span, is_tag=mark[0] == "<"))
    return pairs


def _pair_quotes(line: SplitLine, marks: list[tuple[Span, str]], brackets: list[MarkPair]) -> list[MarkPair]:
    openers, closers = {pair.opener for pair in brackets}, {pair.closer for pair in brackets}
    offsets = [] if line.pretokenized else find_spans(line.source, line.words)
    pairs = []
    open_quotes: list[dict[str, Span]] = [{}]  # one level per open bracket
    for span, mark in marks:
        if span in openers:
            open_quotes.append({})
        elif span in closers:
            open_quotes.pop()
        elif mark in _QUOTES:
            level = open_quotes[-1]
            can_open, can_close = _quote_roles(line, span[0], offsets)
            if mark in level and can_close:
                opener = level.pop(mark)
                pairs.append(MarkPair(opener, span))
                open_quotes[-1] = {other: start for other, start in level.items() if start < opener}
            elif can_open:
                level[mark] = span
    return pairs


def _quote_roles(line: SplitLine, index: int, offsets: list[Span]) -> tuple[bool, bool]:
    """Whether the mark can open, and whether it can close. An apostrophe after a word opens nothing."""
    is_double = line.plain[index] == '"'
    before = line.plain[index - 1] if index else "("
    if offsets:
        start, end = offsets[index]
        touches_left = index > 0 and offsets[index - 1][1] == start
        touches_right = index + 1 < len(offsets) and offsets[index + 1][0] == end
        if touches_left or touches_right:
            after_word = touches_left and before[-1].isalnum()
            can_open = touches_right and (is_double or not after_word)
            return can_open, is_double or (touches_left and before not in _CLOSERS)
    return is_double or before[-1] not in "sS", True
