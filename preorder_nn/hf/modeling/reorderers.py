"""The reorderer behind a name, as a model of some age needs it."""

import copy
from os import PathLike

from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.reorderer import BaseReorderer, Reorderer


def as_reorderer(reorderer: Reorderer | StrPath) -> Reorderer:
    if isinstance(reorderer, str | PathLike):
        return load(reorderer)
    if not hasattr(reorderer, "reorder"):
        raise PreorderError(f"expected a reorderer or its name, not {reorderer!r:.80}")
    return reorderer


def with_splitter_version(reorderer: Reorderer, version: int) -> Reorderer:
    """The reorderer, or a copy of it that splits words as that version does."""
    if not isinstance(reorderer, BaseReorderer) or reorderer.splitter.version == version:
        return reorderer
    twin = copy.copy(reorderer)
    twin.splitter = reorderer.splitter.with_version(version)
    return twin
