"""Hand rules against learned rules against students: the best of each, chosen on dev."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import get_args

from preorder_nn.experiments.base.cells import Headline
from preorder_nn.experiments.base.records import Contest, Family, Measurements
from preorder_nn.experiments.base.scores import ScoredSystem
from preorder_nn.experiments.registry import KINDS


def headlines_by_group(results: Measurements) -> dict[str, list[Headline]]:
    groups: dict[str, list[Headline]] = {}
    for line in (line for kind in KINDS.values() for line in kind.headlines(results)):
        groups.setdefault(line.group, []).append(line)
    return groups


def best_on_dev(lines: Sequence[Headline]) -> Headline | None:
    """Neither the baseline nor the oracle takes part."""
    rivals = [line for line in lines if line.gain and not line.system.is_oracle]
    return max(rivals, key=lambda line: line.system.dev or 0, default=None)


def finalists(results: Measurements, lines: Sequence[Headline]) -> dict[Family, Headline]:
    """The best of each family in one group, from hand rules to students. One alone has no contest."""
    families = {name: origin.family for name, origin in results.origins.items()}
    best = {
        family: line
        for family in get_args(Family)
        if (line := best_on_dev([one for one in lines if families.get(one.system.reorderer) == family]))
    }
    return best if len(best) > 1 else {}


def hold_contests(results: Measurements, scored: Sequence[ScoredSystem]) -> Iterator[Contest]:
    """Each finalist against those of the families before its own. `scored` has the systems of `results`."""
    of_record = {id(system): one for system, one in zip(results.systems, scored, strict=True)}
    for group, lines in headlines_by_group(results).items():
        for rival, own in combinations((line.system for line in finalists(results, lines).values()), 2):
            gain = of_record[id(own)].gain_over(of_record[id(rival)])
            yield Contest(group=group, reorderer=own.reorderer, rival=rival.reorderer, gain=gain)
