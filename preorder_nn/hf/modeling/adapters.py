"""Make a PEFT adapter train the position signal, and save the record beside it.

PEFT saves neither the model's config nor weights that it does not know. So each adapter of a model that we
were given gets a config object of its own, which writes the missing files. No class of PEFT is changed.
"""

import copy
import sys
import warnings
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from preorder_nn.core.errors import InputError, PreorderWarning
from preorder_nn.core.io.config_files import Schema, read_mapping
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.io.format_versions import check_format_version
from preorder_nn.core.io.output import write_lines
from preorder_nn.hf.equipment.names import SIGNAL
from preorder_nn.hf.modeling.commits import commit_of
from preorder_nn.hf.modeling.equipped import equipped_mode
from preorder_nn.hf.modeling.saving import record_for_folder

FORMAT_VERSION = 2  # 2 has `mode` and `options` in place of `relative`
ADAPTER_NOTES = "preordering.json"

# It stands in for the base model's name, so that no Auto class opens the adapter without the signal.
NEEDS_POSITIONS = "this adapter needs pre-ordered positions; open it with preorder_nn.load_translation_model"

# PEFT has no default layers for the first three, whose layers are named as BART's are.
_LAYERS_LIKE = {
    "marian": "bart",
    "m2m_100": "bart",
    "mbart": "bart",
    "bart": "bart",
    "t5": "t5",
    "mt5": "mt5",
}


class AdapterNotes(Schema):
    """The content of `preordering.json`."""

    format_version: int = FORMAT_VERSION
    base_model: str | None = None  # a Hub id, or a folder: absolute, or relative to the adapter's
    base_revision: str | None = None  # the commit of a base from the Hub
    vocabulary_size: int | None = None
    mode: str | None = None  # these two say how the base model has to be equipped
    options: dict[str, Any] = Field(default_factory=dict)
    preordering: dict[str, Any] | None = None  # the record

    @classmethod
    def read(cls, path: StrPath) -> "AdapterNotes":
        content = read_mapping(path)
        check_format_version(content.get("format_version"), FORMAT_VERSION, path)
        if content.get("format_version") == 1 and content.pop("relative", False):
            content["options"] = {"relative": True}
        try:
            return cls.model_validate(content)
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(path, None, f"{fault['loc'][0]}: {fault['msg']}") from None


def register_default_layers() -> None:
    """Add our own model types to PEFT's tables of the layers to adapt, if PEFT is installed."""
    with suppress(ImportError):
        tables = vars(import_module("peft.utils.constants"))
        for name, table in tables.items():
            if name.startswith("TRANSFORMERS_MODELS_TO_"):
                for plain, similar in _LAYERS_LIKE.items():
                    if layers := table.get(plain) or table.get(similar):
                        table.setdefault(f"preordered_{plain}", layers)


def train_signal_in_adapters(model: Any) -> None:
    """Put the signal of an equipped model among the modules that each of its adapters trains and saves."""
    keep_record_in_adapters(model)
    encoder = model.get_encoder()
    for name, config in model.peft_config.items():
        listed = getattr(config, "modules_to_save", None) or []
        if SIGNAL in listed or config.inference_mode:
            continue
        config.modules_to_save = [*listed, SIGNAL]
        wrapper_class, signal = sys.modules["peft.utils"].ModulesToSaveWrapper, getattr(encoder, SIGNAL)
        if isinstance(signal, wrapper_class):
            signal.update(name)
        else:
            signal = wrapper_class(signal, name).train(signal.training)
            setattr(encoder, SIGNAL, signal)
        # Like PEFT's own weights: a gradient scaler refuses half precision.
        signal.modules_to_save[name].float().requires_grad_(True)


def keep_record_in_adapters(model: Any, configs: dict[str, Any] | None = None) -> None:
    """From now on, saving an adapter of `model` also saves its record as it is now.

    Args:
        model: The transformers model, not its wrapper.
        configs: The adapters' configs by name. By default those that PEFT left on `model`.
    """
    configs = vars(model).get("peft_config", {}) if configs is None else configs
    for name, config in configs.items():
        if getattr(vars(config).get("save_pretrained"), "owner", None) != id(model):
            # The user's own object may serve a baseline too.
            config = configs[name] = copy.copy(config)
        if config.base_model_name_or_path == NEEDS_POSITIONS:
            config.base_model_name_or_path = model.name_or_path
        config.save_pretrained = _Saver.of(config, model, owner=id(model))


def before_state_dict(model: Any, *_: Any) -> None:
    """A hook for a model that PEFT may wrap later: saving an adapter starts by reading the weights."""
    held = dict(vars(model).get("peft_config", {}))
    keep_record_in_adapters(model)
    for name, config in held.items():
        if config is not model.peft_config[name]:  # this very save still holds the user's own object
            config.save_pretrained = _Saver.of(config, model, owner=None)


@dataclass
class _Saver:
    """Takes the place of one config's `save_pretrained`; without an `owner`, for one call only.

    It does not hold the model, because configs get copied.
    """

    config: Any
    notes: AdapterNotes
    generation_config: Any
    owner: int | None

    @classmethod
    def of(cls, config: Any, model: Any, owner: int | None) -> "_Saver":
        base = config.base_model_name_or_path or model.name_or_path or None
        is_local = base is not None and Path(base).is_dir()
        commit = commit_of(model) if base == model.name_or_path else None
        mode = equipped_mode(model.config)
        notes = AdapterNotes(
            base_model=str(Path(base).resolve()) if base and is_local else base,
            base_revision=commit or config.revision,
            vocabulary_size=getattr(model.config, "vocab_size", None),
            mode=mode.name if mode else None,
            options=mode.options_of(model.config).model_dump() if mode else {},
            preordering=getattr(model.config, "preordering", None),
        )
        return cls(config, notes, model.generation_config, owner)

    def __call__(self, save_directory: StrPath, **options: Any) -> None:
        plain = copy.copy(self.config)
        del plain.save_pretrained
        if self.owner is None:
            del self.config.save_pretrained
        if self.notes.mode:
            plain.base_model_name_or_path = NEEDS_POSITIONS
        plain.revision = self.notes.base_revision
        if (base := self.notes.base_model) and not plain.revision and not Path(base).is_absolute():
            message = (
                f"cannot tell which commit of {base} this adapter was trained on, so it will load on the "
                "main branch; give its config a revision, or open the base with load_translation_model"
            )
            warnings.warn(message, PreorderWarning, stacklevel=2)
        plain.save_pretrained(save_directory, **options)
        notes = self.notes.model_copy()
        if notes.preordering is not None:
            notes.preordering = record_for_folder(notes.preordering, Path(save_directory))
        write_lines(Path(save_directory, ADAPTER_NOTES), [notes.model_dump_json(indent=2)])
        self.generation_config.to_json_file(Path(save_directory, "generation_config.json"))
