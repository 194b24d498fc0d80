"""`preorder-nn learn` and `preorder-nn rules`"""

from pathlib import Path
from typing import Annotated

import typer

from preorder_nn.alignment.examples import read_aligned_lines, read_aligned_trees
from preorder_nn.alignment.links import LinkFormat
from preorder_nn.cli import options
from preorder_nn.core.catalog.registry import learning_teacher, load
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.corpora.formats import CorpusFormat
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.text.words import WordSplitter


def learn(
    teacher: Annotated[str, typer.Argument(help="child-order, predicate-argument or treelet-order.")],
    source: Annotated[Path, typer.Option(help="Source sentences, a corpus that holds them, or their trees.")],
    align: options.Align,
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder for the rules; -m takes it.")],
    pretokenized: options.Pretokenized = False,
    input_format: options.InputFormat = None,
    one_based: options.OneBased = False,
    swapped: options.Swapped = False,
    possible: options.Possible = False,
    option: options.ReordererOptions = None,
    cache_dir: options.CacheDir = None,
    encoding: options.Encoding = None,
    workers: options.Workers = None,
    column: options.Column = None,
    align_column: options.AlignColumn = None,
    header: options.Header = None,
    quoting: options.Quoting = None,
    split: options.Split = None,
    subset: options.Subset = None,
) -> None:
    """Learn a teacher's rules from word-aligned sentences."""
    link_format = LinkFormat(one_based, swapped, possible)
    corpus_format = CorpusFormat(
        input_format, column, None, align_column, header, quoting, split, subset, encoding
    )
    trees = options.names_trees(corpus_format)
    examples = (
        read_aligned_trees(source, align, str(input_format), link_format, encoding)
        if trees
        else read_aligned_lines(
            source, align, WordSplitter(pretokenized), link_format, encoding, corpus_format
        )
    )
    # As in `reorder`, trees stay in this process.
    workers = 1 if trees else workers
    learning_teacher(teacher).learn(
        examples, output, options.parse_options(option), cache_dir=cache_dir, workers=workers
    )


def rules(
    model: Annotated[str, typer.Argument(help="A bundled rule set, or a folder from `learn`.")],
    top: Annotated[int, typer.Option(min=1, help="How many rules to show.")] = 20,
) -> None:
    """List a learned teacher's most used rules, with their counts in its training data."""
    teacher = load(model)
    if not hasattr(teacher, "most_used_rules"):
        raise PreorderError(f"{model} has no learned rules to list")
    write_lines(None, (f"{count}\t{text}" for count, text in teacher.most_used_rules(top)))
