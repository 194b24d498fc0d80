"""Until `experiments.neural` imports `Glossing` and `Translating`."""

from types import SimpleNamespace
from typing import Any

from preorder_nn.augment.glossing import learn_glosses  # noqa: F401
from preorder_nn.augment.translating import check_phrase_based  # noqa: F401
from preorder_nn.phrase_based.engines import open_system
from preorder_nn.pipeline.writing import Writing
from preorder_nn.translators.pairs import dev_scorer


def learn_spacing(corpus: Any) -> Any:
    return Writing.learn(corpus).spacing


class learn_phrase_based:
    def __init__(self, data: Any, settings: Any, scoring: Any, stages: Any) -> None:
        system = open_system(settings, data, dev_scorer(data, scoring), stages)
        self.jump_limit, self.cased = system.best_jump_limit(), data.corpus.settings.cased
        self.decode = system.translator(self.jump_limit)
        self.translator = SimpleNamespace(dev_bleu=system.dev_bleu(self.jump_limit))
        self.key = repr(self.decode)

    def __call__(self, sentences: Any, counts: Any) -> Any:
        return self.decode([self.cased(one.tokens) for one in sentences])
