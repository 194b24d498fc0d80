"""Any Hugging Face translation model as a `LineTranslator`, whoever trained it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

from preorder_nn.core.io.files import StrPath
from preorder_nn.translators.base import Decoding
from preorder_nn.translators.folder import Manifest

if TYPE_CHECKING:
    from preorder_nn.hf.translation import Translator

NEURAL = "neural"
NEURAL_DECODING = frozenset(one.name for one in fields(Decoding)) - {"option", "workers"}


@dataclass
class ModelTranslator:
    translator: "Translator"
    orders: Iterable[Sequence[int]] | None = None

    @property
    def folders(self) -> list[StrPath]:
        return self.translator.folders

    def stream(self, lines: Iterable[str]) -> Iterator[str]:
        # A byte-level model can write a line break.
        return (" ".join((text or "").splitlines()) for text in self.translator.stream(lines, self.orders))


def open_model(name: StrPath, decoding: Decoding) -> ModelTranslator:
    """`name` is a folder or a Hub id."""
    from transformers.utils import logging

    from preorder_nn.hf.translation import BATCH_SIZE, Translator

    logging.disable_progress_bar()
    manifest = Manifest.find(name)
    search = {"num_beams": decoding.beams, "max_new_tokens": decoding.max_new_tokens}
    translator = Translator(
        name,
        reorderer=decoding.reorderer,
        batch_size=decoding.batch_size or BATCH_SIZE,
        device=decoding.device or "auto",
        lowercase=bool(manifest and manifest.lowercase),
        whole_lines=decoding.whole_lines,
        truncate=bool(decoding.truncate),
        dtype=decoding.dtype,
        revision=decoding.revision,
        prefix=decoding.prefix,
        prompt=decoding.prompt,
        chat=decoding.chat,
        spacing=decoding.spacing,
        source_code=decoding.source_code,
        target_code=decoding.target_code,
        **{key: value for key, value in search.items() if value is not None},  # type: ignore[arg-type]
    )
    return ModelTranslator(translator, decoding.order)
