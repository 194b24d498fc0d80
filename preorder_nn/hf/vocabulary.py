"""A new vocabulary that loses nothing, and the characters that a pretrained one cannot read or write.

To add those, `add_tokens` will not do, since SentencePiece then starts a new word after each added token,
and decoding puts a space there. So the characters become pieces of the tokenizer's own model.
"""

import json
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any

import regex
import torch
from sentencepiece import sentencepiece_model_pb2
from tokenizers import Regex, Tokenizer, decoders, models, normalizers, pre_tokenizers, processors, trainers
from transformers import PreTrainedTokenizerFast

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.runtime.memo import Memo
from preorder_nn.core.runtime.parallel import chunked
from preorder_nn.core.text.line import Span

_TEXTS_AT_ONCE = 1000
_END, _UNKNOWN, _PAD = "</s>", "<unk>", "<pad>"
_SPACE_MARK, _LITERAL_SPACE_MARK = "▁", "\U0010f581"  # the second is for private use
_WORD_OR_MARK = r"▁?\p{P}|▁?[^▁\p{P}]+|▁"
_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Line_Break=SA}"
# A word, or one character of a script without spaces, or a symbol with all that makes it one emoji.
_UNIT = regex.compile(
    rf"(?V1)[[\p{{L}}\p{{N}}]--[{_UNSPACED}]][[\p{{L}}\p{{M}}\p{{N}}]--[{_UNSPACED}]]*|(?=[\p{{L}}\p{{S}}])\X"
)


def learn_vocabulary(
    texts: Iterable[str],
    size: int,
    special_tokens: Sequence[str] = (),
    max_length: int = 1024,
    lowercase: bool = False,
) -> PreTrainedTokenizerFast:
    """A tokenizer for a new model, which gives each of `texts` back as it was, but for a leading space.

    It is byte-pair encoding within words, so the order of the words cannot change their pieces. Nothing is
    normalised and no character is left out, so "²", joiners and rare letters stay.

    Args:
        texts: The sources and the targets of training.
        size: The number of tokens. A text with more different characters gets a token for each.
        special_tokens: Further ones, after "</s>", "<unk>" and "<pad>", which have the ids 0, 1 and 2.
        max_length: The most tokens that the model takes.
        lowercase: Lower all text, for `texts` that are in lower case.
    """
    pieces = Tokenizer(models.BPE(unk_token=_UNKNOWN))
    escape = normalizers.Replace(_SPACE_MARK, _LITERAL_SPACE_MARK)
    pieces.normalizer = normalizers.Sequence([escape, normalizers.Lowercase()]) if lowercase else escape
    marks = pre_tokenizers.Split(Regex(_WORD_OR_MARK), "isolated")
    pieces.pre_tokenizer = pre_tokenizers.Sequence([pre_tokenizers.Metaspace(), marks])
    pieces.decoder = decoders.Sequence(
        [decoders.Metaspace(), decoders.Replace(_LITERAL_SPACE_MARK, _SPACE_MARK)]
    )
    special = [_END, _UNKNOWN, _PAD, *special_tokens]
    pieces.train_from_iterator(
        texts, trainers.BpeTrainer(vocab_size=size, special_tokens=special, show_progress=False)
    )
    pieces.post_processor = processors.TemplateProcessing(
        f"$A {_END}", special_tokens=[(_END, special.index(_END))]
    )
    return PreTrainedTokenizerFast(
        tokenizer_object=pieces,
        eos_token=_END,
        unk_token=_UNKNOWN,
        pad_token=_PAD,
        model_max_length=max_length,
        model_input_names=["input_ids", "attention_mask"],
        clean_up_tokenization_spaces=False,
    )


def unknown_share(tokenizer: Any, targets: Iterable[str]) -> float:
    """The share of the targets' tokens that a model cannot learn to write, from 0 to 1.

    Those are the unknown tokens, and one for each character that the tokenizer drops or turns into another,
    as it may turn "²" into "2". Special tokens and white space do not count.

    Args:
        tokenizer: The model's tokenizer.
        targets: The texts that the model is to write.
    """
    wanted, is_rewritten, lost, total = unknown_id(tokenizer), Memo(partial(rewrites, tokenizer)), 0, 0
    for text, ids in _tokenized(tokenizer, targets):
        rewritten = sum(map(is_rewritten.__getitem__, unicodedata.normalize("NFC", text)))
        lost, total = (
            lost + min(sum(token == wanted for token in ids) + rewritten, len(ids)),
            total + len(ids),
        )
    return lost / total if total else 0.0


def rewrites(tokenizer: Any, character: str) -> bool:
    """Whether the tokenizer drops a character or turns it into another, with no unknown token to show it."""
    [(_, ids)] = _tokenized(tokenizer, [f"1{character}1"])
    if character.isspace() or unknown_id(tokenizer) in ids:
        return False
    return character not in unicodedata.normalize("NFC", tokenizer.decode(ids))


class UnreadableSpans:
    """Finds the words and symbols of a source for which the tokenizer has an unknown token."""

    def __init__(self, tokenizer: Any, lowercase: bool = False) -> None:
        self._tokenizer, self._unknown, self._lowercase = tokenizer, unknown_id(tokenizer), lowercase

    def __call__(self, text: str) -> list[Span]:
        if self._unknown is None or self._unknown not in self._ids([text])[0]:
            return []
        # Text that spells a special token, such as a language's code, is read as that.
        special = (
            regex.finditer(regex.escape(token), text) for token in self._tokenizer.added_tokens_encoder
        )
        read = {place for found in special for one in found for place in range(*one.span())}
        units = [one for one in _UNIT.finditer(text) if one.start() not in read]
        ids = self._ids([one[0] for one in units]) if units else []
        spans: list[Span] = []
        for unit in (one for one, own in zip(units, ids, strict=True) if self._unknown in own):
            is_next = spans and not text[spans[-1][1] : unit.start()].strip()
            spans.append((spans.pop()[0] if is_next else unit.start(), unit.end()))
        return spans

    def _ids(self, texts: list[str]) -> list[list[int]]:
        texts = [text.lower() for text in texts] if self._lowercase else texts
        return self._tokenizer(texts, add_special_tokens=False, verbose=False)["input_ids"]


def unknown_id(tokenizer: Any) -> int | None:
    """None for a byte-level tokenizer that calls its end or padding token the unknown one."""
    own = tokenizer.unk_token_id
    return None if own in (tokenizer.eos_token_id, tokenizer.bos_token_id, tokenizer.pad_token_id) else own


def add_missing_characters(model: Any, tokenizer: Any, targets: Iterable[str]) -> list[str]:
    """Give the tokenizer and the model each character of `targets` that they lack, and return those.

    Both change in place, so save both. All other tokens keep their ids and weights. The new characters mean
    nothing to the model until it is trained. If the normaliser of T5's or NLLB's tokenizer would rewrite
    some, it is removed.

    Args:
        model: The model itself, before `get_peft_model`, an optimizer or a `Trainer` takes it.
        tokenizer: Its tokenizer.
        targets: The texts that the model is to write. Add the sources, if it cannot read those either.
    """
    targets = targets if isinstance(targets, str) else list(filter(None, targets))
    _stop_rewriting(tokenizer, set().union(*targets))
    unknown = unknown_id(tokenizer)
    texts = [text for text, ids in _tokenized(tokenizer, targets) if unknown in ids]
    if not texts:
        return []
    old_size = vocabulary_size(tokenizer)
    if tokenizer.is_fast:
        added = _extend_fast(tokenizer, texts)
    elif hasattr(tokenizer, "spm_target") and not tokenizer.separate_vocabs:
        added = _extend_marian(tokenizer, texts)
    else:  # M2M100 numbers its languages from the vocabulary's end, so they would all shift
        raise _cannot_extend(tokenizer)
    grow_embeddings(model, old_size, vocabulary_size(tokenizer))
    return added


def _stop_rewriting(tokenizer: Any, characters: set[str]) -> None:
    """Only SentencePiece's table can go: loading would put any other normaliser back."""
    backend = tokenizer.backend_tokenizer if tokenizer.is_fast else None
    has_table = backend is not None and "Precompiled" in repr(backend.normalizer)
    composed = (one for one in characters if unicodedata.is_normalized("NFC", one))
    if backend is not None and has_table and any(rewrites(tokenizer, one) for one in composed):
        backend.normalizer = None


def vocabulary_size(tokenizer: Any) -> int:
    return max(tokenizer.get_vocab().values()) + 1


@torch.no_grad()
def grow_embeddings(model: Any, old_size: int, new_size: int) -> None:
    """Give the tokens from `old_size` on vectors of their own, the same ones each time.

    They are as far apart as the old ones are. T5's vectors are so long that training hardly moves them, so
    tokens that all start near the mean, as transformers starts them, would never be told apart.
    """
    if new_size <= old_size:
        return
    # Spare rows are dropped: PEFT saves the embeddings only if their number has changed.
    rows = new_size + (new_size == len(model.get_input_embeddings().weight))
    with torch.random.fork_rng(devices=[]):
        model.resize_token_embeddings(rows, mean_resizing=False)
    draw = torch.Generator().manual_seed(0)
    for table in dict.fromkeys([model.get_input_embeddings().weight, model.get_output_embeddings().weight]):
        spread, mean = torch.std_mean(table[:old_size].float(), dim=0)
        noise = torch.randn(rows - old_size, table.shape[1], generator=draw).to(table.device)
        table[old_size:] = mean + spread * noise


def _tokenized(tokenizer: Any, targets: Iterable[str]) -> Iterator[tuple[str, list[int]]]:
    if isinstance(targets, str):
        raise PreorderError("targets must be a list of texts, not one string")
    # A multilingual tokenizer cannot switch to its target side until it has been told the language.
    side = "text" if hasattr(tokenizer, "tgt_lang") else "text_target"
    for texts in chunked(filter(None, targets), _TEXTS_AT_ONCE):
        encoded = tokenizer(**{side: list(texts)}, add_special_tokens=False, verbose=False)
        yield from zip(texts, encoded["input_ids"], strict=True)


def _extend_fast(tokenizer: Any, texts: list[str]) -> list[str]:
    backend = tokenizer.backend_tokenizer
    content = json.loads(backend.to_str())
    pieces = content["model"]
    if pieces["type"] not in ("Unigram", "BPE") or pieces.get("continuing_subword_prefix"):
        raise _cannot_extend(tokenizer)
    ids = tokenizer.get_vocab()
    characters: set[str] = set()
    for text in texts:
        text = text.replace(tokenizer.unk_token, " ")
        text = backend.normalizer.normalize_str(text) if backend.normalizer else text
        words = backend.pre_tokenizer.pre_tokenize_str(text) if backend.pre_tokenizer else [(text, None)]
        characters.update(*(word for word, _ in words))
    added = sorted(characters - ids.keys())
    # Added tokens are numbered from the end of the pieces, so they keep their ids only as pieces themselves.
    later = sorted((token for token in ids if backend.model.token_to_id(token) is None), key=ids.__getitem__)
    if pieces["type"] == "Unigram":
        lowest = min(score for _, score in pieces["vocab"])
        pieces["vocab"] += [[token, lowest] for token in [*later, *added]]
    else:
        pieces["vocab"] |= {token: ids[token] for token in later}
        pieces["vocab"] |= {token: at for at, token in enumerate(added, start=vocabulary_size(tokenizer))}
    extended = Tokenizer.from_str(json.dumps(content))
    if not ids.items() <= extended.get_vocab().items():
        raise _cannot_extend(tokenizer)
    backend.model = extended.model
    return added


def _extend_marian(tokenizer: Any, texts: list[str]) -> list[str]:
    """Its two SentencePiece models cut the text, and a separate table gives the ids."""
    pieces = {piece for text in texts for piece in tokenizer.spm_target.encode(text, out_type=str)}
    added = sorted({character for piece in pieces - tokenizer.encoder.keys() for character in piece})
    folder = Path(mkdtemp(dir=_scratch_folder().name))
    tokenizer.spm_files = [str(folder / "source.spm"), str(folder / "target.spm")]
    for side, path in zip((tokenizer.spm_source, tokenizer.spm_target), tokenizer.spm_files, strict=True):
        proto = sentencepiece_model_pb2.ModelProto.FromString(side.serialized_model_proto())  # type: ignore[attr-defined]
        known, lowest = {one.piece for one in proto.pieces}, min(one.score for one in proto.pieces)
        for character in added:
            if character not in known:
                proto.pieces.add(piece=character, score=lowest)
        Path(path).write_bytes(proto.SerializeToString())
        side.Load(path)
    ids = tokenizer.get_vocab()
    new = [character for character in added if character not in ids]
    ids |= {character: at for at, character in enumerate(new, start=vocabulary_size(tokenizer))}
    tokenizer.encoder.update(ids)
    tokenizer.decoder.update({at: token for token, at in ids.items()})
    return added


@cache
def _scratch_folder() -> TemporaryDirectory[str]:
    """Lasts as long as the process: a Marian tokenizer is saved and copied by way of its files."""
    return TemporaryDirectory(prefix="preorder-nn-")


def _cannot_extend(tokenizer: Any) -> PreorderError:
    return PreorderError(
        f"cannot add characters to this {type(tokenizer).__name__}; "
        "choose a model whose tokenizer knows the language, or replace those characters in the text"
    )
