"""`train`: from parallel text to a student and a verdict."""

from pathlib import Path
from typing import Any

from preorder_nn.alignment.choice import choose_aligner
from preorder_nn.alignment.held_out import hold_out
from preorder_nn.alignment.pairs.reading import read_checked_pairs
from preorder_nn.alignment.pretrained.devices import resolve_device
from preorder_nn.alignment.pretrained.word_vectors import sharing_vectors
from preorder_nn.alignment.sides import TextReader
from preorder_nn.alignment.target_words import target_splitter
from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.corpora.formats import CorpusFormat
from preorder_nn.core.io.corpora.reader import read_sentences
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.languages import ENGLISH, NONE, language
from preorder_nn.core.languages.detection import SAMPLE_LINES
from preorder_nn.core.languages.scripts import check_script
from preorder_nn.core.text.words import WordSplitter
from preorder_nn.student.from_pairs.choices import NO_START, fill_in
from preorder_nn.student.from_pairs.plan import Plan
from preorder_nn.student.from_pairs.workspace import Workspace, open_workspace
from preorder_nn.student.reorderer import Student
from preorder_nn.student.train.recipe import load_recipe
from preorder_nn.student.train.training import train_student
from preorder_nn.student.train.verdict import Verdict


def train(
    source: StrPath,
    target: StrPath | None = None,
    *,
    output: StrPath,
    text: StrPath | None = None,
    source_language: str | None = None,
    target_language: str | None = None,
    pretokenized: bool = False,
    aligner: str | None = None,
    encoder: str | None = None,
    init: str | None = None,
    steps: int | None = None,
    cache_dir: StrPath | None = None,
    workers: int | None = 1,
    device: str = "auto",
    **corpus_format: Any,
) -> Verdict:
    """Train a student on parallel text, and judge it on pairs that are held out. Call it again to resume.

    Args:
        source: The source sentences, or a corpus that holds both sides.
        target: Their translations, unless `source` holds them.
        output: A new or empty folder, which `load` then takes. It also gets the recipe that was used.
        text: More source sentences, one a line, with no translations. The student is then always a fast one.
        source_language: An ISO 639 or FLORES code. By default the file's name or its script tells.
        target_language: Likewise.
        pretokenized: The words of both sides are what white space separates.
        aligner: As in `align`. By default "joint" for up to 20,000 pairs or with a GPU, else "eflomal".
        encoder: The multilingual encoder's Hub id or folder.
        init: The student to go on from, or "none". By default the best bundled one that reads the language.
        steps: The number of updates. By default it follows the size of the corpus.
        cache_dir: Where a copy of the pairs, links, parses and labels are kept. By default runs/cache.
        workers: How many processes to use; None is one for each core. More than one needs the calling
            script to have a `__main__` guard.
        device: "cpu", "cuda", "cuda:1", or "auto" for the best at hand. An absent one is an error.
        **corpus_format: How to read the corpus: `input_format`, `column`, `target_column` and so on.
    """
    if steps is not None and steps < 1:
        raise PreorderError(f"steps must be 1 or more, not {steps}")
    if unknown := corpus_format.keys() - CorpusFormat.__dataclass_fields__.keys():
        raise PreorderError(f"train has no option {min(unknown)!r}")
    resolve_device(device)
    layout = CorpusFormat(**corpus_format)
    checked = read_checked_pairs(source, target, layout, source_language, target_language)
    pairs = list(checked.pairs)
    training, held_out = hold_out(pairs)
    more = list(read_sentences(text, layout.plain())) if text else []
    if text and not any(line.strip() for line in more):
        raise InputError(text, None, "holds no text")
    own, other = language(checked.source_language), language(checked.target_language)
    # What is missing must show before the long work, and before the folder is taken.
    settings = {"source_language": own.code, "target_language": other.code, "pretokenized": pretokenized}
    settings |= {"target_language": NONE} if pretokenized and not target_language else {}
    target_splitter(str(settings["target_language"]))
    splitter = WordSplitter(pretokenized, language=own.code)
    words = _count_words([line for line, _ in training], splitter)
    aligning = choose_aligner(len(training), aligner, encoder, device)
    linking = {"model": aligning.model} | aligning.model_dump(exclude_defaults=True)
    _check_reader(init, own.code, [line for line, _ in training[:SAMPLE_LINES]], source)

    inputs = [pairs, more, settings, linking, init, steps]
    cache = Path(cache_dir).resolve() if cache_dir else None
    with open_workspace(Path(output).resolve(), cache, inputs) as workspace, sharing_vectors():
        workspace.note(f"From {own.name} to {other.name}, with the aligner {aligning.model}.")
        workspace.note(
            f"There are {len(training):,} pairs to learn from, and {len(held_out):,} are held out."
        )
        corpus = {**workspace.write_pairs("train", training), **settings, "aligner": linking}
        plan = Plan(
            corpus | {"dev": workspace.write_pairs("dev", held_out)}, words, steps=steps, device=device
        )
        fill_in(plan, len(training), init, workspace, workers)
        if more:
            _add_text(plan, more, splitter, workspace, workers)
        elif plan.frozen_encoder:
            workspace.note("That encoder makes the student slow; --text distils a fast one.")
        return _run(plan, workspace.output, workspace, workers)


def _check_reader(init: str | None, code: str, sample: list[str], source: StrPath) -> None:
    if init not in (None, NO_START):
        start = load(str(init), source_language=code)
        if not isinstance(start, Student):
            raise PreorderError(f"init: {init} is not a student")
        check_script(start, sample, source)
    elif code == ENGLISH:
        try:
            check_script(TextReader("the student", code), sample)
        except PreorderError:
            cause = "is taken for English, but is in another script; name its language with --source-language"
            raise InputError(source, None, cause) from None


def _run(plan: Plan, output: Path, workspace: Workspace, workers: int | None) -> Verdict:
    recipe = load_recipe(workspace.write_recipe(plan.recipe(output, workspace.cache)))
    recipe.output, recipe.training.device = output, plan.device  # a folder may be moved, and go on elsewhere
    return train_student(recipe, workers)[0]


def _add_text(
    plan: Plan, lines: list[str], splitter: WordSplitter, workspace: Workspace, workers: int | None
) -> None:
    """Rules that were learned from the pairs label the text. Failing those, a first student does."""
    if not plan.has_learned_teacher:
        workspace.note("A first student learns from the pairs, and labels the text for a second, fast one.")
        first = workspace.work / "first-student"
        _run(plan, first, workspace, workers)
        plan.teacher = str(first)
    if plan.frozen_encoder:
        plan.frozen_encoder = plan.start = None
    plan.text = {key: plan.corpus[key] for key in ("input_format", "source_language", "pretokenized")}
    plan.text["source"] = workspace.write_text("text.source.gz", lines)
    plan.text_words = _count_words(lines, splitter)


def _count_words(lines: list[str], splitter: WordSplitter) -> int:
    """From an even sample."""
    sample = lines[:: max(1, len(lines) // SAMPLE_LINES)]
    return len(lines) * sum(len(splitter(line).words) for line in sample) // len(sample)
