"""Word alignment as a stage."""

from collections.abc import Sequence
from pathlib import Path

from preorder_nn.alignment.aligner import Aligner, AlignerSettings
from preorder_nn.alignment.links import Link
from preorder_nn.core.catalog.registry import load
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
) -> list[list[Link]]:
    texts = ([(" ".join(one), " ".join(other)) for one, other in part] for part in (training, held_out))
    return list(Aligner("none", True, settings, stages.cache_dir, workers).align(*texts))


def reference_links(corpus: PreparedCorpus, settings: AlignerSettings, stages: Stages) -> Stage:
    """Links in source order, learned on the training pairs: they score all orders, and make the oracle."""

    def work(folder: Path) -> None:
        train, dev, test = ([pair.words for pair in corpus[name].pairs] for name in SPLITS)
        links = iter(align_words(train, [*dev, *test], settings, stages))
        for name in SPLITS:
            write_rows(folder, name, (next(links) for _ in corpus[name].pairs))

    inputs = [corpus.key(*SPLITS), settings.model_dump(), load(settings.preorder).signature]
    return stages.run("reference-links", "all pairs", inputs, work)


def read_links(stage: Stage, name: SplitName) -> list[list[Link]]:
    return [[(source, target) for source, target in row] for row in stage.rows(name)]
