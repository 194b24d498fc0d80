"""Minimum error rate training with Moses's `extractor` and `mert`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from operator import itemgetter
from pathlib import Path
from typing import Any

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.files import read_text
from preorder_nn.core.io.output import write_lines
from preorder_nn.phrase_based.moses.decoder import Hypothesis, Input, MosesDecoder
from preorder_nn.phrase_based.moses.features import Weights, start_weights
from preorder_nn.phrase_based.settings import Tuning

_LEAST_CHANGE = 1e-5
_CASE_SENSITIVE = ("--scconfig", "case:true")


@dataclass
class Tuner:
    """Decodes the dev set and fits the weights to all translations so far, in turns."""

    decoder: MosesDecoder
    settings: Tuning
    inputs: Sequence[Input]  # the dev set, with one line for each order of a sentence
    references: Sequence[str]  # in the tokens that BLEU counts
    bleu_tokens: Callable[[str], str]  # turns the decoder's output into those tokens
    score: Callable[[list[str]], float]  # the dev BLEU of one output for each line

    def tune(self, work: Path) -> dict[str, Any]:
        """The weights that decoded best, their BLEU, and that of each round. `work` is the decoder's."""
        write_lines(work / "references", self.references)
        weights = _normalized(start_weights(self.decoder.model))
        tokens_of = cache(self.bleu_tokens)
        tried: list[tuple[float, Weights]] = []
        for number in range(1, self.settings.rounds):
            lists = self._n_best(work, weights)
            tried.append((self.score([best.text for best, *_ in lists]), weights))
            rows = [
                f"{sentence} ||| {tokens_of(one.text)} ||| all= {one.scores} ||| 0"
                for sentence, own in enumerate(lists)
                for one in own
            ]
            self._add_to_pool(work, rows, number)
            weights = self._optimize(work, max(tried, key=itemgetter(0))[1], number)
            if any(all(abs(old[name] - weights[name]) < _LEAST_CHANGE for name in old) for _, old in tried):
                break
        else:
            tried.append((self.score(self.decoder.translate(work, self.inputs, weights)[0]), weights))
        bleu, weights = max(tried, key=itemgetter(0))
        return {"bleu": bleu, "weights": weights, "rounds": [score for score, _ in tried]}

    def _n_best(self, work: Path, weights: Weights) -> list[list[Hypothesis]]:
        """One list for each sentence, merged from those of its orders."""
        owners = [sentence for sentence, offers in enumerate(self.inputs) for _ in offers]
        lines = [line for offers in self.inputs for (line,) in offers]
        lists: list[list[Hypothesis]] = [[] for _ in self.inputs]
        for one in self.decoder.n_best(work, lines, weights, self.settings.n_best):
            lists[owners[one.line]].append(one)
        if not all(lists):
            raise PreorderError("Moses found no translation of a dev sentence; raise stack_size")
        return [sorted(own, key=lambda one: -one.total)[: self.settings.n_best] for own in lists]

    def _add_to_pool(self, work: Path, rows: list[str], number: int) -> None:
        write_lines(work / "candidates", rows)
        files = ["-r", "references", "-n", "candidates", "-S", f"scores.{number}", "-F", f"features.{number}"]
        if number > 1:
            files += ["-R", f"scores.{number - 1}", "-E", f"features.{number - 1}"]
        self.decoder.moses.run("extractor", *_CASE_SENSITIVE, *files, cwd=work)

    def _optimize(self, work: Path, start: Weights, number: int) -> Weights:
        # The second and third rows bound the random starting points, not the search.
        rows = ([weight + shift for weight in start.values()] for shift in (0, -0.1, 0.1))
        write_lines(work / "start", (" ".join(map(str, row)) for row in rows))
        files = ("-S", f"scores.{number}", "-F", f"features.{number}", "--ifile", "start")
        seed = (self.settings.seed * 1000 + number) % 2**31
        search = ("-d", len(start), "-n", 1 + self.decoder.settings.restarts, "-r", seed)
        threads = ("--threads", self.decoder.settings.threads) if self.decoder.settings.threads > 1 else ()
        self.decoder.moses.run("mert", *_CASE_SENSITIVE, *files, *search, *threads, cwd=work)
        return _normalized(dict(zip(start, map(float, read_text(work / "weights.txt").split()), strict=True)))


def _normalized(weights: Weights) -> Weights:
    total = sum(map(abs, weights.values())) or 1
    return {name: weight / total for name, weight in weights.items()}
