"""Two ranks on a bitext. They get the variables of `torchrun`, which saves starting it."""

import os
import socket
import subprocess
import sys

from preorder_nn.core.streaming import CHUNK_LINES


def test_each_field_stays_in_its_row_and_one_rank_warns(tmp_path):
    numbers = range(2 * CHUNK_LINES + 9)
    source, output = tmp_path / "in.tsv", tmp_path / "out.tsv"
    doubtful = "a\rb\rc\rd\te\n"
    source.write_text("ja\ten\n" + "".join(f'"{n}\n""x"""\tline {n}!\n' for n in numbers) + doubtful)
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = str(server.getsockname()[1])
    shared = os.environ | {
        "TORCHELASTIC_RUN_ID": "test",
        "WORLD_SIZE": "2",
        "LOCAL_WORLD_SIZE": "2",
        "MASTER_ADDR": "127.0.0.1",
        "MASTER_PORT": port,
        "GLOO_SOCKET_IFNAME": "lo0" if sys.platform == "darwin" else "lo",
    }
    command = [sys.executable, "-m", "preorder_nn", "reorder", source, "-m", "identity", "--column", "en"]
    ranks = [
        subprocess.Popen(
            [*command, "-o", output], env=shared | {"RANK": rank}, stderr=subprocess.PIPE, text=True
        )
        for rank in "01"
    ]
    errors = "".join(rank.communicate(timeout=600)[1] for rank in ranks)
    assert [rank.returncode for rank in ranks] == [0, 0], errors
    assert errors.count("several lone") == 1
    rows = "".join(f'"{n}\n""x"""\tline {n} !\n' for n in numbers)
    assert output.read_bytes().decode() == f"ja\ten\n{rows}{doubtful}"
