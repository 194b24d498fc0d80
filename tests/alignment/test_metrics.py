import json
import random
from itertools import combinations, pairwise, permutations
from statistics import mean

import pytest

from preorder_nn.alignment.metrics import score_sentence, summarize
from preorder_nn.alignment.oracle import oracle_order


def random_case(rng, most=12):
    length = rng.randint(2, most)
    links = sorted({(rng.randrange(length), rng.randrange(8)) for _ in range(rng.randint(0, 12))})
    return links, rng.sample(range(length), length)


def test_scores_equal_their_definitions():
    rng = random.Random(1)
    for links, order in (random_case(rng) for _ in range(500)):
        places = [mean(j for i, j in links if i == word) for word in order if word in dict(links)]
        scores = score_sentence(links, order)
        if len(places) < 2:
            assert scores is None
            continue
        steps = sorted({float("-inf"), *places, float("inf")})
        smooth = [
            steps.index(b) - steps.index(a) in (0, 1) for a, b in pairwise([steps[0], *places, steps[-1]])
        ]
        tau = mean(a <= b for a, b in combinations(places, 2))
        crossing = sum(
            (order.index(a) - order.index(b)) * (i - j) < 0 for (a, i), (b, j) in combinations(links, 2)
        )
        assert scores == pytest.approx(
            (100 * tau, 100 * mean(smooth), 100 * (tau == 1), crossing, 2 * tau - 1, int(tau >= 0.9))
        )


def test_no_order_has_a_higher_tau_than_the_oracle():
    rng = random.Random(2)
    for links, order in (random_case(rng, 5) for _ in range(60)):
        if best := score_sentence(links, oracle_order(links, len(order))):
            assert best.tau == max(score_sentence(links, other).tau for other in permutations(order))


def test_intervals_are_seeded_and_narrow_with_more_sentences():
    rng = random.Random(3)
    scores = [score_sentence(*random_case(rng)) for _ in range(1600)]
    few, many = (summarize(part, resamples=300) for part in (scores[:100], scores))
    (low, high), (lower, higher) = many["intervals"]["tau"], few["intervals"]["tau"]
    assert low < many["tau"] < high
    assert (higher - lower) / (high - low) == pytest.approx(4, rel=0.3)
    assert few == summarize(scores[:100], resamples=300)


def test_evaluate_and_oracle_commands(cli, tmp_path):
    for name, text in {
        "align": "0-0 1-2 2-1\n0-0\n",
        "a": "0 1 2\n0 1\n",
        "b": "0 2 1\n1 0\n",
        "src": "x y z\nv w\n",
    }.items():
        (tmp_path / name).write_text(text)
    summary = json.loads(cli("evaluate", "--align", "align", "--order", "a", "--json", cwd=tmp_path).stdout)
    expected = {"tau": 200 / 3, "frs": 25, "exact": 0, "crossing": 1, "sentences": 1, "skipped": 1}
    assert {key: summary[key] for key in expected} == pytest.approx(expected)
    assert cli("oracle", "--align", "align", "--source", "src", cwd=tmp_path).stdout == "0 2 1\n0 1\n"
    assert (
        cli("oracle", "--align", "align", "--order", "a", "--order", "b", cwd=tmp_path).stdout
        == "0 2 1\n0 1\n"
    )
    done = cli("evaluate", "--align", "align", "--order", "src", cwd=tmp_path, check=False)
    assert "src, line 1: 'x y z' is not a permutation" in done.stderr
