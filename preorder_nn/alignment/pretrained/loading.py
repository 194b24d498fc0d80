"""Load an encoder from the Hub or a folder: only the layers that are used, and never its own code."""

import hashlib
from functools import cache
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, NamedTuple

import torch
from huggingface_hub import try_to_load_from_cache
from transformers import AutoConfig, AutoModel, AutoModelForTextEncoding, AutoTokenizer
from transformers.models.auto.modeling_auto import MODEL_FOR_TEXT_ENCODING_MAPPING

from preorder_nn.alignment.pretrained import DEFAULT_ENCODER
from preorder_nn.alignment.pretrained.quiet import quiet_transformers
from preorder_nn.core.catalog.hub import hub_error
from preorder_nn.core.errors import PreorderError

_LOADING_ERRORS = (OSError, ValueError, RuntimeError, UnpicklingError)
# The layer whose vectors match best across languages. Elsewhere it is two thirds of the way up.
_BEST_LAYERS = {
    DEFAULT_ENCODER: 6,
    "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2": 6,
}


class LoadedEncoder(NamedTuple):
    model: Any
    tokenizer: Any


def encoder_class(settings: Any) -> Any:
    """Of an encoder-decoder such as T5, only the encoder."""
    return AutoModelForTextEncoding if type(settings) in MODEL_FOR_TEXT_ENCODING_MAPPING else AutoModel


def load_settings(name: str, revision: str | None = None) -> Any:
    """The encoder's configuration, which shows cheaply whether it can be had."""
    try:
        with quiet_transformers():
            return AutoConfig.from_pretrained(name, revision=revision, trust_remote_code=False)
    except _LOADING_ERRORS as error:
        raise _explained(name, error) from error


def encoder_key(name: str) -> list[str | None]:
    """For caches: it changes with the encoder's files, and needs no weights to be loaded."""
    load_settings(name)
    if not Path(name).is_dir():
        return [name, commit_of(name)]
    files = sorted(file.resolve() for file in Path(name).iterdir() if file.is_file())
    return [_file_digest(file, file.stat().st_size, file.stat().st_mtime_ns) for file in files]


@cache
def _file_digest(path: Path, size: int, changed: int) -> str:
    content = hashlib.sha256()
    with path.open("rb") as stream:
        while block := stream.read(1 << 20):
            content.update(block)
    return content.hexdigest()


def best_layers(name: str) -> int:
    """How many layers to run, for vectors that mean the same in all languages."""
    return _BEST_LAYERS.get(name) or max(1, 2 * load_settings(name).num_hidden_layers // 3)


def commit_of(name: str) -> str | None:
    """Of an encoder that has been loaded from the Hub, whose cache names each snapshot for its commit."""
    cached = None if Path(name).exists() else try_to_load_from_cache(name, "config.json")
    return Path(cached).parent.name if isinstance(cached, str) else None


def load_encoder(name: str, layers: int | None = None, revision: str | None = None) -> LoadedEncoder:
    """Load the first `layers` layers in float32, by default all of them, and the tokenizer."""
    settings = load_settings(name, revision)
    if layers is not None:
        if layers > settings.num_hidden_layers:
            raise PreorderError(f"{name} has only {settings.num_hidden_layers} layers, not {layers}")
        settings.num_hidden_layers = layers
    options = {"revision": revision, "trust_remote_code": False}
    try:
        with quiet_transformers():
            model = encoder_class(settings).from_pretrained(
                name, config=settings, weights_only=True, dtype=torch.float32, use_kernels=False, **options
            )
            return LoadedEncoder(model, AutoTokenizer.from_pretrained(name, **options))
    except _LOADING_ERRORS as error:
        raise _explained(name, error) from error


def _explained(name: str, error: Exception) -> PreorderError:
    if Path(name).exists():
        return PreorderError(f"cannot load {name!r}: {str(error).strip().partition(chr(10))[0]}")
    advice = f"Without a network, run `hf download {name} --local-dir DIR` elsewhere and name that folder"
    return PreorderError(f"cannot load the encoder: {hub_error(name, error)}. {advice}")
