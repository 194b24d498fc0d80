"""`reorder` under `torchrun`: the ranks take the input's chunks in turn, and rank 0 writes them in order.

Lines travel over the network, so the machines need the same input but no shared disk. A rank waits until
its chunk is taken, which keeps memory flat.
"""

import hashlib
import json
import os
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from itertools import chain, cycle, islice
from pathlib import Path
from typing import Any

from preorder_nn.core.errors import DoubtfulFileWarning, InputError, PreorderError
from preorder_nn.core.io.corpora.records import Record
from preorder_nn.core.runtime.parallel import available_cores
from preorder_nn.core.streaming import corpus_chunks

# A dead rank is noticed at once, so this only has to outlast a slow reader of the output.
_PATIENCE = timedelta(hours=24)


def rank_count() -> int:
    """Clusters set WORLD_SIZE for other programs too, so only `torchrun`'s counts."""
    return int(os.environ["WORLD_SIZE"]) if "TORCHELASTIC_RUN_ID" in os.environ else 1


def cores_of_rank() -> int:
    return max(available_cores() // int(os.environ["LOCAL_WORLD_SIZE"]), 1)


def run_sharded(
    file: Path,
    items: Iterable[Any],
    process: Callable[[Iterable[Any]], Iterator[str]],
    write: Callable[[Iterable[str]], None],
    settings: str,
) -> None:
    """Do `write(process(items))` across all ranks, which must agree on `settings` and on the items."""
    if str(file) == "-" or (file.exists() and not (file.is_file() or file.is_dir())):
        raise InputError(file, None, "under torchrun every rank reads the input, so it has to be a file")
    with _joined() as ranks:
        ranks.agree(settings, "reorderers or options")
        content = hashlib.sha256()
        blocks = _own_blocks(ranks, items, process, content.update)
        if ranks.own == 0:
            write(_collect(ranks, blocks, content.hexdigest))
        else:
            warnings.simplefilter("ignore", DoubtfulFileWarning)  # rank 0 reads the same file, and speaks
            for block in blocks:
                ranks.send(block, 0)
            ranks.send(None, 0)
            ranks.agree(content.hexdigest(), "input files")
        ranks.agree("written", "outcomes")  # no rank reports success before the output is whole


def _own_blocks(
    ranks: "_Ranks",
    items: Iterable[Any],
    process: Callable[[Iterable[Any]], Iterator[str]],
    note: Callable[[bytes], None],
) -> Iterator[list[str]]:
    """The output of each of this rank's chunks. One process makes the same chunks, and so batches."""
    sizes: deque[int] = deque()

    def own_items() -> Iterator[Any]:
        for index, chunk in enumerate(corpus_chunks(items)):
            contents = [item if isinstance(item, str | Record) else list(item.words) for item in chunk]
            note(json.dumps(contents).encode())
            if index % ranks.count == ranks.own:
                sizes.append(len(chunk))
                yield from chunk

    lines = process(own_items())
    for first in lines:
        yield list(chain([first], islice(lines, sizes.popleft() - 1)))


def _collect(ranks: "_Ranks", own: Iterator[list[str]], content: Callable[[], str]) -> Iterator[str]:
    unfinished = set(range(ranks.count))
    turns = cycle(range(ranks.count))
    while unfinished:
        if (rank := next(turns)) in unfinished:
            block = next(own, None) if rank == 0 else ranks.receive(rank)
            if block is None:
                unfinished.remove(rank)
            yield from block or ()
    # Raised inside the writer's loop, a mismatch leaves no output file.
    ranks.agree(content(), "input files")


class _Ranks:
    """Messages between ranks, as JSON: torch's own functions for objects would unpickle what arrives."""

    def __init__(self, torch: Any) -> None:
        self._torch = torch
        self.own, self.count = torch.distributed.get_rank(), torch.distributed.get_world_size()

    def send(self, message: Any, rank: int) -> None:
        data = self._torch.frombuffer(bytearray(json.dumps(message).encode()), dtype=self._torch.uint8)
        with _naming_lost_ranks():
            self._torch.distributed.send(self._torch.tensor([len(data)]), rank)
            self._torch.distributed.send(data, rank)

    def receive(self, rank: int) -> Any:
        length = self._torch.tensor([0])
        with _naming_lost_ranks():
            self._torch.distributed.recv(length, rank)
            data = self._torch.empty(int(length), dtype=self._torch.uint8)
            self._torch.distributed.recv(data, rank)
        return json.loads(data.numpy().tobytes())

    def agree(self, value: str, what: str) -> None:
        if self.own == 0:
            values = [value, *(self.receive(rank) for rank in range(1, self.count))]
            for rank in range(1, self.count):
                self.send(values, rank)
        else:
            self.send(value, 0)
            values = self.receive(0)
        for rank, other in enumerate(values):
            if other != values[0]:
                raise PreorderError(f"ranks 0 and {rank} have different {what}: {values[0]} and {other}")


@contextmanager
def _joined() -> Iterator[_Ranks]:
    import torch.distributed

    with _naming_lost_ranks():
        torch.distributed.init_process_group("gloo", timeout=_PATIENCE)
    try:
        yield _Ranks(torch)
    finally:
        torch.distributed.destroy_process_group()


@contextmanager
def _naming_lost_ranks() -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:
        reason = str(error).strip().partition("\n")[0]
        raise PreorderError(f"another rank failed or cannot be reached: {reason}") from error
