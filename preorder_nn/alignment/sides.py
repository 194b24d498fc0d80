"""Which language each side of a corpus is in. Every command that makes or reads links guesses alike."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

from preorder_nn.core.errors import PreorderWarning
from preorder_nn.core.io.corpora.formats import TEXT, CorpusFormat
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.languages import ENGLISH, GENERIC, language
from preorder_nn.core.languages.detection import SAMPLE_LINES, guess_from_names, looks_english
from preorder_nn.core.text.words import WordSplitter

T = TypeVar("T")


def peek(items: Iterable[T]) -> tuple[list[T], Iterator[T]]:
    """The first items, and then all of them again, since standard input can be read only once."""
    rest = iter(items)
    sample = list(islice(rest, SAMPLE_LINES))
    return sample, chain(sample, rest)


def guess_source(path: StrPath, corpus_format: CorpusFormat, sample: Sequence[str]) -> str:
    """By the file's suffix or the column's name, else by the script, else English."""
    names = _suffixes(path) if corpus_format.name_for(path) == TEXT else _parts(corpus_format.column)
    guess = guess_from_names(names, sample)
    return ENGLISH if guess == GENERIC or looks_english(sample) else guess


def guess_target(
    source: StrPath, target: StrPath | None, corpus_format: CorpusFormat, sample: Sequence[str]
) -> str:
    """Likewise, else `generic`. The name of a file that holds both sides may be either side's."""
    column = corpus_format.target_column
    has_own_file = target is not None and Path(target) != Path(source) and column is None
    return guess_from_names(_suffixes(str(target)) if has_own_file else _parts(column), sample)


def splits_otherwise(code: str, sample: Iterable[str]) -> bool:
    """Whether some line's words in this language are not those that the English rules give."""
    own, english = WordSplitter(language=code), WordSplitter()
    return code != ENGLISH and any(own(line).words != english(line).words for line in sample)


def warn_if_read_as_english(path: StrPath, corpus_format: CorpusFormat, sample: Sequence[str]) -> None:
    """For a reader of links that splits as English, where `align` would have split otherwise."""
    guess = guess_source(path, corpus_format, sample)
    if language(guess).segmenter or splits_otherwise(guess, sample):
        message = (
            f"{path} is split into words as English, but `align` reads it as {language(guess).name}, so its "
            f"links would count other words; set source_language: {guess}, or align with --source-language en"
        )
        warnings.warn(message, PreorderWarning, stacklevel=3)


def _suffixes(path: StrPath) -> list[str]:
    return [suffix[1:] for suffix in reversed(Path(path).suffixes)]


def _parts(column: object) -> list[str]:
    return column.split(".")[::-1] if isinstance(column, str) else []
