"""The Moses engine. Tests that run it are skipped unless PREORDER_MOSES names an installation."""

import os
import pickle
import random
import shutil
from collections import Counter
from contextlib import nullcontext

import pytest

from preorder_nn import PreorderError
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.reordering import Reordering
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.experiments.base.study import Study
from preorder_nn.experiments.comparison import compare
from preorder_nn.experiments.report.published import pair_gains
from preorder_nn.phrase_based.engines import check_engine, open_system
from preorder_nn.phrase_based.moses.decoder import MAX_WORDS, MosesDecoder
from preorder_nn.phrase_based.moses.features import start_weights
from preorder_nn.phrase_based.moses.filtering import phrase_filter, rule_filter
from preorder_nn.phrase_based.moses.installation import find_moses
from preorder_nn.phrase_based.moses.training import TableTrainer, index_tree_rules, train_language_model
from preorder_nn.phrase_based.moses.trees import tree_line
from preorder_nn.phrase_based.moses.tuning import Tuner
from preorder_nn.phrase_based.phrase_table import phrase_spans
from preorder_nn.phrase_based.settings import PhraseBasedSettings
from preorder_nn.pipeline.corpus import prepare_corpus
from preorder_nn.pipeline.settings import SPLITS

needs_moses = pytest.mark.skipif(
    not os.environ.get("PREORDER_MOSES"), reason="PREORDER_MOSES names no installation of Moses"
)

PROGRAMS = ["moses", "lmplz", "build_binary", "extract", "score", "consolidate", "extractor", "mert"]
PROGRAMS += ["lexical-reordering-score"]

ODD_WORDS = [
    "|||",
    "a|b",
    "<s>",
    "</s>",
    "<unk>",
    "[X]",
    "[X][X]",
    "&amp;",
    "NULL",
    "*EPS*",
    "5%",
    "%41",
    "<a",
]
ON_MOSES = (
    "neural=false",
    "phrase_based.engine=moses",
    "phrase_based.stack_size=10",
    "reorderers=[identity]",
)


def installation(folder, names=PROGRAMS, script="exit 0"):
    folder.mkdir(parents=True)
    for name in names:
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)
    return folder


def on_moses(path=None, **settings):
    return PhraseBasedSettings(engine="moses", moses={"path": path}, **settings)


def study_of(recipe):
    stages = Stages(recipe.cache_dir)
    return Study(recipe, prepare_corpus(recipe.corpus, stages), stages)


def test_a_checkout_or_its_bin_folder_is_found_and_the_recipe_comes_first(tmp_path, monkeypatch):
    named, by_variable = (installation(tmp_path / name / "bin") for name in ("my moses", "other"))
    monkeypatch.setenv("PREORDER_MOSES", str(by_variable.parent))
    assert find_moses(on_moses(named.parent)).folder == find_moses(on_moses(named)).folder == named
    assert find_moses(on_moses()).folder == by_variable


def test_a_missing_or_incomplete_moses_is_named_before_any_work(recipe_of, tmp_path, monkeypatch):
    monkeypatch.delenv("PREORDER_MOSES", raising=False)
    partial = installation(tmp_path / "partial", PROGRAMS[2:])
    broken = installation(tmp_path / "broken", script="echo libboost is not found >&2; exit 127")
    for overrides, message in [
        ([], "name its folder in phrase_based.moses.path or in the variable PREORDER_MOSES"),
        ([f"phrase_based.moses.path={tmp_path}/none"], "there is no Moses at .*none"),
        ([f"phrase_based.moses.path={partial}"], "has no executable moses, lmplz$"),
        ([f"phrase_based.moses.path={broken}", "phrase_based.models=[hierarchical]"], "extract-rules$"),
        ([f"phrase_based.moses.path={broken}"], "cannot start: libboost is not found"),
    ]:
        with pytest.raises(PreorderError, match=message):
            compare(recipe_of(*ON_MOSES, *overrides, f"cache_dir={tmp_path}/cache"), workers=1)
    assert not (tmp_path / "cache").exists()


def test_a_failed_step_shows_its_command_and_the_end_of_its_log(recipe_of, tmp_path):
    failing = installation(tmp_path / "bin", script="seq 100 >&2; echo out of memory >&2; exit 3")
    with pytest.raises(PreorderError) as caught:
        compare(recipe_of(*ON_MOSES, f"phrase_based.moses.path={failing}"), workers=1)
    first, command, _, *log = str(caught.value).splitlines()
    assert "exit status 3" in first and command.startswith(f"  {failing}/lmplz -o 4")
    assert log[-2:] == ["  100", "  out of memory"] and len(log) < 20


def test_each_step_gets_escaped_text_where_the_programs_only_copy(recipe_of, root, tmp_path, monkeypatch):
    seen = {}

    def tune(tuner, work):
        seen["references"], copied = tuner.references, [line for [(line,)] in tuner.inputs]
        assert tuner.score(list(tuner.references)) == pytest.approx(100)
        return {"bleu": tuner.score(copied), "weights": start_weights("lexicalized"), "rounds": [0]}

    monkeypatch.setattr(TableTrainer, "write_phrases", lambda trainer, *_: seen.update(pairs=trainer.pairs))
    monkeypatch.setattr(MosesDecoder, "workspace", lambda *_: nullcontext(tmp_path))
    monkeypatch.setattr(MosesDecoder, "decode", lambda _, work, lines, weights: (list(lines), 0.0))
    monkeypatch.setattr(Tuner, "tune", tune)
    for name, line in {"train": "a|b c d e", "dev": "<s> c d e", "test": "[X] c d e"}.items():
        (tmp_path / name).write_text(f"{line}\n" + (root / f"recipes/compare/smoke/{name}.en").read_text())
    files = [f"corpus.{part}.{side}={tmp_path / part}" for part in SPLITS for side in ("source", "target")]
    recipe = recipe_of(*ON_MOSES, *files, f"phrase_based.moses.path={installation(tmp_path / 'bin')}")
    results = compare(recipe, workers=1)
    assert seen["pairs"][0][:2] == (["%a%7Cb", "c", "d", "e"],) * 2
    assert seen["references"][0] == "%%3Cs%3E c d e"
    assert [(one.dev_bleu, one.scores["bleu"].value) for one in results.systems] == [(100, 100)] * 2
    assert "path" not in results.settings["phrase_based"]["moses"] and "moses" in results.versions


def test_the_rule_filter_keeps_every_rule_that_matches_a_sentence():
    draw = random.Random(0)
    sentences = [draw.choices("abcdef", k=draw.randint(1, 9)) for _ in range(20)]
    is_usable = rule_filter(sentences, 5)
    for words in sentences * 5:
        symbols = [draw.choice([word, word, "[NP][X]"]) for word in words[draw.randrange(len(words)) :][:5]]
        assert is_usable(" ".join([*symbols, "[S]"]).encode())
    assert not is_usable(b"a [X][X] z [X]")


def test_a_tree_follows_its_words_with_markers_and_without_dropped_ones():
    words = ["John", "hit", "the", "ball"]
    tree = [
        ("NNP", [0]),
        ("$", [1]),
        ("DT", [2]),
        ("NN", [3]),
        ("NP", [2, 3]),
        ("VP", [1, 2, 3]),
        ("S", range(4)),
    ]

    def marked(result):
        line = tree_line(result.tokens, result, tree)
        return line.replace('<tree label="', "(").replace('">', "").replace(" </tree>", ")")

    edited = Reordering(words, [0, 2, 3, 1], markers=[(0, "_va0")], dropped=[2])
    assert marked(edited) == "(S (NNP John _va0) (VP (NP ball) (T24 hit)))"
    assert marked(Reordering(words, [2, 3, 0, 1])) == "(S (NP (DT the) (NN ball)) (NNP John) (T24 hit))"


@needs_moses
@pytest.mark.parametrize("discount", [0, 0.75])
def test_filtered_and_pruned_tables_have_the_probabilities_of_all_pairs(tmp_path, discount):
    draw, pairs = random.Random(0), []
    for _ in range(60):
        source, target = draw.choices(["a", "b", "a!", "ab"], k=4), draw.choices(["x", "y", "x!"], k=4)
        pairs.append((source, target, [(i, j) for i, j in enumerate(draw.sample(range(4), 4)) if i != j]))
    counts = Counter(
        (" ".join(source[a:b]), " ".join(target[c:d]))
        for source, target, links in pairs
        for a, b, c, d in phrase_spans(links, 4, 4, 3)
    )
    TableTrainer(find_moses(on_moses()), pairs, 4, phrase_filter([["a", "a!"]], 3), discount).write_phrases(
        3, tmp_path
    )
    rows = [line.split(" ||| ") for line in read_lines(tmp_path / "table")]
    assert Counter(source for source, *_ in rows) == {"a": 4, "a!": 4, "a a!": 4}
    for source, target, scores, *_ in rows:
        inverse, _, direct, _ = map(float, scores.split())
        own = sorted(n for (one, _), n in counts.items() if one == source)
        of_target = sum(n for (_, one), n in counts.items() if one == target)
        assert counts[source, target] >= own[-4]
        count = counts[source, target] - (discount if counts[source, target] <= 8 else 0)
        assert (direct, inverse) == pytest.approx([count / sum(own), count / of_target], 1e-4)
    assert [line.split(" ||| ")[:2] for line in read_lines(tmp_path / "reordering")] == [
        row[:2] for row in rows
    ]


@needs_moses
@pytest.mark.parametrize("model", ["lexicalized", "hierarchical"])
def test_a_translator_loses_no_word_and_no_line(recipe_of, root, tmp_path, model):
    files = []
    for side, language, ending in (("source", "en", ""), ("target", "ja", "|]")):
        lines = list(read_lines(root / f"recipes/compare/smoke/train.{language}"))[:60]
        (tmp_path / side).write_text("\n".join([*lines, *(word + ending for word in ODD_WORDS * 3)]), "utf-8")
        files.append(f"corpus.train.{side}={tmp_path / side}")
    places = (
        f"cache_dir={tmp_path}/with space",
        f"phrase_based.models=[{model}]",
        "phrase_based.jump_limits=[0]",
    )
    study = study_of(recipe_of(*ON_MOSES, *files, *places))
    settings, data = study.recipe.phrase_based, study.preordered("identity")
    check_engine(settings)
    system = open_system(settings, data, study.dev_scorer, study.stages)
    translate = pickle.loads(pickle.dumps(system.translator(system.best_jump_limit())))
    long = [f"w{number}" for number in range(MAX_WORDS + 5)]
    sentences = [[], *([word] for word in ODD_WORDS), ["<new|", "[word]"], long, []]
    assert translate(sentences) == [[], *([word + "|]"] for word in ODD_WORDS), *sentences[-3:]]
    assert translate([]) == [] and translate([["unknown"]]) == [["unknown"]]
    assert translate(data.tokens("test")) == [words for _, words in system.translate(0).rows("test")]


@needs_moses
def test_a_tree_rule_applies_only_where_its_labels_match(tmp_path):
    settings = PhraseBasedSettings(engine="moses", models=["tree-to-string"])
    moses = find_moses(settings)
    train_language_model(moses, [["B", "A"]] * 5, 2, tmp_path)
    TableTrainer(moses, [(["a"], ["A"], {(0, 0)}), (["b"], ["B"], {(0, 0)})], 5, None).write_rules(
        None, tmp_path
    )
    swap = "[NP][X] [VP][X] [S] ||| [VP][X] [NP][X] [X] ||| 1 1 1 1 ||| 0-1 1-0 ||| 1 1 1 ||| |||\n"
    (tmp_path / "swap").write_text(swap)
    index_tree_rules(moses, tmp_path / "swap", 5, tmp_path)
    decoder = MosesDecoder(moses, settings.moses, "tree-to-string", tmp_path, tmp_path, 5, 10, 0, tmp_path)
    lines = [
        tree_line(["a", "b"], Reordering(["a", "b"], [0, 1]), zip(labels, ([0], [1], [0, 1]), strict=True))
        for labels in (("NP", "VP", "S"), ("NP", "PP", "S"), ("NP", "VP", "NP"))
    ]
    with decoder.workspace(lambda source: True) as work:
        assert decoder.decode(work, lines, start_weights("tree-to-string"))[0] == ["B A", "A B", "A B"]


@needs_moses
def test_every_baseline_and_the_papers_systems(recipe_of, capsys):
    recipe = recipe_of(
        *ON_MOSES,
        "reorderers=[{name: lee, model: constituent, decode_with: constituent-ro2, options: {markers: true}},"
        " {name: either, select: [identity, lee]}]",
        "phrase_based.models=[distance, lexicalized, hierarchical, tree-to-string]",
        "phrase_based.jump_limits=[4]",
        "phrase_based.smaller_stacks=[1]",
        "phrase_based.max_phrase_words=7",
        "phrase_based.only={lee: {models: [tree-to-string]}, others: {models: [lexicalized]}}",
    )
    results = compare(recipe, workers=1)
    systems = {(one.reorderer, one.model): one for one in results.systems}
    bleu = {key: one.scores["bleu"].value for key, one in systems.items()}
    charts = [bleu["identity", model] for model in ("hierarchical", "tree-to-string")]
    assert len(bleu) == 6 and results.best_baseline.scores["bleu"].value == max(charts)
    assert bleu["identity", "lexicalized"] < min(charts)
    # Trained on Lee's orders, the model prefers them to the source order in the test set too.
    assert min(bleu["lee", "tree-to-string"], bleu["either", "lexicalized"]) > 90
    selection = systems["either", "lexicalized"].scores["bleu"]
    assert selection.gain_over_best.value == pytest.approx(selection.value - max(charts), abs=1e-3)
    assert selection.gain.value == pytest.approx(selection.value - bleu["identity", "lexicalized"], abs=1e-3)
    assert (
        "swap_next"
        in systems["identity", "lexicalized"].weights.keys() - systems["identity", "distance"].weights
    )
    assert all(one.smaller_searches[0].stack_size == 1 for one in results.systems)
    assert {pair.row.system for pair in pair_gains(results) if not pair.stands_in} == {"Syntax+RO2"}
    assert (recipe.output / "plots/bleu-time.svg").exists()
    assert len(list((recipe.output / "translations").iterdir())) == 7
    assert os.environ["PREORDER_MOSES"] not in (recipe.output / "results.json").read_text()

    shutil.rmtree(next((recipe.cache_dir / "compare").glob("moses-decoding-*[0-9a-f]")))
    capsys.readouterr()
    study = study_of(recipe)
    for run in recipe.kinds["phrase-based"].plan():
        recipe.kinds["phrase-based"].run(study, run)
    assert [line.partition(":")[0] for line in capsys.readouterr().err.splitlines()] == ["moses-decoding"]
