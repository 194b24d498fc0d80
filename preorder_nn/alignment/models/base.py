"""What every word alignment model takes and gives."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Final, Literal, Protocol

from pydantic import Field, PositiveInt, model_validator

from preorder_nn.alignment.links import Link
from preorder_nn.alignment.pretrained import DEFAULT_ENCODER
from preorder_nn.core.catalog.registry import load
from preorder_nn.core.io.config_files import Schema

WordPair = tuple[Sequence[str], Sequence[str]]

NEURAL: Final = "neural"
JOINT: Final = "joint"
_OF_ENCODER = ("encoder", "encoder_layers", "device")
_OF_STATISTICS = ("seed", "samplers", "stem", "preorder")


class AlignerSettings(Schema):
    """The flags of `align`, and the key `aligner` of a recipe."""

    model: Literal["eflomal", "hmm", "fast_align", "neural", "joint"] = "eflomal"
    symmetrize: Literal["intersection", "grow-diag-final-and"] = "intersection"
    seed: int = Field(default=1, ge=0, lt=2**31)
    samplers: int = Field(default=1, ge=1)  # eflomal's independent chains: each costs as much again
    stem: PositiveInt | None = None  # compare words by this many first characters; helps small corpora
    preorder: str = "identity"  # align after this reorderer; links still index the source order
    encoder: str | None = None  # a Hub id or a folder
    encoder_layers: PositiveInt | None = None
    device: str | None = None

    @property
    def uses_encoder(self) -> bool:
        return self.model in (NEURAL, JOINT)

    @model_validator(mode="after")
    def _check(self) -> "AlignerSettings":
        unused = {NEURAL: _OF_STATISTICS, JOINT: ("preorder",)}.get(self.model, _OF_ENCODER)
        for name in unused:
            if getattr(self, name) != AlignerSettings.model_fields[name].default:
                raise ValueError(f"{name} has no effect with the aligner {self.model}")
        return self

    def cache_key(self) -> list[Any]:
        """All that decides the links, with the very reorderer and encoder that the names stand for."""
        key = [self.model_dump(exclude={"encoder"}), load(self.preorder).signature]
        if not self.uses_encoder:
            return key
        from preorder_nn.alignment.pretrained.loading import encoder_key

        return [*key, encoder_key(self.encoder or DEFAULT_ENCODER)]


class AlignmentModel(Protocol):
    """Its words are in their plain forms."""

    def align(
        self, training: Iterable[WordPair], held_out: Iterable[WordPair], only_held_out: bool
    ) -> Iterator[list[Link]]:
        """Links for each training pair unless `only_held_out`, then for each held-out pair."""
