"""Learn a teacher's rules from a comparison's own training set, as the papers did."""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.registry import learning_teacher, load
from preorder_nn.core.runtime.stages import Stage, Stages
from preorder_nn.core.text.words import WordSplitter
from preorder_nn.core.version import __version__
from preorder_nn.experiments.data.alignment import read_links
from preorder_nn.experiments.data.corpus import PreparedCorpus
from preorder_nn.experiments.data.preordering import TRIAL_SENTENCE, ReordererEntry

_FOLDER = "rules"


def check_learning(entry: ReordererEntry, pretokenized: bool) -> None:
    """Learn from one sentence and load the result, which finds a bad teacher, option or parser."""
    assert entry.learn
    if "parser" in entry.learn.options:
        raise PreorderError("the parser serves both learning and reordering, so it belongs under options")
    if entry.learn.aligner:
        load(entry.learn.aligner.preorder)
    line = WordSplitter(pretokenized)(TRIAL_SENTENCE)
    with TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore", PreorderWarning)  # one sentence teaches no rule
        links = [(index, index) for index in range(len(line.words))]
        learning_teacher(entry.model or entry.name).learn(
            [(line, links)], scratch, _options(entry), workers=1
        )
        _loading(entry, Path(scratch)).load(pretokenized)


def learn_rules(
    entry: ReordererEntry, corpus: PreparedCorpus, links: Stage, stages: Stages
) -> ReordererEntry:
    """An entry of the same name that loads the learned rules.

    Args:
        entry: Names the teacher, and has `learn`.
        corpus: Only its training pairs are read.
        links: Has their links, in source order.
        stages: The cache.
    """
    teacher, options = entry.model or entry.name, _options(entry)

    def work(folder: Path) -> dict[str, Any]:
        split = WordSplitter(corpus.settings.pretokenized)
        lines = (split(pair.source) for pair in corpus["train"].pairs)
        examples = zip(lines, read_links(links, "train"), strict=True)
        learning_teacher(teacher).learn(
            examples, folder / _FOLDER, options, cache_dir=stages.cache_dir, workers=1
        )
        return {}

    stage = stages.run("rules", entry.name, [__version__, teacher, options, links.key], work)
    return _loading(entry, stage.folder / _FOLDER)


def _options(entry: ReordererEntry) -> dict[str, Any]:
    assert entry.learn
    return entry.learn.options | {key: value for key, value in entry.options.items() if key == "parser"}


def _loading(entry: ReordererEntry, folder: Path) -> ReordererEntry:
    return entry.model_copy(update={"model": str(folder.absolute()), "learn": None})
