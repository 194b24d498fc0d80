"""An encoder's vector for every subword of sentences of any length."""

from collections.abc import Iterator, Sequence

import numpy as np
import torch

from preorder_nn.alignment.pretrained.batching import ON_CPU, ON_GPU
from preorder_nn.alignment.pretrained.devices import resolve_device
from preorder_nn.alignment.pretrained.int8 import quantize
from preorder_nn.alignment.pretrained.loading import LoadedEncoder
from preorder_nn.alignment.pretrained.subwords import Subwords

_MAX_WINDOW = 512


class SubwordStates:
    """Runs an encoder without gradients, in batches by length.

    Args:
        encoder: The model, which is changed, and its tokenizer.
        device: "cpu", "cuda", "mps" or "auto".
        int8: Whether a CPU computes in 8-bit integers. A result then depends slightly on its batch.
    """

    def __init__(self, encoder: LoadedEncoder, device: str = "cpu", int8: bool = True) -> None:
        self.subwords = Subwords(encoder.tokenizer)
        self._remembered: dict[tuple[int, ...], np.ndarray] = {}
        self._device = resolve_device(device)
        self._model = encoder.model.eval().to(self._device)
        on_cpu = self._device.type == "cpu"
        self.batching = ON_CPU if on_cpu else ON_GPU
        if on_cpu and int8:
            self._model.set_attn_implementation("eager")  # the fused kind is slower on short sentences
            quantize(self._model)
        # RoBERTa and its like keep two positions for padding.
        positions = getattr(self._model.config, "max_position_embeddings", _MAX_WINDOW + 2) - 2
        self._window = min(positions, _MAX_WINDOW) - len(self.subwords.prefix) - len(self.subwords.suffix)

    def __call__(self, sentences: Sequence[Sequence[int]]) -> list[np.ndarray]:
        """[subwords, width] for each sentence of ids. One that is too long is read in overlapping windows."""
        new = [ids for ids in sentences if tuple(ids) not in self._remembered]
        made = iter(self._compute(new))
        return [
            self._remembered[key] if key in self._remembered else next(made) for key in map(tuple, sentences)
        ]

    def remember(self, sentences: Sequence[Sequence[int]]) -> None:
        self._remembered.update(zip(map(tuple, sentences), self(sentences), strict=True))

    def _compute(self, sentences: Sequence[Sequence[int]]) -> list[np.ndarray]:
        windows = [(number, *one) for number, ids in enumerate(sentences) for one in self._windows(len(ids))]
        rows = [sentences[number][start:end] for number, start, end, _, _ in windows]
        parts: list[list[np.ndarray]] = [[] for _ in sentences]
        for (number, start, _, first, last), states in zip(windows, self._encode(rows), strict=True):
            parts[number].append(states[first - start : last - start])
        return [np.concatenate(own) for own in parts]

    def _windows(self, length: int) -> Iterator[tuple[int, int, int, int]]:
        """What is read, and the part of it that is kept, which has context on both sides."""
        step = length if length <= self._window else self._window // 2
        for first in range(0, length, step):
            start = max(0, min(first - step // 2, length - self._window))
            yield start, min(length, start + self._window), first, min(length, first + step)

    @torch.inference_mode()
    def _encode(self, rows: list[Sequence[int]]) -> list[np.ndarray]:
        prefix, suffix = self.subwords.prefix, self.subwords.suffix
        found: dict[int, np.ndarray] = {}
        for batch in self.batching.batches(list(map(len, rows))):
            framed = [torch.tensor([*prefix, *rows[number], *suffix]) for number in batch]
            ids = torch.nn.utils.rnn.pad_sequence(framed, True, self.subwords.padding)
            mask = torch.arange(ids.shape[1]) < torch.tensor([len(row) for row in framed])[:, None]
            output = self._model(input_ids=ids.to(self._device), attention_mask=mask.long().to(self._device))
            for number, states in zip(batch, output.last_hidden_state.cpu().numpy(), strict=True):
                found[number] = states[len(prefix) : len(prefix) + len(rows[number])]
        return [found[number] for number in range(len(rows))]
