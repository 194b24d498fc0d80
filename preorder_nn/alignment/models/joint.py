"""The encoder's links, which are many, together with eflomal's, which are few and sure."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from preorder_nn.alignment.links import Link
from preorder_nn.alignment.models.base import AlignerSettings, WordPair
from preorder_nn.alignment.models.neural import NeuralModel
from preorder_nn.alignment.models.statistical import StatisticalModel
from preorder_nn.core.errors import PreorderWarning

_TRIAL_PAIRS = 100
_TRIAL_LINKS = 100  # fewer say nothing
_LEAST_AGREEMENT = 0.4


class JointModel:
    """Where the encoder turns out not to know a language, the links are eflomal's alone."""

    def __init__(self, settings: AlignerSettings, workers: int | None = None) -> None:
        self._statistical = StatisticalModel(settings.model_copy(update={"model": "eflomal"}), workers)
        self.neural = NeuralModel(settings, workers)

    def align(
        self, training: Iterable[WordPair], held_out: Iterable[WordPair], only_held_out: bool
    ) -> Iterator[list[Link]]:
        learned, unlearned = list(training), list(held_out)
        sure = list(self._statistical.align(learned, unlearned, only_held_out))
        pairs = unlearned if only_held_out else learned + unlearned
        trial = list(self.neural.stream(pairs[:_TRIAL_PAIRS]))
        share = agreement(pairs[:_TRIAL_PAIRS], sure[:_TRIAL_PAIRS], trial)
        if share is not None and share < _LEAST_AGREEMENT:
            message = (
                f"the encoder finds only {share:.0%} of eflomal's links, so it probably does not know "
                "one of the languages; only eflomal's links are used"
            )
            warnings.warn(message, PreorderWarning, stacklevel=2)
            yield from sure
            return
        yield from map(join_links, sure, trial)
        yield from map(
            join_links, islice(sure, len(trial), None), self.neural.align(pairs[len(trial) :], (), False)
        )


def agreement(pairs: Sequence[WordPair], sure: list[list[Link]], neural: list[list[Link]]) -> float | None:
    """The share of `sure` links that are also `neural`. Copied words and marks do not count."""
    found = [
        (i, j) in guessed
        for (source, target), links, guessed in zip(pairs, sure, neural, strict=True)
        for i, j in links
        if source[i].lower() != target[j].lower() and source[i][0].isalpha() and target[j][0].isalpha()
    ]
    return sum(found) / len(found) if len(found) >= _TRIAL_LINKS else None


def join_links(sure: Iterable[Link], neural: Sequence[Link]) -> list[Link]:
    """The neural links, and the sure ones of words that those leave out.

    >>> join_links([(0, 0), (1, 1)], [(1, 2), (2, 1)])
    [(0, 0), (1, 2), (2, 1)]
    """
    sources, targets = {i for i, _ in neural}, {j for _, j in neural}
    return sorted([*neural, *((i, j) for i, j in sure if i not in sources or j not in targets)])
