"""Make a saved model stand alone: a user's own reorderer is copied into its folder.

In memory the record names that reorderer by its absolute path, and on disk by its place in the folder.
"""

import warnings
from functools import partial
from pathlib import Path
from typing import Any

from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.io.files import StrPath
from preorder_nn.hf.modeling.record import Record, read_record

_PUSH_OPTIONS = ("commit_message", "create_pr", "private", "token")


def record_for_folder(stored: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A failed copy leaves the absolute path, for it must not cost the user the trained weights."""
    record = Record.model_validate(stored)
    if record.reorderer is None or record.reorderer.local_path is None:
        return stored
    try:
        record.reorderer = record.reorderer.kept_in(folder)
    except PreorderError as error:
        warnings.warn(f"{error}. The model will look for it where it was", PreorderWarning, stacklevel=2)
    return record.stored()


def keep_reorderer_with(model: Any) -> None:
    """From now on, this one model's `save_pretrained` also saves the reorderer that it records."""
    record = read_record(model.config)
    if record is not None and record.reorderer is not None and record.reorderer.local_path:
        model.config.preordering = record.stored()
        model.save_pretrained = partial(_save, model)


def _save(
    model: Any, save_directory: StrPath, is_main_process: bool = True, *args: Any, **options: Any
) -> None:
    # transformers would upload only what it has written itself.
    pushes = options.pop("push_to_hub", False)
    held = getattr(model.config, "preordering", None)
    writes = getattr(model, "should_save_on_this_rank", bool)(is_main_process)
    if writes and held is not None:
        model.config.preordering = record_for_folder(held, Path(save_directory))
    try:
        type(model).save_pretrained(model, save_directory, is_main_process, *args, **options)
    finally:
        model.config.preordering = held
    if pushes and writes:
        repository = options.get("repo_id", Path(save_directory).name)
        model.push_to_hub(repository, **{name: options[name] for name in _PUSH_OPTIONS if name in options})
