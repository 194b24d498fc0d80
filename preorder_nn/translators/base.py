"""What a kind of translator is given, and what it must do."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, Generic, Protocol, TypeVar

from preorder_nn.core.io.files import StrPath
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.reordering import Spacing

if TYPE_CHECKING:  # `translate` starts without the scorers
    from preorder_nn.core.runtime.stages import Stages
    from preorder_nn.pipeline.preordering import Preordered
    from preorder_nn.pipeline.scoring import TranslationScorer

Settings = TypeVar("Settings")
Facts = dict[str, str | int | float]


@dataclass(frozen=True)
class TrainingJob(Generic[Settings]):
    """All that a translator is made of.

    Attributes:
        settings: Those of its kind.
        data: The training and dev pairs, with their sources pre-ordered.
        reorderer: Gives new text that order. None if nothing can, as for the oracle.
        dev_scorer: Scores translations of the dev pairs.
        stages: Where finished steps and snapshots are kept, so that the same job resumes after a kill.
        seconds: How long training may take by the clock. Then it ends early with the best that it has.
            The budget is in no stage's key, since a resumed run has another one.
        workers: Processes or threads to use; None is one for each core.
        synthetic: Further raw (source, target) pairs, whose targets a machine wrote.
    """

    settings: Settings
    data: "Preordered"
    reorderer: Reorderer | None
    dev_scorer: "TranslationScorer"
    stages: "Stages"
    seconds: float | None = None
    workers: int | None = 1
    synthetic: Sequence[tuple[str, str]] = ()


@dataclass(frozen=True)
class Decoding:
    """How to translate. Each field is a flag of `preorder-nn translate`, and None leaves its default.

    A field that the translator's kind has no use for is an error.

    Attributes:
        reorderer: In place of the one that the translator records.
        order: One permutation for each line, in place of a reorderer.
        option: Settings of a phrase-based or treelet system, in place of the saved ones.
        workers: Processes for those two kinds, by default one a core. A script then needs its `__main__`
            guard.
        whole_lines: Do not cut a line into sentences. By default, as the training pairs were.
        beams: This and the rest are for neural models, as in `Translator`.
    """

    reorderer: Reorderer | None = None
    order: Iterable[Sequence[int]] | None = None
    option: Mapping[str, object] | None = None
    workers: int | None = None
    whole_lines: bool | None = None
    beams: int | None = None
    max_new_tokens: int | None = None
    batch_size: int | None = None
    device: str | None = None
    truncate: bool | None = None
    dtype: str | None = None
    revision: str | None = None
    prefix: str | None = None
    prompt: str | None = None
    chat: bool | None = None
    spacing: Spacing | None = None
    source_code: str | None = None
    target_code: str | None = None

    @property
    def given(self) -> list[str]:
        return [one.name for one in fields(self) if getattr(self, one.name) is not None]


class LineTranslator(Protocol):
    """An opened translator."""

    @property
    def folders(self) -> Sequence[StrPath]:
        """All that it reads, and that no output may overwrite."""

    def stream(self, lines: Iterable[str]) -> Iterator[str]:
        """One line of natural text for each raw line, in order and with flat memory."""


@dataclass(frozen=True)
class Trained:
    """What a kind says of its training, for the folder's manifest and card."""

    description: str  # a sentence or two: what the files are, and what of the corpus they hold
    facts: Facts = field(default_factory=dict)


class TranslatorKind(ABC, Generic[Settings]):
    """One way to translate. Callers reach it through `registry`, which adds what all folders share."""

    name: ClassVar[str]
    decoding: ClassVar[frozenset[str]]  # the fields of `Decoding` that `open` reads

    @abstractmethod
    def check(self, settings: Settings) -> None:
        """Raise a `PreorderError` for whatever is missing, before any work."""

    @abstractmethod
    def train(self, job: TrainingJob[Settings], folder: Path) -> Trained:
        """Fill an empty folder with all that `open` needs, with no absolute path and no copy of the corpus.

        A reorderer that is not bundled is added afterwards, unless this has put it into `reorderer`.
        """

    @abstractmethod
    def open(self, folder: Path, decoding: Decoding) -> LineTranslator:
        """The translator in a folder that `train` filled, wherever that is now."""
