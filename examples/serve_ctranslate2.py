"""Convert an encoder-decoder of the mode `text` or `concat` for CTranslate2, and serve it with its reorderer.

    pip install ctranslate2
    python examples/serve_ctranslate2.py convert translator served --quantization int8
    python examples/serve_ctranslate2.py translate served < test.en

The folder `served` stands alone. Each line is one sentence: unlike `preorder-nn translate`, this neither
cuts paragraphs nor carries placeholders through.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

import ctranslate2
from ctranslate2.converters import Converter, TransformersConverter
from ctranslate2.converters.transformers import BartLoader

from preorder_nn import PreorderError, load_translation_model
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.runtime.parallel import chunked
from preorder_nn.hf.inputs.encoding import SourceEncoder, SourceSentence
from preorder_nn.hf.inputs.sources import reorder_sources
from preorder_nn.hf.modeling.decoding import target_language_start
from preorder_nn.hf.modeling.loading import load_config, load_tokenizer, reorderer_for
from preorder_nn.hf.modeling.record import Record, read_record
from preorder_nn.hf.modeling.saving import record_for_folder
from preorder_nn.hf.modes.registry import find_mode

READING = "reading"  # the subfolder with the tokenizer, the record and a reorderer of your own
LINES_AT_ONCE = 1024


class NewMarianConverter(Converter):
    """CTranslate2's own takes the last token for padding with a zero vector, which holds only for OPUS-MT."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def _load(self) -> Any:
        model, tokenizer = load_translation_model(self._folder), load_tokenizer(self._folder)
        model.config.normalize_before = model.config.normalize_embedding = False
        tokenizer.bos_token = tokenizer.eos_token  # it wants one, and uses none
        return BartLoader()(model.requires_grad_(False), tokenizer)


def servable_record(config: Any) -> Record:
    record = read_record(config)
    if record is None or record.prompt is not None:
        raise PreorderError("this is for an encoder-decoder that was trained through the collator")
    if find_mode(record.mode).equips:
        raise PreorderError(f"CTranslate2 has no input for the positions that the mode {record.mode!r} needs")
    return record


def convert(folder: Path, served: Path, quantization: str | None = None) -> None:
    if (folder / "adapter_config.json").exists():
        raise PreorderError("this is an adapter; first save load_translation_model(...).merge_and_unload()")
    config, tokenizer = load_config(folder), load_tokenizer(folder)
    record = servable_record(config)
    is_new_marian = config.model_type == "marian" and config.pad_token_id != config.vocab_size - 1
    converter = NewMarianConverter(folder) if is_new_marian else TransformersConverter(str(folder))
    converter.convert(str(served), quantization=quantization)
    config.preordering = record_for_folder(record.stored(), served / READING)
    config.save_pretrained(served / READING)
    tokenizer.save_pretrained(served / READING)


class Server:
    def __init__(self, served: Path, device: str = "auto") -> None:
        config, self._tokenizer = load_config(served / READING), load_tokenizer(served / READING)
        self._record = record = servable_record(config)
        self._reorderer = reorderer_for(record, None) if record.probability else None
        self._encoder = SourceEncoder(self._tokenizer, record.mode, record.prefix, record.separator)
        self._engine = ctranslate2.Translator(str(served), device=device)
        # A multilingual model is told its language by the first token that it writes.
        self._start = self._tokens(list(target_language_start(config, self._tokenizer).values()))

    def translate(self, lines: list[str], beams: int = 4, max_new_tokens: int = 256) -> list[str]:
        filled = [line for line in lines if line.strip()]
        orders: list[Any] = (
            reorder_sources(self._reorderer, filled) if self._reorderer else [None] * len(filled)
        )
        sources = [
            SourceSentence(*one, spacing=self._record.spacing) for one in zip(filled, orders, strict=True)
        ]
        results = self._engine.translate_batch(
            [self._tokens(row.ids) for row in (self._encoder(sources) if sources else [])],
            target_prefix=[self._start] * len(sources) if self._start else None,
            beam_size=beams,
            max_decoding_length=max_new_tokens,
            max_input_length=0,  # never cut a source in silence
            max_batch_size=4096,
            batch_type="tokens",
        )
        texts = (self._text(result.hypotheses[0]) for result in results)
        return [next(texts) if line.strip() else "" for line in lines]

    def _tokens(self, ids: list[int]) -> list[str]:
        return self._tokenizer.convert_ids_to_tokens(ids)

    def _text(self, tokens: list[str]) -> str:
        text = self._tokenizer.decode(self._tokenizer.convert_tokens_to_ids(tokens), skip_special_tokens=True)
        return " ".join(text.splitlines()).strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    converting, translating = commands.add_parser("convert"), commands.add_parser("translate")
    converting.add_argument("folder", type=Path)
    converting.add_argument("served", type=Path)
    converting.add_argument("--quantization", help="such as int8 or float16")
    translating.add_argument("served", type=Path)
    translating.add_argument("--beams", type=int, default=4)
    options = parser.parse_args()
    if options.command == "convert":
        convert(options.folder, options.served, options.quantization)
        return
    server = Server(options.served)
    for lines in chunked(read_lines("-"), LINES_AT_ONCE):
        print(*server.translate(list(lines), options.beams), sep="\n", flush=True)


if __name__ == "__main__":
    try:
        main()
    except PreorderError as error:
        sys.exit(str(error))
