"""Which language each side of a corpus is in. Every command and recipe goes by these rules."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, TypeVar

from preorder_nn.core.io.corpora.formats import TEXT, CorpusFormat
from preorder_nn.core.io.corpora.reader import read_sentences
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.languages import ENGLISH, GENERIC
from preorder_nn.core.languages.detection import SAMPLE_LINES, guess_from_names, language_named, looks_english
from preorder_nn.core.text.words import WordSplitter

T = TypeVar("T")


def peek(items: Iterable[T]) -> tuple[list[T], Iterator[T]]:
    """The first items, and then all of them again, since standard input can be read only once."""
    rest = iter(items)
    sample = list(islice(rest, SAMPLE_LINES))
    return sample, chain(sample, rest)


def guess_source(path: StrPath, corpus_format: CorpusFormat, sample: Sequence[str]) -> str:
    """By the file's suffix or the column's name, else by the script, else English."""
    guess = guess_from_names(_source_names(path, corpus_format), sample)
    return ENGLISH if guess == GENERIC or looks_english(sample) else guess


def read_source(
    path: StrPath, corpus_format: CorpusFormat, pretokenized: bool, language: str | None
) -> tuple[WordSplitter, Iterator[str]]:
    """The splitter that `align` takes for this source, and its sentences."""
    sample, sentences = peek(read_sentences(path, corpus_format))
    return WordSplitter(
        pretokenized, language=language or guess_source(path, corpus_format, sample)
    ), sentences


class TextReader(NamedTuple):
    """For `check_script`, in place of a reorderer that is yet to be learned."""

    name: str
    own_language: str


def named_source(path: StrPath, corpus_format: CorpusFormat) -> str | None:
    """The language that the file's suffix or the column's name claims, whatever the text is in."""
    return language_named(_source_names(path, corpus_format))


def guess_target(
    source: StrPath, target: StrPath | None, corpus_format: CorpusFormat, sample: Sequence[str]
) -> str:
    """Like `guess_source`, else `generic`. The name of a file that holds both sides may be either side's."""
    column = corpus_format.target_column
    has_own_file = target is not None and Path(target) != Path(source) and column is None
    return guess_from_names(_suffixes(str(target)) if has_own_file else _parts(column), sample)


def _source_names(path: StrPath, corpus_format: CorpusFormat) -> list[str]:
    is_text = corpus_format.column is None and corpus_format.name_for(path) == TEXT
    return _suffixes(path) if is_text else _parts(corpus_format.column)


def _suffixes(path: StrPath) -> list[str]:
    return [suffix[1:] for suffix in reversed(Path(path).suffixes)]


def _parts(column: object) -> list[str]:
    return column.split(".")[::-1] if isinstance(column, str) else []
