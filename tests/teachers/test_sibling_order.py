import json
import random
from itertools import permutations

import numpy as np
import pytest

from preorder_nn import InputError, PreorderError, load
from preorder_nn.alignment.metrics import links_of_order
from preorder_nn.core.text.words import WordSplitter
from rule_baselines.learned.sibling_order.arranging import arrange
from rule_baselines.learned.sibling_order.families import Families
from rule_baselines.learned.sibling_order.teacher import SiblingOrder
from rule_baselines.syntax.dependencies.dependency import DependencyTree

# Places in "The doctor bought a red car ."
ORDERS = {"jpn": [0, 1, 3, 4, 5, 2, 6], "cym": [2, 0, 1, 3, 5, 4, 6], "nor": list(range(7))}


@pytest.fixture(scope="module")
def lines():
    rng = random.Random(1)
    parts = [
        "doctor teacher woman boy",
        "bought sold found painted",
        "red small new heavy",
        "car box table door",
    ]
    texts = ["The {} {} a {} {}.".format(*(rng.choice(one.split()) for one in parts)) for _ in range(200)]
    return list(map(WordSplitter(), texts))


@pytest.fixture(scope="module")
def many(lines, tmp_path_factory):
    folder = tmp_path_factory.mktemp("rules") / "many"
    links = {code: [links_of_order(order)] * len(lines) for code, order in ORDERS.items()}
    SiblingOrder.learn_targets(lines, links, folder)
    return folder


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ("ja", "The farmer a big field bought ."),
        ("cym_Latn", "bought The farmer a field big ."),
        ("nb", "The farmer bought a big field ."),
    ],
)
def test_each_target_gets_its_own_order(many, target, expected):
    assert load(many, target=target)("The farmer bought a big field.").text == expected
    assert load(f"{many}:{target}").signature == load(many, target=target).signature


def test_all_targets_at_once_are_each_target_alone(many):
    texts = [
        'He said, "No, I sold the (old) car."',
        "?",
        "Wait!",
        "The man who left, a doctor, bought a box.",
    ]
    sentences = [WordSplitter()(text).plain for text in texts]
    teacher = load(many, target="ja")
    together = teacher.orders_by_target(sentences)
    for row, target in enumerate(teacher.targets):
        alone = load(many, target=target).propose(sentences)
        assert [orders[row].tolist() for orders in together] == [one.order for one in alone]
        assert [sorted(one.order) for one in alone] == [list(range(len(words))) for words in sentences]


def test_one_target_is_learned_like_any_rules(lines, tmp_path, cli):
    SiblingOrder.learn([(line, links_of_order(ORDERS["cym"])) for line in lines], tmp_path / "one", workers=1)
    assert load(tmp_path / "one")("The farmer bought a big field.").text == "bought The farmer a field big ."
    assert "amod< NOUN -> swap" in cli("rules", tmp_path / "one", "--top", 200).stdout
    with pytest.raises(PreorderError, match="target has no effect"):
        load(tmp_path / "one", target="cy")
    with pytest.raises(PreorderError, match="targets has no effect"):
        SiblingOrder.learn(
            [(lines[0], [(1, 0), (2, 1)])], tmp_path / "two", {"targets": ["ja", "ko"]}, workers=1
        )


def test_a_target_must_be_one_that_was_learned(many):
    with pytest.raises(PreorderError, match="must be told its target"):
        load(many)
    with pytest.raises(PreorderError, match="no target 'ta'.*cy ja nb"):
        load(many, target="ta")


def test_a_rule_with_too_few_weights_names_its_line(many, tmp_path):
    (tmp_path / "reorderer.json").write_bytes((many / "reorderer.json").read_bytes())
    rules = (many / "rules.jsonl").read_text().splitlines()
    rules[2] = json.dumps(json.loads(rules[2]) | {"swap": [1.0]})
    (tmp_path / "rules.jsonl").write_text("\n".join(rules) + "\n")
    with pytest.raises(InputError, match="rules.jsonl.*3.*one number for each target"):
        load(tmp_path, target="ja")


def test_three_siblings_take_their_best_order():
    families = Families.of(
        DependencyTree(["we", "saw", "it"], ["PRP", "VBD", "PRP"], [1, -1, 1], ["nsubj", "root", "dobj"])
    )
    logits = np.random.default_rng(1).normal(size=(3, 50)).astype(np.float32)
    for order, own in zip(arrange([families], logits)[0].tolist(), np.tanh(logits.T / 2), strict=True):
        gains = {
            one: sum(
                gain
                for gain, (a, b) in zip(own, families.pairs(), strict=True)
                if one.index(a) > one.index(b)
            )
            for one in permutations(range(3))
        }
        assert tuple(order) == max(gains, key=gains.get)


def test_an_idiom_is_never_turned_round_but_its_lookalike_is():
    def reversed_text(words, tags, heads, labels):
        families = Families.of(DependencyTree(words.split(), tags.split(), heads, labels.split()))
        [order] = arrange([families], np.ones((len(families.pairs()), 1), np.float32))[0]
        return " ".join(words.split()[index] for index in order)

    assert reversed_text("left at first", "VBD IN RB", [-1, 0, 1], "root prep pobj") == "at first left"
    lookalike = "left at first light", "VBD IN JJ NN", [-1, 0, 3, 1], "root prep amod pobj"
    assert reversed_text(*lookalike) == "light first at left"
