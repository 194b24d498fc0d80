"""Cut a chunk, which is what white space separates, into words."""

import re

import regex

from preorder_nn.core.runtime.memo import Memo
from preorder_nn.core.text.plain import STRAIGHTEN
from preorder_nn.core.text.splitting.code_patterns import CODE, COMPLETE
from preorder_nn.core.text.splitting.word_patterns import ABBREVIATIONS, WORD

# For speed alone: a word of prose with its punctuation. `re` is several times as quick here as `regex`.
_SIMPLE = re.compile(
    r"""(\(?)("|'(?=\w{3})|)([^\W_]+(?:-[^\W_]+)*)('s|)([)"]|'(?!')|)([.,;:]?)(["']?)(\)?)"""
)
_CLOSING_PUNCTUATION = ".,;:?!\"')"
# "report.She": a sentence end that lacks its space.
_RUN_ON = regex.compile(r"(\p{Ll}{2,}+)\.((?:He|She|It|We|They|You|The|This|There|I)(?:'\p{Ll}{1,2})?,?)")
_MAX_CODE_CHUNK = 2000  # keeps the time linear on monstrous chunks


def _split_prose(chunk: str) -> tuple[str, ...]:
    if chunk.isascii():
        return (chunk,) if chunk.isalnum() else tuple(WORD.findall(chunk))
    return tuple(chunk[match.start() : match.end()] for match in WORD.finditer(chunk.translate(STRAIGHTEN)))


def _split_prose_and_code(chunk: str) -> tuple[str, ...]:
    if chunk.isalnum():
        return (chunk,)
    if simple := _SIMPLE.fullmatch(chunk):
        word = simple[3]
        if simple[6] != "." or (len(word) > 1 and word.lower() not in ABBREVIATIONS):
            return tuple(filter(None, simple.groups()))
    if simple or len(chunk) > _MAX_CODE_CHUNK:
        return _split_prose(chunk)
    text = chunk if chunk.isascii() else chunk.translate(STRAIGHTEN)
    if run_on := _RUN_ON.fullmatch(text):
        return (*_split_prose(chunk[: run_on.start(2)]), *_split_prose(chunk[run_on.start(2) :]))
    words, start = [], 0
    last_sign = len(text.rstrip(_CLOSING_PUNCTUATION))
    while prose := WORD.match(text, start):
        end = prose.end()
        may_go_on = end < last_sign or (end == last_sign and not text[end - 1].isalnum())
        code = CODE.match(text, start) if may_go_on and text[start] not in "\"'[" else None
        if code and code.end() > end and not _is_complete(text, start, end):
            end = code.end()
        words.append(chunk[start:end])
        start = end
    return tuple(words)


def _is_complete(text: str, start: int, end: int) -> bool:
    return text[end : end + 3].lower() == "n't" or COMPLETE.match(text, start) is not None


# By splitter version.
WORDS_OF_CHUNK = {1: Memo(_split_prose), **dict.fromkeys([2, 3, 4], Memo(_split_prose_and_code))}
