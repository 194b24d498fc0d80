"""What a decoder-only model reads: a prompt that holds the source, and then the translation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from preorder_nn.core.errors import PreorderError
from preorder_nn.hf.inputs.encoding import (
    Encoded,
    SourceSentence,
    cut,
    separator_ids,
    special_tokens,
)
from preorder_nn.hf.inputs.subwords import token_ids
from preorder_nn.hf.modeling.model_inputs import Mode
from preorder_nn.hf.modeling.prompt import Prompt
from preorder_nn.hf.modes.registry import find_mode, mode_names


@dataclass
class PromptEncoder:
    """The counterpart of `SourceEncoder`. Truncation never removes the prompt's own text."""

    tokenizer: Any
    mode: Mode
    prompt: Prompt
    prefix: str = ""
    separator: str | None = None

    def __post_init__(self) -> None:
        self._mode = find_mode(self.mode)
        if self._mode.equips:
            raise PreorderError(
                f"a decoder-only model takes the mode {mode_names(equips=False)}, not {self.mode!r}"
            )
        if self._mode.copies > 1 and self.separator is None:
            self.separator = "\n"
        self._separator_ids = separator_ids(self.tokenizer, self._mode, self.separator)
        self.end_id = self.tokenizer.convert_tokens_to_ids(self.prompt.end)
        if self.end_id is None or self.tokenizer.convert_ids_to_tokens(self.end_id) != self.prompt.end:
            raise PreorderError(f"the tokenizer does not know the end token {self.prompt.end!r}")
        self._head = [] if self.prompt.chat else special_tokens(self.tokenizer)[0]
        self._before = self.prompt.before + self.prefix
        # Most vocabularies write a space as part of the next word, so a last one goes to the translation.
        self._after = self.prompt.after.rstrip(" ")
        self._space = self.prompt.after[len(self._after) :]
        self._frame = token_ids(self.tokenizer, [self._before.rstrip(" "), self._after])

    def __call__(self, sources: Sequence[SourceSentence]) -> list[Encoded]:
        """The prompts."""
        halves = [self._halves(source) for source in sources]
        texts = [self._before + (self.separator or "").join(own) + self._after for own in halves]
        rows = []
        for source, own, ids in zip(sources, halves, token_ids(self.tokenizer, texts), strict=True):
            if source.max_length is None or len(self._head + ids) <= source.max_length:
                rows.append(Encoded(self._head + ids))
            else:
                rows.append(Encoded(self._shortened(own, source.max_length), truncated=True))
        return rows

    def examples(
        self, sources: Sequence[SourceSentence], targets: list[str], max_target_length: int | None
    ) -> tuple[list[Encoded], list[list[int]]]:
        """Prompts and answers. A source's `max_length` holds for the two together; the longer one is cut."""
        answers = [ids[:max_target_length] for ids in self._answers(targets)]
        fixed = len(self._head) + sum(map(len, self._frame)) + len(self._separator_ids)
        prompts = self(
            [
                source
                if (limit := source.max_length) is None
                else source._replace(max_length=limit - max(1, min(len(ids), (limit - fixed) // 2)))
                for source, ids in zip(sources, answers, strict=True)
            ]
        )
        # A translation that is cut loses its end token, or the model would learn to stop early.
        return prompts, [
            ids if source.max_length is None else ids[: source.max_length - len(prompt.ids)]
            for source, prompt, ids in zip(sources, prompts, answers, strict=True)
        ]

    def pad(
        self,
        prompts: Sequence[Encoded],
        answers: Sequence[list[int]] | None = None,
        length: int = 0,
        multiple: int = 1,
        label_pad: int = -100,
    ) -> dict[str, list[list[int]]]:
        """With answers, pad on the right and label those alone. Without, pad on the left, for `generate`."""
        tails = [[]] * len(prompts) if answers is None else answers
        rows = [prompt.ids + tail for prompt, tail in zip(prompts, tails, strict=True)]
        width = -(-max(length, *map(len, rows)) // multiple) * multiple

        def padded(items: list[int], filler: int) -> list[int]:
            filling = [filler] * (width - len(items))
            return filling + items if answers is None else items + filling

        batch = {
            "input_ids": [padded(ids, self.pad_id) for ids in rows],
            "attention_mask": [padded([1] * len(ids), 0) for ids in rows],
        }
        if answers is not None:
            batch["labels"] = [
                padded([label_pad] * len(prompt.ids) + ids, label_pad)
                for prompt, ids in zip(prompts, answers, strict=True)
            ]
        return batch

    @property
    def pad_id(self) -> int:
        """Many such tokenizers have no padding token. Any will do, since the mask hides it."""
        return self.end_id if self.tokenizer.pad_token_id is None else self.tokenizer.pad_token_id

    def _halves(self, source: SourceSentence) -> list[str]:
        return [text.strip() for text in source.texts(self._mode)]

    def _shortened(self, halves: list[str], length: int) -> list[int]:
        before, after = self._frame
        space = self._before[len(self._before.rstrip(" ")) :]
        first, second = token_ids(self.tokenizer, [space + halves[0], "".join(halves[1:])])
        separator = self._separator_ids if halves[1:] else []
        room = length - len(self._head + before + separator + after)
        if room < 1:
            raise PreorderError("the length limit leaves no room for the source beside the prompt's own text")
        first, second = cut(self.tokenizer, first, second, room)
        return self._head + before + first + separator + second + after

    def _answers(self, targets: list[str]) -> list[list[int]]:
        """Tokenized as what follows the prompt: alone, some tokenizers would put a space in front."""
        context = "a" + self._after
        texts = [self._space + target if target else "" for target in targets]
        start, *joined = token_ids(self.tokenizer, [context, *(context + text for text in texts)])
        return [
            [*(ids[len(start) :] if ids[: len(start)] == start else self._alone(text)), self.end_id]
            for text, ids in zip(texts, joined, strict=True)
        ]

    def _alone(self, text: str) -> list[int]:
        return token_ids(self.tokenizer, [text])[0]
