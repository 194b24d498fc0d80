"""Mark the bytes that an encoding cannot read, and advise on a better one."""

import codecs
from contextlib import suppress
from typing import Any

# No decoder yields a lone surrogate, so one can stand for bad bytes until their line's number is known.
UNDECODABLE = "\ud800"
MARK_BAD_BYTES = "preorder_nn.mark"

_COMMON = ["cp1252", "cp932", "euc_jp", "cp949", "gb18030", "big5", "cp1251", "cp1256", "utf_8"]
# The six characters that both have, but under different code points.
CP932_AS_SHIFT_JIS = str.maketrans("～∥－￠￡￢", "〜‖−¢£¬")


def _mark(error: Any) -> tuple[str, int]:
    # The bytes follow as "surrogateescape" spells them, so that other encodings can be tried on the line.
    bad = error.object[error.start : error.end]
    return UNDECODABLE + bad.decode("ascii", "surrogateescape"), error.end


codecs.register_error(MARK_BAD_BYTES, _mark)


def likely_encodings(line: str, encoding: str) -> str:
    """What to try for a `line` that has marks from being read in `encoding`. It is a hint, never used."""
    from charset_normalizer import from_bytes

    raw = b""
    with suppress(UnicodeError):  # UTF-16 cannot hold the bad bytes
        raw = line.replace(UNDECODABLE, "").encode(encoding.removesuffix("-sig"), "surrogateescape")
    fitting = {
        name for match in from_bytes(raw, cp_isolation=_COMMON) for name in match.could_be_from_charset
    }
    return " or ".join([name for name in _COMMON if name in fitting][:3]) or _COMMON[0]
