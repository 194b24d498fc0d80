"""A comparison's monolingual lines and their synthetic translations, as cached stages."""

from collections import Counter
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from preorder_nn.alignment.aligner import AlignerSettings
from preorder_nn.augment.base import Synthesizer
from preorder_nn.augment.glossing import Glossing
from preorder_nn.augment.translating import Translating
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.config_files import CORPUS_ENCODING_ADVICE
from preorder_nn.core.io.files import encoding_advice, read_lines
from preorder_nn.core.reorderer import digest
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.runtime.stages import Stage, Stages, write_rows
from preorder_nn.experiments.base.study import Study
from preorder_nn.experiments.neural.settings import BACK_TRANSLATION, AugmentationSettings, Monolingual
from preorder_nn.pipeline.corpus import PreparedCorpus, fold
from preorder_nn.pipeline.settings import HELD_OUT, SPLITS
from preorder_nn.translators.neural.examples import Example

if TYPE_CHECKING:
    from preorder_nn.translators.neural.system import NeuralSystem


class SyntheticPairs(NamedTuple):
    monolingual: Stage
    texts: list[Stage]  # one for each method

    @property
    def facts(self) -> dict[str, Any]:
        summaries = (stage.summary for stage in (self.monolingual, *self.texts))
        return {key: value for one in summaries for key, value in one.items() if key != "cpu_seconds"}

    def pairs(self) -> list[tuple[str, str]]:
        """Each monolingual line, and what a method made of it."""
        lines = [line for line, _ in self.monolingual.rows("lines")]
        made = (pair for stage in self.texts for pair in zip(lines, stage.rows("texts"), strict=True))
        if pairs := [(line, text) for line, text in made if text.strip()]:
            return pairs
        raise PreorderError("every synthetic line is empty; the model that made them needs more steps")


def back_translate(system: "NeuralSystem", lines: Stage, stages: Stages) -> Stage:
    """Rows `texts`, one for each monolingual line."""

    def work(folder: Path) -> None:
        sources = system.data.corpus.settings.cased([line for line, _ in lines.rows("lines")])
        search, decode = system.search, system.open_decoder()  # in this order, only one model is loaded
        write_rows(folder, "texts", decode([Example.in_source_order(one, "") for one in sources], search))

    return stages.run("synthetic", BACK_TRANSLATION, [system.model.key, lines.key], work)


def select_monolingual(settings: Monolingual, corpus: PreparedCorpus, stages: Stages) -> Stage:
    """Rows `lines`: each line and its words. The summary counts what was left out, by reason."""
    with encoding_advice(CORPUS_ENCODING_ADVICE):
        lines = list(islice(read_lines(settings.source, settings.encoding), settings.skip, None))

    def work(folder: Path) -> dict[str, Any]:
        split = corpus.settings.splitter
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


def make_synthetic(study: Study, reorderer: str, name: str, lines: Stage, mix: AugmentationSettings) -> Stage:
    """Rows `texts`, one for each monolingual line, by the method of this name."""
    data, stages, facts = study.preordered(reorderer), study.stages, {}
    loaded = study.loadable(reorderer).open(study.corpus.settings, stages.cache_dir)
    synthesizer: Synthesizer
    if name == "gloss":
        synthesizer = Glossing.learn(data, loaded, mix.aligner or AlignerSettings(), stages)
    else:
        synthesizer = Translating.learn(data, loaded, mix.phrase_based, study.recipe.scoring, stages)
        facts = {key: synthesizer.facts[key] for key in ("jump_limit", "dev_bleu")}

    def work(folder: Path) -> dict[str, Any]:
        pairs = synthesizer.stream((line for line, _ in lines.rows("lines")), workers=1)
        write_rows(folder, "texts", (text for _, text in progress(pairs, "synthetic pairs")))
        return facts

    return stages.run("synthetic", f"{reorderer}, {name}", [lines.key, synthesizer.signature], work)
