"""Train all models of a system from an analysed corpus."""

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.languages import language
from preorder_nn.core.ngrams.language_model import train_language_model
from preorder_nn.core.ngrams.vocabulary import Vocabulary
from preorder_nn.core.runtime.progress import progress
from rule_baselines.treelet.models.source_tree import SourceVocabularies
from rule_baselines.treelet.models.trained import TrainedModels
from rule_baselines.treelet.settings import TrainingSettings
from rule_baselines.treelet.training.analysis import Analysis
from rule_baselines.treelet.training.decision_tree import grow_order_model
from rule_baselines.treelet.training.extraction import extract_pairs
from rule_baselines.treelet.training.links import join_directions
from rule_baselines.treelet.training.tree_pairs import LinkedPair, project_corpus


def train_models(analysis: Analysis, settings: TrainingSettings, target_language: str) -> TrainedModels:
    tags = Vocabulary(tag for pair in analysis.pairs for tag in pair.tree.tags)
    labels = Vocabulary(label for pair in analysis.pairs for label in pair.tree.labels)
    source, target = SourceVocabularies(analysis.source_words, tags, labels), analysis.target_words
    linked = (
        LinkedPair(tree, target.numbers(words), join_directions(tree.heads, *directions))
        for tree, words, *directions in progress(analysis.pairs, "projecting trees")
    )
    anchor = settings.anchor or ("leftmost" if language(target_language).head_first_phrases else "rightmost")
    trees = project_corpus(linked, source, anchor)
    if not len(trees.sources):
        raise PreorderError("there is nothing to learn from: the aligner linked no words")
    rows, outcomes = trees.order_examples()
    return TrainedModels(
        source,
        target,
        extract_pairs(trees, analysis.direct, analysis.inverse, settings.max_size, settings.wildcards),
        grow_order_model(rows if settings.labels else rows[:, :-1], outcomes),
        train_language_model(map(target.numbers, analysis.targets), settings.lm_order),
        settings.lm_order,
    )
