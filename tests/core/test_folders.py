import signal
import subprocess
import sys

import pytest

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.folders import own_folder
from preorder_nn.core.io.output import open_output, write_lines


def names(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def run_into(folder, files, **options):
    with own_folder(folder, **options) as owned, owned.replacing() as draft:
        for name, text in files.items():
            (draft / name).parent.mkdir(exist_ok=True)
            (draft / name).write_text(text)


def test_a_rerun_replaces_its_own_files_and_leaves_the_users(tmp_path):
    (tmp_path / "notes.md").write_text("mine")
    run_into(tmp_path, {"results.md": "1", "plots/old.svg": "1"})
    run_into(tmp_path, {"results.md": "2"}, writes=["results.md", "plots"])
    assert names(tmp_path) == [".written", "notes.md", "results.md"]
    assert (tmp_path / "results.md").read_text() == "2"


@pytest.mark.parametrize("mine", ["results.md", "plots/a.svg", "plots"])
@pytest.mark.parametrize("writes", [[], ["results.md", "plots"]])
def test_a_file_that_no_run_wrote_is_never_replaced(tmp_path, mine, writes):
    (tmp_path / mine).parent.mkdir(exist_ok=True)
    (tmp_path / mine).write_text("mine")
    with pytest.raises(InputError, match=f"{mine}: this command would replace it, but did not write it"):
        run_into(tmp_path, {"results.md": "1", "plots/a.svg": "1"}, writes=writes)
    assert names(tmp_path) == [mine]
    assert (tmp_path / mine).read_text() == "mine"


def test_a_folder_from_before_the_list_is_recognised(tmp_path):
    (tmp_path / "model.json").write_text("old")
    run_into(tmp_path, {"model.json": "new"}, is_ours=lambda folder: (folder / "model.json").exists())
    assert (tmp_path / "model.json").read_text() == "new"


def test_a_second_run_is_refused_and_a_killed_one_leaves_nothing_after_a_rerun(tmp_path):
    script = """
import sys
from preorder_nn.core.io.folders import own_folder
from preorder_nn.core.io.output import open_output
with own_folder("out") as owned, owned.replacing() as draft, open_output("a.txt"):
    (draft / "half").touch()
    print(flush=True)
    sys.stdin.read()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as first:
        first.stdout.readline()
        with pytest.raises(InputError, match="another run is writing"):
            run_into(tmp_path / "out", {"b": ""})
        write_lines(tmp_path / "a.txt", ["a"])
        assert len(list(tmp_path.rglob("*.part"))) == 2  # a live run's drafts stay
        first.send_signal(signal.SIGKILL)
    run_into(tmp_path / "out", {"b": ""})
    with open_output(tmp_path / "a.txt"):
        pass
    assert names(tmp_path) == ["a.txt", "out/.written", "out/b"]


def test_calls_nest_and_a_failed_run_leaves_no_folder(tmp_path):
    with pytest.raises(KeyError), own_folder(tmp_path / "out"), own_folder(tmp_path / "out") as owned:
        raise KeyError(owned.is_empty())
    assert not list(tmp_path.iterdir())


def test_a_full_disk_is_a_plain_error_whichever_library_met_it(tmp_path):
    error = RuntimeError("Error while serializing: I/O error: No space left on device (os error 28)")
    with pytest.raises(InputError, match="cannot write: No space left on device"), own_folder(tmp_path):
        raise error
