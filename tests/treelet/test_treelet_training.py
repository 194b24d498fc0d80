import os
import random
import subprocess
from collections import Counter
from itertools import combinations
from math import exp, log
from pathlib import Path

import numpy as np
import pytest

from preorder_nn.core.ngrams.hashing import hash_table
from preorder_nn.core.ngrams.language_model import log_probability, train_language_model
from preorder_nn.core.ngrams.vocabulary import (
    EMPTY,
    END,
    FIRST_WORD,
    START,
    UNKNOWN,
    WILDCARD,
    Vocabulary,
)
from rule_baselines.learned.projection import project
from rule_baselines.syntax.dependencies.dependency import ROOT
from rule_baselines.treelet.decoding.matching import Matcher
from rule_baselines.treelet.models.order_model import REACH, leaf_of, outcome_of
from rule_baselines.treelet.models.source_tree import (
    INDEX,
    MAX_TREELETS,
    SourceVocabularies,
    list_treelets,
    treelet_buffers,
)
from rule_baselines.treelet.training.analysis import Lexicon
from rule_baselines.treelet.training.decision_tree import grow_order_model
from rule_baselines.treelet.training.links import join_directions
from rule_baselines.treelet.training.tree_pairs import HEAD, LinkedPair, project_corpus

LMPLZ = Path(os.environ.get("PREORDER_MOSES", "."), "bin", "lmplz")


def random_heads(draw, length):
    order = draw.sample(range(length), length)
    heads = [ROOT] * length
    for place, word in enumerate(order[1:], start=1):
        heads[word] = draw.choice(order[:place])
    return heads


def is_connected(heads, words):
    return sum(heads[word] not in words for word in words) == 1


def vocabularies_of(tree):
    return SourceVocabularies(Vocabulary(tree.words), Vocabulary(tree.tags), Vocabulary(tree.labels))


def pairs_of(toy, models, tree, **settings):
    """Every pair that matches the tree, as (source words, target words), with its features."""
    nodes = np.array(models.source.nodes(tree), np.int32)
    spellings = dict(enumerate(models.target.words, start=FIRST_WORD)) | {WILDCARD: "*", EMPTY: ""}

    def spell(node):
        return [*(word for one in node.left[::-1] for word in spell(one)), spellings[node.word]] + [
            word for one in node.right for word in spell(one)
        ]

    found, matcher = {}, Matcher(models.pairs, toy.unpruned(**settings))
    for root in range(len(nodes)):
        for is_wild, matches in enumerate(matcher(nodes, root, UNKNOWN)):
            for pair, members in matches:
                words = dict(enumerate(tree.words)) | ({nodes[root, INDEX]: "*"} if is_wild else {})
                source = " ".join(words[index] for index in sorted(nodes[members, INDEX]))
                if pair.target.word != UNKNOWN:
                    found[source, " ".join(filter(None, spell(pair.target)))] = pair.features
    return found


def test_joined_links_are_never_many_to_many_and_many_sources_are_connected():
    draw, shared = random.Random(0), 0
    for _ in range(500):
        rows, columns = draw.randint(1, 7), draw.randint(1, 7)
        heads = random_heads(draw, rows)
        source_of = [draw.randint(0, rows) for _ in range(columns)]
        target_of = [draw.randint(0, columns) for _ in range(rows)]
        forward = {(source - 1, target) for target, source in enumerate(source_of) if source}
        backward = {(source, target - 1) for source, target in enumerate(target_of) if target}
        links = join_directions(heads, source_of, target_of)
        assert forward & backward <= set(links) <= forward | backward
        fertility = Counter(source for source, _ in links)
        for target in range(columns):
            if len(sources := {source for source, own in links if own == target}) > 1:
                shared += 1
                assert is_connected(heads, sources) and all(fertility[one] == 1 for one in sources)
    assert shared > 50


def test_figure_2_projects_and_reattaches(toy):
    tree = toy.tree("startup properties and options", [1, 2, ROOT, 2])
    links = [(0, 4), (1, 0), (2, 1), (3, 2)]  # propriétés et options de démarrage
    trees = project_corpus([LinkedPair(tree, list(range(5, 10)), links)], vocabularies_of(tree), "rightmost")
    assert trees.targets[:, HEAD].tolist() == [1, ROOT, 1, 4, 1]


def test_unaligned_words_at_the_edges_go_to_the_outermost_aligned_word(toy):
    assert project(toy.tree("a b", [1, ROOT]), [(0, 1), (1, 2)], length=5).heads == [1, 2, ROOT, 2, 2]


def test_figure_3_gives_the_order_model_the_papers_features(toy):
    tree = toy.tree("the Cancel property", [2, 2, ROOT])
    tree.tags[:] = "Determiner", "Noun", "Noun"
    source, target = vocabularies_of(tree), Vocabulary(["la", "propriété", "Cancel"])
    pair = LinkedPair(tree, target.numbers(target.words), [(0, 0), (1, 2), (2, 1)])
    rows, outcomes = project_corpus([pair], source, "rightmost").order_examples()

    def row(modifier, source_modifier, tag, position):
        words = *target.numbers([modifier, "propriété"]), *source.words.numbers([source_modifier, "property"])
        return [*words, *source.tags.numbers([tag, "Noun"]), position + REACH]

    assert rows[:, :7].tolist() == [row("la", "the", "Determiner", -2), row("Cancel", "Cancel", "Noun", -1)]
    assert outcomes.tolist() == [outcome_of(-1), outcome_of(+1)]


def test_treelets_are_the_connected_subgraphs_and_their_keys_tell_them_apart(toy):
    draw, (members, keys), shapes = random.Random(0), treelet_buffers(4), {}
    vocabularies = SourceVocabularies(Vocabulary("ab"), Vocabulary([]), Vocabulary([]))
    for _ in range(100):
        heads = random_heads(draw, 7)
        tree = toy.tree(" ".join(draw.choices("ab", k=7)), heads)
        nodes, found = np.array(vocabularies.nodes(tree), np.int32), []

        def shape(word, words, tree=tree):
            below = [(child < word, shape(child, words)) for child in tree.children[word] if child in words]
            return tree.words[word], tuple(below)

        for root in range(7):
            for row in range(list_treelets(nodes, root, members, keys)):
                found.append(tuple(sorted(nodes[members[row][members[row] >= 0], INDEX].tolist())))
                own = shape(nodes[root, INDEX], found[-1])
                assert shapes.setdefault(keys[row, 0], own) == own
        subsets = (words for size in range(1, 5) for words in combinations(range(7), size))
        assert sorted(found) == sorted(words for words in subsets if is_connected(heads, words))
    assert len(set(shapes.values())) == len(shapes)


def test_a_word_with_very_many_children_has_a_bounded_number_of_treelets(toy):
    tree = toy.tree("a " * 128, [ROOT] + [0] * 127)
    nodes = np.array(vocabularies_of(tree).nodes(tree), np.int32)
    assert list_treelets(nodes, 0, *treelet_buffers(8)) == MAX_TREELETS


def test_pairs_may_be_discontiguous_and_keep_unaligned_words(toy):
    tree = toy.tree("the red car", [2, 2, ROOT])
    models = toy.train([(tree, "voiture très rouge", "1-2 2-0")], max_size=2)
    assert pairs_of(toy, models, tree).keys() == {
        ("the", ""),
        ("red", "très rouge"),
        ("car", "voiture"),
        ("the car", "voiture"),
        ("red car", "voiture très rouge"),
    }


def test_words_that_share_a_translation_are_never_parted(toy):
    tree = toy.tree("he gave up", [1, ROOT, 1])
    models = toy.train([(tree, "il abandonna", "0-0 1-1 2-1")], wildcards=False)
    assert [source for source, _ in sorted(pairs_of(toy, models, tree))] == ["gave up", "he", "he gave up"]


@pytest.mark.parametrize("wildcards", [True, False])
def test_only_a_wildcard_learns_ne_pas_apart_from_the_verb(toy, wildcards):
    tree = toy.tree("I eat not", [1, ROOT, 1])
    models = toy.train([(tree, "je ne mange pas", "0-0 1-2 2-1 2-3")], max_size=2, wildcards=wildcards)
    expected = {("I", "je"), ("eat", "mange"), ("I eat", "je mange"), ("eat not", "ne mange pas")}
    assert pairs_of(toy, models, tree).keys() == expected | ({("* not", "ne * pas")} if wildcards else set())


def test_the_channel_models_are_relative_frequencies_and_model_1(toy):
    cat, dog = toy.tree("cat", [ROOT]), toy.tree("dog", [ROOT])
    examples = [(cat, "chat", "0-0")] * 3 + [(cat, "bête", "0-0")] + [(dog, "bête", "0-0")] * 4
    first = np.array([FIRST_WORD] * 2, np.int32)  # cat, and chat
    direct, inverse = (
        Lexicon(np.array([FIRST_WORD, EMPTY], np.int32), first, np.array(values, "f4"))
        for values in ([0.6, 0.1], [0.8, 0.2])
    )
    models = toy.train(examples, (direct, inverse))
    found = pairs_of(toy, models, cat)
    assert np.exp(found["cat", "chat"][:4]) == pytest.approx([3 / 4, 1, (0.6 + 0.1) / 2, (0.8 + 0.2) / 2])
    assert np.exp(found["cat", "bête"][:2]) == pytest.approx([1 / 4, 1 / 5])
    for pruning in {"min_probability": 0.3}, {"max_ratio": 2}, {"pairs_per_node": 1}, {"min_probability": 1}:
        assert list(pairs_of(toy, models, cat, **pruning)) == [("cat", "chat")]


def test_the_order_model_learns_a_rule_and_ignores_noise():
    draw = np.random.default_rng(0)
    rows = draw.integers(0, 5, (2000, 3)).astype(np.int32)
    model = grow_order_model(rows, np.where((rows[:, 0] == 1) & (rows[:, 2] == 3), 2, 7))
    assert len(model.questions) == 5
    for row, outcome in ([1, 0, 3], 2), ([1, 0, 2], 7), ([0, 0, 3], 7):
        assert exp(model.scores[leaf_of(model.questions, row, row[0]), outcome]) > 0.95
    assert np.exp(model.scores).sum(axis=1) == pytest.approx(1, abs=1e-4)
    assert len(grow_order_model(rows, draw.integers(0, 10, 2000)).questions) == 1


def zipf_sentences(count, vocabulary):
    draw = random.Random(0)
    words = range(FIRST_WORD, FIRST_WORD + vocabulary)
    weights = [1 / rank for rank in range(1, vocabulary + 1)]
    return [draw.choices(words, weights, k=draw.randint(1, 9)) for _ in range(count)]


@pytest.mark.parametrize(("count", "order"), [(0, 6), (1, 6), (3, 2), (300, 3), (300, 4)])
def test_the_language_model_sums_to_one_after_any_words(count, order):
    sentences = zipf_sentences(count, 100) or [[FIRST_WORD]]
    table = hash_table(*train_language_model(sentences, order))
    words = [END, UNKNOWN, *{word for sentence in sentences for word in sentence}]
    for history in [], [START], [START, *sentences[0]], [UNKNOWN, words[-1]], [words[-1], UNKNOWN]:
        reach = min(len(history), order - 1)
        scores = [log_probability(table, np.array([*history, word]), len(history), reach) for word in words]
        assert np.exp(scores).sum() == pytest.approx(1, abs=1e-5)


@pytest.mark.skipif(not LMPLZ.exists(), reason="set PREORDER_MOSES to an installation of Moses, for KenLM")
def test_the_language_model_is_kenlms(tmp_path):
    sentences = zipf_sentences(1000, 1500)
    text = "".join(" ".join(map(str, sentence)) + "\n" for sentence in sentences)
    command = [LMPLZ, "-o", "3", "-S", "20M", "-T", tmp_path, "--vocab_estimate", "2000"]
    arpa = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
    table, special = (
        hash_table(*train_language_model(sentences, 3)),
        {"<s>": START, "</s>": END, "<unk>": UNKNOWN},
    )
    entries = [line.split("\t") for line in arpa.splitlines() if line.startswith("-")]
    assert len(entries) > 5000
    for score, ngram, *_ in entries[::10]:
        words = np.array([special.get(word) or int(word) for word in ngram.split()])
        ours = log_probability(table, words, len(words) - 1, len(words) - 1)
        assert ours == pytest.approx(float(score) * log(10), abs=0.01)
