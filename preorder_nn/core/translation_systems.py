"""Translation systems that need a parser, and so come through an entry point as the teachers do."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from preorder_nn.core.errors import InputError, PreorderError, suggest
from preorder_nn.core.io.config_files import Schema, read_mapping
from preorder_nn.core.io.files import StrPath

SYSTEM_GROUP = "preorder_nn.translation_systems"
SYSTEM_MANIFEST = "system.json"  # its key `system` names the entry point that reads the folder


class TextSettings(Schema):
    """How a system's corpus was read, and so how new text must be."""

    target_language: str
    pretokenized: bool = False
    lowercase: bool = False
    splitter_version: int = 3  # that of the systems which were saved without one


class TranslatedLine(NamedTuple):
    """The target words, whether a sentence had no parse, and whether a word was ordered greedily."""

    words: list[str]
    failed: bool
    greedy: bool


class ScoredWords(NamedTuple):
    """An entry of an n-best list, with its unweighted features."""

    words: list[str]
    features: tuple[float, ...]


class TranslationSystem(Protocol):
    """A trained system. `weights` may be changed, and is saved with it."""

    text: TextSettings
    weights: dict[str, float]

    def translate(self, lines: Iterable[str], workers: int | None = None) -> Iterator[TranslatedLine]:
        """One result for each line, in order."""

    def n_best_lists(
        self, lines: Sequence[str], size: int
    ) -> Callable[[list[float]], list[list[ScoredWords]]]:
        """A function that decodes these lines with any weights."""

    def save(self, folder: StrPath) -> None:
        """Write a folder that `load_system` opens."""


class SystemPlugin(Protocol):
    """What the entry-point group gives, once called. Settings are those of `Settings`, as plain data."""

    Settings: type[Schema]
    analysis_settings: Sequence[str]  # the names of those that `analyse` depends on
    training_settings: Sequence[str]  # and of those that `train` depends on
    features: Sequence[tuple[str, float, float, float]]  # name, first weight, lowest, highest

    def signature(self, settings: Mapping[str, Any]) -> str:
        """Stands for the code and the parser in cache keys. Fails if something is not installed."""

    def analyse(
        self,
        pairs: Sequence[tuple[str, list[str]]],
        text: TextSettings,
        settings: Mapping[str, Any],
        folder: Path,
        cache_dir: Path | None = None,
        workers: int | None = None,
    ) -> dict[str, int]:
        """Parse and align source lines and target words into `folder`. Returns counts of pairs left out."""

    def train(
        self, analysis: Path, text: TextSettings, settings: Mapping[str, Any], folder: Path
    ) -> dict[str, int]:
        """Write an untuned system into `folder`. Returns the sizes of its models."""

    def load(self, folder: Path, options: Mapping[str, Any]) -> TranslationSystem:
        """Open a system, with other values for some of its settings."""


def system_plugin(name: str) -> SystemPlugin:
    """The plugin that is registered under `name`."""
    points = entry_points(group=SYSTEM_GROUP)
    if name not in points.names:
        raise PreorderError(f"unknown translation system {name!r}; {suggest(name, points.names)}")
    return points[name].load()()


def is_system(folder: StrPath) -> bool:
    """Whether `folder` holds such a system, and not a neural model."""
    return (Path(folder).expanduser() / SYSTEM_MANIFEST).is_file()


def load_system(folder: StrPath, /, **options: Any) -> TranslationSystem:
    """Open a trained system.

    Args:
        folder: Where it was saved, such as the folder `treelet` in a comparison's output.
        **options: Decoding settings to use in place of the saved ones.
    """
    folder = Path(folder).expanduser()
    name = read_mapping(folder / SYSTEM_MANIFEST).get("system")
    known = entry_points(group=SYSTEM_GROUP).names
    if not isinstance(name, str) or name not in known:
        cause = f"the key 'system' must name who reads this folder; {suggest(str(name), known)}"
        raise InputError(folder / SYSTEM_MANIFEST, None, cause)
    return system_plugin(name).load(folder, options)
