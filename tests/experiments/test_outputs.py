"""`compare` replaces only what it wrote, and one run at a time."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from preorder_nn import PreorderError, translate
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.io.folders import own_folder
from preorder_nn.experiments.comparison import compare

QUICK = ("neural=false", "phrase_based=false", "reorderers=[identity]", "samples=0")


@pytest.mark.parametrize(
    "name", ["results.md", "report.html", "plots/gains.svg", "corpora/identity/train.src"]
)
def test_a_users_file_is_refused_before_any_work(recipe_of, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text("mine")
    with pytest.raises(PreorderError, match=f"{name}: this command would replace it"):
        compare(recipe_of(*QUICK, "output=.", "cache_dir=cache"), workers=1)
    assert [path.read_text() for path in tmp_path.rglob("*") if path.is_file()] == ["mine"]


def test_a_run_lives_beside_the_users_files_and_does_not_replace_its_input(
    recipe_of, root, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "corpora").mkdir()
    text = (root / "recipes/compare/smoke/test.en").read_text()
    (tmp_path / "corpora/test.en").write_text(text)
    for _ in range(2):
        compare(recipe_of(*QUICK, "output=.", "corpus.test.source=corpora/test.en"), workers=1)
    assert (tmp_path / "corpora/test.en").read_text() == text and (tmp_path / "results.md").exists()
    with pytest.raises(PreorderError, match="would overwrite its input"):
        compare(recipe_of(*QUICK, "output=.", "corpus.test.source=corpora/identity/test.src"), workers=1)


def test_each_system_is_kept_under_its_name_and_translates_as_it_was_scored(smoke, root, tmp_path):
    kept = smoke[1] / "translators"
    names = {path.stem for path in (smoke[1] / "translations").iterdir()} - {"reference"}
    assert {path.name for path in kept.iterdir()} == {name for name in names if "oracle" not in name}
    moved = shutil.copytree(kept / "en-ja.jumps-4", tmp_path / "moved")
    sources = list(read_lines(root / "recipes/compare/smoke/test.en"))
    assert translate(moved, sources) == list(read_lines(smoke[1] / "translations/en-ja.jumps-4.txt"))


def test_a_second_run_into_the_same_folder_is_refused(recipe_of):
    recipe = recipe_of(*QUICK)
    with own_folder(recipe.output), ThreadPoolExecutor(1) as other:
        error = other.submit(compare, recipe, 1).exception()
    assert "another run is writing to this folder" in str(error)
