"""From a pre-ordered corpus to a trained model and its translations, as cached stages."""

import json
import math
import shutil
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from transformers.utils import logging

from preorder_nn.core.errors import PreorderWarning
from preorder_nn.core.io.files import read_text
from preorder_nn.core.reorderer import Reorderer, digest
from preorder_nn.core.runtime.stages import Stage, Stages, write_rows
from preorder_nn.hf.modeling.loading import load_config, load_translation_model
from preorder_nn.hf.modeling.record import read_record
from preorder_nn.hf.modeling.reorderers import RecordedReorderer
from preorder_nn.pipeline.preordering import Preordered
from preorder_nn.pipeline.scoring import ScoringSettings, Translation
from preorder_nn.pipeline.settings import HELD_OUT, PairText, SplitName
from preorder_nn.translators.neural.decoding import translate_examples
from preorder_nn.translators.neural.examples import Direction, Example, real_examples, tagged
from preorder_nn.translators.neural.job import HISTORY, Job, scorer_of
from preorder_nn.translators.neural.launch import release_gpu_memory, run_job
from preorder_nn.translators.neural.publishing import publish
from preorder_nn.translators.neural.search import Search, choose_search, save_search
from preorder_nn.translators.neural.settings import HubSettings, NeuralTranslatorSettings
from preorder_nn.translators.neural.snapshots import History
from preorder_nn.translators.neural.start import open_tokenizer

_SHARE_FOR_TRAINING = 0.9  # of a time limit; the rest is for choosing the search


@dataclass
class NeuralSystem:
    """For a `reverse` one, `settings` and `synthetic` are those of its own direction."""

    settings: NeuralTranslatorSettings
    data: Preordered
    tokenizer: Stage
    scoring: ScoringSettings
    stages: Stages
    label: str
    direction: Direction = "forward"
    synthetic: Sequence[Example] = ()
    seconds: float | None = None
    _start: float = field(default_factory=time.monotonic, init=False)

    @cached_property
    def model(self) -> Stage:
        """A Hugging Face folder. Its summary has the fields of its `History`."""
        logging.disable_progress_bar()
        rows = {
            "train": self.examples("train"),
            "synthetic": [tagged(one, self.settings.tag) for one in self.synthetic],
            "dev": self._dev_sample,
        }
        # By its rows, so that two recipes which face each other share their plain pretrained model.
        no_effect: dict[str, Any] = {"save_every": True, "arguments": set(HubSettings.model_fields)}
        settings = self.settings.model_dump(exclude={"training": no_effect} | self._unused)
        scoring = [self.scoring.metric, self.scoring.tokenize, self._text.target_language]
        inputs = [digest(json.dumps(rows)), self.tokenizer.key, settings, scoring]
        snapshots = self.stages.folder("model", inputs).with_suffix(".state")

        def work(folder: Path) -> dict[str, Any]:
            with TemporaryDirectory(dir=folder) as scratch:
                for name, own in rows.items():
                    write_rows(Path(scratch), name, own)
                job = Job(
                    settings=self.settings,
                    text=self._text,
                    scoring=self.scoring,
                    rows=Path(scratch),
                    tokenizer=self.tokenizer.folder,
                    snapshots=snapshots,
                    output=folder,
                    label=self.label,
                    seconds=None if self.seconds is None else _SHARE_FOR_TRAINING * self.seconds,
                )
                run_job(job)
            return json.loads(read_text(folder / HISTORY))

        stage = self.stages.run("model", self.label, inputs, work)
        shutil.rmtree(snapshots, ignore_errors=True)
        return stage

    @property
    def history(self) -> History:
        return History.model_validate_json(read_text(self.model.folder / HISTORY))

    @cached_property
    def search(self) -> Search:
        model, dev = self.model, self._dev_sample
        deadline = math.inf if self.seconds is None else self._start + self.seconds

        def work(folder: Path) -> dict[str, Any]:
            scorer, decode = scorer_of(dev, self._text, self.scoring), self.open_decoder()
            with warnings.catch_warnings():
                # A bad choice rambles up to the length limit.
                warnings.simplefilter("ignore", PreorderWarning)
                chosen = choose_search(
                    self.settings, lambda one: scorer.main_score(decode(dev, one)), deadline
                )
            return {"search": chosen}

        return self.stages.run("search", self.label, [model.key], work).summary["search"]

    def copy_model(self, folder: Path, reorderer: Reorderer | None) -> None:
        """Training had stored orders, so only now does the model learn where new text gets its own."""
        ignored = shutil.ignore_patterns("summary.json", "runs")  # the stage's, and TensorBoard's
        shutil.copytree(self.model.folder, folder, ignore=ignored, dirs_exist_ok=True)
        save_search(self.search, folder)
        config = load_config(folder)
        if record := read_record(config):
            if reorderer is None:
                record.probability = 0
            else:
                record.reorderer = RecordedReorderer.of(reorderer).kept_in(folder)
                record.markers = bool(getattr(reorderer, "markers", False))
            if splitter := getattr(reorderer, "splitter", None):
                record.pretokenized, record.splitter_version = splitter.pretokenized, splitter.version
            config.preordering = record.stored()
            config.save_pretrained(folder)
        publish(folder, self.settings.training.hub)

    def translate_held_out(self) -> Stage:
        """Rows `dev` and `test`."""
        model, search = self.model, self.search

        def work(folder: Path) -> dict[str, Any]:
            decode = self.open_decoder()
            for name in HELD_OUT:
                lines = decode(self.examples(name), search)
                write_rows(folder, name, map(Translation, lines, map(self._text.split_target, lines)))
            return {"search": search}

        return self.stages.run(
            "translations", self.label, [model.key, search, self.data.key(*HELD_OUT)], work
        )

    def examples(self, name: SplitName) -> list[Example]:
        return list(real_examples(self.data, name, self.direction))

    def open_decoder(self) -> Callable[[Sequence[Example], Search], list[str]]:
        """It holds the loaded model, whose memory is free again once it is dropped."""
        folder = self.model.folder
        release_gpu_memory()  # that of training
        model = load_translation_model(folder).to(self.settings.training.device)
        tokenizer = open_tokenizer(self.settings.model, folder)
        return lambda rows, search: translate_examples(model, tokenizer, rows, self.settings.decoding, search)

    @cached_property
    def _dev_sample(self) -> list[Example]:
        dev = self.examples("dev")
        count = min(len(dev), self.settings.training.dev_lines)
        return [dev[index * len(dev) // count] for index in range(count)]

    @property
    def _unused(self) -> dict[str, Any]:
        return {} if self.synthetic else {"tag": True, "schedule": True}

    @cached_property
    def _text(self) -> PairText:
        """What the model writes, for splitting and scoring."""
        own = self.data.corpus.settings
        if self.direction == "reverse":
            return PairText(
                source_language=own.target_language,
                target_language=own.source_language,
                pretokenized=own.pretokenized,
                lowercase=own.lowercase,
            )
        return PairText.model_validate(own.model_dump(include=set(PairText.model_fields), exclude_unset=True))
