import gzip
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from preorder_nn.core.streaming import CHUNK_LINES

IDENTITY = ["reorder", "-m", "identity"]
COMMAND = [sys.executable, "-m", "preorder_nn", *IDENTITY]


def test_one_line_out_for_each_line_in(cli):
    done = cli("reorder", "-m", "en-ja", stdin="John hit the ball.\n\n \t\nShe\u2028reads\rbooks.")
    assert (done.stdout, done.stderr) == ("John the ball hit .\n\n\nShe books reads .\n", "")


def test_formats(cli):
    assert (
        cli("reorder", "-m", "en-ja", "--format", "order", stdin="John hit the ball.\n\n").stdout
        == "0 2 3 1 4\n\n"
    )
    record = json.loads(
        cli("reorder", "-m", "head-final", "--markers", "--format", "jsonl", stdin="Al hit the ball").stdout
    )
    assert record == {
        "words": ["Al", "hit", "the", "ball"],
        "order": [0, 2, 3, 1],
        "text": "Al _va0 ball _va2 hit",
        "markers": [[0, "_va0"], [3, "_va2"]],
        "dropped": [2],
    }


def test_workers_keep_the_lines_in_order(cli, tmp_path):
    text = "".join(f"line {number}\n" for number in range(3 * CHUNK_LINES + 7))
    cli(*IDENTITY, "--workers", 2, "-o", tmp_path / "out.gz", stdin=gzip.compress(text.encode()))
    assert gzip.decompress((tmp_path / "out.gz").read_bytes()).decode() == text


def test_output_is_utf8_whatever_the_locale(cli):
    assert cli(*IDENTITY, stdin="日本\n", env={**os.environ, "PYTHONIOENCODING": "ascii"}).stdout == "日本\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([*IDENTITY, "absent.txt"], "absent.txt: No such file"),
        (["reorder", "-m", "precedense"], "did you mean 'precedence'"),
        ([*IDENTITY, "--markers"], "no markers"),
        ([*IDENTITY, "--option", "beam_size=2"], "no option 'beam_size'"),
        ([*IDENTITY, "--input-format", "conll"], "did you mean 'conllu'"),
        ([*IDENTITY, "-o", "absent/out.txt"], "absent/out.txt: cannot write"),
        (["reorder", "-m", "precedence", "--option", "parser=en_absent"], "spacy download en_absent"),
        (["train", "absent.yaml"], "absent.yaml: No such file"),
        (["rules", "identity"], "no learned rules"),
    ],
)
def test_a_mistake_is_one_clear_line(cli, tmp_path, arguments, message):
    done = cli(*arguments, stdin="A line.\n", check=False, cwd=tmp_path)
    assert message in done.stderr
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)


def test_a_missing_parser_gives_the_install_command(cli, tmp_path):
    (tmp_path / "spacy.py").write_text("raise ImportError('no spaCy here')")
    done = cli("reorder", "-m", "precedence", stdin="A line.\n", check=False, cwd=tmp_path)
    assert "pip install spacy && python -m spacy download en_core_web_sm" in done.stderr


def test_a_late_fault_leaves_no_output(cli, tmp_path):
    done = cli(*IDENTITY, "-o", tmp_path / "out", stdin=b"fine\n" * 3 * CHUNK_LINES + b"\xff\n", check=False)
    assert f"standard input, line {3 * CHUNK_LINES + 1}: " in done.stderr
    assert not list(tmp_path.iterdir())


def test_the_input_is_not_overwritten(cli, tmp_path):
    (tmp_path / "text").write_text("He's here.\n")
    assert "its own input" in cli(*IDENTITY, tmp_path / "text", "-o", tmp_path / "text", check=False).stderr
    assert (tmp_path / "text").read_text() == "He's here.\n"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("redirect", ["-o", ">"])
def test_a_full_disk_is_a_clear_error(redirect):
    done = subprocess.run(
        f"echo a | {' '.join(COMMAND)} {redirect} /dev/full", shell=True, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert "No space left" in done.stderr
    assert done.stderr.count("\n") == 1


def test_a_closed_pipe_ends_quietly(tmp_path):
    (tmp_path / "text").write_text("some words here\n" * 20 * CHUNK_LINES)
    done = subprocess.run(
        f"{' '.join(COMMAND)} {tmp_path / 'text'} | head -1", shell=True, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("some words here\n", "")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_ends_quietly_and_leaves_no_file(tmp_path, number):
    with subprocess.Popen(
        [*COMMAND, "--workers", "2", "-o", tmp_path / "out"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        process.stdin.write(b"some more words here, to fill the pipe\n" * 4 * CHUNK_LINES)
        process.stdin.flush()
        while not list(tmp_path.iterdir()):
            time.sleep(0.05)
        # A terminal signals the workers too.
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        assert process.wait(60) == 128 + number
        assert process.stderr.read() == b""
    assert not list(tmp_path.iterdir())


def test_explain_names_the_rules_that_fired(cli):
    lines = cli("explain", "John hit the ball.", "-m", "identity", "-m", "precedence").stdout.splitlines()
    assert [" ".join(line.split()) for line in lines] == [
        "identity John hit the ball .",
        "precedence John the ball hit .",
        "- verb at 'hit'",
    ]


def test_list_shows_teachers_and_bundled_models(cli):
    names = {line.split()[0] for line in cli("list", "--all").stdout.splitlines()}
    assert names >= {"identity", "precedence", "child-order", "child-order-ja", "en-ja"}
