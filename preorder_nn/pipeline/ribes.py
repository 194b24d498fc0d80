"""RIBES (Isozaki et al. 2010), as version 1.03 of its makers' script, nttcslab-nlp/RIBES, computes it."""

import math
from collections.abc import Sequence
from itertools import combinations

_ALPHA, _BETA = 0.25, 0.10
SIGNATURE = f"alpha:{_ALPHA}|beta:{_BETA:.2f}|case:lc|as:1.03"


def sentence_ribes(references: Sequence[Sequence[str]], hypothesis: Sequence[str]) -> float:
    """From 0 to 1, against the best reference. As in that script by default, letter case does not count."""
    own, *others = ([word.lower() for word in words] for words in (hypothesis, *references))
    return max(_score(reference, own) for reference in others)


def _score(reference: list[str], words: list[str]) -> float:
    places = [place for index in range(len(words)) if (place := _place(reference, words, index)) is not None]
    if len(places) < (1 if len(reference) == 1 else 2):
        return 0.0
    rising = [first < second for first, second in combinations(places, 2)] or [True]
    brevity = min(1, math.exp(1 - len(reference) / len(words)))
    return sum(rising) / len(rising) * (len(places) / len(words)) ** _ALPHA * brevity**_BETA


def _place(reference: list[str], words: list[str], index: int) -> int | None:
    """Where a word is in the reference, by its shortest context that each side has once; the left first."""
    sides = reference, words
    same = [[at for at, word in enumerate(side) if word == words[index]] for side in sides]
    alike = {-1: same, 1: same}  # on both sides, the places whose context agrees so far in each direction
    for distance in range(len(words)):
        for step in (-1, 1):
            shift = step * distance
            wanted = words[index + shift] if 0 <= index + shift < len(words) else None
            alike[step] = theirs, ours = [
                [at for at in places if 0 <= at + shift < len(side) and side[at + shift] == wanted]
                for side, places in zip(sides, alike[step], strict=True)
            ]
            if len(theirs) == len(ours) == 1:
                return theirs[0]
    return None
