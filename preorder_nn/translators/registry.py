"""The kinds of translator, and the two calls through which all others reach them."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.text.carrying import MisplacedPartWarning
from preorder_nn.core.text.segments import sentences_of
from preorder_nn.core.translation_systems import is_system
from preorder_nn.hf.modeling.reorderers import RecordedReorderer
from preorder_nn.pipeline.corpus import PreparedCorpus
from preorder_nn.translators.base import Decoding, LineTranslator, Settings, TrainingJob, TranslatorKind
from preorder_nn.translators.folder import Manifest
from preorder_nn.translators.hugging_face import NEURAL, NEURAL_DECODING, open_model

# Imported on use, since each has heavy dependencies of its own.
KINDS = {
    "phrase-based": "preorder_nn.translators.phrase_based:PhraseBased",
    "treelet": "preorder_nn.translators.treelet:Treelet",
    NEURAL: "preorder_nn.translators.neural.kind:NeuralTranslators",
}

_SAMPLE_PAIRS = 2000
_SHARE_OF_PARAGRAPHS = 0.25  # with more sources of several sentences, a translator has learned to read them


def translator_kind(name: str) -> TranslatorKind[Any]:
    if name not in KINDS:
        raise PreorderError(f"unknown kind of translator {name!r}; {suggest(name, KINDS)}")
    module, _, attribute = KINDS[name].partition(":")
    return getattr(import_module(module), attribute)()


def train_into(kind: TranslatorKind[Settings], job: TrainingJob[Settings], folder: Path) -> Manifest:
    """Train a translator into an empty folder, which then stands alone."""
    if job.reorderer is None:
        raise PreorderError(f"{job.data.name} cannot order new text, so it makes no translator")
    folder.mkdir(parents=True, exist_ok=True)
    trained, text = kind.train(job, folder), job.data.corpus.settings
    manifest = Manifest(
        kind=kind.name,
        source_language=text.source_language,
        target_language=text.target_language,
        pretokenized=text.pretokenized,
        lowercase=text.lowercase,
        splitter_version=getattr(job.reorderer, "splitter", text.splitter).version,
        whole_lines=_has_paragraphs(job.data.corpus),
        reorderer=RecordedReorderer.of(job.reorderer).kept_in(folder),
        training_pairs=len(job.data.corpus["train"].pairs),
        facts=trained.facts,
    )
    manifest.write(folder, trained.description)
    return manifest


def kind_in(name: StrPath) -> str:
    """A folder without a manifest is a treelet system or a Hugging Face model; so is a Hub id the latter."""
    if manifest := Manifest.find(name):
        return manifest.kind
    return "treelet" if is_system(name) else NEURAL


def open_translator(name: StrPath, decoding: Decoding | None = None) -> LineTranslator:
    """Open a translator of any kind. Its `stream` takes raw lines and yields their translations.

    Args:
        name: A folder that `train_translator` or `compare` wrote, or a Hugging Face model's folder or Hub id.
        decoding: How to translate, where the defaults will not do.
    """
    folder, decoding, kind_name = Path(name).expanduser(), decoding or Decoding(), kind_in(name)
    kind = None if kind_name == NEURAL else translator_kind(kind_name)
    usable = kind.decoding if kind else NEURAL_DECODING
    for unused in (field for field in decoding.given if field not in usable):
        raise PreorderError(f"--{unused.replace('_', '-')} has no effect on {name}, a {kind_name} translator")
    if decoding.whole_lines is None and (manifest := Manifest.find(name)):
        decoding = replace(decoding, whole_lines=manifest.whole_lines)
    return kind.open(folder, decoding) if kind else open_model(name, decoding)


def translate_lines(
    folder: Path, lines: Iterable[str], workers: int | None, device: str = "auto"
) -> list[str]:
    """For our own dev scores and synthetic pairs, where no user could look up the line of a warning."""
    is_neural = kind_in(folder) == NEURAL
    translator = open_translator(
        folder, Decoding(truncate=True, device=device) if is_neural else Decoding(workers=workers)
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MisplacedPartWarning)
        return list(progress(translator.stream(lines), "translating"))


def _has_paragraphs(corpus: PreparedCorpus) -> bool:
    pairs, splitter = corpus["train"].pairs, corpus.settings.splitter
    sample = pairs[:: max(1, len(pairs) // _SAMPLE_PAIRS)]
    several = sum(len(sentences_of(pair.source, splitter)) > 1 for pair in sample)
    return several > _SHARE_OF_PARAGRAPHS * len(sample)
