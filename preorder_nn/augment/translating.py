"""Synthetic pairs from a phrase-based translator."""

import json
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from preorder_nn.augment.base import Synthesizer
from preorder_nn.core.errors import PreorderWarning
from preorder_nn.core.io.files import read_text
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.reorderer import Reorderer, digest
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.core.text.carrying import MisplacedPartWarning
from preorder_nn.phrase_based.settings import PhraseBasedSettings
from preorder_nn.pipeline.preordering import Preordered
from preorder_nn.pipeline.scoring import ScoringSettings
from preorder_nn.translators.base import Decoding, Facts, LineTranslator, TrainingJob
from preorder_nn.translators.pairs import dev_scorer
from preorder_nn.translators.phrase_based import PhraseBased, PhraseBasedTraining
from preorder_nn.translators.registry import open_translator, train_into
from preorder_nn.translators.statistical import StatisticalTranslator

_FOLDER = "translator"


@dataclass
class Translating(Synthesizer):
    """With a `resume_folder`, no chunk of lines is translated twice."""

    translator: LineTranslator
    key: str
    facts: Facts  # of its training: `engine`, `jump_limit` and `dev_bleu`
    resume_folder: Path | None = None

    @classmethod
    def learn(
        cls,
        data: Preordered,
        reorderer: Reorderer,
        settings: PhraseBasedSettings,
        scoring: ScoringSettings,
        stages: Stages,
    ) -> "Translating":
        """The system at the jump limit that is best on the dev pairs. It lives among the `stages`."""
        job = TrainingJob(PhraseBasedTraining(settings), data, reorderer, dev_scorer(data, scoring), stages)
        inputs = [data.key("train", "dev"), reorderer.signature, settings.model_dump(mode="json")]
        inputs += [settings.aligner.cache_key(), job.dev_scorer.signatures["bleu"]]
        stage = stages.run(
            "translator",
            data.name,
            inputs,
            lambda folder: {**train_into(PhraseBased(), job, folder / _FOLDER).facts},
        )
        moses = {"moses": settings.moses.path} if settings.moses and settings.moses.path else None
        translator = open_translator(stage.folder / _FOLDER, Decoding(reorderer, option=moses, workers=1))
        if isinstance(translator, StatisticalTranslator):
            translator.checked_by = None  # it would judge the script of each chunk or row alone
        facts = {name: value for name, value in stage.summary.items() if name != "cpu_seconds"}
        return cls(translator, stage.key, facts)

    @property
    def signature(self) -> str:
        return self.key

    def synthesize(self, sentences: Sequence[str]) -> tuple[list[str], Counter[str]]:
        if self.resume_folder is None:
            return self._translate(sentences), Counter()
        path = self.resume_folder / f"{digest(json.dumps([self.key, sentences]))}.json"
        if path.exists():
            return json.loads(read_text(path)), Counter()
        translations = self._translate(sentences)
        path.parent.mkdir(parents=True, exist_ok=True)
        write_lines(path, json.dumps(translations, indent=0).split("\n"))
        return translations, Counter()

    def _translate(self, sentences: Sequence[str]) -> list[str]:
        with warnings.catch_warnings():
            # It would count the lines of this chunk, and a synthetic line is rough anyway.
            warnings.simplefilter("ignore", MisplacedPartWarning)
            return list(self.translator.stream(sentences))


def check_phrase_based(settings: PhraseBasedSettings) -> None:
    """The engine must be there. One system makes the pairs, so settings that list others get a warning."""
    PhraseBased().check(PhraseBasedTraining(settings))
    unused = [f"the model {model}" for model in settings.models[1:]]
    unused += [name for name in ("only", "smaller_stacks") if getattr(settings, name)]
    for what in unused:
        message = f"{what} has no effect on synthetic pairs, which one {settings.models[0]} system makes"
        warnings.warn(message, PreorderWarning, stacklevel=3)
