import os
import signal
import subprocess
import sys
import warnings
from itertools import count, islice

import pytest

from preorder_nn import PreorderError
from preorder_nn.core.runtime.parallel import map_in_order


def test_results_come_in_order_and_input_is_read_only_as_needed():
    numbers = count()
    assert list(islice(map_in_order(str, numbers, workers=2), 20)) == [str(number) for number in range(20)]
    assert next(numbers) < 30


def test_a_workers_warning_reaches_the_caller():
    with pytest.warns(UserWarning, match="from afar"):
        list(map_in_order(warnings.warn, ["from afar"] * 2, workers=2))


def test_a_dead_worker_is_an_error_and_not_a_gap():
    with pytest.raises(PreorderError, match="worker process died"):
        list(map_in_order(os._exit, [1, 1], workers=2))


def test_a_workers_error_reaches_the_caller():
    with pytest.raises(ValueError, match="'x'") as raised:
        list(map_in_order(int, ["1", "x"], workers=2))
    assert "Traceback" in str(raised.value.__cause__)


SLEEPS = "import os, time; os.write(1, b'x'); time.sleep(100)"
# As compiled code would, it runs no handler.
IS_DEAF = f"import signal; signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals()); {SLEEPS}"
DIES_WHILE_ANSWERING = """
import gc, os, struct
from multiprocessing.connection import Connection
[pipe] = [one for one in gc.get_objects() if isinstance(one, Connection)]
os.write(pipe.fileno(), struct.pack("!i", 1000) + b"half")
os._exit(1)
"""


def test_a_worker_that_dies_in_the_middle_of_a_result_ends_the_others():
    tasks = ["import time; time.sleep(1000)", f"exec({DIES_WHILE_ANSWERING!r}, {{}})"]
    with pytest.raises(PreorderError, match="worker process died"):
        list(map_in_order(exec, tasks, workers=2))


@pytest.mark.parametrize(
    ("number", "send", "task"),
    [
        (signal.SIGINT, os.killpg, SLEEPS),
        (signal.SIGTERM, os.killpg, SLEEPS),
        (signal.SIGHUP, os.kill, SLEEPS),
        (signal.SIGTERM, os.kill, IS_DEAF),
    ],
    ids=["ctrl-c", "scheduler", "hang-up", "compiled"],
)
def test_a_signal_does_not_wait_for_long_tasks_and_leaves_no_file(tmp_path, number, send, task):
    task = (
        f"from preorder_nn.core.io.output import *\nwith open_output('of-worker'): {task}"
        if task == SLEEPS
        else task
    )
    script = f"""
import signal
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.runtime.parallel import map_in_order
from preorder_nn.core.runtime.signals import exit_on
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
exit_on("SIGTERM", "SIGHUP")
try: write_lines("out", map_in_order(exec, [{task!r}] * 2, workers=2))
except KeyboardInterrupt: raise SystemExit(130)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, start_new_session=True, cwd=tmp_path, **pipes) as process:
        assert process.stdout.read(2) == b"xx"
        send(process.pid, number)
        # The pipes end only when the workers, which hold them too, have gone.
        assert process.communicate(timeout=60) == (b"", b"")
    assert (process.returncode, list(tmp_path.iterdir())) == (128 + number, [])
