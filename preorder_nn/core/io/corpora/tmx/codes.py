"""What stands in a segment's text for a code: a piece of the original document's markup."""

import html
import re

CODE_ELEMENTS = frozenset(["bpt", "ept", "it", "ut", "ph"])
GAP = "\n"  # parts two words, and merges with the white space around it

_BREAKS = frozenset(["lb", "pb", "cb", "x-lb", "x-br", "x-tab"])
_NO_WORDS = _BREAKS | {"fmt", "fnote", "enote", "alt", "image", "index"}
_BLOCKS = "br|hr|p|div|li|[uod]l|d[td]|t[rdh]|table|tbody|h[1-6]|img|tab|blockquote|pre"
_INLINE = "a|b|i|u|s|em|strong|span|font|su[bp]|small|big|tt|nobr|wbr|cf|g|x"
_BREAK = re.compile(rf"</?(?:\w+:)?(?:{_BLOCKS})[\s/>]|\\(?:par|line|tab|page|cell|row|n)\b", re.IGNORECASE)
_FORMATTING = re.compile(rf"<(?:{_BLOCKS}|{_INLINE}|\d+)>", re.IGNORECASE)
_NAME_IN_ANGLES = re.compile(r"<(\w[\w .-]{0,60})>")
_MARKUP = re.compile(r"<|\{?\\|\{\}$")
_ENTITIES = re.compile(r"(?:&#?\w+;)+")
_PLACEHOLDER = re.compile(r"%(?:\d+\$|\(\w+\))?[sdif@]|%\d+|\$?\{\w+\}|\{\{\w+\}\}")
# memoQ and XLIFF wrap the original in a tag of their own.
_WRAPPED = re.compile(r"""(?:^</?mq:[^<>]{0,500}?\sval|\sequiv-text)=(?:"([^"]*)"|'([^']*)')""")


def text_of_code(element: str, kind: str, code: str, closed: set[str]) -> str:
    """A character or a placeholder stays, a break or an image parts two words, and formatting vanishes.

    Args:
        element: One of `CODE_ELEMENTS`.
        kind: The element's attribute `type`.
        code: Its content.
        closed: The names that the segment has a closing tag for.

    >>> [text_of_code("ph", "", code, set()) for code in ["&amp;", "<name>", '<mq:rxt val="{0}"/>', "<br>"]]
    ['&', '<name>', '{0}', '\\n']
    """
    if wrapped := _WRAPPED.search(code.strip()):
        code = html.unescape(wrapped[1] or wrapped[2] or "")
    is_blank, code = code.isspace(), code.strip()
    if _ENTITIES.fullmatch(code):
        return html.unescape(code).replace("\xad", "") if html.unescape(code).strip() else GAP
    if element != "ph":
        if element in ("it", "ut") and kind != "fmt" and _PLACEHOLDER.fullmatch(code):
            return code
        return GAP if is_blank or kind in _BREAKS or _BREAK.search(code) else ""
    if kind in _NO_WORDS or not code:
        return GAP
    if (name := _NAME_IN_ANGLES.fullmatch(code)) and name[1] not in closed and not _FORMATTING.match(code):
        return code
    return GAP if _MARKUP.match(code) and code != "<" else code


def closed_names(codes: list[str]) -> set[str]:
    return {name for code in codes for name in re.findall(r"</([\w.-]+)", code)}
