"""Tell a text's language from its file's suffix, its column's name or its script."""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import islice
from pathlib import Path

import regex

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.languages.table import GENERIC, TABLE, language

SAMPLE_LINES = 1000

# ISO 639-3 has a language for most three letters, but in a file's name these mean something else.
_FILE_WORDS = """
    all bin bpe csv dat dev gen hyp in iw ji jw log low mix mo new old ori out pre raw ref seg sh spm src sub
    tab tgt tmp tmx tok top trg trn tst tsv txt utf val xml zip
"""
_NOT_LANGUAGES = frozenset(_FILE_WORDS.split())
_REGIONS = frozenset(["jp", "kr", "cn", "tw", "hk", "us", "gb", "br", "hans", "hant"])
_KANA = regex.compile(r"[\p{Hiragana}\p{Katakana}]")
# Han letters alone are a Japanese heading, unless they hold one of these.
_CHINESE_WORDS = regex.compile("[的了是这這们們个吗嗎你他她我在和不有为说，]")
_SEGMENTED = {row.code: row.letters for row in TABLE.values() if row.segmenter}
_SEGMENTED_CLASS = "".join(sorted(set(_SEGMENTED.values())))
_SEGMENTED_LETTER = regex.compile(f"(?V1)[{_SEGMENTED_CLASS}]")
_OTHER_WORD = regex.compile(rf"(?V1)[\p{{L}}--[{_SEGMENTED_CLASS}]]++")


def guess_language(path: Path, sentences: Iterable[str]) -> str:
    """By the file's suffix (`train.ja.gz`), else by script."""
    return guess_from_names(reversed([suffix[1:] for suffix in path.suffixes]), sentences)


def guess_from_names(names: Iterable[str], sentences: Iterable[str]) -> str:
    """By the first name that is a language, else by script. The script overrules a code that has no row."""
    named = language_named(names)
    if named in TABLE:
        return str(named)
    seen = language_of_script(sentences)
    return named if named and seen == GENERIC else seen


def language_named(names: Iterable[str]) -> str | None:
    """The first of some suffixes or column names that is a language.

    >>> language_named(["gz", "zh-CN"]), language_named(["txt", "tam"]), language_named(["en-ja"])
    ('zh', 'ta', None)
    """
    for name in names:
        code, _, region = name.lower().replace("_", "-").partition("-")
        # "de-en" is a language pair; "de-DE", "pt_BR" and "zh-hans" are languages.
        is_pair = region not in ("", code, *_REGIONS) and len(region) != 4 and name.islower()
        if not is_pair and code not in _NOT_LANGUAGES:
            try:
                return language(code).code
            except PreorderError:
                continue
    return None


def looks_english(sentences: Iterable[str]) -> bool:
    """A suffix such as `.sov` is some language's code too, but no other language says "the" so often."""
    words = " ".join(islice(sentences, SAMPLE_LINES)).lower().split()
    return words.count("the") > len(words) / 40 and language_of_script(words) == GENERIC


def language_of_line(line: str) -> str:
    """For one line of no known language: the language whose segmenter most of its letters need, if any.

    >>> [language_of_line(line) for line in ("나는 Python을 쓴다", "京都大学", "我的书", "He wrote 本.")]
    ['ko', 'ja', 'zh', 'generic']
    """
    if line.isascii() or not _SEGMENTED_LETTER.search(line):
        return GENERIC
    # Names in Latin letters are common in such text, and have many more letters to the word.
    if len(_SEGMENTED_LETTER.findall(line)) <= len(_OTHER_WORD.findall(line)):
        return GENERIC
    counts = {code: len(_finder(letters)(line)) for code, letters in _SEGMENTED.items()}
    if not _KANA.search(line) and (counts["ko"] or _CHINESE_WORDS.search(line)):
        del counts["ja"]
    return max(counts, key=counts.__getitem__)


@cache
def _finder(letters: str) -> Callable[[str], list[str]]:
    return regex.compile(f"(?V1){letters}").findall


def language_of_script(sentences: Iterable[str]) -> str:
    """Only a language that needs a segmenter is told apart."""
    sample = "".join(islice(sentences, SAMPLE_LINES))
    for row in TABLE.values():
        # Japanese shares its other letters with Chinese.
        letters = _KANA if row.segmenter == "mecab" else row.letters and regex.compile(f"(?V1){row.letters}")
        if letters and len(letters.findall(sample)) > len(sample) / 20:
            return row.code
    return GENERIC
