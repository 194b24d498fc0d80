import importlib.metadata
import subprocess
import sys

import pytest

from preorder_nn import PreorderError, Reorderer, load


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("precedense", "did you mean 'precedence'"),
        ("en-jp", "did you mean 'en-ja'"),
        ("absent.yaml", "no such rule file or model folder"),
        ("./absent/folder", "no such rule file or model folder"),
        ("child-order", "has to learn its rules first.*child-order-ja"),
        ("", "unknown reorderer"),
    ],
)
def test_an_unknown_name_says_what_would_work(name, message):
    with pytest.raises(PreorderError, match=message):
        load(name)


def test_a_folder_without_a_model_is_named(tmp_path):
    with pytest.raises(PreorderError, match="neither config.json nor reorderer.json"):
        load(tmp_path)


def test_a_rule_file_in_a_code_page_names_the_remedy_that_works(tmp_path):
    (tmp_path / "rules.yaml").write_bytes("teacher: precedence\n# café\n".encode("cp1252"))
    with pytest.raises(PreorderError, match="line 2: a rule file must be saved as UTF-8"):
        load(tmp_path / "rules.yaml")


def test_a_third_partys_teacher_works_like_ours(tmp_path, monkeypatch):
    (tmp_path / "backwards.py").write_text(
        "from preorder_nn import BaseReorderer, Proposal\n"
        "class Backwards(BaseReorderer):\n"
        "    name = 'backwards'\n"
        "    def propose(self, sentences):\n"
        "        return [Proposal(range(len(words))[::-1]) for words in sentences]\n"
    )
    metadata = tmp_path / "backwards-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: backwards\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[preorder_nn.reorderers]\nbackwards = backwards:Backwards\n")
    monkeypatch.syspath_prepend(tmp_path)
    importlib.invalidate_caches()
    reorderer = load("backwards", pretokenized=True)
    assert isinstance(reorderer, Reorderer)
    assert reorderer("a ( b c )").text == "( c b ) a"


def test_the_signature_follows_every_setting_that_changes_the_output():
    settings = [{}, {"pretokenized": True}, {"markers": True}, {"protect": ["a"]}, {"protect": ["b"]}]
    assert len({load("head-final", **options).signature for options in settings}) == len(settings)
    assert load("head-final", cache_dir="anywhere").signature == load("head-final").signature


@pytest.mark.parametrize(
    "command",
    [
        ["-c", "import preorder_nn"],
        ["-m", "preorder_nn", "--help"],
        ["-m", "preorder_nn", "reorder", "--to", "ja"],
    ],
)
def test_torch_and_transformers_are_not_imported(command):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *command], input="He ate it.", capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "preorder_nn" in imported
    assert not imported & {"torch", "transformers", "spacy"}
