import os
import subprocess
import sys
import warnings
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


@pytest.fixture(scope="session")
def from_the_hub():
    """The other tests run offline. This fills the Hub's cache, from which the model then loads by name."""
    import huggingface_hub.constants

    def fetch(name):
        files = [
            "config.json",
            "generation_config.json",
            "model.safetensors",
            "tokenizer*",
            "special_tokens*",
        ]
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(huggingface_hub.constants, "HF_HUB_OFFLINE", False)
            try:
                huggingface_hub.snapshot_download(name, allow_patterns=[*files, "spiece.model", "vocab.txt"])
            except Exception as error:  # the client raises its own errors, its HTTP library's and OSError
                pytest.skip(f"the Hub is out of reach, and {name} is not in its cache: {error}")
        # A snapshot that a student fetched by its commit is there, but cannot be found by name.
        if not isinstance(huggingface_hub.try_to_load_from_cache(name, "model.safetensors"), str):
            pytest.skip(f"the Hub is out of reach, and its cache holds only a part of {name}")
        return name

    return fetch


@pytest.fixture(scope="session")
def labse(from_the_hub):
    return from_the_hub("sentence-transformers/LaBSE")


@pytest.fixture(scope="session")
def multilingual_minilm(from_the_hub):
    return from_the_hub("sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2")


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file into the working directory, byte for byte."""
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def run():
    """Run a command in this process. Its warnings must be exactly those that `warns` has a part of."""

    from typer.testing import CliRunner

    from preorder_nn.cli.main import app
    from preorder_nn.core.errors import PreorderWarning

    def run(command, warns=()):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = CliRunner().invoke(app, command.split(), catch_exceptions=False)
        messages = [str(one.message) for one in caught if issubclass(one.category, PreorderWarning)]
        assert result.exit_code == 0, result.output
        assert len(messages) == len(warns), messages
        assert all(part in message for part, message in zip(warns, messages, strict=True)), messages
        return result.stdout_bytes.decode()

    return run
