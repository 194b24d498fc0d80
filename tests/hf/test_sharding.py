import os
import socket
import subprocess
import sys

import pytest

from preorder_nn.core.streaming import CHUNK_LINES

LOOPBACK = {"GLOO_SOCKET_IFNAME": "lo0" if sys.platform == "darwin" else "lo"}
AS_TORCHRUN = {"TORCHELASTIC_RUN_ID": "test", "WORLD_SIZE": "2", "LOCAL_WORLD_SIZE": "2"}


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return str(server.getsockname()[1])


def test_two_ranks_write_what_one_process_writes(cli, tmp_path, port):
    source, output = tmp_path / "source", tmp_path / "output"
    # Blank lines are cheap to parse, and make five chunks: an uneven share, with a short last one.
    lines = [
        f"John hit {n} balls\u2028in café {n}." if n % 97 == 0 else "" for n in range(4 * CHUNK_LINES + 99)
    ]
    source.write_text("\n".join(lines), encoding="utf-8")
    arguments = ["reorder", source, "-m", "precedence", "--format", "jsonl"]
    launcher = [sys.executable, "-m", "torch.distributed.run", "--nproc-per-node=2"]
    address = ["--master-addr=127.0.0.1", f"--master-port={port}"]
    command = [*launcher, *address, "-m", "preorder_nn", *arguments, "-o", output]
    subprocess.run(command, env=os.environ | LOOPBACK, check=True, timeout=600)
    assert output.read_text(encoding="utf-8") == cli(*arguments, "--workers", 1).stdout


def test_ranks_with_different_inputs_write_nothing(tmp_path, port):
    ranks = []
    for rank, count in enumerate([CHUNK_LINES + 2, CHUNK_LINES + 1]):
        (tmp_path / str(rank)).write_text("a b\n" * count)
        address = {"RANK": str(rank), "MASTER_ADDR": "127.0.0.1", "MASTER_PORT": port}
        command = [
            sys.executable,
            "-m",
            "preorder_nn",
            "reorder",
            str(rank),
            "-m",
            "identity",
            "-o",
            "output",
        ]
        environment = os.environ | LOOPBACK | AS_TORCHRUN | address
        ranks.append(
            subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.PIPE, text=True)
        )
    for process in ranks:
        assert "different input files" in process.communicate(timeout=600)[1]
        assert process.returncode == 1
    assert {path.name for path in tmp_path.iterdir()} == {"0", "1"}


def test_ranks_cannot_share_standard_input(cli):
    done = cli("reorder", "-m", "identity", stdin="a\n", env=os.environ | AS_TORCHRUN, check=False)
    assert "has to be a file" in done.stderr


def test_a_clusters_world_size_alone_starts_no_ranks(cli):
    assert cli("reorder", "-m", "identity", stdin="a\n", env=os.environ | {"WORLD_SIZE": "2"}).stdout == "a\n"
