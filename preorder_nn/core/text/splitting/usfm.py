r"""Find the markers of USFM, in which scripture is kept: `\v 3`, `\nd Lord\nd*`, footnotes."""

import re
from typing import NamedTuple

from preorder_nn.core.text.line import Span

_MARKER = re.compile(r"\\(\+?[a-z][a-z0-9]{0,20}(?:-[se])?)(?:(\*)|(?![a-z0-9]))")
_PARAGRAPHS = (
    "id|ide|usfm|sts|rem|h|toca?|i?mte?|is|ipi?|imi?|i[pm]q|ipr|iq|ib|ili|iot?|iex|ie|c[lpd]|ms|mr|s[rpd]?|d"
    "|p[ormchi]?|pm[ocr]|mi?|cls|nb|b|q[rcamd]?|l[hif]|lim|lit|tr"
)
# A backslash also starts escapes, paths and TeX, so a line must show that it is USFM.
_SIGN_OF_USFM = re.compile(
    rf"(?<![\w\\:])\\[vc] \d|^\s*\\(?:{_PARAGRAPHS})\d?(?!\S)|\\(?:wj|nd|add|qs|qt|tl|bk|pn)(?:\*|\s)"
    r"|\\(\+?[a-z]{1,5})\s[^\\].{0,2000}?\\\1\*|\\[a-z0-9]{1,20}-[se][ \\|]"
)
_NUMBER = re.compile(r"\s+\d+[a-z]?(?:\u200f?[,–-]\d+[a-z]?)*")
_BOOK = re.compile(r"\s+\w{3}\b")
_MILESTONE_END = re.compile(r"[^\\]{0,2000}\\\*")
# What these hold is no part of the sentence: notes, cross references, figures and other verse numbers.
_ASIDES = frozenset(["f", "fe", "ef", "x", "ex", "fig", "rq", "ca", "va", "vp", "fm"])
_LONGEST_ASIDE = 5000  # characters; keeps the time linear


class Usfm(NamedTuple):
    """Character spans. `pairs` has each pair's name, its opening marker and its closing one."""

    frames: list[Span]
    pairs: list[tuple[str, Span, Span]]


def find_usfm(text: str) -> Usfm | None:
    r"""None unless the line is USFM. A closing marker takes the attributes before it, or a whole note.

    >>> find_usfm(r"\v 3 the \nd king\nd*")
    Usfm(frames=[(0, 4)], pairs=[('nd', (9, 12), (17, 21))])
    """
    if not _SIGN_OF_USFM.search(text):
        return None
    found = Usfm([], [])
    waiting: dict[str, list[Span]] = {}
    done = 0
    while marker := _MARKER.search(text, done):
        name, (start, end) = marker[1], marker.span()
        closes = bool(marker[2]) or name.endswith("-e")
        if name in _ASIDES and not closes and (aside := _rest_of_aside(text, name, end)):
            _add_aside(found, (start, end), aside)
            done = aside[1]
            continue
        if not marker[2] and (rest := _arguments(text, name, end)):
            end = rest.end()
        name = name.removesuffix("-s").removesuffix("-e")
        if not closes:
            waiting.setdefault(name, []).append((start, end))
        elif waiting.get(name):
            attributes = text.find("|", done, start) if marker[2] else -1
            found.pairs.append((name, waiting[name].pop(), (start if attributes < 0 else attributes, end)))
        else:
            found.frames.append((start, end))
        done = end
    found.frames.extend(span for spans in waiting.values() for span in spans)
    return found


def _arguments(text: str, name: str, start: int) -> re.Match[str] | None:
    if name in ("v", "c"):
        return _NUMBER.match(text, start)
    return _BOOK.match(text, start) if name == "id" else _MILESTONE_END.match(text, start)


def _rest_of_aside(text: str, name: str, start: int) -> Span | None:
    closer = f"\\{name}*"
    end = text.find(closer, start, start + _LONGEST_ASIDE)
    return None if end < 0 else (end - len(text[start:end].lstrip()), end + len(closer))


def _add_aside(found: Usfm, opener: Span, rest: Span) -> None:
    """It is a pair with nothing between, which follows the word before it, or else part of the last pair."""
    if found.pairs and found.pairs[-1][2][1] == opener[0]:
        name, first, (start, _) = found.pairs.pop()
        found.pairs.append((name, first, (start, rest[1])))
    else:
        found.pairs.append(("aside", opener, rest))
