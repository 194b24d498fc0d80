"""All that training learns, and its file."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
from safetensors.numpy import load_file, save_file

from preorder_nn.core.ngrams.language_model import LanguageModel
from preorder_nn.core.ngrams.vocabulary import Vocabulary
from rule_baselines.treelet.models.order_model import OrderModel
from rule_baselines.treelet.models.pair_table import PairTable
from rule_baselines.treelet.models.source_tree import SourceVocabularies

_PARTS = {"pairs": PairTable, "order": OrderModel, "language": LanguageModel}


class TrainedModels(NamedTuple):
    source: SourceVocabularies
    target: Vocabulary
    pairs: PairTable
    order: OrderModel
    language: LanguageModel
    lm_order: int

    def save(self, path: Path) -> None:
        arrays = {
            f"{part}.{field}": np.ascontiguousarray(array)
            for part in _PARTS
            for field, array in getattr(self, part)._asdict().items()
        }
        words = json.dumps([one.words for one in (*self.source, self.target)]).encode()
        arrays |= {"vocabularies": np.frombuffer(words, np.uint8), "lm_order": np.array([self.lm_order])}
        save_file(arrays, path)


def load_models(path: Path) -> TrainedModels:
    arrays = load_file(path)
    *source, target = map(Vocabulary, json.loads(arrays["vocabularies"].tobytes()))
    parts = {
        part: kind(*(arrays[f"{part}.{field}"] for field in kind._fields))  # type: ignore[attr-defined]
        for part, kind in _PARTS.items()
    }
    return TrainedModels(SourceVocabularies(*source), target, **parts, lm_order=int(arrays["lm_order"][0]))
