"""Open a saved translation model, and the reorderer that it was trained with."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

import transformers
from huggingface_hub import constants, snapshot_download
from safetensors import SafetensorError
from transformers import (
    AutoConfig,
    AutoModelForCausalLM,
    AutoModelForSeq2SeqLM,
    AutoTokenizer,
    GenerationConfig,
)
from transformers.utils import cached_file, find_adapter_config_file

from preorder_nn.core.catalog.hub import hub_error
from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import InputError, PreorderError, PreorderWarning
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.reorderer import BaseReorderer, Reorderer
from preorder_nn.core.runtime.extras import require
from preorder_nn.hf.equipment.names import SIGNAL
from preorder_nn.hf.modeling.adapters import ADAPTER_NOTES, NEEDS_POSITIONS, AdapterNotes
from preorder_nn.hf.modeling.commits import commit_of, note_commit
from preorder_nn.hf.modeling.equipped import suits
from preorder_nn.hf.modeling.models import equip, guard
from preorder_nn.hf.modeling.record import Record, read_record
from preorder_nn.hf.modeling.reorderers import REORDERER, as_reorderer, with_splitter_version
from preorder_nn.hf.modeling.saving import keep_reorderer_with

_REMEDY = "name a reorderer (-m, or reorderer=) or give the orders (--order, or orders=)"
HUB_OPTIONS = ("cache_dir", "local_files_only", "revision", "subfolder", "token")
# What the libraries raise for files that are missing, damaged or of another kind.
_FAULTS = (OSError, ValueError, TypeError, KeyError, RuntimeError, AssertionError, EOFError)


def load_translation_model(
    name: StrPath, *, base: StrPath | None = None, is_trainable: bool = False, **options: Any
) -> Any:
    """Open an encoder-decoder or a decoder-only model of any mode, or a PEFT adapter on one.

    No code from the folder is run: of a `pytorch_model.bin`, only the tensors are read.

    Args:
        name: A folder or a Hub id.
        base: For an adapter, where its base model is. By default where it was in training.
        is_trainable: For an adapter, open it to train on, and not frozen.
        **options: Passed to `from_pretrained`, such as `dtype`, `device_map` or `revision`.
    """
    if options.get("revision") is not None and Path(name).is_dir():
        raise InputError(name, None, "revision is for a Hub id, and this is a folder")
    with _naming_faults(name, "model"):
        is_adapter = find_adapter_config_file(str(name), **_where(options)) is not None
    if is_adapter and not any(Path(name).glob("model*.safetensors")):
        return _load_adapter(name, base, is_trainable, options)
    if base is not None:
        raise InputError(name, None, "base is for an adapter, and this is a whole model")
    return _load_whole(name, options)


def _load_whole(name: StrPath, options: dict[str, Any]) -> Any:
    # On a GPU, transformers would fetch kernels from the Hub and run them.
    options = {"use_kernels": False, **_gguf_file(name), **options}
    if options.get("gguf_file") and hasattr(transformers, "GgufConfig"):
        # Earlier releases always do this. A model that counts as quantized cannot be trained or saved.
        options.setdefault("quantization_config", transformers.GgufConfig(dequantize=True))
    with _naming_faults(name, "model"):
        config = AutoConfig.from_pretrained(
            name, trust_remote_code=False, gguf_file=options.get("gguf_file"), **_where(options)
        )
        auto_class = AutoModelForSeq2SeqLM if config.is_encoder_decoder else AutoModelForCausalLM
        model, report = auto_class.from_pretrained(
            name, weights_only=True, trust_remote_code=False, output_loading_info=True, **options
        )
    _find_reorderer(model, name, _where(options))
    signal_left_over = [key for key in report["unexpected_keys"] if SIGNAL in key]
    if faulty := sorted([*report["missing_keys"], *signal_left_over]):
        raise InputError(name, None, f"the weights do not fit the config, starting with {faulty[0]}")
    if not Path(name).is_dir() and not options.get("gguf_file"):
        with _naming_faults(name, "model"):
            file = Path(cached_file(str(name), "config.json", **_where(options)))
        note_commit(model, file.parents[len(Path(options.get("subfolder") or "").parts)].name)
    guard(model)
    return model


def _load_adapter(name: StrPath, base: StrPath | None, is_trainable: bool, options: dict[str, Any]) -> Any:
    peft = require("peft", "a PEFT adapter", "pip install 'preorder-nn[lora]'")
    where = _where(options)
    with _naming_faults(name, "adapter"):
        config = peft.PeftConfig.from_pretrained(str(name), **where)
    try:
        notes = AdapterNotes.read(cached_file(str(name), ADAPTER_NOTES, **where))
    except OSError:
        if config.base_model_name_or_path == NEEDS_POSITIONS:
            raise InputError(name, None, f"damaged: {ADAPTER_NOTES} is missing") from None
        notes = AdapterNotes(base_model=config.base_model_name_or_path, base_revision=config.revision)
    # These two say where the adapter is, not its base.
    for_base = {key: value for key, value in options.items() if key not in ("revision", "subfolder")}
    model = _load_base(name, notes, for_base) if base is None else _load_whole(base, for_base)

    if notes.vocabulary_size not in (None, getattr(model.config, "vocab_size", None)):
        model.resize_token_embeddings(notes.vocabulary_size, mean_resizing=False)
    if config.base_model_name_or_path == NEEDS_POSITIONS or SIGNAL in (
        getattr(config, "modules_to_save", None) or ()
    ):
        equip(model, notes.mode, **notes.options)
    if notes.preordering is not None:
        model.config.preordering = notes.preordering
        record = _find_reorderer(model, name, where)
        if record is not None and not suits(model.config, record.mode):
            raise InputError(name, None, f"the base model does not suit the mode {record.mode!r}")
    with suppress(OSError):
        model.generation_config = GenerationConfig.from_pretrained(name, **where)
    config.base_model_name_or_path, config.revision = model.name_or_path, commit_of(model)
    with _naming_faults(name, "adapter"):
        return peft.PeftModel.from_pretrained(
            model, str(name), config=config, is_trainable=is_trainable, **where
        )


def _find_reorderer(model: Any, name: StrPath, where: dict[str, Any]) -> Record | None:
    """Check the record. A reorderer that was saved with it gets its path on this machine."""
    subfolder = where.get("subfolder") or ""
    record = read_record(model.config, Path(name, subfolder) if Path(name).is_dir() else name)
    if record is None or record.reorderer is None:
        return record
    if record.reorderer.inside:
        access = {key: value for key, value in where.items() if key != "subfolder"}
        access.setdefault("local_files_only", constants.HF_HUB_OFFLINE)
        files = Path(subfolder, REORDERER, "*").as_posix()
        with _naming_faults(name, "reorderer"):
            snapshot = snapshot_download(str(name), allow_patterns=files, **access)
        record.reorderer = record.reorderer.found_in(Path(snapshot, subfolder))
    if record.reorderer.local_path:
        model.config.preordering = record.stored()
        keep_reorderer_with(model)
    return record


def _load_base(adapter: StrPath, notes: AdapterNotes, options: dict[str, Any]) -> Any:
    remedy = f"set base_model in its {ADAPTER_NOTES}, or pass base= to load_translation_model"
    if not notes.base_model:
        raise InputError(adapter, None, f"the adapter's base model had no name; save that, and {remedy}")
    beside = Path(adapter, notes.base_model)
    try:
        if beside.is_dir():
            return _load_whole(beside, options)
        return _load_whole(notes.base_model, {**options, "revision": notes.base_revision})
    except PreorderError as error:
        raise InputError(adapter, None, f"cannot load the adapter's base ({error}); {remedy}") from error


def load_config(name: StrPath) -> Any:
    """For an adapter, that of its base model."""
    with _naming_faults(name, "model"):
        if find_adapter_config_file(str(name)) is None and not _gguf_file(name):
            return AutoConfig.from_pretrained(name, trust_remote_code=False)
    return load_translation_model(name).config


def load_tokenizer(name: StrPath, **options: Any) -> Any:
    """`options` say where it is, such as `revision`."""
    gguf = _gguf_file(name)
    with _naming_faults(name, "tokenizer"):
        tokenizer = AutoTokenizer.from_pretrained(name, trust_remote_code=False, **gguf, **_where(options))
    # Without its files, a tokenizer class makes itself a vocabulary of special tokens only.
    files = ["tokenizer.json", *gguf.values(), *tokenizer.vocab_files_names.values()]
    folder = Path(name, options.get("subfolder") or "")
    if folder.is_dir() and not any((folder / file).exists() for file in files):
        raise InputError(name, None, "no tokenizer was saved here; call tokenizer.save_pretrained")
    return tokenizer


def set_languages(tokenizer: Any, source_code: str | None, target_code: str | None) -> None:
    """Tell a multilingual tokenizer its two languages, which it needs. Any other takes none."""
    if not hasattr(tokenizer, "src_lang"):
        if source_code or target_code:
            raise PreorderError("this model's tokenizer takes no source_code or target_code; see prefix")
        return
    if not {source_code, target_code} <= {*tokenizer.get_vocab(), *getattr(tokenizer, "lang_code_to_id", ())}:
        raise PreorderError(
            "a multilingual model needs a source_code and a target_code that its tokenizer knows, "
            f"not {source_code!r} and {target_code!r}"
        )
    tokenizer.src_lang, tokenizer.tgt_lang = source_code, target_code


def _where(options: dict[str, Any]) -> dict[str, Any]:
    return {key: options[key] for key in HUB_OPTIONS if options.get(key) is not None}


def _gguf_file(name: StrPath) -> dict[str, str]:
    """A model from a GGUF file remembers only the folder, so that is all that its adapter can name."""
    files = [] if Path(name, "config.json").exists() else list(Path(name).glob("*.gguf"))
    return {"gguf_file": files[0].name} if len(files) == 1 else {}


@contextmanager
def _naming_faults(name: StrPath, part: str) -> Iterator[None]:
    if (not isinstance(name, str) or Path(name).is_absolute()) and not Path(name).is_dir():
        raise InputError(name, None, "no such model folder")
    try:
        yield
    except UnpicklingError as error:
        cause = f"cannot load the {part}: its weights file is damaged, or holds more than tensors"
        raise InputError(name, None, cause) from error
    except (*_FAULTS, SafetensorError) as error:
        if isinstance(error, OSError) and not Path(name).exists():
            raise hub_error(str(name), error) from error
        reason = str(error).strip().partition("\n")[0]
        raise InputError(name, None, f"cannot load the {part}: {reason}") from error


def reorderer_for(record: Record, given: Reorderer | str | None) -> Reorderer:
    """The recorded reorderer, which must not have changed; or the one given, with a warning if it differs."""
    recorded = record.reorderer
    if given is not None:
        reorderer = as_reorderer(given)
    elif recorded is not None and recorded.inside:
        raise PreorderError("the model's reorderer is on the Hub; open the model with load_translation_model")
    elif recorded is None or recorded.name is None:
        origin = "stored orders" if recorded is None else f"a reorderer not from load(), {recorded.signature}"
        raise PreorderError(f"the model was trained with {origin}; {_REMEDY}")
    else:
        try:
            reorderer = load(recorded.name, **recorded.options)
        except PreorderError as error:
            raise PreorderError(f"cannot load the model's reorderer ({error}); {_REMEDY}") from error
    if recorded is None and isinstance(reorderer, BaseReorderer):
        if (reorderer.splitter.pretokenized, reorderer.markers) != (record.pretokenized, record.markers):
            wanted = f"pretokenized={record.pretokenized} and markers={record.markers}"
            warnings.warn(f"the model was trained with the options {wanted}", PreorderWarning, stacklevel=2)
    elif recorded is not None and not recorded.describes(reorderer):
        mismatch = f"the model was trained with {recorded.signature}, but this is {reorderer.signature}"
        if given is None:
            raise PreorderError(f"{mismatch}; {_REMEDY}")
        warnings.warn(mismatch, PreorderWarning, stacklevel=2)
    return with_splitter_version(reorderer, record.splitter_version)
