"""Take plain translations from a dictionary that is written for readers, such as EJDict."""

import re
from collections.abc import Iterator

from preorder_nn.augment.dictionary_files import Entry

_MIN_SHARE = 0.1
_SIGN_OF_DEFINITION = re.compile(r"\S / \S|《\S+》|〈\S+〉|『\S+』")
_REMARK = re.compile(r"《[^《》]*》|〈[^〈〉]*〉|\([^()]*\)|（[^（）]*）|\[[^\[\]]*\]|\{[^{}]*\}")
# Emphasis, and the place of an object with its particle: …'を'『読む』
_MARKS = re.compile(r"[『』…~]|['‘][ぁ-ん]{1,2}'")
_BETWEEN_SYNONYMS = re.compile(r"(?<!\d),|,(?!\d)|[;、；，]")
_NESTING = 3


def are_definitions(entries: list[Entry]) -> bool:
    """Whether many entries list senses or hold remarks. In a plain dictionary those signs are just words."""
    count = sum(bool(_SIGN_OF_DEFINITION.search(entry.translation[:1000])) for entry in entries)
    return count > 1 and count >= _MIN_SHARE * len(entries)


def first_senses(entries: list[Entry]) -> Iterator[Entry]:
    """Each entry's first translation. Words come before the abbreviations that are spelled like them.

    >>> list(first_senses([Entry("go", "(…へ)『行く』,進む / 去る"), Entry("goe", "=go")]))
    [Entry(source='go', translation='行く'), Entry(source='goe', translation='行く')]
    """
    definitions = dict(reversed(entries))
    for source, definition in sorted(entries, key=lambda entry: not entry.source[0].islower()):
        if definition.startswith("="):
            other = definition[1:].partition(" / ")[0].strip()
            definition = definitions.get(other, other).removeprefix("=")
        if (sense := _first_sense(definition)) or not definition:
            yield Entry(source, sense)


def _first_sense(definition: str) -> str:
    for _ in range(_NESTING):
        definition = _REMARK.sub("", definition)
    senses = (one for sense in definition.split(" / ") for one in _BETWEEN_SYNONYMS.split(sense))
    return next(filter(None, (_MARKS.sub("", sense).strip() for sense in senses)), "")
