"""Start a small student from a pretrained model's word vectors, which know words that its data lacks."""

from collections import Counter
from typing import Any

import torch
from sentencepiece import sentencepiece_model_pb2 as sentencepiece_format
from torch import Tensor, nn

from preorder_nn.student.network.encoders import RangedLinear
from preorder_nn.student.network.vocabulary import CASES, PieceVocabulary

_MODEL_FORMAT = sentencepiece_format.ModelProto  # type: ignore[attr-defined]  # made at import
_WORD_START = "▁"
_LEARNED_SHARE = 3  # one piece in three comes from the training text; the rest are the model's words
_DIMENSIONS = 256


class Lexicon(nn.Module):
    """Fixed vectors and a learned map to the student's width: what one word teaches holds for its like.

    It exists only in training. `folded` adds it to the ordinary embeddings, so it costs nothing later.

    Args:
        vectors: One row for each row of the student's embeddings.
        width: The student's width.
    """

    vectors: Tensor

    def __init__(self, vectors: Tensor, width: int) -> None:
        super().__init__()
        self.register_buffer("vectors", vectors, persistent=False)
        self.projection = RangedLinear(vectors.shape[1], width)
        nn.init.normal_(self.projection.weight, std=0.5 * vectors.shape[1] ** -0.5)
        nn.init.zeros_(self.projection.bias)

    def forward(self, input_ids: Tensor) -> Tensor:
        sums = nn.functional.embedding_bag(input_ids.flatten(0, 1), self.vectors, mode="sum")
        return self.projection(sums.unflatten(0, input_ids.shape[:2]))

    @torch.no_grad()
    def folded(self, embeddings: Tensor) -> Tensor:
        table = embeddings + self.vectors @ self.projection.weight.T
        table[-CASES:] += self.projection.bias  # each word has exactly one letter case
        return table


def vocabulary_with_words(word_counts: Counter[str], size: int, tokenizer: Any) -> PieceVocabulary:
    """Pieces learned from the text, and the tokenizer's whole words. A word takes as few pieces as it can."""
    model = _MODEL_FORMAT.FromString(PieceVocabulary.learn(word_counts, size // _LEARNED_SHARE).model)
    known = {piece.piece for piece in model.pieces}
    # Tokenizers number their words roughly from the commonest to the rarest.
    tokens = tokenizer.batch_decode([[number] for number in range(len(tokenizer))])
    for word in dict.fromkeys(token.strip().lower() for token in tokens):
        is_new = word.isalpha() and len(word) > 1 and _WORD_START + word not in known
        if is_new and len(model.pieces) < size and len(_token_ids(tokenizer, word)) == 1:
            model.pieces.add(piece=_WORD_START + word)
    model.trainer_spec.model_type = model.trainer_spec.UNIGRAM
    model.trainer_spec.vocab_size = len(model.pieces)
    for rank, piece in enumerate(model.pieces):
        piece.score = -1 - 0.1 * rank / size
    return PieceVocabulary(model.SerializeToString())


def piece_vectors(vocabulary: PieceVocabulary, tokenizer: Any, embeddings: Tensor) -> Tensor:
    """Whitened main components of the model's vectors for pieces that start a word, and zero for the rest."""
    pieces = _MODEL_FORMAT.FromString(vocabulary.model).pieces
    rows = {
        number: embeddings[ids].mean(0)
        for number, piece in enumerate(pieces)
        if piece.piece[0] == _WORD_START and (ids := _token_ids(tokenizer, piece.piece[1:]))
    }
    found = torch.stack(list(rows.values())).double()
    found -= found.mean(0)
    variances, axes = torch.linalg.eigh(found.T @ found / len(found))
    is_kept = variances > 1e-6 * variances[-1]
    scaled = (axes[:, is_kept] / variances[is_kept].sqrt())[:, -_DIMENSIONS:]
    vectors = torch.zeros(len(pieces) + CASES, scaled.shape[1])
    vectors[list(rows)] = (found @ scaled).float()
    return vectors


def _token_ids(tokenizer: Any, word: str) -> list[int]:
    ids = tokenizer(" " + word, add_special_tokens=False)["input_ids"] if word else []
    return [] if tokenizer.unk_token_id in ids else ids
