"""Batch sentences by length, score them and decode."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from preorder_nn.core.orders.bracketing import Groups
from preorder_nn.core.runtime.parallel import chunked
from preorder_nn.student.folder import BRACKETING
from preorder_nn.student.network.decoders import decode_brackets, decode_freely, decode_pointer

_QUESTION_WORDS = frozenset(["what", "which", "who", "whom", "whose", "where", "why", "how"])


class WordPairScorer(Protocol):
    """A student's network on one backend."""

    default_batch_words: int
    lookahead: float

    def score(self, sentences: Sequence[Sequence[str]]) -> tuple[np.ndarray, np.ndarray]:
        """Return `successor` and `keep`, as in `PointerOutput`.

        Args:
            sentences: Lists of words, all of one length.
        """


def find_orders(
    scorer: WordPairScorer,
    sentences: Sequence[Sequence[str]],
    decoder: str,
    beam_size: int,
    cohesion: float,
    batch_words: int | None = None,
    groups: Groups = (),
) -> list[list[int]]:
    """Return each sentence's order.

    Args:
        scorer: The network.
        sentences: Lists of words, of any lengths from 1.
        decoder: "bracket", "greedy" or "beam"; or "free", which is "bracket" but for questions.
        beam_size: How many partial orders "beam" keeps.
        cohesion: For "bracket", how much keeping likely neighbours together counts.
        batch_words: How many words a batch holds. By default the scorer's own number.
        groups: For each sentence, the words that must stay together. By default none.
    """
    by_length = defaultdict(list)
    for number, words in enumerate(sentences):
        if len(words) > 1:
            by_length[len(words), decoder == "free" and _is_question(words)].append(number)
    orders = [[0]] * len(sentences)
    for (length, is_free), numbers in by_length.items():
        for batch in chunked(numbers, max(1, (batch_words or scorer.default_batch_words) // length)):
            successor, keep = scorer.score([sentences[number] for number in batch])
            own = [groups[number] for number in batch] if groups else ()
            if is_free:
                found = decode_freely(successor, keep, cohesion, scorer.lookahead, beam_size, own)
            elif decoder in BRACKETING:
                found = decode_brackets(successor, keep, cohesion, own)
            else:
                found = decode_pointer(
                    successor, keep, scorer.lookahead, beam_size if decoder == "beam" else 1, own
                )
            for number, order in zip(batch, found.tolist(), strict=True):
                orders[number] = order
    return orders


def _is_question(words: Sequence[str]) -> bool:
    return "?" in words[-2:] or words[0].lower() in _QUESTION_WORDS
