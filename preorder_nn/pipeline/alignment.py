"""Word alignment as a stage."""

from collections.abc import Sequence
from pathlib import Path

from preorder_nn.alignment.aligner import Aligner, AlignerSettings
from preorder_nn.alignment.links import Link
from preorder_nn.core.runtime.stages import Stage, Stages, write_rows
from preorder_nn.pipeline.corpus import PreparedCorpus
from preorder_nn.pipeline.settings import SPLITS, SplitName

WordPair = tuple[Sequence[str], Sequence[str]]


def align_words(
    training: Sequence[WordPair],
    held_out: Sequence[WordPair],
    settings: AlignerSettings,
    stages: Stages,
    workers: int | None = 1,
    *,
    only_held_out: bool = False,
) -> list[list[Link]]:
    texts = ([(" ".join(one), " ".join(other)) for one, other in part] for part in (training, held_out))
    aligner = Aligner("none", True, settings, stages.cache_dir, workers)
    return list(aligner.align(*texts, only_held_out=only_held_out))


def reference_links(
    corpus: PreparedCorpus, name: SplitName, settings: AlignerSettings, stages: Stages
) -> Stage:
    """A stage with this part's links in source order. They score all orders, and make the oracle.

    A statistical aligner spends its time learning from the training pairs, so it links all parts at once. An
    encoder spends it on each pair, so it links only the part that is asked for.
    """
    names = (name,) if settings.uses_encoder else SPLITS

    def work(folder: Path) -> None:
        training = [pair.words for pair in corpus["train"].pairs]
        held_out = [pair.words for part in names if part != "train" for pair in corpus[part].pairs]
        links = iter(align_words(training, held_out, settings, stages, only_held_out="train" not in names))
        for part in names:
            write_rows(folder, part, (next(links) for _ in corpus[part].pairs))

    inputs = [corpus.key("train", *names), settings.cache_key()]
    return stages.run("reference-links", ", ".join(names), inputs, work)


def read_links(stage: Stage, name: SplitName) -> list[list[Link]]:
    return [[(source, target) for source, target in row] for row in stage.rows(name)]
