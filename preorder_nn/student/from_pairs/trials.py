"""Try reorderers on some of the training pairs. The held-out pairs take no part in it."""

import warnings
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any

from preorder_nn.alignment.metrics import score_sentence, summarize
from preorder_nn.alignment.recipe_corpus import RecipeCorpus
from preorder_nn.core.catalog.registry import learning_teacher, load_with_cache
from preorder_nn.core.reorderer import FailedParseWarning
from preorder_nn.core.runtime.stages import Stages

_MAX_PAIRS = 20_000
_TRIAL_SHARE, _MAX_TRIALS = 10, 300  # one pair in ten


class Trials:
    """`linked` is the share of the source words that have links."""

    def __init__(self, corpus: RecipeCorpus, cache_dir: Path, workers: int | None) -> None:
        examples = list(islice(corpus.aligned_lines(cache_dir, workers=workers), _MAX_PAIRS))
        step = max(_TRIAL_SHARE, len(examples) // _MAX_TRIALS)
        self._trials = examples[::step]
        self._lessons = [one for number, one in enumerate(examples) if number % step]
        self._key, self._cache_dir, self._workers = corpus.key, cache_dir, workers
        words = sum(len(line.words) for line, _ in examples)
        self.linked = sum(len(dict(links)) for _, links in examples) / words

    def best(self, names: Iterable[str]) -> str:
        """FRS counts a little too, since a teacher's part is to keep phrases whole. The first wins a tie."""
        return max(names, key=self._score)

    def learn(self, teacher: str, folder: Path) -> str:
        """Learn rules from the pairs that are not tried on, into a folder inside `folder`."""

        def work(draft: Path) -> dict[str, Any]:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", FailedParseWarning)
                learning_teacher(teacher).learn(
                    self._lessons, draft, cache_dir=self._cache_dir, workers=self._workers
                )
            return {}

        return str(Stages(folder.parent, folder.name).run(teacher, "learning rules", self._key, work).folder)

    def _score(self, name: str) -> float:
        """Kept, so that a resumed run chooses as the first did."""
        reorderer = load_with_cache(name, self._cache_dir)

        def work(_: Path) -> dict[str, Any]:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", FailedParseWarning)
                results = reorderer.reorder([line.plain for line, _ in self._trials])
            pairs = zip(self._trials, results, strict=True)
            return summarize(score_sentence(links, result.order) for (_, links), result in pairs)

        stage = Stages(self._cache_dir, "trials").run(
            "trial", Path(name).name, [self._key, reorderer.signature], work
        )
        return float(stage.summary["tau"] + stage.summary["frs"] / 4)
