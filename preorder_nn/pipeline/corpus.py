"""Training, dev and test pairs: cut and split into words."""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice, permutations
from pathlib import Path
from typing import Any, NamedTuple

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.runtime.stages import Stage, Stages, write_rows
from preorder_nn.pipeline.settings import CUTS, SPLITS, CorpusSettings, PairText, SplitName


class SentencePair(NamedTuple):
    source: str
    target: str
    source_words: list[str]
    target_words: list[str]

    @property
    def words(self) -> tuple[list[str], list[str]]:
        return self.source_words, self.target_words


@dataclass
class PreparedPart:
    name: SplitName
    stage: Stage

    @cached_property
    def pairs(self) -> list[SentencePair]:
        return [SentencePair(*row) for row in self.stage.rows("pairs")]


@dataclass
class PreparedCorpus:
    settings: PairText
    splits: dict[SplitName, PreparedPart]

    def __getitem__(self, name: SplitName) -> PreparedPart:
        return self.splits[name]

    def key(self, *names: SplitName) -> list[Any]:
        return [self.settings.lowercase, *(self[name].stage.key for name in names)]

    def target_words(self, name: SplitName) -> list[list[str]]:
        return [self.settings.cased(pair.target_words) for pair in self[name].pairs]

    def count_seen_in_training(self, name: SplitName) -> tuple[int, int]:
        """How many sources, and how many whole pairs, training has too. Case and spacing do not count."""

        def folded(split: SplitName) -> list[tuple[str, ...]]:
            return [tuple(map(fold, pair.words)) for pair in self[split].pairs]

        pairs, held_out = set(folded("train")), folded(name)
        sources = {source for source, _ in pairs}
        return sum(source in sources for source, _ in held_out), sum(pair in pairs for pair in held_out)


def fold(words: list[str]) -> str:
    """What two copies of a sentence share, whatever their case and spacing."""
    return "".join(words).casefold()


def prepare_corpus(settings: CorpusSettings, stages: Stages) -> PreparedCorpus:
    fingerprints = {name: settings.fingerprint(name) for name in SPLITS}
    if len({(fingerprints[name], settings.part(name).skip) for name in SPLITS}) < len(SPLITS):
        raise PreorderError("two of corpus.train, corpus.dev and corpus.test have the same content")

    training = islice(settings.read("train"), settings.train.skip, None)
    settings.learn_target_letters(target for _, target in training)

    def prepare(name: SplitName) -> PreparedPart:
        cuts = settings.part(name).model_dump(include=CUTS)
        inputs = [fingerprints[name], name, cuts, settings.splitter_key, settings.target_language]
        return PreparedPart(name, stages.run("words", name, inputs, partial(_select, settings, name)))

    parts = {name: prepare(name) for name in SPLITS}
    for first, second in permutations(SPLITS, 2):
        start, end = settings.part(first).skip, parts[first].stage.summary["last_line"]
        if fingerprints[first] == fingerprints[second] and start <= settings.part(second).skip < end:
            raise PreorderError(
                f"corpus.{first} and corpus.{second} are cut from the same text and overlap: "
                f"give {second} a skip of {end} or more, or {first} a smaller limit"
            )
    return PreparedCorpus(settings, parts)


def _select(settings: CorpusSettings, name: SplitName, folder: Path) -> dict[str, Any]:
    part, split_source, split_target = settings.part(name), settings.splitter, settings.split_target
    pairs: list[SentencePair] = []
    empty = too_long = too_short = 0
    lines = islice(settings.read(name), part.skip, None, part.every)
    for source, target in progress(lines, f"splitting {name}"):
        pair = SentencePair(source, target, split_source(source).words, split_target(target))
        # Dev and test keep their empty lines, so that translations stay beside the user's references.
        if name == "train" and not (pair.source_words and pair.target_words):
            empty += 1
        elif part.max_words and len(pair.source_words) > part.max_words:
            too_long += 1
        elif part.min_words and len(pair.source_words) < part.min_words:
            too_short += 1
        else:
            pairs.append(pair)
            if len(pairs) == part.limit:
                break
    if not any(pair.source_words and pair.target_words for pair in pairs):
        raise PreorderError(f"skip, every, min_words, max_words and limit leave no pair of corpus.{name}")
    write_rows(folder, "pairs", pairs)
    counts = {"pairs": len(pairs), "empty": empty, "too_long": too_long}
    last_line = part.skip + (sum(counts.values()) + too_short - 1) * part.every + 1
    return counts | {"source_words": sum(len(pair.source_words) for pair in pairs), "last_line": last_line}
