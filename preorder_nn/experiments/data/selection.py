"""Choose among several reorderers' orders, sentence by sentence: Wu et al. (2011), section 3.3."""

from collections import Counter
from pathlib import Path
from typing import Any

from preorder_nn.alignment.metrics import crossing_score
from preorder_nn.core.runtime.stages import Stage, Stages, write_rows
from preorder_nn.experiments.data.alignment import read_links
from preorder_nn.experiments.data.preordering import Preordered


def select_orders(name: str, candidates: list[Preordered], links: Stage, stages: Stages) -> Preordered:
    """Each training pair takes the order with the fewest crossing links; of equals, the first candidate's.

    Dev and test sentences have no order of their own, because links would read the reference. The decoder
    translates every candidate's order and keeps the translation that its model scores highest.
    """

    def work(folder: Path) -> dict[str, Any]:
        offers = zip(*(one.stages["train"].rows("orders") for one in candidates), strict=True)
        rows, taken = [], Counter[str]()
        for own, offered in zip(read_links(links, "train"), offers, strict=True):
            crossings = [crossing_score(own, order) for order, *_ in offered]
            place = crossings.index(min(crossings))
            rows.append(offered[place])
            taken[str(place)] += 1
        write_rows(folder, "orders", rows)
        return {"taken": taken}

    inputs = [links.key, *(one.key("train") for one in candidates)]
    chosen = stages.run("selection", name, inputs, work)
    signature = "selection|" + "|".join(one.name for one in candidates)
    return Preordered(name, signature, candidates[0].corpus, {"train": chosen}, candidates)
