"""Pairs in memory as the prepared corpus that a `TrainingJob` takes."""

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from preorder_nn.alignment.held_out import TextPair
from preorder_nn.core.reorderer import Reorderer, digest
from preorder_nn.core.runtime.stages import Stages, write_rows
from preorder_nn.pipeline.corpus import PreparedCorpus, PreparedPart, SentencePair
from preorder_nn.pipeline.preordering import Preordered, preorder_with
from preorder_nn.pipeline.scoring import ScoringSettings, TranslationScorer
from preorder_nn.pipeline.settings import SPLITS, PairText


def preorder_pairs(
    train: Sequence[TextPair], dev: Sequence[TextPair], text: PairText, reorderer: Reorderer, stages: Stages
) -> Preordered:
    """Split both sides into words, and pre-order the sources. The test part is empty."""
    split = getattr(reorderer, "splitter", text.splitter)  # it may have been told to protect some words
    text = text.model_copy()
    text.learn_target_letters(target for _, target in train)
    split_target = text.split_target

    def write(pairs: Sequence[TextPair], folder: Path) -> None:
        rows = (
            SentencePair(source, target, split(source).words, split_target(target))
            for source, target in pairs
        )
        write_rows(folder, "pairs", rows)

    corpus = PreparedCorpus(text, {})
    words = [text.splitter_key, split.version, split.protect, text.target_language, text.target_letter_marks]
    for name, pairs in zip(SPLITS, (train, dev, []), strict=True):
        stage = stages.run("words", name, [digest(json.dumps(pairs)), words], partial(write, pairs))
        corpus.splits[name] = PreparedPart(name, stage)
    return preorder_with(reorderer.name, dict.fromkeys(SPLITS, reorderer), corpus, stages)


def dev_scorer(data: Preordered, settings: ScoringSettings) -> TranslationScorer:
    return TranslationScorer(data.corpus["dev"].pairs, data.corpus.settings, settings)
