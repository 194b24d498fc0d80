"""`head-final`, `predicate-argument` and `treelet-order` on random, extreme and real trees."""

import random
from itertools import islice, pairwise

import pytest

from preorder_nn import load
from preorder_nn.core.catalog.registry import read_trees
from rule_baselines.learned.predicate_argument import PredicateArgument
from rule_baselines.learned.treelet_order import TreeletOrder
from rule_baselines.syntax.dependencies.dependency import ROOT, DependencyTree
from rule_baselines.syntax.dependencies.stanford import LABELS
from rule_baselines.syntax.predicates.dependency_to_hpsg import to_hpsg

WORDS = ["the", "of", "by", "is", "has", "not", "and", ",", ";", "(", ")", ".", "'s", "dog"]
TAGS = ["NN", "VBZ", "VBN", "JJ", "IN", "TO", "DT", "WRB", "WP", "CC", "RB", ".", "?"]


def random_trees(count):
    rng, labels = random.Random(0), sorted(LABELS) + ["conj", "cc", "punct", "aux", "nsubj", "rcmod"] * 4
    for _ in range(count):
        size = rng.randint(1, 12)
        words, heads = rng.sample(range(size), size), [ROOT] * size
        for index in range(1, size):
            heads[words[index]] = rng.choice(words[:index])
        yield DependencyTree(
            rng.choices(WORDS, k=size), rng.choices(TAGS, k=size), heads, rng.choices(labels, k=size)
        )


@pytest.fixture(scope="module", params=["head-final", "predicate-argument-ja", "treelet-order-ja"])
def teacher(request):
    return load(request.param, markers=request.param == "head-final")


def assert_permutations(teacher, trees):
    # Proposals, because a `Reordering` mends brackets and could hide a fault.
    for tree, proposal in zip(trees, teacher.propose_from_trees(trees), strict=True):
        assert sorted(proposal.order) == list(range(len(tree.words))), tree


def test_any_dependency_tree_gives_contiguous_binary_phrases():
    for tree in random_trees(600):
        derived = to_hpsg(tree)
        assert derived.linearize(lambda node, nodes=derived.nodes: nodes[node].daughters) == list(
            range(len(tree.words))
        )
        assert len(derived.mothers) == len(derived.nodes) - 1
        for node in derived.nodes:
            assert len(node.daughters) <= 2
            assert not node.daughters or {node.head, node.sem_head} <= set(node.daughters)
            assert all(derived.nodes[a].end == derived.nodes[b].start for a, b in pairwise(node.daughters))


def test_random_trees_give_permutations(teacher):
    assert_permutations(teacher, list(random_trees(300)))


@pytest.mark.parametrize("heads", [[ROOT, *range(1499)], [ROOT, *[0] * 1499]], ids=["deep", "wide"])
def test_no_tree_is_too_deep_or_wide(teacher, heads):
    assert_permutations(teacher, [DependencyTree(["of"] * 1500, ["IN"] * 1500, heads, ["prep"] * 1500)])


@pytest.mark.parametrize(
    ("learner", "settings", "options"),
    [
        (PredicateArgument, {}, {}),
        (PredicateArgument, {"back_off": True}, {"shared_root": "all"}),
        (TreeletOrder, {}, {}),
    ],
)
def test_random_links_teach_the_same_rules_twice(tmp_path, learner, settings, options):
    pytest.importorskip("sklearn")
    rng, trees = random.Random(1), list(random_trees(150))
    examples = [
        (tree, sorted({(rng.randrange(len(tree.words)), rng.randrange(15)) for _ in range(15)}))
        for tree in trees
    ]
    for name in "ab":
        learner.learn(examples, tmp_path / name, settings, workers=1)
    assert (tmp_path / "a/rules.jsonl").read_bytes() == (tmp_path / "b/rules.jsonl").read_bytes()
    assert_permutations(load(tmp_path / "a", **options), trees)


def test_a_prepositional_phrase_takes_japanese_order(teacher):
    tree = DependencyTree(
        ["monk", "from", "Kyoto"], ["NN", "IN", "NNP"], [ROOT, 0, 1], ["root", "prep", "pobj"]
    )
    [result] = teacher.reorder_trees([tree])
    assert result.text == "Kyoto from monk"
    assert result.rules


@pytest.mark.parametrize(
    ("name", "form"), [("gum.conllu", "conllu"), ("gum.ptb", "ptb"), ("masc.mrg", "ptb")]
)
def test_real_trees_give_permutations(teacher, corpora, name, form):
    assert_permutations(teacher, list(islice(read_trees(corpora / "trees" / f"{name}.gz", form), 100)))
