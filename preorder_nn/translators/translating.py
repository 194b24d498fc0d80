"""`translate`, for a translator of any kind."""

from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING, Any

from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.text.words import Sentence
from preorder_nn.translators.base import Decoding
from preorder_nn.translators.folder import Manifest
from preorder_nn.translators.hugging_face import NEURAL
from preorder_nn.translators.registry import kind_in, open_translator

if TYPE_CHECKING:
    from preorder_nn.hf.inputs.sources import Order

_STATISTICAL_OPTIONS = ("reorderer", "option", "workers", "whole_lines")


def translate(
    model: Any,
    sentences: Iterable[Sentence | None],
    *,
    orders: "Iterable[Order | None] | None" = None,
    **options: Any,
) -> list[str | None]:
    """One translation for each sentence. An empty one gives "", and `None` gives `None`.

    Args:
        model: The folder of a translator of any kind, a Hub id, or a loaded Hugging Face model.
        sentences: The sources in their own order, as strings or lists of words.
        orders: For a neural model, a permutation or `Reordering` for each sentence, in place of a reorderer.
        **options: For a neural model those of `Translator`, such as `num_beams` or `device`. For the other
            kinds those of `Decoding`, with one worker by default.
    """
    is_name = isinstance(model, str | PathLike)
    if not is_name or kind_in(model) == NEURAL:
        from preorder_nn.hf.translation import translate as translate_with_model

        if is_name and (manifest := Manifest.find(model)):
            options = {"whole_lines": manifest.whole_lines, "lowercase": manifest.lowercase} | options
        return translate_with_model(model, sentences, orders=orders, **options)
    if isinstance(sentences, str):
        raise PreorderError("translate takes a list of sentences, not one string")
    for name in (*options.keys() - set(_STATISTICAL_OPTIONS), *["orders"] * (orders is not None)):
        raise PreorderError(f"{name} has no effect on {model}; {suggest(name, _STATISTICAL_OPTIONS)}")
    reorderer = options.get("reorderer")
    decoding = Decoding(
        reorderer=load(reorderer) if isinstance(reorderer, str | PathLike) else reorderer,
        option=options.get("option"),
        workers=options.get("workers", 1),
        whole_lines=options.get("whole_lines"),
    )
    sources = list(sentences)
    lines = (one if isinstance(one, str) else " ".join(() if one is None else one) for one in sources)
    translations = zip(sources, open_translator(model, decoding).stream(lines), strict=True)
    return [None if source is None else text for source, text in translations]
