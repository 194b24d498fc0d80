"""Which child heads a Penn Treebank phrase.

Heads are syntactic, as Lee 2010 speaks of them: an auxiliary heads its VP, a preposition its PP and a
complementiser or wh-phrase its SBAR. The last noun heads an NP, and the first conjunct a coordination.
"""

from functools import lru_cache

from rule_baselines.syntax.phrases.penn_labels import (
    ADJECTIVE_TAGS,
    ADVERB_TAGS,
    CLAUSES,
    CONJUNCTIONS,
    NOUN_TAGS,
    PUNCTUATION_TAGS,
    VERBAL_TAGS,
)

_FIRST, _LAST = 1, -1
_Search = tuple[int, frozenset[str]]


def _first(*categories: str) -> _Search:
    return _FIRST, frozenset(categories)


def _last(*categories: str) -> _Search:
    return _LAST, frozenset(categories)


_NOMINAL = [
    _last(*NOUN_TAGS, "NX", "PRP", "EX", "WP"),
    _first("NP", "WHNP"),
    _last("NML", "$", "#", "FW"),
    _last("CD", "QP"),
    _last(*ADJECTIVE_TAGS, "ADJP", "VBG", "VBN"),
    _last("DT", "WDT", "WHADJP", *ADVERB_TAGS),
]
_ADJECTIVAL = [_last(*ADJECTIVE_TAGS), _first("ADJP"), _last("VBN", "VBG"), *_NOMINAL]
_ADVERBIAL = [_last(*ADVERB_TAGS), _first("ADVP", "WHADVP"), _last(*ADJECTIVE_TAGS, "IN", "RP")]
_PREPOSITIONAL = [_last("IN", "TO"), _first("VBG", "VBN", "RP"), _first("PP")]
_INVERTED = [_first(*VERBAL_TAGS), _first("VP"), _first(*CLAUSES)]
_SEARCHES: dict[str, list[_Search]] = {
    **dict.fromkeys(["NP", "NML", "NX", "NAC", "WHNP"], _NOMINAL),
    **dict.fromkeys(["ADJP", "WHADJP"], _ADJECTIVAL),
    **dict.fromkeys(["ADVP", "WHADVP"], _ADVERBIAL),
    **dict.fromkeys(["PP", "WHPP"], _PREPOSITIONAL),
    **dict.fromkeys(["SQ", "SINV"], _INVERTED),
    "VP": [_first(*VERBAL_TAGS), _first("VP"), _first("ADJP", *ADJECTIVE_TAGS, *NOUN_TAGS)],
    "S": [_first("VP"), _first("S", "SINV", "SQ", "SBARQ"), _last("ADJP", "NP", "UCP"), _first("SBAR")],
    "SBAR": [_first("IN", "WHNP", "WHADVP", "WHPP", "WHADJP", "DT"), _first(*CLAUSES, "FRAG")],
    "SBARQ": [_first("SQ"), _first(*CLAUSES, "VP")],
    "QP": [_last("$", "#"), _last("CD"), _last(*NOUN_TAGS)],
    "CONJP": [_first("CC"), _first("RB", "IN")],
}
# Disfluencies and transcription marks head a phrase only when it has nothing else.
_MINOR = PUNCTUATION_TAGS | CONJUNCTIONS | {"POS", "EDITED", "CODE", "SU", "INTJ", "PRN", "LST"}


@lru_cache(maxsize=1 << 14)
def find_head(category: str, children: tuple[str, ...]) -> int:
    """The place of the head among the children's categories.

    Args:
        category: The phrase's own category.
        children: Its children's categories, from left to right.

    >>> find_head("NP", ("DT", "NN", "NNS")), find_head("NP", ("DT", "NN", "CC", "NN"))
    (2, 1)
    """
    content = [place for place, child in enumerate(children) if child not in _MINOR]
    if not content:
        return next((place for place, child in enumerate(children) if child not in PUNCTUATION_TAGS), 0)
    if category not in CLAUSES and category != "QP":
        content = _first_conjunct(children, content)
    for direction, wanted in _SEARCHES.get(category, ()):
        for place in content[::direction]:
            if children[place] in wanted:
                return place
    return content[0]


def _first_conjunct(children: tuple[str, ...], content: list[int]) -> list[int]:
    inner = range(content[0], content[-1])
    conjunction = next((place for place in inner if children[place] in CONJUNCTIONS), None)
    if conjunction is None:
        return content
    end = next((place for place in range(content[0], conjunction) if children[place] == ","), conjunction)
    # In "red and white wine" only the modifiers are joined.
    if children[content[-1]] in NOUN_TAGS and children[end - 1] not in NOUN_TAGS | {"NP", "NML", "PRP"}:
        return content
    return [place for place in content if place < end]
