"""How near each reorderer brings the test set to its references' order."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from preorder_nn.alignment.links import Link
from preorder_nn.alignment.metrics import score_sentence, summarize
from preorder_nn.core.errors import PreorderError
from preorder_nn.experiments.base.records import WordOrder
from preorder_nn.pipeline.preordering import ORACLE, Preordered

LONGEST_JUMP = 10  # longer ones are counted with it


def jumps(links: Sequence[Link], order: Sequence[int]) -> list[int]:
    """How far the target moves from each linked word to the next (Visweswariah et al. 2010, section 5.1).

    A word with several links is left at its last and entered at its first, so monotone links give only 1.

    >>> jumps([(0, 0), (1, 2), (2, 1)], [0, 1, 2]), jumps([(0, 0), (1, 2), (2, 1)], [0, 2, 1])
    ([2, -1], [1, 1])
    """
    targets = [own for word in order if (own := [target for source, target in links if source == word])]
    return [min(following) - max(own) for own, following in pairwise(targets)]


def check_test_links(links: Sequence[Sequence[Link]]) -> None:
    if all(len({source for source, _ in own}) < 2 for own in links):
        raise PreorderError("corpus.test has no sentence with two aligned words, so it has no order to score")


def measure_word_order(data: Preordered, links: Sequence[Sequence[Link]]) -> WordOrder:
    rows = [(own, result.order) for own, result in zip(links, data.results("test"), strict=True)]
    summary = summarize(score_sentence(*row) for row in rows)
    counts = Counter(max(-LONGEST_JUMP, min(jump, LONGEST_JUMP)) for row in rows for jump in jumps(*row))
    return WordOrder(
        reorderer=data.name,
        signature=data.signature,
        is_oracle=data.name == ORACLE,
        **{name: summary[name] for name in ("tau", "frs", "crossing", "isozaki_tau", "isozaki_share")},
        jumps=dict(sorted(counts.items())),
        failed_parses=sum(stage.summary["failed"] for stage in data.stages.values()),
        cpu_seconds=data.stages["test"].summary.get("seconds"),
    )
