"""`preorder-nn learn` and `preorder-nn rules`"""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from preorder_nn.alignment.examples import read_aligned_trees, split_beside_links, without_verse_ranges
from preorder_nn.alignment.link_files import LinkFile
from preorder_nn.alignment.links import LinkFormat
from preorder_nn.alignment.rules_folder import own_rules_folder
from preorder_nn.alignment.sides import TextReader, peek, read_source
from preorder_nn.cli import language_options, options
from preorder_nn.core.catalog.registry import learning_teacher, load
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.corpora.formats import CorpusFormat
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.languages import ENGLISH, language
from preorder_nn.core.languages.scripts import check_script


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
    source_language: language_options.SourceLanguage = None,
) -> None:
    """Learn a teacher's rules from word-aligned sentences."""
    input_format = options.format_of(source, input_format)
    link_format = LinkFormat(one_based, swapped, possible)
    corpus_format = CorpusFormat(
        input_format, column, None, align_column, header, quoting, split, subset, encoding
    )
    learner, settings = learning_teacher(teacher), options.parse_options(option)
    examples: Iterable[Any]
    if options.names_trees(corpus_format):
        if source_language:
            raise PreorderError("--source-language has no effect with trees")
        examples = read_aligned_trees(source, align, str(input_format), link_format, encoding)
        workers = 1  # as in `reorder`, trees stay in this process
    else:
        # As in a teacher's recipe, words that are given need no guess.
        named = source_language or (ENGLISH if pretokenized else None)
        splitter, sentences = read_source(source, corpus_format, pretokenized, named)
        if splitter.language != ENGLISH and not pretokenized:
            cause = (
                f"is taken for {language(splitter.language).name}, but a teacher splits raw text as English; "
                "give it --pretokenized text, or --source-language en if the links count English words"
            )
            raise InputError(source, None, cause)
        sample, sentences = peek(sentences)
        if "parser" not in settings:
            check_script(TextReader(teacher, splitter.language), sample, source)
        link_file = LinkFile(align, link_format, corpus_format)
        examples = without_verse_ranges(split_beside_links(link_file, source, sentences, splitter))
    with own_rules_folder(output):
        learner.learn(examples, output, settings, cache_dir=cache_dir, workers=workers)


def rules(
    model: Annotated[str, typer.Argument(help="A bundled rule set, or a folder from `learn`.")],
    top: Annotated[int, typer.Option(min=1, help="How many rules to show.")] = 20,
) -> None:
    """List a learned teacher's most used rules, with their counts in its training data."""
    teacher = load(model)
    if not hasattr(teacher, "most_used_rules"):
        raise PreorderError(f"{model} has no learned rules to list")
    write_lines(None, (f"{count}\t{text}" for count, text in teacher.most_used_rules(top)))
