"""Learn each method of making synthetic pairs from a pre-ordered corpus."""

import json
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from preorder_nn.alignment.aligner import AlignerSettings
from preorder_nn.augment.dictionary import Dictionary, learn_dictionary
from preorder_nn.core.errors import PreorderWarning
from preorder_nn.core.io.files import read_text
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.reorderer import digest
from preorder_nn.core.reordering import Reordering
from preorder_nn.core.runtime.stages import Stages, write_rows
from preorder_nn.phrase_based.engines import check_engine, open_system
from preorder_nn.phrase_based.settings import PhraseBasedSettings
from preorder_nn.pipeline.alignment import read_links
from preorder_nn.pipeline.corpus import PreparedCorpus
from preorder_nn.pipeline.preordering import Preordered, align_training
from preorder_nn.pipeline.scoring import ScoringSettings, TranslationScorer
from preorder_nn.pipeline.spacing import Spacing


def learn_spacing(corpus: PreparedCorpus) -> Spacing:
    texts = corpus.settings.cased([pair.target for pair in corpus["train"].pairs])
    return Spacing.learn(zip(texts, corpus.target_words("train"), strict=True))


def learn_glosses(
    data: Preordered, stages: Stages, workers: int | None = 1, aligner: AlignerSettings | None = None
) -> Dictionary:
    """Aligns the pre-ordered text, which gives better links, and gives markers their translations."""
    links = align_training(data, aligner or AlignerSettings(), stages, workers)

    def work(folder: Path) -> None:
        rows = zip(data.training_pairs(), read_links(links, "train"), strict=True)
        write_rows(folder, "entries", learn_dictionary((*pair, own) for pair, own in rows).items())

    stage = stages.run("dictionary", data.name, links.key, work)
    return {word: tuple(entry) for word, entry in stage.rows("entries")}


@dataclass
class PhraseBased:
    """A tuned phrase-based system. With a `resume_folder`, no chunk of lines is translated twice."""

    translator: Any
    jump_limit: int
    lowercase: bool
    resume_folder: Path | None = None

    @property
    def key(self) -> str:
        return digest(self.translator.key)

    def __call__(self, sentences: Sequence[Reordering], counts: Counter[str]) -> list[list[str]]:
        lines = [[word.lower() for word in one.tokens] if self.lowercase else one.tokens for one in sentences]
        if self.resume_folder is None:
            return self._translate(lines)
        path = self.resume_folder / f"{digest(json.dumps([self.key, lines]))}.json"
        if path.exists():
            return json.loads(read_text(path))
        translations = self._translate(lines)
        path.parent.mkdir(parents=True, exist_ok=True)
        write_lines(path, json.dumps(translations, indent=0).split("\n"))
        return translations

    def _translate(self, lines: list[list[str]]) -> list[list[str]]:
        return self.translator(lines)


def check_phrase_based(settings: PhraseBasedSettings) -> None:
    """The engine must be there. One system makes the pairs, so settings that list others get a warning."""
    check_engine(settings)
    unused = [f"the model {model}" for model in settings.models[1:]]
    unused += [name for name in ("only", "smaller_stacks") if getattr(settings, name)]
    for what in unused:
        message = f"{what} has no effect on synthetic pairs, which one {settings.models[0]} system makes"
        warnings.warn(message, PreorderWarning, stacklevel=3)


def learn_phrase_based(
    data: Preordered, settings: PhraseBasedSettings, scoring: ScoringSettings, stages: Stages
) -> PhraseBased:
    """The system at whichever of its jump limits is best on the dev set."""
    scorer = TranslationScorer(data.corpus["dev"].pairs, data.corpus.settings, scoring)
    system = open_system(settings, data, scorer, stages)
    limit = system.best_jump_limit()
    return PhraseBased(system.translator(limit), limit, data.corpus.settings.lowercase)
