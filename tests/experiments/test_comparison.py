import json
import re
import subprocess
import sys

import pytest
import sacrebleu

from preorder_nn import PreorderError, PreorderWarning
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.experiments.comparison import compare
from preorder_nn.experiments.recipe import load_recipe
from preorder_nn.experiments.results import load_results
from preorder_nn.experiments.targets.comparison import lists_targets
from preorder_nn.pipeline.corpus import prepare_corpus


def lines(path):
    return list(read_lines(path))


def test_preordering_helps_the_toy_grammar(smoke):
    results, _ = smoke
    scores = {(one.reorderer, one.jump_limit): one.scores["bleu"] for one in results.of_kind("phrase-based")}
    assert scores["identity", 0].value < scores["identity", 4].value < scores["en-ja", 4].value
    assert scores["oracle", 0].value > 90 and scores["en-ja", 0].gain.p < 0.05
    assert scores["en-ja", 4].gain.value == pytest.approx(
        scores["en-ja", 4].value - scores["identity", 4].value, abs=1e-3
    )
    taus = {one.reorderer: one.tau for one in results.word_order}
    assert taus["identity"] < taus["en-ja"] <= taus["oracle"] == 100
    assert [one.scores["bleu"].value > 10 for one in results.of_kind("neural")] == [True, True]


def test_the_output_holds_what_was_scored(smoke, root):
    results, output = smoke
    assert load_results(output / "results.json") == results
    texts, references = (
        lines(output / f"translations/{name}.txt") for name in ("identity.jumps-0", "reference")
    )
    bleu = sacrebleu.corpus_bleu(texts, [references], tokenize="none").score
    assert results.systems[0].scores["bleu"].value == pytest.approx(bleu, abs=1e-3)
    files = [output / "translations/reference.txt", "-i", output / "translations/identity.jumps-0.txt"]
    command = [sys.executable, "-m", "sacrebleu", *files, "-m", "chrf", "--chrf-word-order", "2", "-w", "4"]
    printed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert printed["score"] == results.systems[0].scores["chrf++"].value
    assert printed["signature"] == results.signatures["chrf++"]
    for part in ("train", "dev", "test"):
        files = [
            root / f"recipes/compare/smoke/{part}.en",
            *(output / f"corpora/en-ja/{part}.{end}" for end in ("order", "src")),
        ]
        for source, order, reordered in zip(*map(lines, files), strict=True):
            assert [source.split()[int(index)] for index in order.split()] == reordered.split()
        assert lines(output / f"corpora/en-ja/{part}.tgt") == lines(root / f"recipes/compare/smoke/{part}.ja")


def test_results_hold_no_text_and_no_path(smoke, root, cache_dir):
    _, output = smoke
    stored = (output / "results.json").read_text() + (output / "results.md").read_text()
    assert not re.search("teacher|farmer|先生", stored)
    assert not any(str(path) in stored for path in (root, cache_dir, output))


def test_one_more_reorderer_costs_only_its_own_stages(smoke, recipe_of, capsys):
    recipe = recipe_of("reorderers=[en-ja, {name: rules, model: precedence, options: {markers: false}}]")
    results = compare(recipe, workers=1)
    started = [line for line in capsys.readouterr().err.splitlines() if re.match(r"[a-z-]+: ", line)]
    assert started and all(": rules" in line for line in started)
    assert results.systems[0] == smoke[0].systems[0]


def test_a_killed_stage_is_done_again(tmp_path):
    def work(folder):
        (folder / "half").touch()
        raise KeyboardInterrupt

    stages = Stages(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        stages.run("kind", "label", [1], work)
    stage = stages.run("kind", "label", [1], lambda folder: {"answer": 1})
    assert not (stage.folder / "half").exists()
    assert stages.run("kind", "label", [1], work).summary["answer"] == 1
    assert stages.run("kind", "label", [2], lambda folder: {"answer": 2}).summary["answer"] == 2


def test_odd_test_lines_stay_in_place_and_stay_text(recipe_of, root, tmp_path):
    seen = lines(root / "recipes/compare/smoke/train.en")[0]
    sources = [seen.upper(), "", "The <script>alert(1)</script> cat\u2028stole the key ."]
    (tmp_path / "en").write_text("\n".join(sources), encoding="utf-8")
    (tmp_path / "ja").write_text("猫 。\n犬\n猫 は 鍵 を 盗ん だ 。\n", encoding="utf-8")
    files = f"corpus.test={{source: {tmp_path / 'en'}, target: {tmp_path / 'ja'}}}"
    recipe = recipe_of(files, "neural=false", "reorderers=[identity]", "name=<b>a|b</b>")
    (recipe.output / "translations").mkdir(parents=True)
    for name in ("mine.txt", "stale.txt"):
        (recipe.output / "translations" / name).touch()
    (recipe.output / ".written").write_text("translations/stale.txt\n")
    with pytest.warns(PreorderWarning, match="1 of 3 test sources"):
        results = compare(recipe, workers=1)
    assert (results.corpus["test"].sources_in_training, results.corpus["test"].pairs_in_training) == (1, 0)
    _, empty, odd = lines(recipe.output / "translations/identity.jumps-0.txt")
    assert empty == "" and "<script>alert(1)</script>" in odd and "鍵" in odd
    page = (recipe.output / "report.html").read_text()
    assert "&lt;script&gt;" in page and "<script" not in page and "<b>" not in page
    assert lines(recipe.output / "results.md")[0] == r"# \<b\>a\|b\</b\>"
    assert [(recipe.output / "translations" / name).exists() for name in ("mine.txt", "stale.txt")] == [
        True,
        False,
    ]


def test_a_test_set_of_single_words_stops_before_training(recipe_of, tmp_path, capsys):
    (tmp_path / "en").write_text("cat\ndog\n", encoding="utf-8")
    (tmp_path / "ja").write_text("猫\n犬\n", encoding="utf-8")
    recipe = recipe_of(f"corpus.test={{source: {tmp_path / 'en'}, target: {tmp_path / 'ja'}}}")
    with pytest.raises(PreorderError, match="test has no sentence with two aligned words"):
        compare(recipe, workers=1)
    assert "decoding" not in capsys.readouterr().err


def test_a_dataset_is_read_and_cut(recipe_of, tmp_path):
    rows = {
        "a": [
            ("one two three", "x"),
            ("skipped", "x"),
            ("", "x"),
            ("skipped", "x"),
            ("Kept, too", "x"),
            ("b", "x"),
        ],
        "b": [("dev", "y")],
        "c": [("test", "z")],
    }
    rows["a"] += [("Kept", "x"), ("c", "x"), ("past the limit", "x")]
    for name, pairs in rows.items():
        (tmp_path / f"{name}.json").write_text(
            "\n".join(json.dumps({"t": {"en": s, "ja": t}}) for s, t in pairs)
        )
    files = {name: str(tmp_path / f"{name}.json") for name in rows}
    corpus = {
        "dataset": {"path": "json", "data_files": files, "source": "t.en", "target": "t.ja"},
        "train": {"split": "a", "every": 2, "max_words": 2, "limit": 2},
        "dev": {"split": "b"},
        "test": {"split": "c"},
    }
    settings = [f"corpus.{key}={json.dumps(value)}" for key, value in corpus.items()]
    train = prepare_corpus(recipe_of(*settings).corpus, Stages(tmp_path))["train"]
    assert [pair.source for pair in train.pairs] == ["Kept, too", "Kept"]
    assert (train.stage.summary["empty"], train.stage.summary["too_long"]) == (1, 1)
    with pytest.raises(PreorderError, match="did you mean 'ja'"):
        prepare_corpus(recipe_of(*settings, "corpus.dataset.target=t.jap").corpus, Stages(tmp_path))


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("phrase_based.tuning.round=2", "unknown key; did you mean 'rounds'"),
        ("corpus.test.source=missing.en", "no such file: missing.en"),
        ("corpus.test.source={smoke}/train.en", "ends after 30 lines, but .* has 300"),
        ("corpus.test={{source: {smoke}/dev.en, target: {smoke}/dev.ja}}", "the same content"),
        ("corpus.encoding=cp9999", "unknown text encoding 'cp9999'"),
        ("corpus.test.split=test", "takes no split"),
        ("corpus.target_language=jap", "unknown language 'jap'; give an ISO"),
        ("reorderers.2=precedense", "did you mean 'precedence'"),
        ("reorderers.2=en-ja", "listed twice"),
        ("reorderers.2={{name: oracle, model: precedence}}", "reserved"),
        ("reorderers.2={{name: precedence, options: {{marker: true}}}}", "did you mean 'markers'"),
        ("reorderers.2={{name: precedence, options: {{protect: [a]}}}}", "protect is no option"),
        (
            "reorderers.1={{name: en-ja, model: constituent, options: {{markers: true}}}}",
            "need the mode text",
        ),
        ("phrase_based.tuning.jump_limits=[0]", "cannot weigh jumps"),
        ("phrase_based.tuning.jump_limits=[3]", "which jump_limits has not"),
        ("phrase_based.aligner.preorder=precedence", "no option here"),
        ("neural.systems.0.reorderer=en-jp", "did you mean 'en-ja'"),
        ("neural.seeds=[1, 1]", "listed twice"),
        ("neural.model.pretrained=somewhere", "has no effect with pretrained"),
        ("neural.model={{pretrained: /no/such/model}}", "no such model folder"),
        ("neural.training.processes=3", "multiple of processes"),
        ("neural.training={{steps: 1, device: cuda, processes: 128}}", "asks for 128 GPUs"),
        ("output={smoke}/dev.en/out", "cannot write"),
    ],
)
def test_a_bad_recipe_stops_before_any_work(recipe_of, root, tmp_path, override, message):
    with pytest.raises(PreorderError, match=message):
        override = override.format(smoke=root / "recipes/compare/smoke")
        compare(recipe_of(override, f"cache_dir={tmp_path / 'cache'}"), workers=1)
    assert not list(tmp_path.iterdir())


def test_the_advice_for_a_legacy_encoding_works(recipe_of, root, tmp_path):
    files = []
    for part in ("train", "dev", "test"):
        path = tmp_path / f"{part}.ja"
        path.write_bytes((root / f"recipes/compare/smoke/{part}.ja").read_text("utf-8").encode("cp932"))
        files.append(f"corpus.{part}.target={path}")
    with pytest.raises(
        PreorderError, match=r"train.ja, line 1: not valid utf-8; .*corpus, such as encoding: "
    ):
        compare(recipe_of(*files), workers=1)
    corpus = prepare_corpus(recipe_of(*files, "corpus.encoding=cp932").corpus, Stages(tmp_path))
    assert [pair.target for pair in corpus["test"].pairs] == lines(root / "recipes/compare/smoke/test.ja")


def test_every_shipped_recipe_is_valid(root, recipe_of):
    paths = [path for path in (root / "recipes/compare").glob("*.yaml") if not lists_targets(path)]
    recipes = [recipe_of(name=path.stem) for path in paths]
    assert len({recipe.name for recipe in recipes}) == len(recipes) > 5
    assert all(recipe.reorderers[0].name == "identity" for recipe in recipes)


def test_a_bare_key_asks_for_the_defaults(recipe_of):
    assert recipe_of("phrase_based=").phrase_based.aligner.symmetrize == "grow-diag-final-and"


def test_a_stored_recipe_may_have_the_old_spellings(root, tmp_path, monkeypatch):
    monkeypatch.chdir(root)
    old = "neural: {training: {warmup_share: 0.3, mixed_precision: bf16}}"
    (tmp_path / "old.yaml").write_text(f"extends: {root}/recipes/compare/smoke.yaml\n{old}\n")
    training = load_recipe(tmp_path / "old.yaml").neural.training
    assert (training.warmup, training.precision) == (0.3, "bf16")


def test_the_command_runs_in_workers(smoke, cli, root, cache_dir, tmp_path):
    settings = ["--set", f"cache_dir={cache_dir}", "--set", f"output={tmp_path}", "--set", "neural=false"]
    done = cli(
        "compare", "recipes/compare/smoke.yaml", *settings, "--only", "oracle", "--workers", 2, cwd=root
    )
    table, sentence = done.stdout.strip().split("\n\n")
    assert f"## Answer\n\n{table}\n\n{sentence}" in (tmp_path / "results.md").read_text()
    assert "oracle (reads the reference)" in done.stdout and "| en-ja |" not in done.stdout


def test_version_1_files_still_open(root, monkeypatch):
    monkeypatch.chdir(root)
    assert load_recipe("tests/formats/v1/compare.yaml").phrase_based.jump_limits == [0, 4]
    results = load_results("tests/formats/v1/compare-results.json")
    assert (results.format_version, results.main_jump_limit, results.corpus["test"].pairs) == (1, 4, 30)
