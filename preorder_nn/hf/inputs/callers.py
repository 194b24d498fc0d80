"""Whether `map` is batched, where neither the arguments of a call nor its data show that."""

import inspect
from collections.abc import Iterator
from itertools import dropwhile, takewhile
from types import FrameType
from typing import Any, NamedTuple

from preorder_nn.core.errors import PreorderError


class MapCall(NamedTuple):
    batched: bool
    streaming: bool


def calling_map() -> MapCall | None:
    """The `map` that called into this package directly. A function in between may have changed the rows."""
    outside = dropwhile(lambda frame: _is_in("preorder_nn", frame), _stack())
    frames = list(takewhile(lambda frame: _is_in("datasets", frame), outside))
    for frame in frames:
        if hasattr(owner := frame.f_locals.get("self"), "batched"):
            return MapCall(owner.batched, streaming=True)  # type: ignore[union-attr]
        if "batched" in frame.f_locals:
            return MapCall(frame.f_locals["batched"], streaming=False)
    # `with_transform` calls from the formatting package, and has no such flag.
    if frames and not _is_in("datasets.formatting", frames[0]):
        raise PreorderError(
            "this release of datasets does not show whether map is batched; "
            "pass batched=True or False to Preorder"
        )
    return None


def _stack() -> Iterator[FrameType]:
    frame = inspect.currentframe()
    while frame is not None:
        yield frame
        frame = frame.f_back


def _is_in(package: str, frame: FrameType) -> bool:
    return f"{frame.f_globals.get('__name__')}.".startswith(f"{package}.")


def __getattr__(name: str) -> Any:
    """These have moved to a module that imports torch, which `Preorder` does not need."""
    if name in ("UnknownLoopError", "trainer_is_evaluating"):
        from preorder_nn.hf.inputs import loops

        return getattr(loops, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
