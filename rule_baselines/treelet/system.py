"""A trained system in its folder: a manifest in JSON, and the models in one safetensors file."""

import hashlib
import shutil
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from pydantic import field_validator

from preorder_nn.core.errors import InputError, PreorderError, PreorderWarning
from preorder_nn.core.io.config_files import Schema, check_options, load_document
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.io.output import output_folder, write_lines
from preorder_nn.core.runtime.parallel import chunked, map_in_order
from preorder_nn.core.translation_systems import SYSTEM_MANIFEST, ScoredWords, TextSettings, TranslatedLine
from rule_baselines.treelet.decoding.decoder import Decoder
from rule_baselines.treelet.decoding.features import FEATURES
from rule_baselines.treelet.models.trained import TrainedModels, load_models
from rule_baselines.treelet.sentences import SourceReader
from rule_baselines.treelet.settings import TrainingSettings, TreeletSettings

FORMAT_VERSION = 2  # 2 added the splitter's version
MODELS_FILE = "models.safetensors"

_CHUNK_LINES = 200
_NAMES = [name for name, *_ in FEATURES]


class Manifest(Schema):
    format_version: int = FORMAT_VERSION
    system: Literal["treelet"] = "treelet"
    text: TextSettings
    settings: TreeletSettings
    parser_signature: str
    weights: dict[str, float]
    models_sha256: str

    @field_validator("weights")
    @classmethod
    def _one_for_each_feature(cls, weights: dict[str, float]) -> dict[str, float]:
        if weights.keys() != set(_NAMES):
            raise ValueError(f"there must be one for each of {', '.join(_NAMES)}")
        if max(map(abs, weights.values())) > 1e6:
            raise ValueError("a weight must lie within a million of zero")
        return weights

    def save(self, folder: Path) -> None:
        write_lines(folder / SYSTEM_MANIFEST, [self.model_dump_json(indent=1)])


class TreeletSystem:
    """The dependency treelet translation system of Quirk, Menezes and Cherry (2005).

    Args:
        folder: Where the system was saved.
        **options: Decoding settings, or `parser`, to use in place of the saved ones.
    """

    def __init__(self, folder: StrPath, /, **options: Any) -> None:
        self._folder = Path(folder).resolve()
        saved = load_document(Path(folder) / SYSTEM_MANIFEST, Manifest, newest_version=FORMAT_VERSION)
        before = saved.settings.model_dump()
        self.settings = check_options(TreeletSettings, before | options, "treelet")
        for name in (*TrainingSettings.model_fields, "aligner"):
            if getattr(self.settings, name) != getattr(saved.settings, name):
                raise PreorderError(f"treelet: {name} was fixed in training, as {before[name]}")
        # Compiled code trusts the models' indices, so a damaged file must never reach it.
        if _checksum(self._folder / MODELS_FILE) != saved.models_sha256:
            cause = f"the file is damaged, or is not the one that {SYSTEM_MANIFEST} was saved with"
            raise InputError(Path(folder) / MODELS_FILE, None, cause)
        self._saved, self.text, self.weights = saved, saved.text, dict(saved.weights)
        self._read = SourceReader(self.text, self.settings.parser)
        if (parser := self._read.parser.signature) != saved.parser_signature:
            message = (
                f"the system learned from the trees of {saved.parser_signature}, but {parser} parses now"
            )
            warnings.warn(message, PreorderWarning, stacklevel=2)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_decoder"}

    @cached_property
    def _decoder(self) -> Decoder:
        return Decoder(load_models(self._folder / MODELS_FILE), self.settings)

    def translate(self, lines: Iterable[str], workers: int | None = None) -> Iterator[TranslatedLine]:
        """Translate each line, sentence by sentence, in input order and with flat memory.

        Args:
            lines: The source text.
            workers: Processes to use, by default one a core. A script then needs its `__main__` guard.
        """
        if isinstance(lines, str):
            raise PreorderError("translate() takes a list of lines, not one string")
        chunks = map_in_order(self._translate_chunk, chunked(lines, _CHUNK_LINES), workers)
        return (line for chunk in chunks for line in chunk)

    def _translate_chunk(self, lines: list[str]) -> list[TranslatedLine]:
        weights, results = [self.weights[name] for name in _NAMES], []
        for sentences in self._read(lines):
            words, is_greedy = [], False
            for prepared in map(self._decoder.prepare, sentences):
                words += self._decoder.n_best([prepared], weights)[0].words
                is_greedy |= prepared.is_greedy
            results.append(TranslatedLine(words, any(one.failed for one in sentences), is_greedy))
        return results

    def n_best_lists(
        self, lines: Sequence[str], size: int
    ) -> Callable[[list[float]], list[list[ScoredWords]]]:
        """A function from weights to an n-best list for each line. The lines are parsed and matched once.

        Args:
            lines: The source text.
            size: The most translations in a list.
        """
        prepared = [list(map(self._decoder.prepare, sentences)) for sentences in self._read(lines)]
        return lambda weights: [self._decoder.n_best(line, weights, size) for line in prepared]

    def save(self, folder: StrPath) -> None:
        """Write the system, with its present settings and weights, into `folder`."""
        current = {"format_version": FORMAT_VERSION, "settings": self.settings, "weights": self.weights}
        manifest = check_options(Manifest, dict(self._saved) | current, "treelet")
        with output_folder(folder) as draft:
            shutil.copyfile(self._folder / MODELS_FILE, draft / MODELS_FILE)
            manifest.save(draft)


def save_untuned(models: TrainedModels, text: TextSettings, settings: TreeletSettings, folder: Path) -> None:
    """Write a system with the first weights of `FEATURES` into an existing folder."""
    models.save(folder / MODELS_FILE)
    Manifest(
        text=text,
        settings=settings,
        parser_signature=SourceReader(text, settings.parser).parser.signature,
        weights={name: start for name, start, *_ in FEATURES},
        models_sha256=_checksum(folder / MODELS_FILE),
    ).save(folder)
    shutil.copymode(folder / SYSTEM_MANIFEST, folder / MODELS_FILE)  # safetensors lets only its owner read


def _checksum(path: Path) -> str:
    content = hashlib.sha256()
    try:
        with path.open("rb") as stream:
            while block := stream.read(1 << 20):
                content.update(block)
    except OSError as error:
        raise InputError(path, None, f"cannot read: {error.strerror}") from error
    return content.hexdigest()
