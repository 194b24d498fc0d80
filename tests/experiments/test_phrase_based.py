import inspect
import pickle
import random
from itertools import product

import numpy as np
import pytest
import thot
from sacrebleu import corpus_chrf

from preorder_nn import translate
from preorder_nn.cli.commands.augment import augment
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.runtime.stages import Stage, Stages
from preorder_nn.experiments.base.study import Study
from preorder_nn.experiments.comparison import compare
from preorder_nn.experiments.report.tables import tuning_warnings
from preorder_nn.phrase_based.decoder import FEATURES, MAX_WORDS, Decoder, escape, write_side_files
from preorder_nn.phrase_based.engines import open_system
from preorder_nn.phrase_based.language_model import train_language_model
from preorder_nn.phrase_based.mert import Candidate, Pool, line_search, optimize
from preorder_nn.phrase_based.phrase_table import phrase_spans, write_lexicons, write_phrase_table
from preorder_nn.phrase_based.settings import PhraseBasedSettings, for_synthesis
from preorder_nn.phrase_based.system import PhraseBasedSystem, stuck_weights
from preorder_nn.pipeline.corpus import prepare_corpus
from preorder_nn.pipeline.statistics import bleu_of

WEIGHTS = [feature.start for feature in FEATURES]
ODD_WORDS = ["|||", "<s>", "</s>", "<unk>", "<phr_pair_annot>", "5%", "%41"]


def test_phrase_pairs_are_those_of_the_definition():
    draw = random.Random(0)
    for _ in range(200):
        rows, columns, limit = draw.randint(1, 6), draw.randint(1, 6), draw.randint(1, 4)
        links = [link for link in product(range(rows), range(columns)) if draw.random() < 0.2]
        expected = [
            (a, b, c, d)
            for a, b, c, d in product(range(rows), range(rows + 1), range(columns), range(columns + 1))
            if 0 < b - a <= limit and 0 < d - c <= limit
            if any(a <= i < b for i, _ in links) and all((a <= i < b) == (c <= j < d) for i, j in links)
        ]
        assert sorted(phrase_spans(links, rows, columns, limit)) == expected


def test_a_phrase_that_is_filtered_out_still_counts(tmp_path):
    pairs = [(["a"], ["x"], [(0, 0)]), (["b"], ["x"], [(0, 0)]), (["b"], ["x"], [(0, 0)])]
    write_phrase_table(pairs, [["a"]], 3, 5, tmp_path / "tm")
    assert (tmp_path / "tm.ttable").read_text() == "x ||| a ||| 3 1\n"


@pytest.mark.parametrize(("discount", "winner"), [(0, "once"), (0.9, "often")])
def test_a_discount_turns_the_decoder_from_a_pair_that_was_seen_once(tmp_path, discount, winner):
    """Every "once" comes from "a", but only 2 of 9 "often" do."""
    counts = {("a", "once"): 1, ("a", "often"): 2, ("b", "often"): 7}
    pairs = [([source], [target], [(0, 0)]) for (source, target), n in counts.items() for _ in range(n)]
    write_phrase_table(pairs, None, 1, 5, tmp_path / "tm", discount)
    write_lexicons(pairs, tmp_path / "tm")
    write_side_files(tmp_path / "tm")
    train_language_model([["once"], ["often"]] * 9, [["once"]], 2, tmp_path / "lm")
    assert best(Decoder(tmp_path / "tm", tmp_path / "lm", PhraseBasedSettings()), [["a"]]) == [winner]


@pytest.mark.parametrize(
    ("bleus", "chosen"), [({0: 20, 6: 20.4}, 0), ({0: 20, 6: 20.6}, 6), ({6: 20, 9: 20.1}, 9)]
)
def test_jumps_are_chosen_only_if_they_are_worth_their_time(bleus, chosen):
    class Tuned(PhraseBasedSystem):
        def tuning(self, limit):
            return Stage(None, {"bleu": bleus[limit]})

    assert Tuned(PhraseBasedSettings(jump_limits=list(bleus)), None, None, None).best_jump_limit() == chosen


def test_the_recipe_behind_the_figure_of_augment_has_the_commands_defaults(recipe_of):
    recipe = recipe_of(name="augment-tanaka-ja-thot")
    assert recipe.neural.augmentation.phrase_based == PhraseBasedSettings(**for_synthesis({}))
    assert recipe.names[1:] == [inspect.signature(augment).parameters["model"].default]
    assert PhraseBasedSettings(**for_synthesis({"engine": "moses"})).pair_discount == 0


@pytest.mark.parametrize("order", [2, 4])
def test_thot_computes_the_perplexity_that_was_tuned(tmp_path, order):
    draw = random.Random(0)
    words, shares = [f"w{n}" for n in range(200)], [1 / n**1.5 for n in range(1, 201)]
    sentences = [sorted(draw.choices(words, shares, k=draw.randint(1, 8))) for _ in range(350)]
    perplexity = train_language_model(sentences[50:], sentences[:50], order, tmp_path / "lm")
    model = thot.common.NGramLanguageModel()
    assert model.load(str(tmp_path / "lm"))
    total = sum(map(model.get_sentence_log_probability, sentences[:50]))
    assert 10 ** (-total / sum(len(one) + 1 for one in sentences[:50])) == pytest.approx(perplexity, rel=1e-3)
    assert perplexity < 10


def test_line_search_finds_what_a_fine_grid_finds():
    draw = np.random.default_rng(0)
    for _ in range(20):
        scores, slopes = draw.normal(size=(6, 8)), draw.integers(-3, 4, (6, 8)).astype(float)
        counts = np.broadcast_to([10, 9, 8, 7], (6, 8, 4))
        statistics = np.dstack([draw.integers(8, 12, (6, 8, 2)), draw.integers(0, 8, (6, 8, 4)), counts])
        step, bleu = line_search(scores, slopes, statistics, -2, 2)
        steps = np.append(np.linspace(-2, 2, 2000), step)[:, None, None]
        found = bleu_of(statistics[np.arange(6), (scores + steps * slopes).argmax(axis=2)].sum(axis=1))
        assert found[-1] == pytest.approx(bleu) == found.max()


def test_tuning_prefers_the_better_candidate_and_keeps_fixed_weights():
    rows = {"good": [4, 4, 4, 3, 2, 1, 4, 3, 2, 1], "bad": [4, 4, 1, 0, 0, 0, 4, 3, 2, 1]}
    pool = Pool(1, lambda line, text: rows[text])
    assert pool.add([[Candidate("bad", (0.0, 0.0)), Candidate("good", (-0.1, 1.0))]]) < 20
    fixed, free = optimize(pool, [1, 0], [(1, 1), (-1, 1)], np.random.default_rng(0))
    assert fixed == 1 and 0.1 < free <= 1


@pytest.fixture(scope="module")
def decoder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("thot")
    pairs = [(["a"], ["x"]), (["b"], ["y"]), *(([word], [word + "|||"]) for word in ODD_WORDS)]
    pairs = [(escape(source), escape(target), [(0, 0)]) for source, target in pairs]
    write_phrase_table(pairs, [source for source, *_ in pairs], 3, 5, folder / "tm")
    write_lexicons(pairs, folder / "tm")
    write_side_files(folder / "tm")
    train_language_model([["y", "x"]] * 50, [["y", "x"]] * 50, 2, folder / "lm")
    return Decoder(folder / "tm", folder / "lm", PhraseBasedSettings())


def best(decoder, sentences, jump_limit=0):
    return [first.text for first, *_ in decoder.n_best(sentences, WEIGHTS, jump_limit, 5, 3)]


def test_the_jump_limit_decides_whether_words_move(decoder):
    assert best(decoder, [["a", "b"]], 0) == ["x y"]
    assert best(decoder, [["a", "b"]], 1) == ["y x"]


def test_features_are_unweighted_so_the_weights_rank_the_list(decoder):
    [candidates] = decoder.n_best([["a", "b"]], WEIGHTS, 1, 5, 10)
    [again] = decoder.n_best([["a", "b"]], [2 * weight for weight in WEIGHTS], 1, 5, 10)
    scores = [np.dot(one.features, WEIGHTS) for one in candidates]
    assert len(scores) > 1 and scores == sorted(scores, reverse=True)
    assert again[0].features[:-1] == pytest.approx(candidates[0].features[:-1], rel=1e-4)


def test_no_word_and_no_line_is_lost(decoder):
    sentences = [[], ["a", "unknown<b>", "NULL"], ODD_WORDS, ["a"] * (MAX_WORDS + 5)]
    assert best(decoder, sentences) == [
        "",
        "x unknown<b> NULL",
        " ".join(word + "|||" for word in ODD_WORDS),
        " ".join("x" * (MAX_WORDS + 5)),
    ]


def test_an_untuned_limit_never_takes_monotone_weights():
    settings = PhraseBasedSettings(jump_limits=[0, 1, 5, 9], tuning={"jump_limits": [0, 9]})
    assert [settings.weights_for(limit) for limit in settings.jump_limits] == [0, 9, 9, 9]


def test_weights_that_stay_at_the_start_or_end_on_a_bound_are_reported(smoke):
    moved = {one.name: one.start + (one.high - one.low) / 20 for one in FEATURES}
    [jump], [length] = ([one for one in FEATURES if one.name == name] for name in ("jump", "word_penalty"))
    assert stuck_weights(list(moved.values()), 6) == {}
    weights = list((moved | {"jump": jump.start, "word_penalty": length.low + 0.001}).values())
    assert stuck_weights(weights, 6) == {"jump": "start", "word_penalty": "bound"}
    assert stuck_weights(weights, 0) == {"word_penalty": "bound"}
    system = smoke[0].systems[0].model_copy(update={"stuck_weights": stuck_weights(weights, 6)})
    assert [row[2:] for row in tuning_warnings(smoke[0].model_copy(update={"systems": [system]})).rows] == [
        ["never left the start", "jump"],
        ["on a bound", "word_penalty"],
    ]


def test_a_translator_takes_any_text_and_can_be_pickled(smoke, recipe_of):
    recipe = recipe_of()
    stages = Stages(recipe.cache_dir)
    study = Study(recipe, prepare_corpus(recipe.corpus, stages), stages)
    data = study.preordered("identity")
    system = open_system(recipe.phrase_based, data, study.dev_scorer, stages)
    decode = system.translator(system.best_jump_limit())
    assert decode(data.tokens("test")) == [words for _, words in system.translate(4).rows("test")]
    assert pickle.loads(pickle.dumps(decode))([[], ["[new]"]]) == [[], ["[new]"]]


def test_a_comparison_keeps_translators_that_repeat_its_translations(recipe_of, root, tmp_path):
    own = "phrase_based={engine: monotone, aligner: {model: hmm}, tuning: {rounds: 2}}"
    recipe = recipe_of(own, "scoring.metric=chrf++", "neural.training.steps=1")
    results = compare(recipe, workers=1)
    smoke, plain = root / "recipes/compare/smoke", results.of_kind("phrase-based")[0]
    dev = translate(tmp_path / "out/translators/identity.jumps-0", read_lines(smoke / "dev.en"))
    assert plain.dev_score == pytest.approx(
        corpus_chrf(dev, [list(read_lines(smoke / "dev.ja"))], word_order=2).score, abs=1e-3
    )
    kept = sorted((tmp_path / "out/translators").glob("*.jumps-0"))
    assert [folder.name for folder in kept] == ["en-ja.jumps-0", "identity.jumps-0"]
    for folder in kept:
        written = list(read_lines(tmp_path / f"out/translations/{folder.name}.txt"))
        assert translate(folder, read_lines(smoke / "test.en")) == written
