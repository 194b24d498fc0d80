import sys

import numpy as np
import pytest
import torch
from safetensors.torch import load_file

from preorder_nn import PreorderError
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.experiments.base.kind import Run
from preorder_nn.experiments.base.study import Study
from preorder_nn.experiments.comparison import compare
from preorder_nn.experiments.neural.plan import Variant
from preorder_nn.hf.inputs.encoding import SourceEncoder
from preorder_nn.hf.inputs.sources import source_text
from preorder_nn.pipeline.corpus import prepare_corpus
from preorder_nn.translators.neural.snapshots import Snapshots
from preorder_nn.translators.schedule import plan_rows

TOY = (
    "corpus.pretokenized=true",
    "corpus.train.max_words=null",
    "reorderers=[oracle]",
    "aligner.model=hmm",
    "neural.seeds=[1]",
    "neural.training.device=cpu",
    "neural.training.steps=6",
    "neural.training.batch_size=8",
    "neural.training.batch_tokens=null",
    "neural.training.learning_rate=0.01",
    "neural.decoding={beams: 1, max_new_tokens: 4}",
)
TINY_MODEL = "neural.model={vocabulary: 300, width: 16, layers: 1, heads: 2, feed_forward: 16, dropout: %s}"

pytestmark = pytest.mark.filterwarnings("ignore:.*reached the length limit")


def trained_weights(recipe, run):
    stages = Stages(recipe.cache_dir)
    _, model = recipe.kinds["neural"].run(Study(recipe, prepare_corpus(recipe.corpus, stages), stages), run)
    return load_file(model.folder / "model.safetensors")


def distance(first, second):
    return max((first[name] - second[name]).abs().mean().item() for name in first if name.endswith("weight"))


def test_every_row_is_learned_equally_often_in_batches_of_like_length():
    lengths = np.arange(120) % 10
    plan = plan_rows(lengths, steps=20, batch_size=12, seed=1)
    assert np.bincount(plan.ravel()).tolist() == [2] * 120
    assert np.ptp(lengths[plan], axis=1).max() == 0
    assert (plan != plan_rows(lengths, 20, 12, seed=2)).any()


@pytest.mark.parametrize("mode", ["positions", "monotone"])
def test_a_resumed_run_ends_with_the_same_weights_and_loads_no_pickle(recipe_of, tmp_path, monkeypatch, mode):
    settings = (*TOY, TINY_MODEL % 0.1, "neural.systems=[]", "neural.training.save_every=2")
    run = Run("oracle", mode, 1)
    whole = trained_weights(recipe_of(*settings), run)
    save, saved = Snapshots.save, []

    def save_and_stop(snapshots, history, optimizer):
        save(snapshots, history, optimizer)
        saved.append(history.step)
        if history.step == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(Snapshots, "save", save_and_stop)
    monkeypatch.delattr(torch, "load")
    recipe = recipe_of(*settings, f"cache_dir={tmp_path}")
    with pytest.raises(KeyboardInterrupt):
        trained_weights(recipe, run)
    assert distance(trained_weights(recipe, run), whole) == 0
    assert saved == [2, 4, 6]
    assert whole["model.encoder.preordered_signal.weight"].any()


def test_the_gpu_recipe_trains_alike_in_one_process_and_in_two(recipe_of, monkeypatch):
    monkeypatch.setenv("GLOO_SOCKET_IFNAME", "lo0" if sys.platform == "darwin" else "lo")
    settings = (*TOY, TINY_MODEL % 0, "neural.systems=[]", "neural.training.precision=fp32")

    def weights(processes, seed):
        split = f"neural.training.processes={processes}", f"neural.training.accumulation={4 // processes}"
        return trained_weights(
            recipe_of(*settings, *split, name="gpu-kyoto-base"), Run("oracle", "monotone", seed)
        )

    assert distance(weights(1, 1), weights(2, 1)) < 1e-3 < distance(weights(1, 1), weights(1, 2))


def test_fine_tuning_starts_from_the_pretrained_weights(smoke, recipe_of, cache_dir):
    folder = next(
        path
        for path in sorted(cache_dir.glob("compare/model-*/config.json"), key=lambda p: p.stat().st_mtime)
        if '"d_model": 32' in path.read_text() and "preordered_marian" not in path.read_text()
    ).parent
    settings = (
        *TOY,
        f"neural.model={{pretrained: {folder}}}",
        "neural.training.processes=1",
        "neural.training.learning_rate=0.00001",
        "neural.decoding.max_new_tokens=20",
        "neural.systems=[{reorderer: oracle, mode: positions}]",
    )
    results = compare(recipe_of(*settings, name="gpu-kyoto-finetune"), workers=1)
    # Six tiny steps teach nothing, so what it scores comes from the pretrained weights.
    assert [system.scores["bleu"].value > 10 for system in results.systems] == [True, True]
    assert results.settings["neural"]["model"] == {"pretrained": folder.name}
    with pytest.raises(PreorderError, match="takes no source_code"):
        compare(recipe_of(*settings, "neural.model.source_code=en", name="gpu-kyoto-finetune"), workers=1)


def test_a_tokenizer_that_cannot_write_the_targets_is_refused_until_it_gets_their_characters(recipe_of, root):
    def prepare(*overrides):
        model = f"neural.model={{pretrained: {root}/tests/formats/v1-words/text}}"
        recipe = recipe_of(model, "neural.systems=[]", *overrides)
        stages = Stages(recipe.cache_dir)
        recipe.kinds["neural"].prepare(Study(recipe, prepare_corpus(recipe.corpus, stages), stages), 1)

    with pytest.raises(PreorderError, match=r"\d\d.\d% of their tokens are unknown.*add_characters: true"):
        prepare()
    prepare("neural.model.add_characters=true")


@pytest.mark.parametrize("mode", ["text", "positions", "concat"])
def test_a_pretrained_model_reads_natural_text_in_training_and_in_translation(
    recipe_of, root, tmp_path, monkeypatch, mode
):
    """The Turkish splitter cuts these lines otherwise than the English one, which a model's record knows."""
    lines = {"train": "Tom'un kedisi, uyuyor.", "dev": "Ali'nin evi.", "test": "Can'a gitti mi?"}
    files = ["corpus.source_language=tr", "corpus.target_language=en"]
    for part, line in lines.items():
        (tmp_path / part).write_text(f"{line}\n", encoding="utf-8")
        files += [f"corpus.{part}.{side}={tmp_path / part}" for side in ("source", "target")]
    read, encode = [], SourceEncoder.__call__

    def watched(encoder, sources):
        read.extend((one.sentence, one.reordered) for one in sources)
        return encode(encoder, sources)

    monkeypatch.setattr(SourceEncoder, "__call__", watched)
    model = f"neural.model={{pretrained: {root}/tests/formats/v1-words/text, add_characters: true}}"
    settings = *TOY, *files, model, "corpus.pretokenized=false", "corpus.lowercase=false", "neural.systems=[]"
    trained_weights(recipe_of(*settings, "neural.training.steps=1"), Run("identity", mode, 1))
    assert {source_text(sentence) for sentence, _ in read} == set(lines.values())
    assert mode == "positions" or {reordered for _, reordered in read} == set(lines.values())


def test_positions_gain_over_their_control_where_the_recipe_lists_it(recipe_of):
    systems = "neural.systems=[{reorderer: oracle, mode: positions}, {reorderer: identity, mode: positions}]"
    results = compare(recipe_of(*TOY, TINY_MODEL % 0, systems, "phrase_based=false"), workers=1)
    plain, ours, control = (one.scores["chrf"] for one in results.of_kind("neural"))
    assert ours.gain_over_control.value == pytest.approx(ours.value - control.value, abs=1e-3)
    assert plain.gain_over_control is control.gain_over_control is None


def test_two_recipes_that_face_each_other_share_their_plain_pretrained_model(recipe_of, root):
    model = f"neural.model={{pretrained: {root}/tests/formats/v1-words/text, add_characters: true}}"
    settings = *TOY, model, "corpus.pretokenized=false", "neural.systems=[]", "neural.training.steps=1"
    turned = ["corpus.source_language=ja", "corpus.target_language=en"] + [
        f"corpus.{part}.{side}={root}/recipes/compare/smoke/{part}.{language}"
        for part in ("train", "dev", "test")
        for side, language in (("source", "ja"), ("target", "en"))
    ]

    def model_key(direction, *overrides):
        recipe = recipe_of(*settings, *overrides)
        stages, run = Stages(recipe.cache_dir), Run("identity", "text", 1, Variant(direction))
        _, model = recipe.kinds["neural"].run(
            Study(recipe, prepare_corpus(recipe.corpus, stages), stages), run
        )
        return model.key

    assert model_key("reverse") == model_key("forward", *turned) != model_key("forward")
