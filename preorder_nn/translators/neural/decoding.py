"""Translate rows that have their orders already."""

from collections.abc import Sequence
from typing import Any

from preorder_nn.hf.translation import translate
from preorder_nn.translators.neural.examples import Example
from preorder_nn.translators.neural.search import Search
from preorder_nn.translators.neural.settings import DecodingSettings


def translate_examples(
    model: Any,
    tokenizer: Any,
    examples: Sequence[Example],
    settings: DecodingSettings,
    search: Search | None = None,
) -> list[str]:
    texts = translate(
        model,
        [one.source for one in examples],
        orders=[one.reordering for one in examples],
        tokenizer=tokenizer,
        batch_size=settings.batch_size,
        truncate=True,
        num_beams=settings.beams,
        max_new_tokens=settings.max_new_tokens,
        do_sample=False,
        synced_gpus=False,  # under ZeRO 3 it would wait for the other processes, which do not decode
        **(search or {}),
    )
    return [" ".join((text or "").split()) for text in texts]
