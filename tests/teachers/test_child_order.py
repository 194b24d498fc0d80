import itertools
import json
import random
from collections import Counter

import pytest

from preorder_nn import load
from preorder_nn.alignment.metrics import links_of_order
from preorder_nn.core.errors import InputError, PreorderError, PreorderWarning
from rule_baselines.learned.child_order import ChildOrder, ChildOrderSettings
from rule_baselines.learned.child_order_counts import choose_order
from rule_baselines.syntax.penn import parse_penn

KEEP, FLIP = [(0, 0), (1, 1)], [(0, 1), (1, 0)]


def tree(brackets):
    return next(parse_penn([brackets]))


def phrase(preposition="in", parent="VP"):
    return tree(f"({parent} (PP (IN {preposition}) (NP (NN town))))")


def order(teacher, one):
    return teacher.reorder_trees([one])[0].order


@pytest.fixture
def learn(tmp_path):
    def run(examples, **options):
        ChildOrder.learn(examples, tmp_path / "rules", {"count_threshold": 1, **options}, workers=1)
        return load(tmp_path / "rules")

    return run


def test_the_example_of_section_6_3(learn):
    wealth = "(PP (IN of) (NP (DT the) (NN wealth)))"
    good = tree(f"(VP (VB corner) (NP (NP (QP (RB almost) (CD 90%))) {wealth}))")
    teacher = learn(
        [
            (tree("(VP (VB read) (NP (NNS books)))"), FLIP),
            (tree("(NP (NP (NNS maps)) (PP (IN of) (NP (NNP India))))"), links_of_order([2, 1, 0])),
        ]
    )
    (result,) = teacher.reorder_trees([good])
    assert result.text == "the wealth of almost 90% corner"
    assert result.rules == ("IN NP -> NP IN at 'of'", "NP PP -> PP NP at '90%'", "VB NP -> NP VB at 'corner'")
    assert load("child-order-hi").reorder_trees([good])[0].text == result.text


def test_a_childs_position_is_the_mean_of_its_aligned_words_means():
    one = tree("(VP (VB a) (NP (DT b) (JJ c) (NN d)))")

    def observed(verb):
        # The NP is at (2 + 8) / 2 = 5. A mean over its links would be 3.5, and one over all its words 3.3.
        links = [(0, verb), (1, 1), (1, 2), (1, 3), (3, 8)]
        return dict(ChildOrder.observe(one, links, ChildOrderSettings()))[("VB", "NP"), ()]

    assert [observed(verb) for verb in (4, 5, 6)] == [(0, 1), (0, 1), (1, 0)]


@pytest.mark.filterwarnings("ignore:no reordering passed")
@pytest.mark.parametrize(
    ("count", "significance", "flips"), [(27, 1.7, True), (28, 1.7, False), (27, 1.71, False)]
)
def test_thresholds(learn, count, significance, flips):
    examples = [(phrase(), FLIP)] * 17 + [(phrase(), KEEP)] * 10
    teacher = learn(examples, count_threshold=count, significance_threshold=significance)
    assert order(teacher, phrase()) == ([1, 0] if flips else [0, 1])


def test_a_tie_makes_no_rule_and_having_none_is_reported(learn):
    with pytest.warns(PreorderWarning, match="no reordering passed"):
        learn([(phrase(), FLIP), (phrase(), KEEP)], significance_threshold=1)


def test_complete_observations_give_the_two_most_frequent_orders():
    rng = random.Random(0)
    for _ in range(200):
        observed = Counter(tuple(rng.sample(range(4), 4)) for _ in range(rng.randint(8, 60)))
        (_, first), (_, second) = observed.most_common(2)
        choice = choose_order(observed, 4)
        assert (observed[choice.order], choice.support, choice.rival) == (first, first, second)


def test_incomplete_observations_give_the_order_that_brute_force_does():
    rng = random.Random(0)
    orders = list(itertools.permutations(range(3)))
    for _ in range(200):
        observed = Counter([*orders, *(tuple(rng.sample(range(3), rng.randint(2, 3))) for _ in range(20))])
        support = {
            one: sum(count for seen, count in observed.items() if seen == tuple(i for i in one if i in seen))
            for one in orders
        }
        choice = choose_order(observed, 3)
        assert support[choice.order] == choice.support == max(support.values())


def test_an_unaligned_child_does_not_vote(learn):
    one = tree("(VP (VB a) (NP (NN b)) (PP (IN c)))")
    examples = [(one, links_of_order([1, 2, 0]))] * 2 + [(one, links_of_order([2, 1, 0]))]
    examples += [(one, [(2, 0), (1, 1)])] * 3
    assert order(learn(examples), one) == [2, 1, 0]
    assert order(learn(examples, unaligned="skip"), one) == [1, 2, 0]


def test_context_overrules_and_backs_off(learn):
    examples = [(phrase(), FLIP)] * 9 + [(phrase("as"), KEEP)] * 3 + [(phrase("to"), KEEP)] * 2
    examples += [(phrase(parent="NP"), KEEP)] * 3
    probes = [phrase(), phrase("As"), phrase("to"), phrase(parent="NP"), phrase("by", "S")]

    def flipped(**options):
        teacher = learn(examples, count_threshold=3, significance_threshold=1.1, **options)
        return [int(order(teacher, probe) == [1, 0]) for probe in probes]

    assert flipped() == [1, 1, 1, 1, 1]
    assert flipped(context="head_word") == [1, 0, 1, 1, 1]
    assert flipped(context=["parent"]) == [1, 1, 1, 0, 1]
    assert flipped(context="parent,head_word") == [1, 0, 1, 0, 1]
    assert flipped(context="parent,head_word", back_off=False) == [1, 0, 0, 0, 0]


def test_only_the_named_function_tags_tell_labels_apart(learn):
    examples = [(tree("(VP (VB a) (PP-LOC (IN b)))"), FLIP)]
    probe = tree("(VP (VB a) (PP-DIR (IN b)))")
    assert order(learn(examples), probe) == [1, 0]
    assert order(learn(examples, function_tags=["LOC"]), probe) == [0, 1]


def test_rules_are_listed_and_do_not_depend_on_the_corpus_order(learn):
    examples = [(tree("(NP (NN a) (NN b))"), FLIP), (phrase(), FLIP), (phrase(), FLIP)]
    first = learn(examples, context="head_word", back_off=False)
    assert first.most_used_rules(5) == [
        (2, "IN NP -> NP IN [head_word in]"),
        (1, "NN1 NN2 -> NN2 NN1 [head_word b]"),
    ]
    assert learn(examples[::-1], context="head_word", back_off=False).signature == first.signature


@pytest.mark.parametrize(
    "options",
    [
        {"back_off": False},
        {"context": "head"},
        {"context": "parent,parent"},
        {"function_tags": "SUBJ"},
        {"significance_threshold": 0.5},
        {"count_treshold": 5},
    ],
)
def test_an_option_that_would_be_ignored_is_refused(learn, options):
    with pytest.raises(PreorderError, match="child-order: "):
        learn([(phrase(), FLIP)], **options)


@pytest.mark.parametrize(
    "damage", [{"order": [0, 0]}, {"order": [1]}, {"children": "IN"}, {"head_word": "in"}, {"odrer": [1, 0]}]
)
def test_a_damaged_rule_is_refused_with_its_line(learn, damage):
    folder = learn([(phrase(), FLIP)]).folder
    rule = json.loads((folder / "rules.jsonl").read_text())
    (folder / "rules.jsonl").write_text(json.dumps(rule | damage))
    with pytest.raises(InputError, match=r"rules\.jsonl, line 1"):
        load(folder)


@pytest.mark.parametrize(
    ("language", "sentence", "expected"),
    [
        ("ja", "He visited the temples of Kyoto.", "He Kyoto of the temples visited ."),
        ("hi", "He saw the king of Egypt.", "He Egypt of the king saw ."),
        ("es", "She drives a red car.", "She drives a car red ."),
        ("fr", "She drives a red car.", "She drives a car red ."),
        ("de", "She has bought the house.", "She has the house bought ."),
    ],
)
def test_bundled_rules_know_their_languages_main_movement(language, sentence, expected):
    assert load(f"child-order-{language}")(sentence).text == expected
