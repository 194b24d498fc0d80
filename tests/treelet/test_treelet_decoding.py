import random
from functools import cache
from itertools import chain, combinations, permutations, product
from typing import NamedTuple

import numpy as np
import pytest

from preorder_nn.core.ngrams.hashing import hash_table
from preorder_nn.core.ngrams.language_model import log_probability
from preorder_nn.core.ngrams.vocabulary import EMPTY, END, FIRST_WORD, START, UNKNOWN
from rule_baselines.syntax.dependencies.dependency import ROOT
from rule_baselines.treelet.decoding import search
from rule_baselines.treelet.decoding.decoder import Decoder
from rule_baselines.treelet.decoding.matching import Matcher
from rule_baselines.treelet.models.order_model import describe_modifiers, leaf_of, outcome_of
from rule_baselines.treelet.models.source_tree import NO_NODE, PARENT
from rule_baselines.treelet.sentences import SourceSentence
from rule_baselines.treelet.settings import DecodingSettings

FEWEST_TREELETS = (0, 0, 0, 0, -1000, 0, 1, 1)


class Target(NamedTuple):
    word: int
    source: int
    left: tuple  # in the order of the sentence
    right: tuple

    def words(self):
        own = [self.word] if self.word != EMPTY else []
        return [*chain(*map(Target.words, self.left)), *own, *chain(*map(Target.words, self.right))]


class BruteForce:
    """Lists every derivation as a whole target tree, as section 3 describes, and scores it from nothing."""

    def __init__(self, models, tree, settings):
        self.models, self.nodes = models, np.array(models.source.nodes(tree), np.int32)
        self.matcher, self.table = Matcher(models.pairs, settings), hash_table(*models.language)
        self.derive, self.language = cache(self.derive), cache(self.language)
        self.order = cache(self.order)

    def derive(self, root):
        """(target tree, the features of its pairs)"""
        plain, wild = self.matcher(self.nodes, root, UNKNOWN)
        found = []
        for base, size in product(plain, range(3)):
            for extra in combinations(wild, size):
                matches = [base, *extra]
                covered = [root, *(node for match in matches for node in match.members[1:])]
                if len(set(covered)) == len(covered):
                    own = np.sum([match.pair.features for match in matches], axis=0)
                    parts = [(match.pair.target, match.members) for match in matches]
                    found += [(tree, own + below) for tree, below in self.arrange(parts, covered)]
        return found

    def arrange(self, parts, covered):
        head, members = parts[0]
        options, sequences = [], []
        for target, own in parts:
            sequence = []
            for one in (*target.left[::-1], None, *target.right):
                sequence.append("head" if one is None else len(options))
                options += [] if one is None else [list(self.arrange([(one, own)], covered))]
            sequences.append(sequence)
        hosts = {own[host] for target, own in parts for host in target.hosts}
        free = [node for node, parent in enumerate(self.nodes[:, PARENT]) if parent in hosts]
        options += [self.derive(node) for node in free if node not in covered]
        source = NO_NODE if head.source == NO_NODE else members[head.source]
        for order in permutations(["head", *range(len(options))]):
            if all([one for one in order if one in sequence] == sequence for sequence in sequences):
                at = order.index("head")
                for choice in product(*options):
                    sides = (tuple(choice[one][0] for one in side) for side in (order[:at], order[at + 1 :]))
                    yield Target(head.word, source, *sides), sum((one[1] for one in choice), np.zeros(5))

    def order(self, head):
        total = 0
        for side, modifiers in ((-1, head.left[::-1]), (1, head.right)):
            for distance, one in enumerate(filter(Target.words, modifiers), start=1):
                fields = one.word, head.word, one.source, head.source
                [row] = describe_modifiers(self.nodes, *(np.array([field]) for field in fields))
                leaf = leaf_of(self.models.order.questions, row, one.word)
                total += self.models.order.scores[leaf, outcome_of(side * distance)] + self.order(one)
        return total

    def language(self, words):
        text, reach = np.array([START, *words, END]), self.models.lm_order - 1
        return sum(float(log_probability(self.table, text, at, min(at, reach))) for at in range(1, len(text)))

    def all_features(self):
        rows = ((tree, pairs, tuple(tree.words())) for tree, pairs in self.derive(0))
        return [
            (words, [*pairs, len(words), self.language(words), self.order(tree)])
            for tree, pairs, words in rows
        ]


def random_tree(toy, draw, length):
    order, heads = draw.sample(range(length), length), [ROOT] * length
    for place, word in enumerate(order[1:], start=1):
        heads[word] = draw.choice(order[:place])
    return toy.tree(" ".join(draw.choices("abc", k=length)), heads)


def random_models(toy, draw, **settings):
    """Noisy enough for deletions, insertions, shared words and wildcards."""
    examples = []
    for _ in range(40):
        tree, length = random_tree(toy, draw, draw.randint(1, 4)), draw.randint(1, 4)
        links = [
            f"{draw.randrange(len(tree.words))}-{place}" for place in range(length) if draw.random() < 0.85
        ]
        examples.append((tree, " ".join(draw.choices("wxyz", k=length)), " ".join(links)))
    return toy.train(examples * 5, **settings), [tree for tree, *_ in examples]


@pytest.mark.parametrize("lm_order", [2, 3, 4])
def test_without_pruning_the_decoder_equals_brute_force(toy, lm_order):
    draw = random.Random(lm_order)
    models, trees = random_models(toy, draw, lm_order=lm_order)
    settings = toy.unpruned(translations=2)  # which pairs there are is not the search's doing
    decoder, with_wildcards = Decoder(models, settings), 0
    assert len(models.order.questions) > 1
    for tree in [*(tree for tree in trees if len(tree.words) < 4), random_tree(toy, draw, 4)][-12:]:
        brute = BruteForce(models, tree, settings)
        with_wildcards += any(brute.matcher(brute.nodes, root, UNKNOWN)[1] for root in range(len(tree.words)))
        strings, features = zip(*brute.all_features(), strict=True)
        features, prepared = np.array(features), decoder.prepare(SourceSentence(tree))
        for _ in range(10):
            weights = [draw.uniform(-0.5, 2) for _ in range(8)]
            found = decoder.n_best([prepared], weights, 5)
            scores = [np.dot(one.features, weights) for one in found]
            assert scores[0] == pytest.approx((features @ weights).max(), abs=1e-4)
            assert all(np.diff(scores) < 1e-6) and len({tuple(one.words) for one in found}) == len(found)
            for one in found:
                words = tuple(models.target.numbers(one.words))
                same = np.isclose(features, one.features, atol=1e-4).all(axis=1)
                assert any(strings[row] == words for row in same.nonzero()[0])
    assert with_wildcards


def test_figure_4_has_twelve_orderings(toy):
    models = toy.train(
        [
            (
                toy.tree("installed on your computer", [ROOT, 0, 3, 1]),
                "installés sur votre ordinateur",
                "0-0 1-1 2-2 3-3",
            ),
            (toy.tree("the software", [1, ROOT]), "les logiciels", "0-0 1-1"),
            (toy.tree("is", [ROOT]), "sont", "0-0"),
        ]
    )
    tree = toy.tree("the software is installed on your computer", [1, 3, 3, ROOT, 3, 6, 4])
    found = toy.decode(models, tree, toy.unpruned(), FEWEST_TREELETS, 1000)
    parts = permutations(["les logiciels", "sont", "installés", "sur votre ordinateur"])
    expected = {text for text in map(" ".join, parts) if text.index("installés") < text.index("sur")}
    assert {" ".join(one.words) for one in found if one.features[4] == 3} == expected
    assert len(expected) == 12


def test_ne_pas_surrounds_a_verb_that_was_never_negated(toy):
    models = toy.train(
        [
            (toy.tree("I eat not", [1, ROOT, 1]), "je ne mange pas", "0-0 1-2 2-1 2-3"),
            (toy.tree("I sleep", [1, ROOT]), "je dors", "0-0 1-1"),
        ]
    )
    [best] = toy.decode(models, toy.tree("I sleep not", [1, ROOT, 1]), DecodingSettings())
    assert best.words == ["je", "ne", "dors", "pas"]


@pytest.fixture(scope="module")
def verb_last(toy):
    """Single words only, so that all order comes from the order model and the language model."""
    clauses = product(["he", "she"], ["sees", "likes"], ["cats", "dogs"])
    examples = [
        (toy.tree(f"{s} {v} {o}", [1, ROOT, 1]), f"{s} {o} {v}".upper(), "0-0 1-2 2-1") for s, v, o in clauses
    ]
    return toy.train(examples * 5, max_size=1)


@pytest.mark.parametrize(
    ("ordering", "failed", "expected"),
    [
        ("exhaustive", False, "SHE <s> LIKES"),
        ("greedy", False, "SHE <s> LIKES"),
        ("monotone", False, "SHE LIKES <s>"),
        ("exhaustive", True, "SHE LIKES <s>"),
    ],
)
def test_an_unknown_word_is_copied_and_placed_by_the_strategy(toy, verb_last, ordering, failed, expected):
    tree = toy.tree("she likes <s>", [1, ROOT, 1])
    [best] = toy.decode(verb_last, tree, DecodingSettings(ordering=ordering), failed=failed)
    assert " ".join(best.words) == expected


def test_narrower_searches_never_beat_the_full_one_and_their_features_are_true(toy):
    draw = random.Random(0)
    models, _ = random_models(toy, draw)
    weights, table = (1, 1, 0, 0, 0, 5, 1, 1), hash_table(*models.language)
    searches = [{}, {"ordering": "greedy"}, {"n_best": 1}, {"margin": 0.5}, {"exhaustive_limit": 1}]
    decoders = [Decoder(models, toy.unpruned(translations=2, **one)) for one in searches]
    losses = np.zeros(len(searches))
    for _ in range(30):
        sentence, scores = SourceSentence(random_tree(toy, draw, 5)), []
        for decoder in decoders:
            [best] = decoder.n_best([decoder.prepare(sentence)], weights)
            text = np.array([START, *models.target.numbers(best.words), END])
            language = sum(log_probability(table, text, at, min(at, 2)) for at in range(1, len(text)))
            assert best.features[5:7] == pytest.approx((len(best.words), language), abs=1e-3)
            scores.append(np.dot(best.features, weights))
        assert max(scores) <= scores[0] + 1e-6
        losses += scores[0] - np.array(scores)
    assert (losses[1:] > 0.01).all()


@pytest.mark.parametrize("heads", [[ROOT] + [0] * 127, [ROOT, *range(127)]], ids=["flat", "deep"])
def test_huge_trees_lose_no_word_and_only_flat_ones_turn_greedy(toy, verb_last, heads, monkeypatch):
    monkeypatch.setattr(search, "_FIRST_WORKSPACE", 16)  # it must grow
    words = [f"w{number}" for number in range(128)]
    decoder = Decoder(verb_last, DecodingSettings())
    prepared = decoder.prepare(SourceSentence(toy.tree(" ".join(words), heads)))
    assert prepared.is_greedy == (heads[-1] == 0)
    assert sorted(decoder.n_best([prepared], [1] * 8)[0].words) == sorted(words)


def test_a_family_that_two_pairs_share_is_listed_once(toy):
    tree = toy.tree("a b c", [ROOT, 0, 1])
    models = toy.train([(tree, "x y z", "0-0 1-1 2-2")])
    graph = Decoder(models, toy.unpruned()).prepare(SourceSentence(tree)).graph
    # z alone, whether in the pair of c, of b c or of a b c; y with z fixed, or with c free; x in three ways.
    assert np.bincount(graph.families[:, 0] - FIRST_WORD).tolist() == [3, 2, 1]


def test_the_sentences_of_a_line_stay_in_order_and_their_features_add_up(toy, verb_last):
    decoder = Decoder(verb_last, toy.unpruned())
    line = [
        decoder.prepare(SourceSentence(toy.tree(words, [1, ROOT, 1])))
        for words in ("he sees cats", "she likes dogs")
    ]
    found = decoder.n_best(line, [1] * 8, 4)
    assert " ".join(found[0].words) == "HE CATS SEES SHE DOGS LIKES"
    assert len(found) == 4 and all({*one.words[:3]} == {"HE", "CATS", "SEES"} for one in found)
    alone = [decoder.n_best([one], [1] * 8)[0].features for one in line]
    assert found[0].features == pytest.approx(np.sum(alone, axis=0))
    assert decoder.n_best([], [1] * 8) == [([], (0,) * 8)]
