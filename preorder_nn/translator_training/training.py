"""`train_translator`: from parallel text to a translator's folder and a verdict."""

import shutil
import time
from pathlib import Path
from typing import Any

from preorder_nn.alignment.held_out import MIN_PAIRS, TextPair, hold_out, source_key
from preorder_nn.alignment.pairs.reading import read_checked_pairs
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.corpora.formats import CorpusFormat
from preorder_nn.core.io.corpora.reader import read_sentences
from preorder_nn.core.io.files import StrPath, read_lines
from preorder_nn.core.io.folders import LOCK_FILE, own_folder
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.languages import language
from preorder_nn.core.languages.scripts import check_script
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.pipeline.settings import PairText
from preorder_nn.translator_training.contest import Contest, Order
from preorder_nn.translator_training.orders import open_reorderer
from preorder_nn.translator_training.plan import Plan
from preorder_nn.translator_training.verdict import Sample, TranslatorVerdict
from preorder_nn.translators.folder import CARD, MANIFEST

DEFAULT_MINUTES = 30
UNFINISHED = "unfinished-training"  # the folder of all that a run resumes from, which has the corpus in it

_HELD_OUT_PAIRS, _MOST_DEV_PAIRS, _SAMPLES = 400, 1000, 5


def train_translator(
    source: StrPath,
    target: StrPath | None = None,
    *,
    output: StrPath,
    minutes: float = DEFAULT_MINUTES,
    dev_source: StrPath | None = None,
    dev_target: StrPath | None = None,
    text: StrPath | None = None,
    model: str | None = None,
    reorderer: str | None = None,
    source_language: str | None = None,
    target_language: str | None = None,
    pretokenized: bool = False,
    source_code: str | None = None,
    target_code: str | None = None,
    device: str = "auto",
    workers: int | None = 1,
    **corpus_format: Any,
) -> TranslatorVerdict:
    """Train the translators that suit some pairs, and keep the best on dev. Call it again to resume.

    Args:
        source: The source sentences, or a corpus that holds both sides.
        target: Their translations, unless `source` holds them.
        output: A new or empty folder, which `translate` then takes.
        minutes: The time to aim for. The first candidate is trained however long it takes.
        dev_source: Pairs to tune and choose on. By default a tenth, and 400 at most, is held out.
        dev_target: Their translations, unless `dev_source` holds them.
        text: More source sentences, one a line, of which synthetic pairs are made for the neural model.
        model: A pretrained model's folder or Hub id, to fine-tune in place of new translators.
        reorderer: What `load` takes, in place of the search for an order. "identity" is none.
        source_language: An ISO 639 or FLORES code. By default the file's name or its script tells.
        target_language: Likewise.
        pretokenized: The words of both sides are what white space separates.
        source_code: A multilingual `model`'s code for the source, where the language does not tell it.
        target_code: Likewise.
        device: Of the neural model: "cpu", "cuda", or "auto" for a GPU if there is one.
        workers: How many processes to use; None is one for each core. More than one needs the calling
            script to have a `__main__` guard.
        **corpus_format: How to read the corpus: `input_format`, `column`, `target_column` and so on.
    """
    start, folder = time.monotonic(), Path(output).expanduser()
    if not 0 < minutes < float("inf"):
        raise PreorderError(f"minutes must be a number above 0, not {minutes}")
    if unknown := corpus_format.keys() - CorpusFormat.__dataclass_fields__.keys():
        raise PreorderError(f"train_translator has no option {min(unknown)!r}")
    if dev_target and not dev_source:
        raise PreorderError("--dev-target needs --dev-source")
    if (source_code or target_code) and not model:
        raise PreorderError("--source-code and --target-code are for the pretrained model that --model names")
    _refuse_foreign(folder)

    layout = CorpusFormat(**corpus_format)
    corpus = read_checked_pairs(source, target, layout, source_language, target_language)
    sides = PairText(
        source_language=corpus.source_language,
        target_language=corpus.target_language,
        pretokenized=pretokenized,
    )
    if dev_source:
        given = read_checked_pairs(
            dev_source, dev_target, layout, sides.source_language, sides.target_language
        )
        train, dev = _beside_dev(list(corpus.pairs), list(given.pairs), dev_source)
    else:
        train, dev = hold_out(list(corpus.pairs), _HELD_OUT_PAIRS)
    sides.splitter(train[0][0])  # a missing segmenter must show now
    sides.split_target(train[0][1])
    lines = _new_lines(text, layout, train + dev) if text else []
    order = None
    if reorderer is not None:
        order = Order(Path(reorderer).name or reorderer, open_reorderer(reorderer, sides))
        check_script(order.reorderer, (line for line, _ in train), source)
    pretrained = None
    if model:
        from preorder_nn.translator_training.pretrained import pretrained_settings  # it loads torch

        pretrained = pretrained_settings(model, sides, [line for _, line in train], source_code, target_code)

    stages = Stages(folder.resolve() / UNFINISHED, "stages")
    contest = Contest(train, dev, sides, stages, 60 * minutes, workers, device, start)
    plan = Plan(contest, order, pretrained, lines)
    plan.check()
    with own_folder(folder) as owned:
        _refuse_foreign(folder)
        stages.cache_dir.mkdir(exist_ok=True)
        names = " to ".join(language(code).name for code in (sides.source_language, sides.target_language))
        contest.say(f"From {names}: {len(train):,} pairs to learn from, and {len(dev):,} dev pairs.")
        plan.run()
        verdict = _verdict(contest, folder)
        with owned.replacing() as draft:
            shutil.copytree(contest.folder(contest.best), draft, dirs_exist_ok=True)
            write_lines(draft / CARD, [*read_lines(draft / CARD), "", "## Candidates", "", *verdict.scores()])
        shutil.rmtree(stages.cache_dir)
    return verdict


def _refuse_foreign(folder: Path) -> None:
    """Only a new folder will do, or that of a run which was killed. No translator is ever replaced."""
    if not folder.is_dir() or (folder / UNFINISHED).is_dir():
        return
    if (folder / MANIFEST).exists():
        raise InputError(folder, None, "holds a finished translator; choose another output, or delete it")
    if any(entry.name != LOCK_FILE for entry in folder.iterdir()):
        raise InputError(folder, None, "is not empty, and is not from train-translator; choose a new folder")


def _beside_dev(
    pairs: list[TextPair], dev: list[TextPair], path: StrPath
) -> tuple[list[TextPair], list[TextPair]]:
    """Training pairs without the dev sources, which would make the system that remembers most seem best."""
    train, dev = ([pair for pair in part if all(map(str.strip, pair))] for part in (pairs, dev))
    if not dev:
        raise InputError(path, None, "there is no dev pair with words on both sides")
    dev = dev[:: -(-len(dev) // _MOST_DEV_PAIRS)]
    held = {source_key(source) for source, _ in dev}
    train = [pair for pair in train if source_key(pair[0]) not in held]
    if (count := len({source_key(source) for source, _ in train})) < MIN_PAIRS:
        raise PreorderError(
            f"there are {count} different pairs that are not dev pairs too, which is too few; "
            f"training needs at least {MIN_PAIRS}"
        )
    return train, dev


def _new_lines(path: StrPath, layout: CorpusFormat, pairs: list[TextPair]) -> list[str]:
    known = {source_key(source) for source, _ in pairs}
    lines = [
        line
        for line in read_sentences(path, layout.plain())
        if line.strip() and source_key(line) not in known
    ]
    if not lines:
        raise InputError(path, None, "holds no line that the pairs do not have")
    return lines


def _verdict(contest: Contest, folder: Path) -> TranslatorVerdict:
    rows = zip(contest.dev, contest.translations(contest.best), strict=True)
    samples = [Sample(source, translation, reference) for (source, reference), translation in rows]
    spread = samples[:: max(1, len(samples) // _SAMPLES)][:_SAMPLES]
    return TranslatorVerdict(folder, contest.candidates, len(contest.dev), spread, contest.notes)
