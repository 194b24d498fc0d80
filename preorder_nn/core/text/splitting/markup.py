"""Find, by character offsets, the marks that frame a line, Markdown's pairs, and code that holds spaces."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import regex

from preorder_nn.core.text.line import Span
from preorder_nn.core.text.splitting.code_patterns import LINE_BREAK, MODIFIER_KEY, WINDOWS_ROOT
from preorder_nn.core.text.splitting.usfm import find_usfm
from preorder_nn.core.text.splitting.word_patterns import TAG

# Multilingual corpora name each line's target language at its start.
LANGUAGE_TOKEN = re.compile(r">>[\w-]+<<|<2[\w-]+>")

# Most lines are prose, and these quick tests spare them the rest.
_SIGNS = re.compile(r"[<>{\\`*~_|+%#♪♫♬♩\]/]")
_PLAIN_START = re.compile(r"""["“]?(?:[A-Za-z]{6}|[A-Za-z]{1,5}(?:[,'’-]| [^.)]))""")
_LATER_FRAME = re.compile(r"""[.?!…]["'”’)]?\s*(?:[-–—•(]|\d{1,3}[.)])""")

_DASH = (
    r"(?:--?|[–—])(?=\s|[\p{Lu}\"'“‘¿¡(\[<♪…]|\.\.|\p{Ll}{2}.{0,200}[.?!]\s+-)(?![LR][RSC]B-|[B-HJ-Z]\d?\s)"
)
_ITEM = r"(?:\d{1,3}|[A-Za-z]|[ivx]{2,5}|[IVX]{2,5})"
_LIST_NUMBER = (
    rf"(?:\(\s?{_ITEM}\s?\)|{_ITEM}\s?\)|\[\s?(?:\d{{1,5}}|[xX]?)\s?\](?![(:])|【\d{{1,5}}】)(?=\s+\S|\p{{Lu}})"
    r"|\d{1,3}(?:\.\d{1,3}){0,5}\s?\.(?=\s+\S|\p{Lu}\p{Ll})|\d{1,2}(?:\.\d{1,2}){1,5}(?=\s+\p{Lu}\p{Ll}{2})"
    r"|(?:[a-h]|[ivx]{1,5}|[A-DI]|[IVX]{2,5})\.(?=\s+\p{L}(?!\.))"
)
_BULLET = r"[•◦▪▫●○■□‣⁃►▶➤→✓✔※・①-⑳]\ufe0f?|(?:[*+·]|#{1,6}|>{1,4})(?=\s)|>>(?=\p{Lu})|\{\\[^{}]{1,80}\}"
# Tags, emphasis and notes may stand outside the marks: "<i>- Who?</i>", "**1. Setup**".
_OPENING = regex.compile(
    rf"\s*+(?:({LANGUAGE_TOKEN.pattern}|{_DASH}|{_LIST_NUMBER}|{_BULLET})|{TAG}|\*\*(?=\S)|[♪♫♬♩])"
)
_AFTER_STOP = regex.compile(
    rf"(?<=[\p{{L}}.?!)\"”][.?!…][\"'”’)]?(?:</\w{{1,9}}>)?)(?:\s++(?:<\w{{1,9}}>)?({_DASH}(?=\s*+[^\p{{Ll}}\s\d])|•"
    rf"|\({_ITEM}\)(?=\s+\p{{Lu}})|(?<=\p{{Ll}}{{5}}[.?!]\s+)\d{{1,2}}\.(?=\s+\p{{Lu}}))|(?<=[?!]|\p{{Ll}}{{3}}\.)(-)(?=\p{{Lu}}))"
)
_DASH_AFTER_STOP = regex.compile(r"(?<=[.?!…]\s+)[-–—](?=\s|\p{L})")
_NOTES = regex.compile(r"(?:[♪♫♬♩]\ufe0f?)++")
_CLOSING = regex.compile(r"(?r)(?:(?<=\s)(?:#{1,6}|\*)|(?<![-|])--|(?<=\s)-|[–—])(?=\s*+$)")
_CELL_EDGE = regex.compile(r"(?<!\\)\|")
BREAK = regex.compile(LINE_BREAK)

_CODE_SPAN = regex.compile(
    r"(?<![\w`])(?::[\w:-]{1,30}:)?(``?)(?=[^\s`])[^`]{1,200}+(?<=\S)\1_{0,2}(?![\w`])"
)
_ARGUMENT = r"[^\s(),]{1,40}+(?:\(\))?"
_CALL = regex.compile(rf"(?<![\w.])[a-z_][\w.]{{0,80}}+\({_ARGUMENT}(?:, ?{_ARGUMENT}){{1,12}}+\)")
_FOLDER = r"[^\s\\/:*?\"<>|,;]{1,60}+"
# A folder such as "Program Files (x86)" goes on through words with capitals, up to a slash or an extension.
_SPACED_PATH = regex.compile(
    rf"(?<![\w/\\.:<])(?:(?i:{WINDOWS_ROOT})|~?(?=/\w))(?:(?:\\{{1,2}}+(?!n\p{{Lu}})|/){_FOLDER}"
    rf"(?:(?<![.!]|\.[a-z]{{2,4}})(?: (?:and (?=Settings))?(?=[\p{{Lu}}\d(]){_FOLDER}){{1,3}}"
    rf"(?=\\(?!n\p{{Lu}})|/\w|(?<=\.[a-z]{{2,4}}\.?|Program Files\.?)))?){{1,40}}+(?:[\\/](?!\w))?"
)
_SPACED_CODE = regex.compile(
    rf"\b(?:(?=\p{{Lu}})(?i:{MODIFIER_KEY}) \+ ){{1,4}}\w+"
    r"|(?<![\d\s]\s?)% [-+#0]?\d{0,2}(?:\.\d)?l{0,2}[dif]\b|(?<=\p{L} )% [-+#0]?\d{0,2}(?:\.\d)?l{0,2}[dif]\b"
    r"|(?<![\w\\])(__?)(?=[^\W_]++[ ,])[^_]{1,200}+(?<=\S)\1(?!\w)"
)
_EMPHASIS = regex.compile(
    r"(?<![*\\/])(?:(\*\*\*?|~~)(?=[^\s*.,)/])|(?<![\w)\]])(\*)(?=[^\s*.,)/]))"
    r"(?:[^*~]|~(?!~)|\*{1,2}[^\s*][^*]{0,200}+(?<=\S)\*{1,2}|(?<=\s)\*(?=\s)){1,1000}?"
    r"(?<=[^\s\\(/])(?:(\1)|(\2)(?!\w))(?!\*)"
)
_SPACED_EMPHASIS = regex.compile(r"(?<!\S)(\*\*|~~)\s[^*~]{1,1000}+(?<=\s)(\1)(?!\S)")
_LINK = regex.compile(
    r"(!?\[)(?:[^\[\]]|\[[^\[\]]{0,200}+\]){0,300}+"
    r"(\]\((?:[^\s()\[\]{}]|\([^\s()\[\]{}]{0,80}+\)){1,2000}+(?: \"[^\"()\[\]{}]{0,200}+\")?\))"
)
_BRACKET = re.compile(r"[()\[\]{}]")


@dataclass(slots=True)
class Markup:
    """Character spans. `pairs` has each pair's name, its opening mark and its closing mark."""

    frames: list[Span] = field(default_factory=list)
    code: list[Span] = field(default_factory=list)  # each is cut only at white space
    frozen: list[Span] = field(default_factory=list)  # each is cut as usual
    pairs: list[tuple[str, Span, Span]] = field(default_factory=list)
    is_usfm: bool = False  # so a backslash starts a marker, and no escape


def find_markup(text: str, taken: list[Span], version: int) -> Markup | None:
    """None for plain prose. Nothing is found that starts or ends inside a span of `taken`."""
    text = text.rstrip()
    has_signs = bool(_SIGNS.search(text) or ("(" in text and text.count("(") > text.count(" (")))
    if not has_signs and _PLAIN_START.match(text) and text[-1] not in "-–—" and not _LATER_FRAME.search(text):
        return None
    inside = bytearray(len(text) + 1)

    def take(start: int, end: int) -> bool:
        if inside[start] or inside[end]:
            return False
        inside[start + 1 : end] = b"\1" * (end - start - 1)
        return True

    for span in taken:
        take(*span)
    if version > 3 and "\\" in text and (usfm := find_usfm(text)):
        pairs = [pair for pair in usfm.pairs if take(*pair[1]) and take(*pair[2])]
        return Markup([span for span in sorted(usfm.frames) if take(*span)], pairs=pairs, is_usfm=True)
    markup = Markup()
    if has_signs:
        markup.code = [span for span in _code(text) if _is_balanced(text[slice(*span)]) and take(*span)]
        if " + " in text or "% " in text or "_" in text:
            markup.frozen = [one.span() for one in _SPACED_CODE.finditer(text) if _is_balanced(one[0])]
        markup.pairs = [pair for pair in _pairs(text) if take(*pair[1]) and take(*pair[2])]
    marks = {start for _, *spans in markup.pairs for start, _ in spans}
    markup.frames = [span for span in sorted({*_frames(text)}) if span[0] not in marks and take(*span)]
    return markup if has_signs or markup.frames else None


def opening_marks(text: str, start: int) -> Iterator[Span]:
    """The language tokens, dashes, bullets and list numbers that stand one after another from `start` on."""
    while match := _OPENING.match(text, start):
        if match[1]:
            yield match.span(1)
        start = match.end()


def _frames(text: str) -> Iterator[Span]:
    opening = list(opening_marks(text, 0))
    yield from opening
    signs = {text[start] for start, _ in opening}
    if "\\" in text:
        for line_break in BREAK.finditer(text):
            yield from opening_marks(text, line_break.end())
    if "<" in text or _LATER_FRAME.search(text):
        yield from (match.span(match.lastindex or 0) for match in _AFTER_STOP.finditer(text))
    if not signs.isdisjoint("-–—"):
        yield from (match.span() for match in _DASH_AFTER_STOP.finditer(text))
    if not text.isascii():
        yield from (match.span() for match in _NOTES.finditer(text))
    if text[-1:] in {*signs, "-", "–", "—"} and (closing := _CLOSING.search(text)):
        yield closing.span()
    if text.lstrip().startswith("|") and text.endswith("|"):
        yield from (match.span() for match in _CELL_EDGE.finditer(text))


def _code(text: str) -> Iterator[Span]:
    if "`" in text:
        yield from (match.span() for match in _CODE_SPAN.finditer(text))
    if ", " in text and "(" in text:
        yield from (match.span() for match in _CALL.finditer(text))
    if "\\" in text or "/" in text:
        for match in _SPACED_PATH.finditer(text):
            path = match[0].rstrip(".!'’”")
            if " " in path:
                yield match.start(), match.start() + len(path if _is_balanced(path) else path[:-1])


def _pairs(text: str) -> Iterator[tuple[str, Span, Span]]:
    if "](" in text:
        yield from (("[", match.span(1), match.span(2)) for match in _LINK.finditer(text, overlapped=True))
    if "*" in text or "~~" in text:
        closers = set()
        for match in _EMPHASIS.finditer(text, overlapped=True):
            opener, closer = (1, 3) if match[1] else (2, 4)
            if match.start() not in closers and match.start(closer) not in closers:
                closers.add(match.start(closer))
                yield match[opener], match.span(opener), match.span(closer)
        yield from ((match[1], match.span(1), match.span(2)) for match in _SPACED_EMPHASIS.finditer(text))


def _is_balanced(text: str) -> bool:
    """A span that moves as one must not carry a bracket away from its partner."""
    brackets = "".join(_BRACKET.findall(text))
    while (shorter := brackets.replace("()", "").replace("[]", "").replace("{}", "")) != brackets:
        brackets = shorter
    return not brackets
