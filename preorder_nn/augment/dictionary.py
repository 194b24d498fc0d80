"""A dictionary for glossing: learned from word alignments, or read from a user's file."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from preorder_nn.alignment.links import Link
from preorder_nn.augment.definitions import are_definitions, first_senses
from preorder_nn.augment.dictionary_files import read_entries
from preorder_nn.core.errors import InputError, warn_of_file
from preorder_nn.core.io.corpora.records import as_cell, enclose
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.text.plain import plain_form

# From `headword` to the target's words. No words means that the source word is dropped.
Dictionary = dict[str, tuple[str, ...]]
AlignedWords = tuple[Sequence[str], Sequence[str], Sequence[Link]]

# A word is dropped if it is frequent and mostly unlinked. A rare word may be unlinked by chance.
_FREQUENT = 10
_MIN_LINKED_SHARE = 0.3
_MAX_TRAILING_WORDS = 3


def headword(word: str) -> str:
    """The form under which a word or phrase is looked up: letter case and typography do not count."""
    return " ".join(map(plain_form, word.split() or [word])).lower()


def learn_dictionary(pairs: Iterable[AlignedWords]) -> Dictionary:
    """Each word's most frequent translation, with the unlinked words that most often trail it.

    Those are the endings and particles that English has no word for.

    >>> learn_dictionary([(["He", "went"], ["彼", "は", "行っ", "た"], [(0, 0), (1, 2)])])
    {'he': ('彼', 'は'), 'went': ('行っ', 'た')}

    Args:
        pairs: For each sentence pair, its English words, its target words and their one-to-one links.
    """
    seen: Counter[str] = Counter()
    trailing: defaultdict[str, defaultdict[str, Counter[tuple[str, ...]]]]
    trailing = defaultdict(lambda: defaultdict(Counter))
    for source, target, links in pairs:
        heads = [headword(word) for word in source]
        seen.update(heads)
        linked = {j for _, j in links}
        for i, j in links:
            end = j + 1
            while end < min(len(target), j + 1 + _MAX_TRAILING_WORDS) and end not in linked:
                end += 1
            trailing[heads[i]][target[j]][tuple(target[j + 1 : end])] += 1
    dictionary: Dictionary = {}
    for word, count in seen.items():
        translations = trailing[word]
        if count >= _FREQUENT and sum(map(Counter.total, translations.values())) < _MIN_LINKED_SHARE * count:
            dictionary[word] = ()
        elif translations:
            best = max(translations, key=lambda one: translations[one].total())
            dictionary[word] = (best, *_usual_start(translations[best]))
    return dictionary


def _usual_start(tails: Counter[tuple[str, ...]]) -> tuple[str, ...]:
    """The longest run of words with which more than half of the tails begin."""
    starts: Counter[tuple[str, ...]] = Counter()
    for tail, count in tails.items():
        starts.update({tail[:length]: count for length in range(len(tail) + 1)})
    return max((start for start, count in starts.items() if 2 * count > tails.total()), key=len)


def read_dictionary(
    path: StrPath,
    encoding: str | None = None,
    source_language: str | None = None,
    target_language: str | None = None,
) -> Dictionary:
    """Read lines of `word or phrase<TAB>translation`, or a table that a spreadsheet saved.

    Of several entries for one word, the first counts. Nothing after the tab drops the word.

    Args:
        path: The file, which may be compressed.
        encoding: Its encoding, if that is not UTF-8 and it has no byte-order mark.
        source_language: Picks the source among the languages that a header names. By default it is the first.
        target_language: Picks the translation, if a header names several other languages.
    """
    entries = list(read_entries(path, encoding, source_language, target_language))
    if are_definitions(entries):
        warn_of_file(path, None, "the entries are definitions, so only the first translation of each is used")
        entries = list(first_senses(entries))
    dictionary: Dictionary = {}
    for source, translation in entries:
        for spelling in [source, *_listed_spellings(source)]:
            dictionary.setdefault(headword(spelling), tuple(translation.split()))
    if not dictionary:
        raise InputError(path, None, "the dictionary is empty")
    return dictionary


def write_dictionary(
    path: StrPath, dictionary: Mapping[str, Sequence[str]], inputs: Iterable[StrPath] = ()
) -> None:
    """Write a file that `read_dictionary` reads. `path` may not be one of `inputs`."""
    rows = ((word, " ".join(dictionary[word])) for word in sorted(dictionary))
    write_lines(path, ("\t".join(map(_quoted, row)) for row in rows), inputs)


def _listed_spellings(source: str) -> list[str]:
    """Those of "colour, color"; but "yes, please" is one phrase, and "1,100" one number."""
    parts = [part.strip() for part in source.split(",")]
    initials = {part[:1].lower() for part in parts}
    is_list = len(parts) > 1 and len(initials) == 1 and initials.pop().isalpha()
    return parts if is_list and len({part[:2].lower() for part in parts if len(part) > 3}) < 2 else []


def _quoted(cell: str) -> str:
    return enclose(cell) if re.match("#.* ", cell) else as_cell(cell, "\t")  # the first would be a comment
