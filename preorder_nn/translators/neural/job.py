"""What one training run is given. It can be written as JSON, for the processes of `torchrun`."""

import json
from pathlib import Path

from preorder_nn.core.io.config_files import Schema
from preorder_nn.core.io.files import read_lines
from preorder_nn.pipeline.corpus import SentencePair
from preorder_nn.pipeline.scoring import ScoringSettings, TranslationScorer
from preorder_nn.pipeline.settings import PairText
from preorder_nn.translators.neural.examples import Example
from preorder_nn.translators.neural.settings import NeuralTranslatorSettings

HISTORY = "training.json"  # beside the finished model


class Job(Schema):
    settings: NeuralTranslatorSettings
    text: PairText  # these two say how dev translations are scored
    scoring: ScoringSettings
    rows: Path  # a folder with train.jsonl, synthetic.jsonl and dev.jsonl, whose lines are `Example`s
    tokenizer: Path
    snapshots: Path
    output: Path
    label: str = "training"
    seconds: float | None = None  # by the clock

    @property
    def fault_file(self) -> Path:
        return self.rows / "fault.txt"

    def examples(self, name: str) -> list[Example]:
        return [Example(*json.loads(line)) for line in read_lines(self.rows / f"{name}.jsonl")]


def scorer_of(dev: list[Example], text: PairText, scoring: ScoringSettings) -> TranslationScorer:
    split = text.split_target
    pairs = [SentencePair(one.source, one.target, one.words, split(one.target)) for one in dev]
    return TranslationScorer(pairs, text, scoring)
