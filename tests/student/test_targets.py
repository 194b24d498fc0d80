"""One student with several targets."""

import json
import random

import numpy as np
import pytest
import yaml

from preorder_nn import InputError, PreorderError, load
from preorder_nn.student.building import initial_network
from preorder_nn.student.train.recipe import load_recipe
from preorder_nn.student.train.training import train_student

NOUNS, VERBS = ["cat", "dog", "king", "horse"], ["sees", "likes", "hears"]
ORDERS = {"jpn": [0, 2, 3, 1, 4], "cym": [1, 0, 3, 2, 4], "fra": [0, 1, 3, 2, 4]}
SENTENCE = ["king", "sees", "big", "dog", "."]


@pytest.fixture(scope="module")
def recipe(toy_student, tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("targets"), random.Random(1)
    for name, size, adjective in (("train", 300, ["big", "old"]), ("dev", 10, ["red"])):
        rows = (" ".join([*map(rng.choice, (NOUNS, VERBS, adjective, NOUNS)), "."]) for _ in range(size))
        (folder / f"{name}.src").write_text("\n".join(rows) + "\n")
        for code, order in ORDERS.items():
            links = " ".join(f"{word}-{place}" for place, word in enumerate(order))
            (folder / f"{name}.{code}").write_text(f"{links}\n" * size)
    files = {
        name: {"source": f"{folder}/{name}.src", "align": f"{folder}/{name}.{{target}}"}
        for name in ("train", "dev")
    }
    signals = [{"kind": "corrected", "teachers": ["identity"], "trains": {"pointer": 1, "order": 1}}]
    content = {
        "output": str(folder / "student"),
        "cache_dir": str(folder / "cache"),
        "init": str(toy_student),
        "more_layers": 1,
        "targets": dict.fromkeys(ORDERS, 1),
        "data": {"toy": {"corpus": files["train"] | {"dev": files["dev"]}, "signals": signals}},
        "training": {"steps": 80, "batch_words": 300, "learning_rate": 0.01},
    }
    (folder / "recipe.yaml").write_text(yaml.safe_dump(content))
    return folder / "recipe.yaml"


@pytest.fixture(scope="module")
def student(recipe):
    verdicts = train_student(load_recipe(recipe), workers=1)
    assert {one.name: one.student["tau"] for one in verdicts} == {f"toy-{code}": 100 for code in ORDERS}
    return recipe.parent / "student"


@pytest.mark.parametrize("backend", ["onnx-int8", "onnx", "torch"])
def test_each_target_gets_its_order(student, backend):
    assert {code: load(student, target=code, backend=backend)(SENTENCE).order for code in ORDERS} == ORDERS


def test_folded_weights_score_as_the_trained_network_does(student):
    for code in ORDERS:
        scores = [
            load(student, target=code, backend=one)._scorer().score([SENTENCE]) for one in ("onnx", "torch")
        ]
        np.testing.assert_allclose(*scores, atol=1e-3)


def test_an_earlier_release_refuses_the_folder_and_the_signature_has_the_target(student):
    assert json.loads((student / "config.json").read_text())["format_version"] == 3
    assert "|target:cy|" in load(student, target="cym_Latn").signature


def test_a_new_layer_and_new_targets_start_by_changing_nothing(recipe, toy_student):
    from preorder_nn.student.backends.torch_scorer import TorchScorer

    network = initial_network(load_recipe(recipe, ["decoding.precedence_heads={order: 1}"]), None)
    before = load(toy_student, backend="torch")._scorer().score([SENTENCE])[0]
    assert len(network.encoder.layers) == 3
    np.testing.assert_allclose(TorchScorer(network, "cy").score([SENTENCE])[0], before, atol=1e-5)


def test_one_target_goes_on_as_an_ordinary_student_and_teaches_the_others(student, recipe, tmp_path):
    content = yaml.safe_load(recipe.read_text())
    text = {key: content["data"]["toy"]["corpus"][key] for key in ("source", "dev")}
    text["dev"] = {"source": text["dev"]["source"]}
    trains = {"pointer": 1, "order": 1}
    own = {"corpus": text, "signals": [{"kind": "teacher", "teachers": [f"{student}:cy"], "trains": trains}]}
    shared = {
        "corpus": {"source": text["source"]},
        "signals": [{"kind": "teacher", "teachers": [f"{student}:{{target}}"], "trains": trains}],
    }
    changes = {
        "one": {"init": f"{student}:cy", "targets": {}, "data": {"own": own}, "training": {"steps": 1}},
        "all": {"data": {"own": own | {"target": "cy", "repeat": 0.1}, "shared": shared}},
    }
    for name, change in changes.items():
        (tmp_path / "r.yaml").write_text(yaml.safe_dump(content | change | {"output": str(tmp_path / name)}))
        train_student(load_recipe(tmp_path / "r.yaml"), workers=1)
    assert load(tmp_path / "one")(SENTENCE).order == ORDERS["cym"]
    assert {code: load(tmp_path / "all", target=code)(SENTENCE).order for code in ORDERS} == ORDERS


def test_a_missing_or_unused_target_is_an_error(student, toy_student):
    with pytest.raises(PreorderError, match="must be told its target"):
        load(student)
    with pytest.raises(PreorderError, match="target has no effect"):
        load(toy_student, target="ja")
    with pytest.raises(PreorderError, match="already names its target"):
        load(f"{student}:ja", target="cy")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"init": None}, "more_layers has no effect without init"),
        ({"target": "ko"}, "ko is not among the recipe's targets"),
        ({"target": None}, "needs a target"),
    ],
)
def test_a_recipe_that_would_mix_targets_up_is_refused(recipe, tmp_path, change, message):
    content = yaml.safe_load(recipe.read_text())
    if "target" in change:
        one = yaml.safe_load(yaml.safe_dump(content["data"]["toy"]).replace("{target}", "jpn"))
        change = {"data": {"one": one | change}}
    (tmp_path / "r.yaml").write_text(
        yaml.safe_dump({key: one for key, one in (content | change).items() if one})
    )
    with pytest.raises(InputError, match=message):
        load_recipe(tmp_path / "r.yaml")
