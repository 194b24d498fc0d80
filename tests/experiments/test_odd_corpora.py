"""Corpora that are not what they seem give the clean one's result, or an error before any work."""

import random
from unicodedata import normalize

import pytest
import sacrebleu

from preorder_nn import PreorderError
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.io.output import write_lines
from preorder_nn.experiments.comparison import compare, prepare_study
from preorder_nn.pipeline.alignment import read_links

QUICK = ("neural=false", "phrase_based.jump_limits=[0]", "phrase_based.tuning.rounds=1", "samples=0")
PARTS = ("train", "dev", "test")


@pytest.fixture
def toy(root):
    def lines(name):
        return list(read_lines(root / "recipes/compare/smoke" / name))

    return lines


@pytest.fixture
def with_files(recipe_of, tmp_path):
    """The smoke recipe with other lines for some files, such as `train_target`."""

    def build(*overrides, **files):
        for name, lines in files.items():
            write_lines(tmp_path / name, lines)
        paths = (f"corpus.{name.replace('_', '.')}={tmp_path / name}" for name in files)
        return recipe_of(*QUICK, *paths, *overrides)

    return build


def respelled(lines, vowels):
    """Each Japanese word as one of an invented language."""

    def spell(word):
        draw = random.Random(word)
        return "".join(draw.choice("kmnptwxy") + draw.choice(vowels) for _ in range(3)) + "a"

    return [" ".join(map(spell, line.split()[:-1])) + "." for line in lines]


def test_decomposed_text_is_prepared_like_composed_text(with_files, toy):
    def prepared(decomposed):
        files = {f"{part}_target": respelled(toy(f"{part}.ja"), "àéẹọ") for part in PARTS}
        files |= {name: [normalize("NFD", line) for line in files[name]] for name in decomposed}
        corpus = prepare_study(with_files("corpus.target_language=yo", **files)).corpus
        return [corpus[part].pairs for part in PARTS]

    assert prepared([]) == prepared(["train_target"]) == prepared(["test_target"])


def test_marks_that_are_letters_stay_in_their_words_and_do_not_lift_bleu(with_files, toy):
    files = {f"{part}_target": respelled(toy(f"{part}.ja"), "a+e") for part in PARTS}
    raw = "corpus.pretokenized=false", "corpus.target_language=crn", "reorderers=[identity]"
    recipe = with_files(*raw, **files)
    bleu = compare(recipe, workers=1).systems[0].scores["bleu"].value
    words = [line.removesuffix(".") + " ." for line in files["test_target"]]
    assert list(read_lines(recipe.output / "corpora/identity/test.tgt")) == words

    def printed(folder, tokenize):
        own, wanted = ([*read_lines(folder / f"{name}.txt")] for name in ("identity.jumps-0", "reference"))
        return sacrebleu.corpus_bleu(own, [wanted], tokenize=tokenize, force=True).score

    assert bleu == pytest.approx(printed(recipe.output / "translations/words", "none"), abs=1e-3)
    assert bleu + 20 < printed(recipe.output / "translations", "intl")


def test_a_verse_range_and_the_line_before_it_are_no_pairs(with_files, toy):
    sources, targets = toy("train.en"), toy("train.ja")
    targets[4:6] = [f"{targets[4]} {targets[5]}", "<range>"]
    train = prepare_study(with_files(train_target=targets)).corpus["train"]
    assert [pair.source for pair in train.pairs] == sources[:4] + sources[6:]


@pytest.mark.parametrize("fault", ["swapped", "shifted", "split"])
def test_pairs_that_do_not_match_are_refused(with_files, toy, tmp_path, fault):
    train, test = toy("train.ja"), toy("test.ja")
    files, message = {
        "swapped": ({"train_source": train, "train_target": toy("train.en")}, "sides seem to be swapped"),
        "shifted": (
            {"train_target": train[:100] + train[101:] + train[:1]},
            r"line (9\d|10\d): .*stop match",
        ),
        "split": ({"test_target": [*test[:10], test[10][:6], test[10][6:], *test[11:]]}, "30 lines"),
    }[fault]
    with pytest.raises(PreorderError, match=message):
        compare(with_files(f"cache_dir={tmp_path / 'cache'}", **files), workers=1)
    assert not (tmp_path / "cache").exists()


@pytest.mark.parametrize(
    ("named", "message"),
    [([], "add source_language: ja"), (["corpus.source_language=ja"], "en-ja reads English")],
)
def test_a_source_in_another_script_does_not_pass_for_english(with_files, toy, named, message):
    files = {f"{part}_source": toy(f"{part}.ja") for part in PARTS}
    with pytest.raises(PreorderError, match=message):
        compare(with_files(*named, "corpus.target_language=generic", **files), workers=1)


def test_word_order_is_scored_with_the_aligner_of_train_on_the_test_set_alone(
    recipe_of, tmp_path, multilingual_minilm, monkeypatch
):
    monkeypatch.setattr("preorder_nn.alignment.choice.DEFAULT_ENCODER", multilingual_minilm)
    study = prepare_study(recipe_of("aligner=null"))
    assert (study.aligner.model, study.aligner.encoder) == ("joint", multilingual_minilm)
    links = study.links("test")
    assert [path.name for path in links.folder.glob("*.jsonl")] == ["test.jsonl"]
    assert len(read_links(links, "test")) == 30 and all(read_links(links, "test"))
