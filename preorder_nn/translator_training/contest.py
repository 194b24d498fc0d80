"""Train candidates one after another, and score each as a user would run it."""

import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from preorder_nn.alignment.held_out import TextPair
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.runtime.stages import Stage, Stages, write_rows
from preorder_nn.pipeline.preordering import Preordered
from preorder_nn.pipeline.scoring import ScoringSettings, Translation
from preorder_nn.pipeline.settings import PairText
from preorder_nn.translator_training.orders import open_reorderer
from preorder_nn.translator_training.verdict import Candidate, best_of, order_title
from preorder_nn.translators.base import Settings, TrainingJob, TranslatorKind
from preorder_nn.translators.pairs import dev_scorer, preorder_pairs
from preorder_nn.translators.registry import train_into, translate_lines

_TRANSLATOR = "translator"


class Order(NamedTuple):
    name: str
    reorderer: Reorderer


@dataclass
class Contest:
    """A finished candidate is a cached stage, so a run that was killed goes on with the next."""

    train: list[TextPair]
    dev: list[TextPair]
    text: PairText
    stages: Stages
    seconds: float
    workers: int | None
    device: str  # of a neural model
    start: float  # of `time.monotonic`
    notes: list[str] = field(default_factory=list)
    _done: dict[Candidate, Stage] = field(default_factory=dict)

    @property
    def seconds_left(self) -> float:
        return self.start + self.seconds - time.monotonic()

    @property
    def candidates(self) -> list[Candidate]:
        return list(self._done)

    @property
    def best(self) -> Candidate:
        return best_of(self.candidates)

    def folder(self, candidate: Candidate) -> Path:
        return self._done[candidate].folder / _TRANSLATOR

    def training_seconds(self, candidate: Candidate) -> float:
        """Without its pre-ordering, which a slow student can make the larger part."""
        return float(self._done[candidate].summary["training_seconds"])

    def withdraw(self, candidate: Candidate) -> None:
        del self._done[candidate]

    def translations(self, candidate: Candidate) -> list[str]:
        """Of the dev sources."""
        return self._done[candidate].rows("dev")

    def say(self, message: str) -> None:
        minutes, seconds = divmod(round(self.seconds - self.seconds_left), 60)
        print(f"[{minutes}:{seconds:02}] {message}", file=sys.stderr, flush=True)

    def note(self, message: str) -> None:
        """Say it now, and again in the verdict."""
        self.say(message)
        self.notes.append(message)

    def order(self, name: str) -> Order:
        return Order(name, open_reorderer(name, self.text))

    def data(self, order: Order, most_pairs: int | None = None) -> Preordered:
        """With `most_pairs`, an even sample of the training pairs."""
        size = min(len(self.train), most_pairs or len(self.train))
        train = [self.train[index * len(self.train) // size] for index in range(size)]
        data = preorder_pairs(train, self.dev, self.text, order.reorderer, self.stages)
        data.name = order.name
        return data

    def enter(
        self,
        title: str,
        kind: TranslatorKind[Settings],
        settings: Settings,
        order: Order,
        seconds: float,
        most_pairs: int | None = None,
        synthetic: Sequence[TextPair] = (),
    ) -> Candidate:
        """Train a candidate within about `seconds`."""
        self.say(f"Training: {title}, {order_title(order.name)}.")
        start, data = time.monotonic(), self.data(order, most_pairs)
        scorer = dev_scorer(data, ScoringSettings(metric="chrf++"))

        def work(folder: Path) -> dict[str, Any]:
            left = max(start + seconds - time.monotonic(), 1)
            job = TrainingJob(
                settings, data, order.reorderer, scorer, self.stages, left, self.workers, synthetic
            )
            begun = time.monotonic()
            train_into(kind, job, folder / _TRANSLATOR)
            training = time.monotonic() - begun
            lines = translate_lines(folder / _TRANSLATOR, [source for source, _ in self.dev], 1, self.device)
            write_rows(folder, "dev", lines)
            bleu = scorer.bleu([Translation(line, []) for line in lines])
            times = {"seconds": time.monotonic() - start, "training_seconds": training}
            return {"chrf": scorer.main_score(lines), "bleu": bleu, **times}

        inputs = [kind.name, repr(settings), data.key("train", "dev"), synthetic]
        stage = self.stages.run("candidate", title, inputs, work)
        candidate = Candidate(title, order.name, *(stage.summary[key] for key in ("chrf", "bleu", "seconds")))
        self._done[candidate] = stage
        self.say(f"It has {candidate.chrf:.1f} chrF++ on the dev pairs.")
        return candidate
