"""Mark the bytes that an encoding cannot read, and advise on a better one."""

import codecs
import re
from typing import Any

# No decoder yields a lone surrogate, so one can stand for bad bytes until their line's number is known.
UNDECODABLE = "\ud800"
MARK_BAD_BYTES = "preorder_nn.mark"

# Windows writes these under the older name, with more characters, such as ①.
_SUPERSETS = {
    "shift_jis": "cp932",
    "euc_jp": "euc_jis_2004",
    "euc_kr": "cp949",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "cp950",
    "ascii": "utf-8",
}
# The six characters that both have, but under different code points.
CP932_AS_SHIFT_JIS = str.maketrans("～∥－￠￡￢", "〜‖−¢£¬")
_JAPANESE = re.compile("[ぁ-ヶ①-⑳]")


def _mark(error: Any) -> tuple[str, int]:
    # The bytes follow as "surrogateescape" spells them, so that other encodings can be tried on the line.
    bad = error.object[error.start : error.end]
    return UNDECODABLE + bad.decode("ascii", "surrogateescape"), error.end


codecs.register_error(MARK_BAD_BYTES, _mark)


def likely_encodings(line: str, encoding: str) -> str:
    """What to try for a `line` that has marks from being read in `encoding`."""
    name = codecs.lookup(encoding).name
    if not name.startswith("utf-8"):
        return _SUPERSETS.get(name, "utf-8")
    raw = line.replace(UNDECODABLE, "").encode("utf-8", "surrogateescape")
    readings = {}
    for other in ("cp1252", "cp932", "euc_jp", "cp949", "gb18030"):
        try:
            readings[other] = codecs.getincrementaldecoder(other)().decode(raw)
        except UnicodeError:
            continue
    japanese = [other for other in ("cp932", "euc_jp") if _JAPANESE.search(readings.get(other, ""))]
    return " or ".join(japanese or readings) or "cp1252"
