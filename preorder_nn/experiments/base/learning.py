"""Learn a teacher's rules from the training set, as the papers did, and name what a reorderer learned."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

from preorder_nn.core.catalog.registry import STUDENT, learning_teacher, load, registered_names
from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.identity import Identity
from preorder_nn.core.languages.scripts import check_script
from preorder_nn.core.runtime.stages import Stage, Stages
from preorder_nn.core.text.words import WordSplitter
from preorder_nn.core.version import __version__
from preorder_nn.experiments.base.entries import ReordererEntry
from preorder_nn.experiments.base.records import Family, Origin
from preorder_nn.experiments.base.students import NO_START, student_options
from preorder_nn.pipeline.alignment import read_links
from preorder_nn.pipeline.corpus import PreparedCorpus
from preorder_nn.pipeline.preordering import TRIAL_SENTENCE
from preorder_nn.pipeline.settings import CorpusSettings

_FOLDER = "rules"
_OPTIONS_BESIDE_THE_METHOD = {"parser", "revision"}


def check_learning(entry: ReordererEntry, text: CorpusSettings, sources: Sequence[str]) -> None:
    """Learn from one sentence and load the result, which finds a bad teacher, option or parser."""
    assert entry.learn
    if "parser" in entry.learn.options:
        raise PreorderError("the parser serves both learning and reordering, so it belongs under options")
    if entry.learn.aligner:
        load(entry.learn.aligner.preorder)
    line = WordSplitter(text.pretokenized)(TRIAL_SENTENCE)
    with TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore", PreorderWarning)  # one sentence teaches no rule
        links = [(index, index) for index in range(len(line.words))]
        teacher = learning_teacher(entry.model or entry.name)
        teacher.learn([(line, links)], scratch, _options(entry), workers=1)
        check_script(entry.learned_into(Path(scratch)).open(text), sources, text.source_name("train"))


def learn_rules(
    entry: ReordererEntry, corpus: PreparedCorpus, links: Stage, stages: Stages
) -> ReordererEntry:
    """An entry of the same name that loads the rules learned from the training pairs and their `links`."""
    teacher, options = entry.model or entry.name, _options(entry)

    def work(folder: Path) -> None:
        lines = map(corpus.settings.splitter, (pair.source for pair in corpus["train"].pairs))
        examples, learner = zip(lines, read_links(links, "train"), strict=True), learning_teacher(teacher)
        learner.learn(examples, folder / _FOLDER, options, cache_dir=stages.cache_dir, workers=1)

    stage = stages.run("rules", entry.name, [__version__, teacher, options, links.key], work)
    return entry.learned_into(stage.folder / _FOLDER)


def _options(entry: ReordererEntry) -> dict[str, Any]:
    assert entry.learn
    return entry.learn.options | {key: value for key, value in entry.options.items() if key == "parser"}


def describe_origin(entry: ReordererEntry, pretokenized: bool, written: ReordererEntry) -> Origin:
    """The method of an entry that can be loaded, and the text that it learned from.

    `written` is that entry as the recipe has it, before any learning.

    A method is the teacher's name, then each setting that is not the default, such as
    `predicate-argument features=PAS-b` or `constituent markers, decoding with constituent-ro2`.
    """
    reorderer: Any = entry.load(pretokenized)
    options = {key: value for key, value in entry.options.items() if key not in _OPTIONS_BESIDE_THE_METHOD}
    teacher, sentences = getattr(type(reorderer), "name", reorderer.name), None
    learned: Literal["here", "elsewhere"] | None = None
    family: Family | None = None if isinstance(reorderer, Identity) else "hand rules"
    if manifest := getattr(reorderer, "manifest", None):
        options = reorderer.learned_with.model_dump(mode="json", exclude_defaults=True) | options
        learned, sentences = "here" if written.learn else "elsewhere", manifest.sentences
        family = "learned rules"
    elif teacher == STUDENT:
        learned, family = "elsewhere", "student"
        if written.learn:
            trained_with = student_options(written)
            options |= trained_with.model_dump(exclude_defaults=True)
            learned = "here" if trained_with.init == NO_START else "elsewhere"
    elif (entry.model or entry.name) not in registered_names():
        options["edited"] = True
    method = " ".join([teacher, *_spell(options)])
    if entry.decode_with:
        other = entry.decode_with if entry.decode_with in registered_names() else "another"
        method += f", decoding with {other}"
    return Origin(method=method, family=family, learned=learned, sentences=sentences)


def origin_of_selection(candidates: list[Origin]) -> Origin:
    """It has learned from all that its candidates have."""
    places = {one.learned for one in candidates}
    outside = [one.sentences for one in candidates if one.learned == "elsewhere"]
    families = {one.family for one in candidates}
    return Origin(
        family=families.pop() if len(families) == 1 else None,
        method=" or ".join(sorted(one.method for one in candidates)),
        learned="elsewhere" if "elsewhere" in places else "here",
        sentences=None if None in outside else max(filter(None, outside), default=None),
    )


def _spell(options: Mapping[str, Any]) -> list[str]:
    # A false switch is left out, and so is a path's folder.
    given = sorted((key, value) for key, value in options.items() if value is not False)
    return [key if value is True else f"{key}={str(value).rpartition('/')[2]}" for key, value in given]
