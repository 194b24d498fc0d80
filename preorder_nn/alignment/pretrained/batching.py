"""How an encoder's input is cut into batches."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Batching(NamedTuple):
    tokens: int  # in a batch, with its padding
    shortest_share: float  # of the batch's longest row
    gathered: int  # how many tokens a stream should gather, so that sorting by length fills the batches

    def batches(self, lengths: Sequence[int]) -> Iterator[list[int]]:
        """The rows of each batch, the longest first.

        >>> list(Batching(20, 0.5, 0).batches([4, 10, 9, 5, 1]))
        [[1, 2], [3, 0], [4]]
        """
        waiting, done = sorted(range(len(lengths)), key=lambda row: -lengths[row]), 0
        while done < len(waiting):
            longest = lengths[waiting[done]]
            rows = waiting[done : done + max(1, self.tokens // longest)]
            rows = [row for row in rows if lengths[row] >= self.shortest_share * longest]
            done += len(rows)
            yield rows


# A CPU pays for padding, and a GPU for each call. The vectors of 1,000 tokens take 3 MB.
ON_CPU = Batching(tokens=768, shortest_share=0.9, gathered=20_000)
ON_GPU = Batching(tokens=16_384, shortest_share=0, gathered=200_000)
