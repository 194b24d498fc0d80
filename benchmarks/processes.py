"""Time a whole `preorder-nn` command."""

import subprocess
import sys
import time
from contextlib import suppress

import psutil


def run_command(*arguments: object) -> tuple[float, float]:
    """Seconds, and the peak in MB of the resident memory of all its processes together."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "preorder_nn", *map(str, arguments)])
    while True:
        with suppress(psutil.TimeoutExpired):
            if status := process.wait(0.25):
                raise subprocess.CalledProcessError(status, process.args)
            return time.perf_counter() - start, peak / 1e6
        with suppress(psutil.NoSuchProcess):
            peak = max(
                peak, sum(one.memory_info().rss for one in [process, *process.children(recursive=True)])
            )
