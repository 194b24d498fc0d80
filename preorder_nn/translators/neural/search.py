"""Choose on dev how a trained model searches. Every system gets this, so that none has an edge by it."""

import math
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from transformers import GenerationConfig

from preorder_nn.hf.modeling.equipped import equipped_mode
from preorder_nn.hf.modeling.loading import load_config
from preorder_nn.hf.modes.registry import find_mode
from preorder_nn.translators.neural.settings import NeuralTranslatorSettings

Search = dict[str, float]  # arguments of `generate` that take the place of the model's own

_LENGTH_PENALTY = "length_penalty"
_PENALTIES = [(1.5, 2.0, 3.0), (0.6,)]
_LEAST_GAIN = 0.2  # a smaller one on some hundred lines is noise


def choose_search(
    settings: NeuralTranslatorSettings, score: Callable[[Search], float], deadline: float = math.inf
) -> Search:
    """One setting after the other: from its default, go on in a direction for as long as the score rises.

    No try begins after `deadline`, a time of `time.monotonic`.
    """
    ways: dict[str, Sequence[Sequence[float]]] = {
        name: values
        for name, values in find_mode(settings.mode).searches.items()
        if name not in settings.options
    }
    if settings.decoding.beams > 1:
        ways[_LENGTH_PENALTY] = _PENALTIES
    chosen: Search = {}
    best = score(chosen) if ways and time.monotonic() < deadline else 0
    for name, directions in ways.items():
        for values in directions:
            for value in values:
                if time.monotonic() >= deadline:
                    return chosen
                if (own := score(chosen | {name: value})) < best + _LEAST_GAIN:
                    break
                chosen[name], best = value, own
            if name in chosen:
                break
    return chosen


def save_search(search: Search, folder: Path) -> None:
    """Make it the default of the model in this folder."""
    config = load_config(folder)
    options = {name: value for name, value in search.items() if name != _LENGTH_PENALTY}
    if options and (mode := equipped_mode(config)):
        mode.write_options(config, mode.check_options(mode.options_of(config).model_dump() | options))
        config.save_pretrained(folder)
    if _LENGTH_PENALTY in search:
        generation = GenerationConfig.from_pretrained(folder)
        generation.length_penalty = search[_LENGTH_PENALTY]
        generation.to_json_file(folder / "generation_config.json")
