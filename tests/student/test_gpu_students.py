"""The GPU recipes of students at toy size on a CPU, and what a device that is absent does."""

import gzip
import json
from pathlib import Path

import pytest
import torch
import transformers

from preorder_nn import PreorderError, load, train
from preorder_nn.alignment.pretrained.devices import resolve_device
from preorder_nn.core.io.config_files import read_recipe
from preorder_nn.core.text.words import WordSplitter
from preorder_nn.student.train.recipe import load_recipe
from preorder_nn.student.train.training import train_student
from rule_baselines.learned.sibling_order.teacher import SiblingOrder

RECIPES = Path(__file__).parents[2] / "recipes" / "students"
TARGETS = ["jpn", "kor", "hin"]
LINES = [f"{who} saw the {what} ." for who in ("John", "Mary") for what in ("dog", "ball", "house")]
LINKS = [(0, 0), (1, 3), (2, 1), (3, 2), (4, 4)]
TREE = "1\tJohn\t_\t_\tNNP\t_\t2\tnsubj\t_\t_\n2\tslept\t_\t_\tVBD\t_\t0\troot\t_\t_\n"


@pytest.fixture
def gpus(monkeypatch):
    def pretend(count):
        found = torch.device("cuda") if count else None
        monkeypatch.setattr(torch.accelerator, "current_accelerator", lambda check_available: found)
        monkeypatch.setattr(torch.accelerator, "device_count", lambda: count)

    return pretend


def test_a_device_is_found_or_refused(gpus):
    gpus(2)
    names = ["auto", "cpu", "cuda", "cuda:1"]
    assert [str(resolve_device(name)) for name in names] == ["cuda", "cpu", "cuda", "cuda:1"]
    for name, cause in [
        ("cuda:2", "the last one is cuda:1"),
        ("mps", "finds none"),
        ("gpu", "give auto, cpu"),
    ]:
        with pytest.raises(PreorderError, match=cause):
            resolve_device(name)
    gpus(0)
    assert str(resolve_device("auto")) == "cpu"


@pytest.mark.parametrize("path", sorted(RECIPES.glob("gpu-*")), ids=lambda path: path.stem)
def test_a_gpu_recipe_asks_for_its_device(path):
    assert read_recipe(path)["training"]["device"] == "cuda"


def test_nothing_trains_on_the_cpu_in_place_of_a_gpu(toy_recipe, gpus, tmp_path):
    gpus(0)
    output = tmp_path / "out"
    with pytest.raises(PreorderError, match="cannot use the device 'cuda'"):
        train_student(load_recipe(toy_recipe, [f"output={output}", "training.device=cuda"]))
    with pytest.raises(PreorderError, match="cannot use the device 'cuda'"):
        train(
            *(toy_recipe.with_name(f"train.{side}") for side in ("src", "trg")), output=output, device="cuda"
        )
    assert not output.exists()


def test_the_larger_en_xx(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREORDER_DATA", "data")

    def put(name, lines):
        for target in TARGETS:
            path = Path(name.replace("${PREORDER_DATA}", "data").replace("{target}", target))
            path.parent.mkdir(parents=True, exist_ok=True)
            content = "".join(f"{line}\n" for line in lines).encode()
            path.write_bytes(gzip.compress(content) if path.suffix == ".gz" else content)

    content = read_recipe(RECIPES / "gpu-en-xx-large.yaml")
    for entry in content["data"].values():
        put(entry["corpus"]["source"], [TREE] if "trees" in entry else LINES)
        if "align" in entry["corpus"]:
            put(entry["corpus"]["align"], [" ".join(f"{i}-{j}" for i, j in LINKS)] * len(LINES))
    for name in [*content["exclude"], content["data"]["kyoto-unlinked"]["corpus"]["dev"]["source"]]:
        put(name, ["Tom read a book ."])
    links = dict.fromkeys(TARGETS, [LINKS] * len(LINES))
    SiblingOrder.learn_targets(list(map(WordSplitter(), LINES)), links, "runs/teachers/many")
    tokens = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "dog", "ball", "house"]
    transformers.BertTokenizer(vocab={token: at for at, token in enumerate(tokens)}).save_pretrained(
        content["embeddings"]
    )
    sizes = {"hidden_size": 8, "num_hidden_layers": 1, "num_attention_heads": 1, "intermediate_size": 4}
    bert = transformers.BertModel(transformers.BertConfig(vocab_size=len(tokens), **sizes))
    bert.save_pretrained(content["embeddings"])

    toy = ["training.device=cpu", "training.steps=2", "training.batch_words=20", "network.layers=1"]
    toy += [f"targets={json.dumps(dict.fromkeys(TARGETS, 1))}"]
    recipe = load_recipe(RECIPES / "gpu-en-xx-large.yaml", toy)
    train_student(recipe, workers=1)
    assert "training on cpu in bf16" in capsys.readouterr().err
    student = load(recipe.output, target="ko")
    assert student.folder.config["width"] > load("en-xx:ko").folder.config["width"]
    assert student.targets == ("ja", "ko", "hi") and sorted(student(LINES[0]).order) == [0, 1, 2, 3, 4]
