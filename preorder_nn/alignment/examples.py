"""Read sentences, or trees, beside their links."""

from collections.abc import Iterator
from itertools import zip_longest

from preorder_nn.alignment.links import Link, LinkFormat
from preorder_nn.core.errors import InputError
from preorder_nn.core.files import StrPath, read_lines, read_parallel
from preorder_nn.core.registry import read_trees
from preorder_nn.core.reorderer import Tree
from preorder_nn.core.words import SplitLine, WordSplitter


def read_aligned_lines(
    source: StrPath,
    align: StrPath,
    splitter: WordSplitter,
    link_format: LinkFormat,
    encoding: str | None = None,
) -> Iterator[tuple[SplitLine, list[Link]]]:
    for number, (text, links) in enumerate(read_parallel(source, align, encoding=encoding), start=1):
        line = splitter(text)
        yield line, link_format.parse(links, align, number, len(line.words))


def read_aligned_trees(
    source: StrPath, align: StrPath, tree_format: str, link_format: LinkFormat, encoding: str | None = None
) -> Iterator[tuple[Tree, list[Link]]]:
    rows = zip_longest(read_trees(source, tree_format, encoding), read_lines(align, encoding))
    for number, (tree, links) in enumerate(rows, start=1):
        if tree is None:
            raise InputError(align, number, f"{source} has only {number - 1} trees")
        if links is None:
            raise InputError(
                align, number, f"the file ends after {number - 1} lines, but {source} has more trees"
            )
        yield tree, link_format.parse(links, align, number, len(tree.words))
