import json
import re

import pytest
from typer.testing import CliRunner

from preorder_nn import PreorderError, PreorderWarning, learn_synthesizer
from preorder_nn.cli.main import app
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.experiments.base.study import Study
from preorder_nn.experiments.comparison import compare
from preorder_nn.experiments.neural.plan import plan_systems
from preorder_nn.experiments.neural.settings import TrainingSettings
from preorder_nn.experiments.neural.synthetic import make_synthetic, select_monolingual
from preorder_nn.experiments.provenance import describe_settings
from preorder_nn.experiments.report.tables import tables
from preorder_nn.experiments.results import load_results
from preorder_nn.pipeline.corpus import prepare_corpus
from preorder_nn.translators.neural import training

TOY = (
    "reorderers=[en-sov]",
    "phrase_based=false",
    "aligner.model=hmm",
    "neural.seeds=[1]",
    "neural.model={vocabulary: 300, width: 16, layers: 1, heads: 2, feed_forward: 16}",
    "neural.training={steps: 20, batch_size: 8, learning_rate: 0.02}",
    "neural.decoding={beams: 1, max_new_tokens: 4}",
)

pytestmark = pytest.mark.filterwarnings("ignore:.*reached the length limit")


def test_augmented_systems_get_baselines_and_controls_and_never_see_held_out_lines(
    recipe_of, root, tmp_path, monkeypatch
):
    smoke = root / "recipes/compare/smoke"
    parts = {name: (smoke / f"{name}.en").read_text().splitlines() for name in ("train", "dev", "test")}
    text = [*parts["train"], "", parts["dev"][0].upper(), parts["test"][0]]
    (tmp_path / "english").write_text("\n".join(text))
    train, seen = training.train, []

    def watched(job):
        if synthetic := job.examples("synthetic"):
            seen.append(synthetic)
        train(job)

    monkeypatch.setattr(training, "train", watched)
    recipe = recipe_of(
        *TOY,
        f"neural.augmentation.monolingual.source={tmp_path / 'english'}",
        "neural.augmentation.phrase_based={jump_limits: [2], tuning: {rounds: 1}, aligner: {model: hmm}}",
        "neural.train_sizes=[100]",
        "neural.systems=[{reorderer: en-sov, augment: [gloss, back-translation], direction: reverse},"
        " {reorderer: en-sov, augment: phrase-based}]",
    )
    results = compare(recipe, workers=1)
    assert [row[:3] for row in tables(results)[0].rows] == [
        ["en → ja", "100", "plain"],
        ["en → ja", "100", "phrase-based, source order"],
        ["en → ja", "100", "phrase-based, en-sov"],
        ["ja → en", "100", "plain"],
        ["ja → en", "100", "gloss, source order + back-translation"],
        ["ja → en", "100", "gloss, en-sov + back-translation"],
    ]
    for plain, control, ours in (results.systems[:3], results.systems[3:]):
        scores = [system.scores["chrf"] for system in (plain, control, ours)]
        assert scores[2].gain.value == pytest.approx(scores[2].value - scores[0].value, abs=1e-3)
        assert scores[2].gain_over_control.value == pytest.approx(scores[2].value - scores[1].value, abs=1e-3)
    facts = results.systems[-1].synthetic
    assert (facts["empty"], facts["in_dev_or_test"]) == (1, 2)
    assert facts["lines"] + facts["in_training"] == len(parts["train"]) and facts["in_training"] >= 100
    forward, _, reverse, _ = seen
    assert {row.source.split()[0] for rows in seen for row in rows} == {"<synthetic>"}
    assert len(forward) == facts["lines"] < len(reverse) and not forward[0].target.isascii()
    assert {row.target.lower() for row in reverse} <= {line.lower() for line in parts["train"][100:]}
    assert load_results(recipe.output / "results.json") == results
    assert (recipe.output / "plots/sizes.svg").exists()


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("neural.systems=[{reorderer: en-sov, augment: gloss}]", "augment needs text"),
        ("neural.systems=[{augment: gloss}]", "name this system's reorderer"),
        ("neural.systems=[{reorderer: en-sov, direction: reverse}]", "only with augment"),
        ("neural.systems=[{reorderer: en-sov, augment: gloss, mode: concat}]", "takes no mode"),
        ("neural.systems=[{reorderer: en-sov, relative: true}]", "needs the mode positions"),
        ("neural.systems=[{reorderer: en-sov, train_sizes: [301]}]", "corpus.train has 300"),
    ],
)
def test_settings_without_effect_are_refused(recipe_of, override, message):
    with pytest.raises(PreorderError, match=message):
        compare(recipe_of(*TOY, override), workers=1)


@pytest.mark.parametrize(
    ("settings", "unused"),
    [
        ({"smaller_stacks": [2]}, "smaller_stacks"),
        ({"only": {"others": {"jump_limits": [0]}}}, "only"),
        ({"engine": "moses", "models": ["lexicalized", "hierarchical"]}, "the model hierarchical"),
    ],
)
def test_settings_for_further_systems_get_a_warning(recipe_of, monkeypatch, settings, unused):
    monkeypatch.setattr(
        "preorder_nn.translators.phrase_based.check_engine", lambda _: None
    )  # Moses may be absent
    override = f"neural.augmentation.phrase_based={json.dumps(settings)}"
    with pytest.warns(PreorderWarning, match=f"^{unused} has no effect"):
        recipe_of(override, name="augment-tanaka-ja-thot").kinds["neural"].check()
    with pytest.warns(PreorderWarning, match=f"^{unused} has no"), pytest.raises(PreorderError, match="few"):
        learn_synthesizer([("a", "b")], "identity", "phrase-based", phrase_based=settings)


def test_the_readmes_command_makes_the_pairs_behind_its_figure(recipe_of, root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    smoke = root / "recipes/compare/smoke"
    for name, file, count in [
        ("A", "train.en", 40),
        ("B", "train.ja", 40),
        ("C", "dev.en", 8),
        ("D", "dev.ja", 8),
    ]:
        (tmp_path / name).write_bytes(b"".join((smoke / file).read_bytes().splitlines(keepends=True)[:count]))
    files = "corpus.train={source: A, target: B}", "corpus.dev={source: C, target: D}", "corpus.test.skip=0"
    recipe = recipe_of(*files, "neural.augmentation.monolingual.limit=30", name="augment-tanaka-ja-thot")
    stages, mix = Stages(recipe.cache_dir), recipe.neural.augmentation
    study = Study(recipe, prepare_corpus(recipe.corpus, stages), stages)
    monolingual = select_monolingual(mix.monolingual, study.corpus, stages)
    lines = [line for line, _ in monolingual.rows("lines")]
    measured = make_synthetic(study, "en-sov", "phrase-based", monolingual, mix).rows("texts")

    (tmp_path / "TEXT").write_text("\n".join(lines), encoding="utf-8")
    [command] = re.findall(r"`preorder-nn (augment .*?)`", (root / "README.md").read_text(encoding="utf-8"))
    done = CliRunner().invoke(app, command.split(), catch_exceptions=False)
    assert [row.split("\t") for row in done.stdout.splitlines()] == [
        *map(list, zip(lines, measured, strict=True))
    ]
    assert len(set(measured)) > 20


def test_a_test_set_cut_from_the_training_text_may_not_overlap_it(recipe_of, root, tmp_path):
    files = [
        f"corpus.test.{side}={root}/recipes/compare/smoke/train.{name}"
        for side, name in (("source", "en"), ("target", "ja"))
    ]

    def prepare(limit):
        recipe = recipe_of(*files, "corpus.test.skip=280", f"corpus.train.limit={limit}")
        return prepare_corpus(recipe.corpus, Stages(tmp_path))

    assert len(prepare(280)["test"].pairs) == 20
    with pytest.raises(PreorderError, match="overlap: give test a skip of 281"):
        prepare(281)


def test_the_stored_neural_results_are_those_of_the_shipped_recipes(root, recipe_of):
    stored = {path.stem: load_results(path) for path in (root / "recipes/results").glob("*.json")}
    neural = {name: results for name, results in stored.items() if results.of_kind("neural")}
    assert neural
    for name, results in neural.items():
        recipe = recipe_of(name=name)
        settings, shipped = results.settings["neural"], describe_settings(recipe)["neural"]
        for own in (settings, shipped):  # in today's spellings, and with later defaults
            training = {key.removesuffix("_share"): value for key, value in own["training"].items()}
            training.pop("lean_steps", None)
            own["training"] = TrainingSettings(**training).model_dump()
        if "augmentation" in shipped and not any(
            "phrase-based" in (one.augment or ()) for one in results.systems
        ):
            del settings["augmentation"]["phrase_based"], shipped["augmentation"]["phrase_based"]
        assert settings == shipped, name
        assert [(one.reorderer, one.seeds) for one in results.systems] == [
            (one.reorderer, entry.seeds or recipe.neural.seeds)
            for one, entry in plan_systems(recipe.neural).items()
        ]
