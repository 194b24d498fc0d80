"""The recipe for a corpus of a given size and language."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from preorder_nn.core.languages import language

Recipe = dict[str, Any]

_PASSES = 6
_STEPS = (200, 20_000)


@dataclass
class Plan:
    """What has been chosen.

    Attributes:
        corpus: The recipe's `corpus`, with its held-out pairs.
        words: How many source words it has.
        start: The student to go on from, if any.
        frozen_encoder: The pretrained encoder that the student reads, if any.
        teacher: The reorderer that places the words which links leave open.
        text: A `corpus` of source text alone for `teacher` to label, if any.
        text_words: How many words that has.
        steps: By default they follow the number of words.
        has_learned_teacher: Whether `teacher` learned its rules from these pairs.
        device: Where the student trains.
    """

    corpus: dict[str, Any]
    words: int
    start: str | None = None
    frozen_encoder: str | None = None
    teacher: str = "identity"
    text: dict[str, Any] | None = None
    text_words: int = 0
    steps: int | None = None
    has_learned_teacher: bool = False
    device: str = "auto"

    def recipe(self, output: Path, cache_dir: Path) -> Recipe:
        has_teacher = self.teacher != "identity"
        rules = {"rules": 1} if has_teacher else {}
        signals = [
            {"kind": "links", "trains": {"links": 1}},
            {"kind": "corrected", "teachers": [self.teacher], "trains": {"pointer": 1, **rules}},
        ]
        data: Recipe = {"pairs": {"corpus": self.corpus, "signals": signals}}
        if self.text:
            labels = {"kind": "teacher", "teachers": [self.teacher], "trains": {"pointer": 1, **rules}}
            data["text"] = {"corpus": self.text, "signals": [labels]}
        heads = {"links": 0.5, "rules": 0.5} if has_teacher else {"links": 1.0}
        return {
            "format_version": 1,
            "output": str(output),
            "cache_dir": str(cache_dir),
            **({"init": self.start} if self.start else {"network": self._network()}),
            "decoding": {"precedence_heads": heads, "cohesion": 0.1 if has_teacher else 0.02},
            "data": data,
            "links": {"ignore_words": sorted(language(self.corpus["source_language"]).unmatched)},
            "training": self._training(),
        }

    @property
    def _all_words(self) -> int:
        return self.words + self.text_words

    def _network(self) -> Recipe:
        if self.frozen_encoder:
            return {"frozen_encoder": self.frozen_encoder, "width": 96, "layers": 2, "feed_forward": 192}
        return {"pieces": min(16_000, max(300, self._all_words // 40)), "layers": 3}

    def _training(self) -> Recipe:
        """A batch holds one sentence length, so a small corpus takes several small ones to a step."""
        is_small = self._all_words < 1_000_000
        batch_words, accumulation = (min(max(self._all_words // 100, 50), 400), 4) if is_small else (3000, 1)
        steps = _PASSES * self._all_words // (batch_words * accumulation)
        steps = self.steps or min(max(steps, _STEPS[0]), _STEPS[1])
        return {
            "steps": steps,
            # Only the last step is scored, so the held-out pairs choose nothing.
            "validate_every": steps,
            "batch_words": batch_words,
            "accumulation": accumulation,
            "learning_rate": 0.0015 if self.start else 0.003,
            "device": self.device,
            "dropout": 0.1 if is_small else 0,
        }
