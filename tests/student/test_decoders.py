from functools import cache
from itertools import combinations, permutations

import numpy as np
import pytest
import torch

from preorder_nn.core.orders.bracketing import best_bracketings
from preorder_nn.student.network.decoders import decode_brackets, decode_freely, decode_pointer
from preorder_nn.student.train.label_mixing import best_teacher, correct_by_links
from preorder_nn.student.train.losses import pointer_loss, precedence_loss


def scores(seed, words, sentences=6):
    rng = np.random.default_rng(seed)
    return rng.normal(0, 2, (2, sentences, words + 1, words + 1)).astype(np.float32)


@cache
def bracketings(start, end):
    if end - start == 1:
        return {(start,)}
    halves = [
        (left, right)
        for middle in range(start + 1, end)
        for left in bracketings(start, middle)
        for right in bracketings(middle, end)
    ]
    return {left + right for left, right in halves} | {right + left for left, right in halves}


def step_logits(successor, keep, lookahead, placed):
    def precedes(i, j):
        return -np.logaddexp(0, -keep[i + 1, j + 1] if i < j else keep[j + 1, i + 1])

    rest = [word for word in range(len(keep) - 1) if word not in placed]
    node = placed[-1] + 1 if placed else 0
    return {j: successor[node, j + 1] + lookahead * sum(precedes(j, k) for k in rest if k != j) for j in rest}


def log_probability(successor, keep, lookahead, order):
    steps = [step_logits(successor, keep, lookahead, order[:step]) for step in range(len(order))]
    return sum(
        one[word] - np.logaddexp.reduce(list(one.values())) for one, word in zip(steps, order, strict=True)
    )


@pytest.mark.parametrize("words", range(1, 7))
def test_cky_finds_the_best_bracketing(words):
    swap = np.ascontiguousarray(scores(words, words)[0][:, 1:, 1:])
    found = best_bracketings(swap, np.zeros((len(swap), words + 1, words), np.float32))
    for gains, order in zip(swap, found.tolist(), strict=True):
        values = {
            one: sum(gains[j, i] for i, j in combinations(one, 2) if j < i) for one in bracketings(0, words)
        }
        assert tuple(order) == max(values, key=values.get)


def test_cohesion_alone_recovers_any_bracketing():
    for order in bracketings(0, 5):
        successor = np.zeros((1, 6, 6), np.float32)
        successor[0, [0, *(word + 1 for word in order[:-1])], [word + 1 for word in order]] = 20
        assert tuple(decode_brackets(successor, np.zeros_like(successor), 1.0)[0]) == order


@pytest.mark.parametrize("words", range(1, 6))
def test_a_full_beam_finds_the_most_likely_order(words):
    successor, keep = scores(words, words, 3)
    for one, other, order in zip(
        successor, keep, decode_pointer(successor, keep, 0.7, 120).tolist(), strict=True
    ):
        assert tuple(order) == max(
            permutations(range(words)), key=lambda o: log_probability(one, other, 0.7, o)
        )


def test_greedy_takes_the_best_word_at_each_step():
    successor, keep = scores(3, 12)
    for one, other, order in zip(
        successor, keep, decode_pointer(successor, keep, 0.7, 1).tolist(), strict=True
    ):
        for step, word in enumerate(order):
            logits = step_logits(one, other, 0.7, order[:step])
            assert word == max(logits, key=logits.get)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("poison", [np.nan, np.inf, -np.inf, 0])
def test_any_scores_give_a_permutation(poison):
    both = scores(5, 9)
    both[np.random.default_rng(0).random(both.shape) < 0.5] = poison
    for orders in (decode_pointer(*both, 1, 1), decode_pointer(*both, 1, 4), decode_brackets(*both, 0.2)):
        assert (np.sort(orders) == np.arange(9)).all()


def test_the_pointer_is_trained_on_the_probability_that_is_decoded():
    successor, keep = scores(7, 5, 1)
    order = [2, 0, 4, 3, 1]
    unmasked = torch.tensor(successor[0, :, 1:]).log_softmax(-1)[[0, 3, 1, 5, 4], order].sum()
    positions = torch.tensor([order]).argsort()
    loss = pointer_loss(
        torch.tensor(successor), torch.tensor(keep), torch.tensor(0.7), positions, torch.ones(1)
    )
    assert -2 * loss.item() == pytest.approx(
        log_probability(successor[0], keep[0], 0.7, order) + unmasked.item()
    )


def test_precedence_learns_only_the_pairs_that_links_settle():
    keep = torch.zeros(1, 1, 5, 5, requires_grad=True)
    precedence_loss(keep, torch.tensor([[[4, -1, 2, 4]]]), torch.ones(1, 1)).backward()
    pushes = {
        tuple(at): -keep.grad[0, 0, 1:, 1:][tuple(at)].sign()
        for at in keep.grad[0, 0, 1:, 1:].nonzero().tolist()
    }
    assert pushes == {(0, 2): -1, (2, 3): 1}


def test_links_choose_between_teachers_per_sentence():
    teachers = np.array([[0, 1, 2, 0, 1, 2], [2, 1, 0, 2, 1, 0]], np.int16)
    links = np.array([0, -1, 4, 6, 2, -1], np.int16)
    assert best_teacher(teachers, links, np.array([0, 3, 6])).tolist() == [0, 1, 2, 2, 1, 0]


def test_links_correct_a_teacher_and_the_teacher_places_unaligned_words():
    # "John hit the ball": the teacher says "John hit ball the"; the links put "hit" last and skip "the".
    teacher, links = np.array([[0, 1, 3, 2]], np.int16), np.array([0, 8, -1, 4], np.int16)
    assert correct_by_links(teacher, links, np.array([0, 4])).argsort().tolist() == [0, 3, 2, 1]


def test_the_free_decoder_finds_an_order_that_no_bracketing_gives():
    order = [2, 0, 3, 1]
    places = np.argsort([-1, *order])[1:]
    keep, successor = np.zeros((2, 1, 5, 5), np.float32)
    keep[0, 1:, 1:] = 5 * np.sign(places[None, :] - places[:, None])
    assert decode_brackets(successor, keep, 0.1).tolist() != [order]
    assert decode_freely(successor, keep, 0.1, 1.0, 4).tolist() == [order]
    # A pointer that is led astray does not replace a better bracketing.
    keep[0, 1:, 1:], successor[0, 0, 4] = 5, 100
    assert decode_pointer(successor, keep, 1.0, 4)[0, 0] == 3
    assert decode_freely(successor, keep, 0.1, 1.0, 4).tolist() == [[0, 1, 2, 3]]
