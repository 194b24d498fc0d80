"""Score a network on a recipe's dev sets."""

from dataclasses import replace
from itertools import pairwise

from preorder_nn.student.backends.inference import WordPairScorer, find_orders
from preorder_nn.student.train.labels import LabelledCorpus
from preorder_nn.student.train.recipe import Decoding, StudentRecipe, TrainingCorpus
from preorder_nn.student.train.verdict import Verdict, sample_rows, samples_of


class DevSet:
    """Judged by its links, filtered as in training; without links, by agreement with the first teacher."""

    def __init__(self, source: TrainingCorpus, recipe: StudentRecipe, workers: int | None) -> None:
        corpus = LabelledCorpus(source.corpus, "dev", recipe.links, recipe.cache_dir, workers)
        has_links = source.corpus.has_links("dev")
        self.target = next(iter(recipe.targets_of(source)), "")
        ranks = (
            corpus.link_ranks() if has_links else corpus.teacher_ranks(str(source.first_teacher), self.target)
        ).tolist()
        self.sentences = list(corpus.pieces())
        self.links = [
            [(word, rank) for word, rank in enumerate(ranks[start:end]) if rank >= 0]
            for start, end in pairwise(corpus.offsets.tolist())
        ]

    def score(self, scorer: WordPairScorer, decoding: Decoding) -> dict[str, float]:
        return self.judge("", scorer, decoding)[0].student

    def judge(self, name: str, scorer: WordPairScorer, decoding: Decoding) -> tuple[Verdict, list[list[int]]]:
        """A verdict that can be stored, since it holds no text, and the orders of its samples."""
        orders = find_orders(scorer, self.sentences, decoding.decoder, decoding.beam_size, decoding.cohesion)
        verdict = replace(Verdict.of(name, self.sentences, self.links, orders), samples=[])
        return verdict, [list(map(int, orders[row])) for row in sample_rows(self.sentences)]

    def with_samples(self, verdict: Verdict, orders: list[list[int]]) -> Verdict:
        return replace(verdict, samples=samples_of(self.sentences, orders))
