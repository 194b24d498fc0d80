"""A command's pairs from their files: checked, and with their languages."""

from collections.abc import Iterator
from typing import NamedTuple

from preorder_nn.alignment.pairs.checking import TextPair, checked_pairs
from preorder_nn.alignment.sides import guess_source, guess_target, named_source, peek
from preorder_nn.core.io.corpora.formats import CorpusFormat
from preorder_nn.core.io.corpora.reader import read_pairs
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.languages import ENGLISH, language


class CheckedCorpus(NamedTuple):
    pairs: Iterator[TextPair]
    source_language: str
    target_language: str


def read_checked_pairs(
    source: StrPath,
    target: StrPath | None,
    layout: CorpusFormat,
    source_language: str | None = None,
    target_language: str | None = None,
    *,
    assume_english: bool = True,
    compose_source: bool = True,
) -> CheckedCorpus:
    """`read_pairs` through `checked_pairs`. A language that is not given follows the rules of `sides`.

    Args:
        source: As in `read_pairs`.
        target: Likewise.
        layout: Likewise.
        source_language: What the user gave, or None.
        target_language: Likewise.
        assume_english: Whether a source that nothing names must not have its English on the other side.
        compose_source: As in `checked_pairs`.
    """
    claimed = source_language or named_source(source, layout) or (ENGLISH if assume_english else None)
    checked = checked_pairs(
        read_pairs(source, target, layout),
        source,
        target,
        source_language=claimed,
        target_language=target_language or guess_target(source, target, layout, []),
        compose_source=compose_source,
    )
    sample, pairs = peek(checked)
    sources, targets = [line for line, _ in sample], [line for _, line in sample]
    return CheckedCorpus(
        pairs,
        language(source_language or guess_source(source, layout, sources)).code,
        language(target_language or guess_target(source, target, layout, targets)).code,
    )
