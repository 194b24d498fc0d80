"""What the encoder reads in each mode. Training and translation share it, so they cannot differ."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import torch
from transformers import BatchEncoding

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.reordering import Reordering, Spacing, invert
from preorder_nn.core.text.words import Sentence, find_spans
from preorder_nn.hf.equipment.names import POSITIONS
from preorder_nn.hf.inputs.sources import source_text, split_language_token
from preorder_nn.hf.inputs.subwords import token_ids, tokenize_words
from preorder_nn.hf.modeling.model_inputs import Mode
from preorder_nn.hf.modes.base import BaseMode
from preorder_nn.hf.modes.registry import find_mode, mode_names


class SourceSentence(NamedTuple):
    """A sentence, with no `result` if it is to be read as it is."""

    sentence: Sentence
    result: Reordering | None = None
    stored_text: str | None = None  # holds the markers, which a stored order does not
    max_length: int | None = None
    spacing: Spacing = "tokens"

    @property
    def reordered(self) -> str | None:
        if self.result is None:
            return None
        return self.result.as_text(self.spacing) if self.stored_text is None else self.stored_text

    def texts(self, mode: BaseMode) -> list[str]:
        """What a model of this mode reads. Only the first text keeps a leading language token."""
        source, reordered = source_text(self.sentence), self.reordered
        first, *others = [source] if reordered is None else mode.texts(source, reordered)
        return [first, *(source_text(split_language_token(text)[1]).lstrip() for text in others)]


class Encoded(NamedTuple):
    ids: list[int]
    positions: list[int] | None = None  # a permutation: each token's place after pre-ordering
    truncated: bool = False


@dataclass
class SourceEncoder:
    """Special tokens and the prefix never move, and truncation never removes them."""

    tokenizer: Any
    mode: Mode
    prefix: str = ""
    separator: str | None = None

    def __post_init__(self) -> None:
        self._mode = find_mode(self.mode)
        if self._mode.copies > 1 and self.separator is None:
            self.separator = self.tokenizer.sep_token or self.tokenizer.eos_token
        self._separator_ids = separator_ids(self.tokenizer, self._mode, self.separator)

    def __call__(self, sources: Sequence[SourceSentence]) -> list[Encoded]:
        head, tail = special_tokens(self.tokenizer)  # anew, since the source language may have changed
        bodies = self._with_positions(sources) if self._mode.equips else self._as_text(sources)
        rows = []
        for source, (prefix, first, second, places) in zip(sources, bodies, strict=True):
            start = head + prefix
            separator = self._separator_ids if source.result is not None else []
            length = len(first) + len(second)
            room = length if source.max_length is None else source.max_length - len(start + separator + tail)
            if room < length:
                if room < 1:
                    raise PreorderError(
                        f"a length of {source.max_length} tokens leaves no room for the source"
                    )
                first, second = cut(self.tokenizer, first, second, room)
                places = _keep(self.tokenizer, places, room)
            ids = start + first + separator + second + tail
            positions = None
            if self._mode.equips:
                ranks = invert(sorted(range(len(places)), key=places.__getitem__))
                positions = list(range(len(ids)))
                positions[len(start) : len(start) + len(ranks)] = [len(start) + rank for rank in ranks]
            rows.append(Encoded(ids, positions, room < length))
        return rows

    def _with_positions(self, sources: Sequence[SourceSentence]) -> list["_Body"]:
        texts, spans, places = [], [], []
        for source in sources:
            result = source.result
            if result is not None and (result.markers or result.dropped):
                raise no_markers(self.mode)
            text = source_text(source.sentence)
            texts.append(text)
            spans.append([(0, len(text))] if result is None else find_spans(text, result.words))
            places.append([0] if result is None else result.positions)
        return [
            _Body(prefix, ids, [], [own[word] if own else 0 for word in words])
            for (prefix, ids, words), own in zip(self._after_prefix(texts, spans), places, strict=True)
        ]

    def _as_text(self, sources: Sequence[SourceSentence]) -> list["_Body"]:
        halves = [source.texts(self._mode) for source in sources]
        texts = [own[0] for own in halves]
        seconds: list[list[int]] = [[] for _ in sources]
        if self._mode.copies > 1:
            seconds = token_ids(self.tokenizer, ["".join(own[1:]) for own in halves])
        if self.prefix:
            firsts = [line[:2] for line in self._after_prefix(texts, [[(0, len(text))] for text in texts])]
        else:
            firsts = [([], ids) for ids in token_ids(self.tokenizer, texts)]
        return [_Body(*first, second, []) for first, second in zip(firsts, seconds, strict=True)]

    def _after_prefix(
        self, texts: list[str], spans: list[list[tuple[int, int]]]
    ) -> list[tuple[list[int], list[int], list[int]]]:
        """The prefix's tokens, the text's, and the word of each of those. All come from one string."""
        shift = len(self.prefix)
        prefix_span = (0, len(self.prefix.rstrip()))
        shifted = [[prefix_span, *((start + shift, end + shift) for start, end in own)] for own in spans]
        lines = []
        for ids, words in tokenize_words(self.tokenizer, [self.prefix + text for text in texts], shifted):
            start = words.count(0)
            lines.append((ids[:start], ids[start:], [word - 1 for word in words[start:]]))
        return lines


class _Body(NamedTuple):
    prefix: list[int]
    first: list[int]
    second: list[int]  # the second copy, in a mode that has one
    places: list[int]  # the place of each token's word, for an equipped model


def no_markers(mode: Mode) -> PreorderError:
    return PreorderError(
        f"in the mode {mode!r} the model reads the source's own tokens, so markers and dropped words would "
        f"have no effect; load the reorderer without markers, or use the mode {mode_names(equips=False)}"
    )


def special_tokens(tokenizer: Any) -> tuple[list[int], list[int]]:
    """What the tokenizer puts before a text, and what after."""
    whole = tokenizer("a")["input_ids"]
    [inner] = token_ids(tokenizer, ["a"])
    start = next(index for index in range(len(whole)) if whole[index : index + len(inner)] == inner)
    return whole[:start], whole[start + len(inner) :]


def separator_ids(tokenizer: Any, mode: BaseMode, separator: str | None) -> list[int]:
    if mode.copies == 1:
        if separator is not None:
            raise PreorderError(f"the mode {mode.name!r} reads one text, so it has no separator")
        return []
    [ids] = token_ids(tokenizer, [separator or ""])
    if not ids or tokenizer.unk_token_id in ids:
        raise PreorderError(f"the tokenizer does not know the separator {separator!r}; choose another")
    return ids


def cut(tokenizer: Any, first: list[int], second: list[int], room: int) -> tuple[list[int], list[int]]:
    """Shorten two halves to `room` tokens in all, the longer one first."""
    second = _keep(tokenizer, second, max(room // 2, room - len(first)))
    return _keep(tokenizer, first, room - len(second)), second


def _keep(tokenizer: Any, items: list[int], length: int) -> list[int]:
    excess = max(len(items) - length, 0)
    return items[excess:] if tokenizer.truncation_side == "left" else items[:length]


def add_positions(batch: Any, rows: Sequence[Encoded], padding_side: str) -> None:
    """Give a padded batch its rows' positions, if they have any, padded alike."""
    padded = []
    for row, ids in zip(rows, batch["input_ids"], strict=True):
        if row.positions is None:
            return
        padding = [0] * (len(ids) - len(row.ids))
        padded.append(padding + row.positions if padding_side == "left" else row.positions + padding)
    if isinstance(batch["input_ids"], torch.Tensor):
        batch[POSITIONS] = torch.tensor(padded)
    else:
        batch.update(BatchEncoding({POSITIONS: padded}, tensor_type="np"))


def length_limit(config: Any) -> int | None:
    """The most tokens that the model can take. T5 has no table of positions, and M2M100 extends its own."""
    if not config.is_encoder_decoder:
        config = config.get_text_config()
    return None if config.model_type.endswith("m2m_100") else getattr(config, "max_position_embeddings", None)
