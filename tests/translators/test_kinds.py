"""Each kind trains into a folder that stands alone."""

import json
import os
import shutil
from pathlib import Path

import pytest

from preorder_nn import Decoding, InputError, PreorderError, load, open_translator, translate
from preorder_nn.core.catalog.registry import bundled_models
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.core.translation_systems import system_plugin
from preorder_nn.phrase_based.settings import PhraseBasedSettings
from preorder_nn.pipeline.scoring import ScoringSettings
from preorder_nn.pipeline.settings import PairText
from preorder_nn.translators.base import TrainingJob
from preorder_nn.translators.neural.settings import NeuralTranslatorSettings
from preorder_nn.translators.pairs import dev_scorer, preorder_pairs
from preorder_nn.translators.phrase_based import PhraseBasedTraining
from preorder_nn.translators.registry import train_into, translator_kind
from preorder_nn.translators.treelet import TreeletTraining, TreeletTuning

VERSION_1 = Path(__file__).parents[1] / "formats/v1/phrase-based"
HMM = {"model": "hmm"}


def settings_of(name):
    if name == "treelet":
        own = system_plugin(name).Settings(aligner=HMM).model_dump(mode="json")
        return name, TreeletTraining(own, TreeletTuning(rounds=1))
    if name == "neural":
        model = {"vocabulary": 200, "width": 32, "layers": 1, "feed_forward": 64, "dropout": 0}
        training = {"steps": 150, "batch_size": 16, "learning_rate": 0.01}
        return name, NeuralTranslatorSettings(model=model, training=training, decoding={"beams": 1})
    own = PhraseBasedSettings(engine=name, jump_limits=[0], aligner=HMM, tuning={"rounds": 2})
    return "phrase-based", PhraseBasedTraining(own)


def train_and_move(toy, name, place):
    """With a reorderer of the user's own. All but the moved folder is then deleted."""
    work, (kind, settings) = place / "work", settings_of(name)
    shutil.copytree(bundled_models()["en-sov-v2"], work / "mine")
    reorderer, stages = load("identity" if name == "treelet" else work / "mine"), Stages(work / "cache")
    data = preorder_pairs(
        toy.pairs[20:], toy.pairs[:20], PairText(target_language="generic"), reorderer, stages
    )
    job = TrainingJob(settings, data, reorderer, dev_scorer(data, ScoringSettings()), stages)
    train_into(translator_kind(kind), job, work / "first")
    moved = (work / "first").rename(place / "moved")
    shutil.rmtree(work)
    return moved


@pytest.mark.parametrize("name", ["monotone", "thot", "moses", "treelet", "neural"])
def test_a_moved_folder_translates_real_lines(toy, tmp_path, name):
    if name == "moses" and not os.environ.get("PREORDER_MOSES"):
        pytest.skip("PREORDER_MOSES names no installation of Moses")
    folder = train_and_move(toy, name, tmp_path)
    (first, one), (second, two) = toy.new[:2]
    lines = [*(source for source, _ in toy.new), "", None, f"{first} {second}"]
    assert translate(folder, lines) == [*(target for _, target in toy.new), "", None, f"{one} {two}"]
    for file in filter(Path.is_file, folder.rglob("*")):
        content = file.read_bytes()
        assert str(tmp_path).encode() not in content, file
        assert not any(side.encode() in content for pair in toy.pairs[20:60] for side in pair), file
    assert "180 sentence pairs" in (folder / "README.md").read_text()


def test_a_folder_of_format_1_still_translates():
    lines = ["The dog saw the boat in the park.", "The child found {name} in the river."]
    assert translate(VERSION_1, lines) == [
        "Tekodu ranabi bebisi, de²³mo¹ tudika.",
        "Kemabu {name} telodi bebisi, dotuko.",
    ]


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        ("translator.json", {"format_version": 2}, "newer than this release"),
        ("translator.json", {"reorderer": {"signature": "", "inside": "../other"}}, "reorderer.inside"),
        ("translator.json", {"reorderer": {"signature": "a|b", "name": "identity"}}, "was trained with"),
        ("phrase-based.json", {"weights": {"words": 1}}, "one for each of"),
        ("tables/words.safetensors", None, "cannot read the phrase table"),
    ],
)
def test_a_bad_folder_is_refused(tmp_path, file, change, message):
    path = shutil.copytree(VERSION_1, tmp_path / "copy") / file
    path.write_text(json.dumps(json.loads(path.read_text()) | change) if change else "damaged")
    with pytest.raises(InputError, match=message):
        translate(tmp_path / "copy", ["The dog."])


@pytest.mark.parametrize(
    ("decoding", "message"),
    [
        (Decoding(beams=4), "--beams has no effect"),
        (Decoding(device="cuda"), "--device has no effect"),
        (Decoding(option={"stack_sise": 4}), "did you mean 'stack_size'"),
    ],
)
def test_no_option_is_ignored(decoding, message):
    with pytest.raises(PreorderError, match=message):
        open_translator(VERSION_1, decoding)


def test_several_workers_keep_the_lines_in_order(toy):
    translator = open_translator(VERSION_1, Decoding(workers=2))
    translator.chunk_lines = 3
    assert list(translator.stream(source for source, _ in toy.new)) == [target for _, target in toy.new]
