"""A toy language pair, which tiny models learn in seconds, and what a check returns."""

import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

NOUNS = ["cat", "dog", "bird", "fish", "king", "queen"]
VERBS = ["sees", "likes", "hears"]
ADJECTIVES = ["big", "red"]
WORDS = [*NOUNS, *VERBS, *ADJECTIVES]

Check = Callable[[], tuple[bool, str]]  # whether it passed, and what it found


class Skipped(Exception):
    """This machine cannot run the check."""


class Sentence(NamedTuple):
    words: list[str]
    order: list[int]

    @property
    def source(self) -> str:
        return " ".join(self.words)

    @property
    def target(self) -> str:
        return " ".join(self.words[index] for index in self.order)


def sentences(count: int, seed: int) -> list[Sentence]:
    """Subject, verb and object, for a language that puts the verb last."""
    draw, made = random.Random(seed), []
    for _ in range(count):
        subject, thing = (
            [*draw.sample(ADJECTIVES, draw.randint(0, 1)), one] for one in draw.sample(NOUNS, 2)
        )
        words, verb = [*subject, draw.choice(VERBS), *thing], len(subject)
        made.append(Sentence(words, [*range(verb), *range(verb + 1, len(words)), verb]))
    return made


def share_alike(ours: Sequence[object], theirs: Sequence[object]) -> float:
    return sum(one == other for one, other in zip(ours, theirs, strict=True)) / len(ours)


def need_a_gpu(device: str, reason: str) -> None:
    if device == "cpu":
        raise Skipped(reason)
