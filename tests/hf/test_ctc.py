"""CTC's loss and prefix scores, against sums over every path through the frames."""

import math
from collections import Counter
from itertools import groupby, product

import pytest
import torch

from preorder_nn.hf.equipment import ctc
from preorder_nn.hf.equipment.ctc import Frames, row_losses
from preorder_nn.hf.equipment.extra_loss import add_loss
from preorder_nn.hf.equipment.joint_search import JointScores, PrefixScorer

TOKENS, LENGTHS = 3, [5, 3]


def random_frames(seed, tokens=TOKENS):
    draw = torch.Generator().manual_seed(seed)
    vectors, blank, table = (
        torch.randn(*shape, generator=draw) for shape in [(2, 5, 4), (2, 5), (tokens, 4)]
    )
    return Frames(vectors.requires_grad_(), blank, torch.tensor(LENGTHS), table.requires_grad_())


def by_every_path(frames, row):
    """The probability of each text that the row's frames can write."""
    probabilities = torch.cat([frames.vectors[row] @ frames.table.T, frames.blank[row, :, None]], 1).softmax(
        1
    )
    texts = Counter()
    for path in product(range(TOKENS + 1), repeat=LENGTHS[row]):
        text = tuple(token for token, _ in groupby(path) if token != TOKENS)
        texts[text] += probabilities[range(len(path)), path].prod()
    return texts


@torch.no_grad()
def test_prefix_scores_are_those_of_brute_force():
    frames = random_frames(0)
    scorer, texts = PrefixScorer(frames), [by_every_path(frames, row) for row in range(2)]
    prefixes = scorer.empty(TOKENS**4)
    beams = list(product(range(TOKENS), repeat=4))
    for length in range(4):
        after = scorer.next_scores(prefixes, torch.arange(TOKENS).expand(2, len(beams), -1)).exp()
        whole = scorer.whole_scores(prefixes).exp()
        for row, (index, beam) in product(range(2), enumerate(beams)):
            assert whole[row, index] == pytest.approx(float(texts[row][beam[:length]]), rel=1e-3, abs=1e-9)
            start = beam[: length + 1]
            wanted = sum(float(p) for text, p in texts[row].items() if text[: length + 1] == start)
            assert after[row, index, beam[length]] == pytest.approx(wanted, rel=1e-3, abs=1e-9)
        prefixes = scorer.extend(prefixes, torch.tensor([beam[length] for beam in beams]).expand(2, -1))


@torch.no_grad()
def test_a_beams_joint_scores_add_up_to_its_texts_though_the_beams_change_places():
    frames, end, weight = random_frames(1), 0, 0.25
    joint, texts = (
        JointScores(frames, weight, torch.tensor([end])),
        [by_every_path(frames, row) for row in (0, 1)],
    )
    beams, totals = torch.tensor([[9, 1, 1, end], [9, 2, 1, end]] * 2), torch.zeros(4)
    for length in range(1, 4):
        places = torch.tensor([1, 0, 3, 2] if length % 2 else [0, 1, 2, 3])
        scores = joint(beams[places, :length], torch.full((4, TOKENS), -1.0))[places]
        totals += scores[range(4), beams[:, length]]
    wanted = [weight * math.log(own[text]) - 3 * (1 - weight) for own in texts for text in [(1, 1), (2, 1)]]
    assert totals.tolist() == pytest.approx(wanted, abs=1e-3)


@torch.no_grad()
def test_past_the_frames_the_decoder_goes_on_alone():
    scores = torch.tensor([[-1.0, -2.0, -3.0]] * 2)
    joint = JointScores(random_frames(2), 0.5, torch.tensor([0]))(
        torch.tensor([[9, 1, 2, 1, 2, 1, 2]] * 2), scores
    )
    torch.testing.assert_close(joint, scores / 2)


@pytest.mark.parametrize("texts", [[(0, 0, 1), (2,)], [(1, 2, 1, 1), ()], [(2, 1), (1, 1, 2)]])
def test_the_loss_and_its_gradient_are_those_of_brute_force(texts):
    frames = random_frames(3)
    labels = torch.tensor([[*text, *[2] * (4 - len(text))] for text in texts])
    losses, fits = row_losses(frames, frames.normalizer(), labels, torch.tensor([len(one) for one in texts]))
    probabilities = [by_every_path(frames, row)[text] for row, text in enumerate(texts)]
    assert fits.tolist() == [bool(one) for one in probabilities]
    wanted = sum(-one.log() for one in probabilities if one)
    ours, theirs = (
        (total, *torch.autograd.grad(total, [frames.vectors, frames.table]))
        for total in (losses.sum(), wanted)
    )
    torch.testing.assert_close(ours, theirs, atol=1e-4, rtol=1e-4)


@torch.no_grad()
def test_the_sampled_normalizer_is_right_on_average(monkeypatch):
    monkeypatch.setattr(ctc, "_SAMPLED_TOKENS", 40)
    torch.manual_seed(0)
    frames = random_frames(4, tokens=100)
    frames = frames._replace(vectors=frames.vectors / 2)
    draws = torch.stack([frames.sampled_normalizer(torch.tensor([[3, 7, 7]])) for _ in range(300)])
    assert draws.std(0).min() > 0.01
    torch.testing.assert_close(draws.exp().mean(0).log(), frames.normalizer(), atol=0.05, rtol=0)


def test_a_loss_that_is_computed_from_the_logits_includes_the_modes_term():
    torch.manual_seed(0)
    logits, term = torch.randn(2, 3, 6, requires_grad=True), torch.tensor(0.7, requires_grad=True)
    labels = torch.tensor([[1, 4, 5], [3, 1, -100]])
    outputs = type("Outputs", (), {"loss": None, "logits": logits})()
    add_loss(outputs, term, pad_id=2)
    losses = [
        torch.nn.functional.cross_entropy(outputs.logits.mT, labels),
        torch.nn.functional.cross_entropy(logits.mT, labels) + term,
    ]
    torch.testing.assert_close(*[(loss, *torch.autograd.grad(loss, [logits, term])) for loss in losses])
