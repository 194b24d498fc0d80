"""Find the very encoder that a student was trained on, wherever it is kept."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from preorder_nn.alignment.pretrained.loading import LoadedEncoder, commit_of, load_encoder
from preorder_nn.core.errors import PreorderError


@dataclass(frozen=True)
class PinnedEncoder:
    """The first `layers` of the Hub id or folder `name`. Older students recorded no `digest`."""

    name: str
    layers: int
    commit: str | None
    digest: str | None

    @classmethod
    def of(cls, name: str, layers: int) -> "PinnedEncoder":
        """As it is now."""
        digest = weights_digest(load_encoder(name, layers).model)
        return cls(name, layers, commit_of(name), digest)

    @classmethod
    def recorded(cls, name: str, layers: int, commit: str | None, digest: str | None) -> "PinnedEncoder":
        pinned = cls(name, layers, commit, digest)
        return _CORRECTED.get(pinned, pinned)

    @property
    def key(self) -> str:
        """Equal only for encoders that give equal vectors."""
        return self.digest or f"{self.name} {self.commit} {self.layers}"

    def kept_in(self, place: str) -> "PinnedEncoder":
        """The same encoder, to be loaded from this folder or Hub id."""
        if self.digest is None:
            raise PreorderError(f"this student has no digest of {self.name}, so no copy of it can be checked")
        return replace(self, name=place, commit=None)

    def load(self) -> LoadedEncoder:
        """At its commit, or else at the main branch if that has the same weights."""
        if self.digest is None or self.commit is None or Path(self.name).exists():
            return self._load(self.commit)
        try:
            return self._load(self.commit)
        except PreorderError:
            return self._load(None)

    def _load(self, revision: str | None) -> LoadedEncoder:
        try:
            encoder = load_encoder(self.name, self.layers, revision)
        except PreorderError as error:
            if self.digest is None or Path(self.name).exists():
                raise
            raise PreorderError(f"{error}, with --option encoder=DIR") from error
        if self.digest and weights_digest(encoder.model) != self.digest:
            raise PreorderError(
                f"{self.name} does not have the weights of the encoder that this student was trained on; "
                "name a true copy with --option encoder=DIR"
            )
        return encoder


def weights_digest(model: Any) -> str:
    """Of the loaded float32 weights, whatever their file format and names. A pooler is never run."""
    tensors = (
        weight.detach().contiguous() for name, weight in model.named_parameters() if "pooler" not in name
    )
    digests = sorted(hashlib.sha256(tensor.numpy().data).digest() for tensor in tensors)
    return hashlib.sha256(b"".join(digests)).hexdigest()


# sov-en, whose files may not change, and the students that went on from it name a commit that the Hub lacks.
_LABSE = "sentence-transformers/LaBSE"
_CORRECTED = {
    PinnedEncoder(_LABSE, 6, "1b682a23f9f2e6daab38511d5c286430a2d5903c", None): PinnedEncoder(
        _LABSE,
        6,
        "836121a0533e5664b21c7aacc5d22951f2b8b25b",
        "77c8d42c4cb5d8add21aded4d53ee6c1533b295e3009e46ae9e0ea0ef481ba4a",
    )
}
