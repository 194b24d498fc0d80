"""What `train_translator` found."""

import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from preorder_nn.pipeline.preordering import BASELINE


class Candidate(NamedTuple):
    """A translator that was trained, with its scores on the dev pairs."""

    kind: str
    order: str  # the reorderer's name
    chrf: float  # chrF++
    bleu: float
    seconds: float


class Sample(NamedTuple):
    source: str
    translation: str
    reference: str


@dataclass(frozen=True)
class TranslatorVerdict:
    """Print it for a table.

    Attributes:
        folder: Holds the best candidate.
        candidates: In the order of their training.
        dev_pairs: How many pairs they were scored on.
        samples: Some of those, as the best one translates them.
        notes: What was not tried, and why.
    """

    folder: Path
    candidates: list[Candidate]
    dev_pairs: int
    samples: list[Sample]
    notes: list[str]

    @property
    def best(self) -> Candidate:
        return best_of(self.candidates)

    @property
    def preordering_gains(self) -> dict[str, float]:
        """In chrF++, for each kind that was trained both in source order and in another."""
        gains = {}
        for plain in (one for one in self.candidates if one.order == BASELINE):
            if others := [one.chrf for one in self.candidates if one.kind == plain.kind and one is not plain]:
                gains[plain.kind] = max(others) - plain.chrf
        return gains

    def scores(self) -> list[str]:
        """Lines of Markdown, with no text of the corpus."""
        lines = ["| Candidate | Order | chrF++ | BLEU | Seconds |", "|---|---|--:|--:|--:|"]
        for one in self.candidates:
            name, order = one.kind + " (kept)" * (one is self.best), order_title(one.order)
            lines.append(f"| {name} | {order} | {one.chrf:.1f} | {one.bleu:.1f} | {one.seconds:.0f} |")
        lines += [
            "",
            f"The scores are on {self.dev_pairs:,} dev pairs, which also tuned and chose.",
        ]
        for kind, gain in self.preordering_gains.items():
            lines.append(f"Pre-ordering added {gain:+.1f} chrF++ to the {kind} translator.")
        return lines + self.notes

    def __str__(self) -> str:
        lines = self.scores()
        for sample in self.samples:
            lines += ["", *(f"{name + ':':<13}{text}" for name, text in sample._asdict().items())]
        return "\n".join(
            [*lines, "", f"Translate with: preorder-nn translate {shlex.quote(str(self.folder))} FILE"]
        )


def best_of(candidates: list[Candidate]) -> Candidate:
    """Of equals, the one that needs no reorderer, and then the earlier."""
    return max(candidates, key=lambda one: (one.chrf, one.order == BASELINE))


def order_title(name: str) -> str:
    return "source order" if name == BASELINE else name
