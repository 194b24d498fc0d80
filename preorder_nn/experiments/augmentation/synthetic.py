"""A comparison's monolingual lines and their synthetic translations, as cached stages."""

from collections import Counter
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from preorder_nn.augment.synthesis import Gloss, Method, Synthesizer
from preorder_nn.core.errors import InputError
from preorder_nn.core.io.config_files import CORPUS_ENCODING_ADVICE
from preorder_nn.core.io.files import encoding_advice, read_lines
from preorder_nn.core.reorderer import digest
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.runtime.stages import Stage, Stages, write_rows
from preorder_nn.core.text.words import WordSplitter
from preorder_nn.experiments.augmentation.methods import learn_glosses, learn_phrase_based, learn_spacing
from preorder_nn.experiments.data.corpus import PreparedCorpus, fold
from preorder_nn.experiments.data.settings import HELD_OUT, SPLITS
from preorder_nn.experiments.neural.settings import Monolingual

if TYPE_CHECKING:
    from preorder_nn.experiments.runs import Runner


def select_monolingual(settings: Monolingual, corpus: PreparedCorpus, stages: Stages) -> Stage:
    """Rows `lines`: each line and its words. The summary counts what was left out, by reason."""
    with encoding_advice(CORPUS_ENCODING_ADVICE):
        lines = list(islice(read_lines(settings.source, settings.encoding), settings.skip, None))

    def work(folder: Path) -> dict[str, Any]:
        split = WordSplitter(corpus.settings.pretokenized)
        held_out = {fold(pair.source_words) for name in HELD_OUT for pair in corpus[name].pairs}
        trained_on = {fold(pair.source_words) for pair in corpus["train"].pairs}
        left_out = Counter(in_dev_or_test=0, in_training=0, empty=0, too_long=0)
        rows = []
        for line in lines:
            words = split(line).words
            reasons = {
                "empty": not words,
                "in_dev_or_test": fold(words) in held_out,
                "in_training": fold(words) in trained_on,
                "too_long": settings.max_words and len(words) > settings.max_words,
            }
            if reason := next((name for name, holds in reasons.items() if holds), None):
                left_out[reason] += 1
            else:
                rows.append([line, words])
                if len(rows) == settings.limit:
                    break
        if not rows:
            counts = ", ".join(f"{name}: {count}" for name, count in left_out.items())
            raise InputError(settings.source, None, f"no monolingual line is left to translate ({counts})")
        write_rows(folder, "lines", rows)
        return {"lines": len(rows), **left_out}

    inputs = [digest("\n".join(lines)), settings.max_words, settings.limit, corpus.key(*SPLITS)]
    return stages.run("monolingual", settings.source.name, inputs, work)


def synthesize(runner: "Runner", reorderer: str, method_name: str, monolingual: Stage) -> Stage:
    """Rows `texts`, one for each monolingual line."""
    recipe, data = runner.recipe, runner.preordered(reorderer)
    assert recipe.neural and recipe.neural.augmentation
    method: Method
    facts = {}
    if method_name == "gloss":
        method = Gloss(learn_glosses(data, runner.stages))
    else:
        method = learn_phrase_based(
            data, recipe.neural.augmentation.phrase_based, recipe.scoring, runner.stages
        )
        facts = {"jump_limit": method.jump_limit, "dev_bleu": round(method.translator.dev_bleu, 2)}
    [entry] = (entry for entry in recipe.reorderers if entry.name == reorderer)
    loaded = entry.load(recipe.corpus.pretokenized, runner.stages.cache_dir)
    synthesizer = Synthesizer(loaded, method, learn_spacing(runner.corpus))

    def work(folder: Path) -> dict[str, Any]:
        pairs = synthesizer.stream((line for line, _ in monolingual.rows("lines")), workers=1)
        write_rows(folder, "texts", (text for _, text in progress(pairs, "synthetic pairs")))
        return facts

    return runner.stages.run(
        "synthetic", f"{reorderer}, {method_name}", [monolingual.key, synthesizer.signature], work
    )
