"""Train a student on the comparison's own pairs, so that it saw what the learned rules saw."""

import shutil
from pathlib import Path

from pydantic import PositiveInt

from preorder_nn.alignment.aligner import AlignerSettings
from preorder_nn.core.catalog.registry import STUDENT, check_options_of, load
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.config_files import Schema, check_options
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.core.version import __version__
from preorder_nn.experiments.base.entries import ReordererEntry
from preorder_nn.pipeline.corpus import PreparedCorpus
from preorder_nn.pipeline.preordering import reading
from preorder_nn.pipeline.scoring import scored_text
from preorder_nn.pipeline.settings import PairText

NO_START = "none"
_FOLDER = "student"


class StudentOptions(Schema):
    """Those of `preorder-nn train`, but a student starts from nothing: a bundled one has seen other text."""

    init: str = NO_START
    steps: PositiveInt | None = None


def student_options(entry: ReordererEntry) -> StudentOptions:
    assert entry.learn
    return check_options(StudentOptions, entry.learn.options, "learn.options")


def check_student(entry: ReordererEntry, text: PairText) -> None:
    from preorder_nn.student.reorderer import Student

    assert entry.learn
    if entry.learn.aligner and (unused := entry.learn.aligner.model_fields_set - {"model", "encoder"}):
        raise PreorderError(f"a student's aligner takes only model and encoder, not {min(unused)}")
    check_options_of(STUDENT, entry.options)
    if (init := student_options(entry).init) == NO_START:
        return
    if not isinstance(start := load(init), Student):
        raise PreorderError(f"learn.options.init: {init} is not a student")
    reading(start, text.source_language)


def learn_student(
    entry: ReordererEntry, corpus: PreparedCorpus, aligner: AlignerSettings, stages: Stages
) -> ReordererEntry:
    """An entry of the same name that loads the student. `train` sets all of the aligner but its models."""
    options, text = student_options(entry), corpus.settings
    start = None if options.init == NO_START else load(options.init).signature
    inputs = [__version__, corpus.key("train"), start, options.steps, aligner.cache_key()]

    def work(folder: Path) -> None:
        from preorder_nn.student.from_pairs.training import train

        workshop = stages.folder("student-training", inputs)  # outlives a kill, so that training resumes
        workshop.mkdir(parents=True, exist_ok=True)
        source, target = workshop / "source.txt", workshop / "target.txt"
        write_lines(source, (scored_text(pair.source) for pair in corpus["train"].pairs))
        write_lines(target, (scored_text(pair.target) for pair in corpus["train"].pairs))
        train(
            source,
            target,
            output=workshop / _FOLDER,
            input_format="text",
            source_language=text.source_language,
            target_language=text.target_language,
            pretokenized=text.pretokenized,
            aligner=aligner.model,
            encoder=aligner.encoder,
            init=options.init,
            steps=options.steps,
            cache_dir=stages.cache_dir,
        )
        (workshop / _FOLDER).rename(folder / _FOLDER)
        shutil.rmtree(workshop)

    return entry.learned_into(stages.run("student", entry.name, inputs, work).folder / _FOLDER)
