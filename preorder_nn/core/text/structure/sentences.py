"""Where the sentences of a raw line end."""

import re
from collections.abc import Iterator
from functools import cache

import regex

from preorder_nn.core.languages import ENGLISH, Language, language
from preorder_nn.core.text.line import SplitLine, merge_spans
from preorder_nn.core.text.splitting.abbreviations import ends_sentence
from preorder_nn.core.text.structure.paired_marks import MarkPair

STOPS = frozenset([".", "?", "!", "?!", "!?", "!!", "??", "!!!", "???", "。", "।", "؟", "۔"])
# Common words that abbreviate only before a number: "No. 5", "Fig. 2".
_NUMBERED = frozenset(
    ["no", "nos", "fig", "art", "sec", "ch", "chap", "mar", "op", "tel", "ver", "est", "ext"]
)
_MAY_HOLD_STOP = re.compile(r"(?s)[.?!&].")  # for speed alone; an entity may stand for a stop
_CONTINUATIONS = frozenset([*STOPS, ",", ";", ":", "..."])
_LONGEST_UNKNOWN_ABBREVIATION = 3


def sentence_starts(line: SplitLine, pairs: list[MarkPair]) -> list[int]:
    """The first word of every sentence but the first. An abbreviation holds its own dot."""
    if line.pretokenized:
        return []
    if line.source.isascii() and not _MAY_HOLD_STOP.search(line.source):
        return []
    if line.language == ENGLISH:
        starts = _after_stops(line, pairs, STOPS)
    else:
        own = language(line.language)
        starts = _after_stops(line, pairs, _stops_of(own) if line.version > 2 else STOPS)
        if own.continuations:
            # Such a language sets quotations inside its sentences, however many stops they hold.
            quotations = merge_spans([(pair.opener[1], pair.closer[1]) for pair in pairs if not pair.is_tag])
            quoted = {at for span in quotations for at in range(*span)}
            return [at for at in starts if at not in quoted and line.plain[at] not in own.continuations]
    if line.version > 1 and ("." in line.source[:-1] or "…" in line.source):
        return sorted({*starts, *_after_abbreviations(line, pairs)})
    return starts


@cache
def _stops_of(own: Language) -> frozenset[str]:
    characters = "".join(map(chr, range(0x500, 0x2000)))
    terminals = regex.findall(r"\p{Sentence_Terminal}", characters)
    return STOPS.union(own.stops, terminals) - {"၊"}  # Burmese's comma counts as one in Unicode


def _after_abbreviations(line: SplitLine, pairs: list[MarkPair]) -> Iterator[int]:
    """An ellipsis, too, ends a sentence only where the next one plainly starts."""
    plain = line.plain
    closer_ends = dict(pair.closer for pair in pairs)
    for index, word in enumerate(plain):
        if word[-1] == "." and word != "." and ends_sentence(plain, index):
            start = index + 1
            while start in closer_ends:
                start = closer_ends[start]
            if start < len(plain) and (word != "..." or plain[start] != "I"):
                yield start


def _after_stops(line: SplitLine, pairs: list[MarkPair], stops: frozenset[str]) -> list[int]:
    plain = line.plain
    if stops.isdisjoint(plain[:-1]):
        return []
    closer_ends = dict(pair.closer for pair in pairs)
    is_cased = not line.source.islower()
    starts = []
    for index, word in enumerate(plain):
        if word not in stops or index == 0:
            continue
        start = index + 1
        while start in closer_ends:
            start = closer_ends[start]
        if start == len(plain) or plain[start] in _CONTINUATIONS or plain[start] in stops:
            continue
        before, after = plain[index - 1], plain[start]
        if word == "." and after[0].isdigit() and before.lower() in _NUMBERED:
            continue
        if after[0].islower():
            # `"Why?" he asked`, "Yahoo! is", "5 fl. oz"; in lower-cased text only the first can be told.
            may_abbreviate = word != "." or len(before) <= _LONGEST_UNKNOWN_ABBREVIATION
            if start > index + 1 or (is_cased and may_abbreviate):
                continue
        starts.append(start)
    return starts
