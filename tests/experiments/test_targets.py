"""One recipe for several target languages."""

import shutil
from statistics import fmean

import pytest
import yaml

from preorder_nn import PreorderError
from preorder_nn.core.io.config_files import read_recipe
from preorder_nn.experiments.recipe import load_recipe
from preorder_nn.experiments.results import load_results
from preorder_nn.experiments.targets.comparison import compare_targets, load_targets
from preorder_nn.experiments.targets.tables import tables_of_targets


@pytest.fixture
def path(root, tmp_path, cache_dir):
    """The smoke recipe, whose Japanese also stands in for Korean."""
    data = shutil.copytree(root / "recipes/compare/smoke", tmp_path / "data")
    for file in list(data.glob("*.ja")):
        shutil.copy(file, file.with_suffix(".ko"))
    parts = ("train", "dev", "test")
    files = {part: {"source": f"{data}/{part}.en", "target": f"{data}/{part}.{{target}}"} for part in parts}
    recipe = {
        "extends": str(root / "recipes/compare/smoke.yaml"),
        "targets": {"ja": None, "ko": {"corpus": {"test": {"limit": 12}}}},
        "corpus": {**files, "target_language": None},
        "reorderers": ["precedence", "en-xx:{target}"],
        "phrase_based": {"jump_limits": [0]},
        "neural": False,
        "scoring": {"metric": "chrf++"},
        "output": str(tmp_path / "out"),
        "cache_dir": str(cache_dir),
    }
    (tmp_path / "recipe.yaml").write_text(yaml.safe_dump(recipe))
    return tmp_path / "recipe.yaml"


def test_one_table_has_a_column_for_each_language_and_their_mean(path):
    targets = load_targets(path)
    targets.narrow(["en-xx"])
    results, (table, bleu, tau) = compare_targets(targets, workers=1)
    assert [own.corpus["test"].pairs for own in results.values()] == [30, 12]
    assert (table.title, bleu.title) == ("chrF++", "BLEU")
    assert table.header == ["System", "Reorderer", "Japanese", "Korean", "Mean"]
    assert [row[0] for row in tau.rows] == ["identity", "en-xx"]
    scores = [own.systems[1].scores["chrf++"] for own in results.values()]
    cells = [f"{one.value:.1f} ({one.gain.value:+.1f}*)" for one in scores]
    mean = f"{fmean(one.value for one in scores):.1f} ({fmean(one.gain.value for one in scores):+.1f})"
    assert table.rows[1] == ["phrase-based, monotone", "en-xx", *cells, mean]

    assert load_results(targets.output / "ko/results.json") == results["ko"]
    assert (targets.output / "ko/translations/en-xx-ko.jumps-0.txt").exists()
    assert all(mean in (targets.output / name).read_text() for name in ("results.md", "results.tex"))

    results["ko"].systems.pop()
    assert tables_of_targets(results, targets.row_names)[0].rows[1][2:] == [cells[0], "", ""]


def test_the_papers_gains_stand_beside_ours(root):
    stored = root / "recipes/results/xu-five-languages"
    results = {code: load_results(stored / f"{code}.json") for code in ("ko", "hi")}
    table = tables_of_targets(results, {"ko": {}, "hi": {}})[0]
    assert ["Xu et al. 2009, Table 3", "+PR over BL", "(+1.7)", "(+0.5)", "(+1.1)"] in table.rows


def test_the_recipe_of_xus_languages_tests_on_text_that_the_student_never_saw(root, tmp_path, monkeypatch):
    monkeypatch.setenv("PREORDER_DATA", str(tmp_path))
    for code in ("ja", "ko", "hi", "ur", "tr"):
        (folder := tmp_path / ("kyoto-ja" if code == "ja" else f"mixed-{code}")).mkdir()
        for name in (f"{part}.{side}" for part in ("train", "dev", "test") for side in ("en", code)):
            (folder / (name + ".gz" * name.startswith("train"))).touch()
    recipes = load_targets(root / "recipes/compare/xu-five-languages.yaml").recipes
    tests = {f"${{PREORDER_DATA}}/{one.corpus.test.source.relative_to(tmp_path)}" for one in recipes.values()}
    assert len(tests) == 5 and all(one.corpus.train.limit <= 10_000 for one in recipes.values())
    for student in ("en-xx", "en-ja-v2", "en-ko-v2", "en-ja"):  # it, and those that taught it
        assert tests <= set(read_recipe(root / f"recipes/students/{student}.yaml")["exclude"])


def test_one_target_can_be_run_alone(path):
    recipe = load_recipe(path, ["target=ko"])
    assert (recipe.corpus.target_language, recipe.output.name, recipe.names[-1]) == ("ko", "ko", "en-xx:ko")
    with pytest.raises(PreorderError, match="lists targets"):
        load_recipe(path)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["targets=[ja, tr]"], r"no such file: .*train\.tr"),
        (["targets=[ja, ja]"], "ja is listed twice"),
        (["targets=[ja, ../ko]"], "no language code"),
        (["targets=[ja, ko]", "corpus.test.target={data}/test.ja"], "the same corpus.test"),
        (["corpus.target_language=ja"], "leave out corpus.target_language"),
        (["corpus.test.limit=5"], "set targets.ko.corpus.test.limit"),
        (["targets.ko.scoring.metric=bleu"], "one scoring.metric"),
        (["targets.ko.reorderers=[precedense]"], "targets: ko: .*did you mean 'precedence'"),
        (["targets.ko.corpus.test.target={data}/train.ko"], "targets: ko: .*ends after 30 lines"),
    ],
)
def test_a_fault_in_any_language_stops_before_any_training(path, capsys, overrides, message):
    overrides = [one.format(data=path.with_name("data")) for one in overrides]
    with pytest.raises(PreorderError, match=message):
        compare_targets(load_targets(path, [*overrides, f"cache_dir={path.with_name('cache')}"]), workers=1)
    assert not path.with_name("out").exists() and "orders:" not in capsys.readouterr().err
