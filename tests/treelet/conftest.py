import numpy as np
import pytest

from preorder_nn.core.ngrams.vocabulary import Vocabulary
from rule_baselines.syntax.dependencies.dependency import DependencyTree
from rule_baselines.treelet.decoding.decoder import Decoder
from rule_baselines.treelet.sentences import SourceSentence
from rule_baselines.treelet.settings import DecodingSettings, TrainingSettings
from rule_baselines.treelet.training.analysis import AnalysedPair, Analysis, Lexicon
from rule_baselines.treelet.training.trainer import train_models

NO_PRUNING = dict.fromkeys(["n_best", "margin", "max_ratio", "translations", "pairs_per_node"])
NO_LEXICON = Lexicon(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0, np.float32))


class Toy:
    """Systems that learn from given trees and links, without a parser or an aligner."""

    @staticmethod
    def tree(words, heads):
        return DependencyTree(words.split(), ["X"] * len(heads), heads, ["dep"] * len(heads))

    @staticmethod
    def train(examples, lexicons=(NO_LEXICON, NO_LEXICON), **settings):
        """An example is a tree, its translation and links such as "0-1 1-0"."""
        pairs = []
        for tree, translation, links in examples:
            target = translation.split()
            source_of, target_of = [0] * len(target), [0] * len(tree.words)
            for link in links.split():
                source, place = map(int, link.split("-"))
                source_of[place], target_of[source] = source + 1, place + 1
            pairs.append(AnalysedPair(tree, target, source_of, target_of))
        sources, targets = [pair.tree.words for pair in pairs], [pair.target for pair in pairs]
        vocabularies = (Vocabulary(word for words in side for word in words) for side in (sources, targets))
        return train_models(
            Analysis(pairs, targets, *vocabularies, *lexicons), TrainingSettings(**settings), "fr"
        )

    @staticmethod
    def unpruned(**settings):
        return DecodingSettings(**{**NO_PRUNING, **settings})

    @staticmethod
    def decode(models, tree, settings, weights=(1, 1, 0, 0, 0, 1, 1, 1), size=1, failed=False):
        decoder = Decoder(models, settings)
        return decoder.n_best([decoder.prepare(SourceSentence(tree, failed))], weights, size)


@pytest.fixture(scope="session")
def toy():
    return Toy
