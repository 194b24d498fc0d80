"""Read sentences, trees or orders beside their links."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise, tee
from typing import Any

from preorder_nn.alignment.link_files import LinkFile
from preorder_nn.alignment.links import Link, LinkFormat
from preorder_nn.alignment.pairs.checking import VERSE_RANGE
from preorder_nn.core.catalog.registry import read_trees
from preorder_nn.core.errors import InputError
from preorder_nn.core.io.corpora.formats import CorpusFormat
from preorder_nn.core.io.corpora.reader import read_sentences
from preorder_nn.core.io.files import StrPath, read_lines, side_by_side
from preorder_nn.core.reorderer import Tree
from preorder_nn.core.text.words import SplitLine, WordSplitter


def read_aligned_lines(
    source: StrPath,
    align: StrPath,
    splitter: WordSplitter,
    link_format: LinkFormat,
    encoding: str | None = None,
    corpus_format: CorpusFormat | None = None,
) -> Iterator[tuple[SplitLine, list[Link]]]:
    """Each source sentence's words, and its links. A `corpus_format` brings its own encoding."""
    corpus_format = corpus_format or CorpusFormat(encoding=encoding)
    link_file = LinkFile(align, link_format, corpus_format)
    sentences = read_sentences(source, corpus_format)
    yield from without_verse_ranges(split_beside_links(link_file, source, sentences, splitter))


def without_verse_ranges(
    rows: Iterable[tuple[SplitLine, list[Link]]],
) -> Iterator[tuple[SplitLine, list[Link]]]:
    """A `<range>` line and the line before it are no pairs, so they lose their links."""
    for row, following in pairwise(chain(rows, [None])):
        if row is not None:
            is_no_pair = any(one and one[0].source.strip() == VERSE_RANGE for one in (row, following))
            yield row[0], [] if is_no_pair else row[1]


def split_beside_links(
    link_file: LinkFile, source: StrPath, sentences: Iterable[str], splitter: WordSplitter
) -> Iterator[tuple[SplitLine, list[Link]]]:
    """`read_aligned_lines`, for a source that is being read already."""
    for links, text in beside_links(link_file, (source, sentences)):
        line = splitter(text)
        yield line, links.links(len(line.words))


def read_aligned_trees(
    source: StrPath, align: StrPath, tree_format: str, link_format: LinkFormat, encoding: str | None = None
) -> Iterator[tuple[Tree, list[Link]]]:
    links = LinkFile(align, link_format, CorpusFormat(encoding=encoding))
    for number, (line, tree) in enumerate(links.beside(read_trees(source, tree_format, encoding)), start=1):
        if line is None:
            cause = f"the file ends after {number - 1} lines, but {source} has more trees"
            raise InputError(align, number, cause)
        if tree is None:
            raise InputError(align, line.number, f"{source} has only {number - 1} trees")
        yield tree, line.links(len(tree.words))


def read_aligned_orders(
    order_files: Sequence[StrPath],
    align: StrPath,
    link_format: LinkFormat,
    encoding: str | None = None,
    corpus_format: CorpusFormat | None = None,
) -> Iterator[tuple[list[list[int]], list[Link]]]:
    """Per line, one order from each file, and the links."""
    link_file = LinkFile(align, link_format, corpus_format or CorpusFormat(encoding=encoding))
    files = [(path, read_lines(path, encoding)) for path in order_files]
    for number, (links, *texts) in enumerate(beside_links(link_file, *files), start=1):
        orders = [parse_order(text, path, number) for text, path in zip(texts, order_files, strict=True)]
        for order, path in zip(orders, order_files, strict=True):
            if len(order) != len(orders[0]):
                raise InputError(
                    path, number, f"has {len(order)} words, but {order_files[0]} has {len(orders[0])}"
                )
        yield orders, links.links(len(orders[0]))


def read_checked_orders(
    order_file: StrPath,
    source: StrPath,
    link_file: LinkFile,
    splitter: WordSplitter,
    corpus_format: CorpusFormat,
    sentences: Iterable[str] | None = None,
) -> Iterator[tuple[list[int], list[Link]]]:
    """Per line, an order that is as long as its source sentence, and the links."""
    files = (
        (source, read_sentences(source, corpus_format) if sentences is None else sentences),
        (order_file, read_lines(order_file, corpus_format.encoding)),
    )
    for number, (links, sentence, text) in enumerate(beside_links(link_file, *files), start=1):
        order, length = parse_order(text, order_file, number), len(splitter(sentence).words)
        if len(order) != length:
            cause = f"has {len(order)} words, but the sentence in {source} has {length}"
            cause += "; see --pretokenized and --source-language"
            raise InputError(order_file, number, cause)
        yield order, links.links(length)


def beside_links(link_file: LinkFile, *files: tuple[StrPath, Iterable[Any]]) -> Iterator[tuple[Any, ...]]:
    """Per sentence pair, its `LinkLine` and the item of each file. Unequal lengths are an error."""
    (path, items), *others = files
    for_links, for_items = tee(link_file.beside(items))
    lines = (line for line, _ in for_links)
    return side_by_side((link_file.path, lines), (path, (item for _, item in for_items)), *others)


def parse_order(text: str, path: StrPath, number: int) -> list[int]:
    """Read a line of `reorder --format order`, or of `--format jsonl`."""
    items = _order_in_json(text) if text.startswith("{") else text.split()
    order = [int(item) for item in items if item.isascii() and item.isdigit() and len(item) < 10]
    if sorted(order) != list(range(len(items))):
        cause = (
            f"{text!r:.60} is not a permutation of 0 to {len(items) - 1}, as `reorder --format order` writes"
        )
        raise InputError(path, number, cause)
    return order


def _order_in_json(text: str) -> list[str]:
    try:
        return [repr(item) for item in json.loads(text)["order"]]
    except (ValueError, KeyError, TypeError, RecursionError):
        return text.split()
