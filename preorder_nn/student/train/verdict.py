"""What a training run ends with: whether the student beats source order on held-out sentences."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from preorder_nn.alignment.evaluation import SOURCE_ORDER, score_orders
from preorder_nn.alignment.links import Link

_SAMPLES = 5
_SAMPLE_WORDS = range(6, 21)  # enough to show an order, and few enough to take in
_FEW_LINKS = 0.3


def sample_rows(sentences: Sequence[Sequence[str]]) -> list[int]:
    """The first that are of a readable length, whatever the student makes of them."""
    return sorted(range(len(sentences)), key=lambda row: len(sentences[row]) not in _SAMPLE_WORDS)[:_SAMPLES]


def samples_of(sentences: Sequence[Sequence[str]], orders: Sequence[Sequence[int]]) -> list[list[str]]:
    """The sentences of `sample_rows`, each as it is and in its order."""
    rows = zip((sentences[row] for row in sample_rows(sentences)), orders, strict=True)
    return [[" ".join(words), " ".join(words[at] for at in order)] for words, order in rows]


@dataclass
class Verdict:
    """A student beside source order, on one held-out set. `str` gives it in words.

    Attributes:
        name: The corpus's name in the recipe.
        sentences: How many were scored.
        linked: The share of their words that had links.
        source_order: `tau` and `frs` without reordering.
        student: `tau` and `frs` with it.
        intervals: For each of the two, the 95% interval of the student's gain.
        samples: Sentences, each with its reordered form.
    """

    name: str
    sentences: int
    linked: float
    source_order: dict[str, float]
    student: dict[str, float]
    intervals: dict[str, list[float]]
    samples: list[list[str]]

    @classmethod
    def of(
        cls,
        name: str,
        sentences: Sequence[Sequence[str]],
        links: Sequence[Sequence[Link]],
        orders: Sequence[Sequence[int]],
    ) -> "Verdict":
        """Score one order for each sentence, where a word has at most one link."""
        rows = (([order], own) for order, own in zip(orders, links, strict=True))
        summaries = score_orders(["student"], rows)
        scored = summaries["student"]

        def rounded(summary: dict[str, Any]) -> dict[str, float]:
            return {key: round(summary[key], 2) for key in ("tau", "frs")}

        return cls(
            name,
            scored["sentences"],
            round(sum(map(len, links)) / sum(map(len, sentences)), 3),
            rounded(summaries[SOURCE_ORDER]),
            rounded(scored),
            {key: [round(end, 2) for end in scored["gain"]["intervals"][key]] for key in ("tau", "frs")},
            samples_of(sentences, [orders[row] for row in sample_rows(sentences)]),
        )

    @property
    def helps(self) -> bool:
        """Whether tau is significantly higher, or FRS is and tau is not significantly lower."""
        tau, frs = self.intervals["tau"], self.intervals["frs"]
        return tau[0] > 0 or (frs[0] > 0 and tau[1] >= 0)

    def __str__(self) -> str:
        lines = [f"  {before}\n→ {after}\n" for before, after in self.samples]
        lines += [
            f"{self.name}: {self.sentences:,} held-out sentences; {self.linked:.0%} of their words had links",
            "     source order  student  gain, with its 95% interval",
        ]
        for key, label in (("tau", "tau"), ("frs", "FRS")):
            before, after, (low, high) = self.source_order[key], self.student[key], self.intervals[key]
            lines.append(
                f"{label}  {before:12.2f}  {after:7.2f}  {after - before:+.2f} [{low:+.2f}, {high:+.2f}]"
            )
        return "\n".join([*lines, self._conclusion()])

    def _conclusion(self) -> str:
        if self.intervals["tau"][0] > 0:
            return "The student is better than source order."
        if self.helps:
            return "The student is better than source order in FRS, which counts neighbours, but not in tau."
        is_worse = self.intervals["tau"][1] < 0
        found = f"The student is {'worse' if is_worse else 'no better'} than source order: do not use it."
        if self.linked < _FEW_LINKS:
            return f"{found} Few words had links, so try another aligner or more pairs."
        return f"{found} The two languages may share their order, or the pairs may be too few."
