import json
import pickle
import shutil
from pathlib import Path

import pytest

from preorder_nn.cli.commands.translate import translate
from preorder_nn.core.errors import InputError, PreorderError, PreorderWarning
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.translation_systems import load_system
from preorder_nn.experiments.comparison import compare
from preorder_nn.experiments.recipe import load_recipe
from preorder_nn.experiments.results import load_results
from preorder_nn.experiments.treelet.report import treelet_tables
from rule_baselines.syntax.dependencies.dependency import FailedParse
from rule_baselines.syntax.dependencies.spacy_parser import SpacyParser

ROOT = Path(__file__).parents[2]
SMOKE = ROOT / "recipes/compare/smoke"
VERSION_1 = Path(__file__).with_name("system-v1")


def recipe(folder, *overrides):
    files = [
        f"corpus.{part}.{side}={SMOKE}/{part}.{language}"
        for part in ("train", "dev", "test")
        for side, language in (("source", "en"), ("target", "ja"))
    ]
    settings = [
        "reorderers=[identity]",
        "neural=false",
        "phrase_based.jump_limits=[0]",
        "treelet={aligner: {model: hmm}, max_size: 2}",
        "treelet.tuning={rounds: 2, n_best: 5, fixed: {treelets: 0.5}}",
        "treelet.variants={words: {max_size: 1, tune: false}, in-order: {ordering: monotone}}",
    ]
    places = [f"output={folder / 'out'}", f"cache_dir={folder / 'cache'}"]
    return load_recipe(SMOKE.with_suffix(".yaml"), [*files, *settings, *places, *overrides])


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("treelet")
    return compare(recipe(folder), workers=1), folder


@pytest.fixture
def saved(run, tmp_path):
    return shutil.copytree(run[1] / "out/treelet", tmp_path / "system")


def edit(folder, **changes):
    manifest = folder / "system.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | changes))


def test_a_comparison_sets_treelet_systems_beside_the_phrase_based_one(run):
    results, folder = run
    assert load_results(folder / "out/results.json") == results
    [phrases], (main, words, in_order) = results.of_kind("phrase-based"), results.of_kind("treelet")
    bleu = {one.setting: one.scores["bleu"].value for one in results.systems}
    assert bleu["default"] > max(bleu["in-order"], bleu["monotone"]) + 5
    assert main.scores["bleu"].gain.value == pytest.approx(bleu["default"] - bleu[phrases.setting], abs=1e-3)
    assert words.scores["bleu"].gain.value == pytest.approx(bleu["words"] - bleu["default"], abs=1e-3)
    assert (words.weights, words.dev_bleu, words.treelet.changes) == (main.weights, None, {"max_size": 1})
    assert words.treelet.treelet_pairs < main.treelet.treelet_pairs == in_order.treelet.treelet_pairs
    assert main.weights["treelets"] == 0.5 and in_order.weights["order_model"] == 0
    stages = (folder / "cache/compare").glob("treelet-*/summary.json")
    kinds = [path.parent.name.rpartition("-")[0] for path in stages]
    assert [kinds.count(f"treelet-{kind}") for kind in ("analysis", "models", "tuning")] == [1, 2, 2]


def test_the_report_has_the_papers_tables(run):
    results, folder = run
    _, systems, sizes, orderings = treelet_tables(results)
    assert [row[:3] for row in systems.rows] == [
        ["Pharaoh monotone", "phrase-based, monotone", "37.06"],
        ["Pharaoh", "not run", "38.83"],
        ["Treelet", "treelet, default", "40.66"],
    ]
    assert [(*row[:2], "†" in row[2]) for row in sizes.rows] == [("1", "37.50", True), ("2", "39.84", False)]
    assert [row[:2] for row in orderings.rows] == [["monotone", "35.35"], ["exhaustive", "40.66"]]
    assert "Table 5.4" in (folder / "out/results.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("treelet.max_sise=3", "unknown key 'max_sise'; did you mean 'max_size'"),
        ("treelet.variants.words.n_best=0", "variants.words: n_best"),
        ("treelet.variants.Default={}", "listed twice"),
        ("treelet.variants={a/b: {}}", "also names a file"),
        ("treelet.aligner.symmetrize=intersection", "aligner.symmetrize: unknown key"),
        ("treelet.tuning.fixed={word: 1}", "did you mean 'words'"),
    ],
)
def test_a_bad_recipe_is_refused(tmp_path, override, message):
    with pytest.raises(InputError, match=message):
        recipe(tmp_path, override)


def test_a_missing_parser_is_named_before_any_work(tmp_path):
    with pytest.raises(PreorderError, match="treelet: cannot load the spaCy pipeline 'none_such'"):
        compare(recipe(tmp_path, "treelet.variants.words.parser=none_such"), workers=1)
    assert not (tmp_path / "cache").exists()


def test_translate_repeats_the_comparison_and_takes_decoding_settings(run, saved, tmp_path):
    translate(str(saved), SMOKE / "test.en", tmp_path / "out", workers=1)
    expected = list(read_lines(run[1] / "out/translations/treelet.default.txt"))
    assert list(read_lines(tmp_path / "out")) == expected
    translate(str(saved), SMOKE / "test.en", tmp_path / "out", option=["ordering=monotone"], workers=1)
    assert list(read_lines(tmp_path / "out")) != expected


def test_odd_lines_keep_their_places_and_their_unknown_words(saved):
    lines = ["", "<b> ||| </b>", " ", "Zyx " * 300]
    system = load_system(saved)
    found = [sorted(one.words) for one in system.translate(lines, workers=1)]
    assert found == [sorted(line.split()) for line in lines]
    # A worker gets the folder's name, and not the models.
    assert len(pickle.dumps(system)) < 5000
    assert next(pickle.loads(pickle.dumps(system)).translate(["Zyx"], workers=1)).words == ["Zyx"]


def test_a_failed_parse_is_translated_in_source_order_and_counted(saved, tmp_path, monkeypatch):
    monkeypatch.setattr(SpacyParser, "parse", lambda _, sentences: list(map(FailedParse, sentences)))
    (tmp_path / "in").write_text("q r s t\n\n")
    with pytest.warns(PreorderWarning, match="1 sentences had no usable parse"):
        translate(str(saved), tmp_path / "in", tmp_path / "out", workers=1)
    assert (tmp_path / "out").read_text() == "q r s t\n\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"beams": 4}, "--beams has no effect on .* a treelet translator"),
        ({"reorderer": "identity"}, "--reorderer has no effect on .* a treelet translator"),
        ({"option": ["max_size=3"]}, "max_size was fixed in training, as 2"),
        ({"option": ["nbest=3"]}, "did you mean 'n_best'"),
        ({"option": ["folder=3"]}, "folder: unknown key"),
    ],
)
def test_translate_refuses_what_it_would_ignore(saved, tmp_path, arguments, message):
    with pytest.raises(PreorderError, match=message):
        translate(str(saved), SMOKE / "test.en", tmp_path / "out", **arguments)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format_version": 3}, "newer than this release"),
        ({"system": "treelets"}, "did you mean 'treelet'"),
        ({"weights": {"words": 1}}, "one for each of"),
        ({"models_sha256": "0"}, "models.safetensors: the file is damaged"),
    ],
)
def test_a_bad_folder_is_refused(saved, changes, message):
    edit(saved, **changes)
    with pytest.raises(InputError, match=message):
        load_system(saved)


def test_another_parser_than_in_training_is_a_warning(saved):
    edit(saved, parser_signature="other-1.0")
    with pytest.warns(PreorderWarning, match="learned from the trees of other-1.0"):
        load_system(saved)


@pytest.mark.filterwarnings("ignore:the system learned from the trees")
def test_a_system_of_format_1_still_translates():
    [line] = load_system(VERSION_1).translate(["She does not eat the fish."], workers=1)
    assert " ".join(line.words) == "elle ne mange pas le poisson ."
