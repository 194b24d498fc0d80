"""How a translation model's source was pre-ordered, kept under the key `preordering` of its config."""

import copy
import re
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from preorder_nn.core.errors import InputError, PreorderError, suggest
from preorder_nn.core.io.config_files import Schema, check_format_version
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.reordering import Spacing
from preorder_nn.core.text.line import ENGLISH
from preorder_nn.core.text.words import SPLITTER_VERSION, WordSplitter
from preorder_nn.hf.modeling.model_inputs import Mode
from preorder_nn.hf.modeling.prompt import Prompt
from preorder_nn.hf.modeling.reorderers import RecordedReorderer
from preorder_nn.hf.modes.registry import MODES

# 2 added `prompt` and `splitter_version`; 3 added `spacing`; 4 added modes, and `inside` for the reorderer
FORMAT_VERSION = 4
_FIRST_MODES = ("text", "concat", "positions")

_SOURCE_LANGUAGE = re.compile(r"\|source:([^|]+)\|")


class Record(Schema):
    format_version: int = FORMAT_VERSION
    mode: Mode
    reorderer: RecordedReorderer | None = None  # None if the orders came from columns alone
    pretokenized: bool = False
    splitter_version: int = Field(default=1, ge=1)  # records of format 1 have none
    markers: bool = False
    prefix: str = ""
    separator: str | None = None
    prompt: Prompt | None = None  # None for an encoder-decoder
    probability: float | None = None  # None until a collator has filled the record in
    spacing: Spacing = "tokens"

    @cached_property
    def splitter(self) -> WordSplitter:
        """The one that the model was trained with. Only the reorderer's signature tells its language."""
        language = _SOURCE_LANGUAGE.search(self.reorderer.signature if self.reorderer else "")
        return WordSplitter(
            self.pretokenized, (), self.splitter_version, language[1] if language else ENGLISH
        )

    def stored(self) -> dict[str, Any]:
        """In the oldest format that holds it."""
        if self.mode not in _FIRST_MODES or (self.reorderer and self.reorderer.inside):
            return self.model_dump() | {"format_version": 4}
        if self.spacing != "tokens":
            return self.model_dump() | {"format_version": 3}
        return self.model_dump(exclude={"spacing"}) | {"format_version": min(self.format_version, 2)}


def read_record(config: Any, where: StrPath | None = None) -> Record | None:
    """`where` it came from is by default the config's own folder. A reorderer inside that gets its path."""
    content = getattr(config, "preordering", None)
    if content is None:
        return None
    where = where or config.name_or_path or "the model's config"
    if isinstance(content, dict):
        check_format_version(content.get("format_version"), FORMAT_VERSION, where)
    try:
        record = Record.model_validate(content)
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, ("preordering", *fault["loc"])))
        hint = "; if a later release wrote it, upgrade preorder-nn" * (fault["type"] == "extra_forbidden")
        raise InputError(where, None, f"{key}: {fault['msg']}{hint}") from None
    if record.mode not in MODES:
        raise InputError(
            where, None, f"preordering.mode: unknown mode {record.mode!r}; {suggest(record.mode, MODES)}"
        )
    if record.splitter_version > SPLITTER_VERSION:
        cause = f"it was trained with version {record.splitter_version} of the word splitter"
        raise InputError(
            where, None, f"{cause}, and the latest here is {SPLITTER_VERSION}; upgrade preorder-nn"
        )
    if record.reorderer is not None and Path(where).is_dir():
        record.reorderer = record.reorderer.found_in(Path(where))
    return record


def write_record(
    model: Any, record: Record, overwrite: bool = False, reorderer: Reorderer | None = None
) -> None:
    """Add to what the model has recorded. A contradiction is an error, unless `overwrite`.

    `reorderer` is the one that `record` names. An earlier release may have given it another signature.
    """
    old = None if overwrite else read_record(model.config)
    if old is not None and old.probability:
        for setting in ("mode", "prefix", "separator", "prompt", "spacing"):
            if getattr(old, setting) != getattr(record, setting):
                raise _conflict(setting, getattr(old, setting), getattr(record, setting))
        if (was := old.reorderer) and (new := record.reorderer):
            is_same = was.matches(new.signature) if reorderer is None else was.describes(reorderer)
            if not is_same:
                raise _conflict("reorderer", was.signature, new.signature)
        # A second collator, for evaluation, may lack the reorderer or not apply it.
        if record.reorderer is None or not record.probability:
            record = old
    own_config(model).preordering = record.stored()


def _conflict(setting: str, old: object, new: object) -> PreorderError:
    return PreorderError(
        f"the model records the {setting} {old!r}, but the collator has {new!r}; "
        "to train it in the new way, pass overwrite_record=True"
    )


def own_config(model: Any) -> Any:
    """Give the model a config to itself: a baseline is often built from the same object."""
    shared, own = model.config, copy.copy(model.config)
    for module in model.modules():
        if vars(module).get("config") is shared:
            module.config = own
    return own
