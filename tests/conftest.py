import os
import subprocess
import sys
from pathlib import Path

import pytest

os.environ["HF_HUB_OFFLINE"] = "1"
os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture
def cli():
    """Run the real command in a new process; `stdin` is bytes or text."""

    def run(*arguments, stdin="", check=True, **options):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        command = [sys.executable, "-m", "preorder_nn", *map(str, arguments)]
        done = subprocess.run(command, input=data, capture_output=True, timeout=300, **options)
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        assert "Traceback" not in done.stderr, done.stderr
        assert (done.returncode == 0) == check, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def corpora():
    """The folder of real corpora, which is not part of the project."""
    if "PREORDER_DATA" not in os.environ:
        pytest.skip("set PREORDER_DATA to the folder of real corpora")
    return Path(os.environ["PREORDER_DATA"])
