"""Ordered, streaming work on all cores."""

import atexit
import gc
import os
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any, TypeVar

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.runtime.workers import WorkerPool

T = TypeVar("T")
R = TypeVar("R")

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def available_cores() -> int:
    """The number of cores that this process may use, which a job scheduler can make fewer than all."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def collect_garbage_rarely() -> None:
    """Tune the whole process for reordering, so call it only from a worker or a command.

    Reordering makes many small objects and few cycles, so the usual collections, and the one at exit,
    are waste.
    """
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


@contextmanager
def rare_collections() -> Iterator[None]:
    """The same for one block, in the user's process, where a full collection visits every object."""
    usual, *older = gc.get_threshold()
    if not 0 < usual < _OBJECTS_BETWEEN_COLLECTIONS:  # the user's own choice, or another thread's block
        yield
        return
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(usual, *older)


def chunked(items: Iterable[T], size: int) -> Iterator[list[T]]:
    """Group items into lists, without reading ahead.

    Args:
        items: What is grouped.
        size: The length of each list. The last may be shorter.
    """
    iterator = iter(items)
    while chunk := list(islice(iterator, size)):
        yield chunk


def map_in_order(function: Callable[[T], R], tasks: Iterable[T], workers: int | None = None) -> Iterator[R]:
    """Like `map`, but in single-threaded processes, and with flat memory.

    Workers are spawned, because a fork after torch has run can deadlock. A calling script therefore needs
    its `__main__` guard.

    Args:
        function: What is done to each task. It is pickled once for each worker.
        tasks: They are read only a little ahead of the results. A single one runs in this process.
        workers: How many processes to use. By default there is one for each core.
    """
    workers = available_cores() if workers is None else workers
    if workers < 1:
        raise PreorderError(f"workers must be 1 or more, not {workers}")
    tasks = iter(tasks)
    first = list(islice(tasks, 2 if workers > 1 else 0))
    if len(first) < 2:
        yield from map(function, chain(first, tasks))
        return
    pool = WorkerPool(function, workers, _prepare_worker)
    pending: deque[Future[Any]] = deque()
    try:
        for task in chain(first, tasks):
            pending.append(pool.submit(task))
            if len(pending) > 2 * workers:
                yield _collect(pending.popleft())
        while pending:
            yield _collect(pending.popleft())
    finally:
        pool.stop()


def _prepare_worker() -> None:
    collect_garbage_rarely()
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))


def _collect(future: Future[Any]) -> Any:
    result, messages = future.result()
    for message in messages:
        warnings.warn(message, stacklevel=2)
    return result
