"""Until `experiments.neural` imports `Glossing` and `Translating`."""

from preorder_nn.augment.glossing import Gloss, Method  # noqa: F401
from preorder_nn.augment.glossing import Glossing as Synthesizer  # noqa: F401
