"""Each GPU recipe, on a CPU and at toy size, with a model of the family that it names."""

import gzip
import json
import shutil
from pathlib import Path

import pytest
import torch
import transformers

from preorder_nn import PreorderError, load
from preorder_nn.experiments.comparison import compare
from preorder_nn.experiments.recipe import load_recipe
from preorder_nn.student.train import recipe as student_recipe
from preorder_nn.student.train.training import train_student

RECIPES = Path(__file__).parents[2] / "recipes"
TOY_RUN = [
    "neural.seeds=[1]",
    "neural.training.device=cpu",
    "neural.training.processes=1",
    "neural.training.steps=2",
    "neural.training.batch_size=16",
    "neural.decoding.max_new_tokens=3",
]
# The model that each comparison names, and the family of its stand-in.
COMPARISONS = {
    "gpu-kyoto-base": (None, "marian"),
    "gpu-kyoto-finetune": ("facebook/m2m100_418M", "m2m_100"),
    "gpu-kyoto-causal": ("HuggingFaceTB/SmolLM2-1.7B-Instruct", "llama"),
}

pytestmark = pytest.mark.filterwarnings("ignore:.*length limit")


@pytest.fixture(autouse=True)
def toy_corpora(tmp_path, monkeypatch):
    """A few lines of the smoke corpus, where the recipes look for theirs."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREORDER_DATA", str(tmp_path))
    kyoto = tmp_path / "kyoto-ja"
    kyoto.mkdir()
    for file in (RECIPES / "compare" / "smoke").iterdir():
        lines = file.read_bytes().splitlines(keepends=True)
        if file.stem == "train":
            (kyoto / f"{file.name}.gz").write_bytes(gzip.compress(b"".join(lines[:48])))
        else:
            (kyoto / file.name).write_bytes(b"".join(lines[:4]))
    for name in ("kftt-gold-ja", "flores"):
        (tmp_path / name).mkdir()
        shutil.copy(kyoto / "dev.en", tmp_path / name)


def save_as_bin(model, tokenizer, name):
    """In a folder that is named like the Hub id, so that the recipe finds it."""
    model.config.save_pretrained(name)
    tokenizer.save_pretrained(name)
    torch.save(model.state_dict(), Path(name, "pytorch_model.bin"))


def test_no_gpu_recipe_is_left_out():
    assert {path.stem for path in RECIPES.glob("*/gpu-*")} == {
        *COMPARISONS,
        "gpu-pretrained-ja",
        "gpu-en-xx-large",
    }


@pytest.mark.parametrize("name", COMPARISONS)
def test_a_comparison(name, model_of, tokenizer_of, causal_of):
    pretrained, family = COMPARISONS[name]
    sizes = []
    if family == "marian":
        sizes = ["neural.model={vocabulary: 200, width: 16, layers: 1, heads: 2, feed_forward: 16}"]
    elif family == "m2m_100":
        save_as_bin(model_of("m2m100"), tokenizer_of("m2m100"), pretrained)
    else:
        save_as_bin(*causal_of("llama"), pretrained)
    recipe = load_recipe(RECIPES / "compare" / f"{name}.yaml", [*TOY_RUN, *sizes])
    assert recipe.neural.model.pretrained == pretrained

    results = compare(recipe, workers=1)
    assert len(results.systems) == len(recipe.neural.systems)
    configs = [json.loads(path.read_text()) for path in recipe.cache_dir.glob("compare/model-*/config.json")]
    assert {config["model_type"].removeprefix("preordered_") for config in configs} == {family}
    modes = sorted(config["preordering"]["mode"] for config in configs)
    assert modes == sorted(system.mode for system in recipe.neural.systems)
    assert not list(recipe.cache_dir.rglob("*.bin"))


def test_what_a_model_cannot_do_is_refused_before_any_training(causal_of):
    save_as_bin(*causal_of("llama"), COMPARISONS["gpu-kyoto-causal"][0])
    for override, message in [
        ("neural.systems=[{reorderer: en-ja, mode: positions}]", "cannot equip a Llama"),
        ("neural.model.prompt=Translate", "exactly once"),
    ]:
        recipe = load_recipe(RECIPES / "compare" / "gpu-kyoto-causal.yaml", [*TOY_RUN, override])
        with pytest.raises(PreorderError, match=message):
            compare(recipe, workers=1)
        assert not list(recipe.cache_dir.glob("compare/model-*"))


def test_the_student_on_roberta(tokenizer_of):
    tokenizer = transformers.RobertaTokenizer.from_pretrained(tokenizer_of("bart").name_or_path)
    sizes = {"hidden_size": 16, "num_hidden_layers": 1, "num_attention_heads": 2, "intermediate_size": 16}
    encoder = transformers.RobertaForMaskedLM(transformers.RobertaConfig(vocab_size=len(tokenizer), **sizes))
    save_as_bin(encoder, tokenizer, "FacebookAI/roberta-base")
    path = RECIPES / "students" / "gpu-pretrained-ja.yaml"
    recipe = student_recipe.load_recipe(
        path, ["training.device=cpu", "training.steps=2", "training.batch_words=60"]
    )
    train_student(recipe, workers=1)
    student = load(recipe.output)
    assert student.folder.config["encoder"]["model_type"] == "roberta"
    assert sorted(student("John hit the ball.").order) == [0, 1, 2, 3, 4]
