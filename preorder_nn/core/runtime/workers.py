"""Worker processes that can die, or be stopped, at any moment without leaving anyone waiting.

Each has a pipe of its own, which ends when it does. In `ProcessPoolExecutor` all share one, so a worker that
is killed in the middle of a result blocks the parent for ever. `joblib.Parallel` goes on reading tasks while
its results lie unread, so a slow reader fills the memory with the corpus.
"""

import multiprocessing
import os
import signal
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing import resource_tracker
from multiprocessing.reduction import ForkingPickler
from multiprocessing.util import Finalize
from queue import SimpleQueue
from typing import Any

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.runtime.signals import exit_on

_SECONDS_TO_UNWIND = 2  # then a worker is killed, since compiled code runs no signal handler
_HAS_MASKS = hasattr(signal, "pthread_sigmask")  # Windows has none


class WorkerTraceback(Exception):
    """Where in a worker an error arose."""


class WorkerPool:
    """Spawned processes, each fed by a thread. `stop()` ends them, and is also called at exit.

    Args:
        function: What is done to each task.
        size: The most processes that are started.
        prepare: Runs in each worker before `function` is unpickled, which may import libraries.
    """

    def __init__(self, function: Callable[[Any], Any], size: int, prepare: Callable[[], None]) -> None:
        self._function, self._size, self._prepare = bytes(ForkingPickler.dumps(function)), size, prepare
        self._tasks: SimpleQueue[tuple[Future[Any], Any] | None] = SimpleQueue()
        self._threads = 0
        self._processes: list[Any] = []
        self._lock = threading.Lock()
        self._is_stopped = False
        # Unlike `atexit`, this runs in a worker too, before `multiprocessing` waits for its children.
        self.stop = Finalize(None, self._stop, exitpriority=0)

    def submit(self, task: Any) -> Future[Any]:
        """The future's result is the function's, and the warnings that it gave."""
        future: Future[Any] = Future()
        self._tasks.put((future, task))
        if self._threads < self._size:
            self._threads += 1
            threading.Thread(target=self._feed, daemon=True).start()
        return future

    def _feed(self) -> None:
        pipe = None
        while item := self._tasks.get():
            future, task = item
            try:
                pipe = pipe or self._start()
                future.set_result(self._ask(pipe, task))
            except BaseException as error:
                future.set_exception(error)
            del item, future, task
        if pipe:
            pipe.close()

    def _start(self) -> Any:
        context = multiprocessing.get_context("spawn")
        with self._lock:
            if self._is_stopped:
                raise _death()
            if _HAS_MASKS:
                resource_tracker.ensure_running()  # which would undo the mask
                # The worker inherits this thread's mask, so Ctrl-C cannot break into its imports.
                signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            ours, theirs = context.Pipe()
            with theirs:
                process = context.Process(target=_work, args=(theirs, self._prepare))
                process.start()
            self._processes.append(process)
        with suppress(OSError):  # `_ask` finds it dead
            ours.send_bytes(self._function)
        return ours

    def _ask(self, pipe: Any, task: Any) -> Any:
        question = ForkingPickler.dumps(task)
        try:
            pipe.send_bytes(question)
            answer = pipe.recv_bytes()
        except (EOFError, OSError):
            self._stop()  # the caller may be waiting for another worker's long task
            raise _death() from None
        result, where = ForkingPickler.loads(answer)
        if where:
            raise result from WorkerTraceback(where)
        return result

    def _stop(self) -> None:
        with self._lock:
            self._is_stopped = True
            try:
                for _ in range(self._size):
                    self._tasks.put(None)
                for process in self._processes:
                    process.terminate()
                deadline = time.monotonic() + _SECONDS_TO_UNWIND
                for process in self._processes:
                    process.join(max(deadline - time.monotonic(), 0))
            finally:
                for process in self._processes:
                    process.kill()
                while self._processes:
                    self._processes.pop().join()


def _death() -> PreorderError:
    return PreorderError("a worker process died, perhaps for lack of memory; try fewer workers")


def _work(pipe: Any, prepare: Callable[[], None]) -> None:
    exit_on("SIGTERM", "SIGHUP", "SIGINT")
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    if _HAS_MASKS:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    prepare()
    try:
        pickled, function = pipe.recv_bytes(), None
        while True:
            question = pipe.recv_bytes()
            try:
                if function is None:
                    function, pickled = ForkingPickler.loads(pickled), b""
                answer = _answer(function, ForkingPickler.loads(question))
            except Exception as error:
                answer = _failure(error)
            pipe.send_bytes(answer)
    except (EOFError, OSError):  # the parent is done, or gone
        signal.signal(signal.SIGTERM, signal.SIG_IGN)


def _answer(function: Callable[[Any], Any], task: Any) -> Any:
    with warnings.catch_warnings(record=True) as caught:
        result = function(task)
    return ForkingPickler.dumps(((result, [warning.message for warning in caught]), None))


def _failure(error: Exception) -> Any:
    where = traceback.format_exc()
    try:
        return ForkingPickler.dumps((error, where))
    except Exception:
        return ForkingPickler.dumps((RuntimeError(repr(error)), where))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(_SECONDS_TO_UNWIND)
        os._exit(1)
