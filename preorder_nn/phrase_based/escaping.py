"""Hide the words that a decoder would take for markup, a field separator or one of its own symbols."""

import re
from collections.abc import Iterable
from urllib.parse import quote, unquote

_SPECIAL = re.compile(r"[%<>|&\[\]\s\x00-\x1f]|^(?:NULL|UNKNOWN_WORD|\*EPS\*)$")


def escape(words: Iterable[str]) -> list[str]:
    """Percent-encode those words, and mark them with one more percent sign.

    >>> escape(["a", "|||", "NULL", "[X]"]), unescape(escape(["<s>", "5%"]))
    (['a', '%%7C%7C%7C', '%NULL', '%%5BX%5D'], ['<s>', '5%'])
    """
    return ["%" + quote(word) if _SPECIAL.search(word) else word for word in words]


def unescape(words: Iterable[str]) -> list[str]:
    """The words that `escape` was given."""
    return [unquote(word[1:]) if word.startswith("%") else word for word in words]
