"""A student's folder, as far as it can be read without torch."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from preorder_nn.core.catalog.registry import STUDENT_CONFIG, STUDENT_MODEL_TYPE
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.files import read_text
from preorder_nn.core.io.format_versions import check_format_version
from preorder_nn.core.languages import ENGLISH, language
from preorder_nn.core.reorderer import digest
from preorder_nn.student.integrity import VOCABULARY_FILE, WEIGHTS_FILE, check_digests

__all__ = ["DECODERS", "FORMAT_VERSION", "MODEL_TYPE", "VOCABULARY_FILE", "WEIGHTS_FILE", "StudentFolder"]

FORMAT_VERSION = 3  # a student is written in the oldest version that can hold it
MODEL_TYPE = STUDENT_MODEL_TYPE
BRACKETING = ("bracket", "free")
DECODERS = ("greedy", "beam", *BRACKETING)

_REQUIRED = {
    "decoder": str,
    "beam_size": int,
    "cohesion": (int, float),
    "precedence_heads": dict,
    "reach": int,
}


@dataclass
class StudentFolder:
    path: Path
    config: dict[str, Any]

    @classmethod
    def open(cls, path: Path) -> "StudentFolder":
        config_path = path / STUDENT_CONFIG
        try:
            config = json.loads(read_text(config_path))
        except ValueError as error:
            raise InputError(
                config_path, getattr(error, "lineno", None), "damaged: not valid JSON"
            ) from error
        if not isinstance(config, dict) or config.get("model_type") != MODEL_TYPE:
            raise InputError(config_path, None, f"not a student: its model_type is not {MODEL_TYPE!r}")
        check_format_version(config.get("format_version"), FORMAT_VERSION, config_path)
        for key, kind in _REQUIRED.items():
            if not isinstance(config.get(key), kind):  # type: ignore[arg-type]
                raise InputError(config_path, None, f"damaged: {key!r} is missing or of the wrong type")
        targets = config.get("targets", [])
        if not isinstance(targets, list) or not all(isinstance(one, str) for one in targets):
            raise InputError(config_path, None, "damaged: 'targets' is no list of language codes")
        try:
            language(str(config.get("source_language", ENGLISH)))
        except PreorderError as error:
            raise InputError(config_path, None, f"source_language: {error}") from error
        if not (path / WEIGHTS_FILE).is_file():
            raise InputError(path, None, f"damaged: {WEIGHTS_FILE} is missing")
        check_digests(path)
        return cls(path, config)

    @property
    def has_pretrained_encoder(self) -> bool:
        return any(self.config.get(key) is not None for key in ("encoder", "frozen_encoder"))

    def digest(self, hidden_files: bool = False) -> str:
        """Leaves out the model card, and hidden files such as the `.gitattributes` that the Hub adds."""
        files = sorted(file for file in self.path.iterdir() if file.is_file() and file.suffix != ".md")
        counted = [file for file in files if hidden_files or not file.name.startswith(".")]
        return digest("".join(digest(file.read_bytes()) for file in counted))

    def damaged(self, error: Exception) -> InputError:
        reason = str(error).strip().partition("\n")[0]
        return InputError(
            self.path, None, f"the student is damaged, or its files do not match: {reason:.200}"
        )
