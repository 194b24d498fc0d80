"""How a student with several targets is told which one it has.

A target shifts each layer's input and hidden units, and scales the queries. All three fold into ordinary
weights, so one target runs as fast as a student that has no other.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from preorder_nn.student.network.vocabulary import CASES

CODE_WIDTH = 48  # targets share one basis of this size, so those that are alike learn from each other
CODES, BASIS = "target_codes", "target_basis"


def signal_sizes(config: Mapping[str, Any]) -> list[int]:
    """Two parts for each layer, and one for the queries."""
    heads = 1 + len(config["precedence_heads"])
    return [*[config["width"], config["feed_forward"]] * config["layers"], heads * config["head_width"]]


def fold_target(
    config: Mapping[str, Any], weights: Mapping[str, np.ndarray], target: str
) -> dict[str, np.ndarray]:
    """The weights of a network that has only this target."""
    folded = dict(weights)
    code = folded.pop(CODES)[config["targets"].index(target)]
    signal = code / np.linalg.norm(code) @ folded.pop(BASIS)
    *shifts, scales = np.split(signal, np.cumsum(signal_sizes(config))[:-1])
    # Every word has exactly one row for its letter case, and those come last.
    folded["encoder.embedding.weight"] = weights["encoder.embedding.weight"].copy()
    folded["encoder.embedding.weight"][-CASES:] += shifts[0]
    biases = [
        f"encoder.layers.{layer}.{name}.bias"
        for layer in range(config["layers"])
        for name in ("expand", "contract")
    ]
    for name, shift in zip(biases[:-1], shifts[1:], strict=True):
        folded[name] = weights[name] + shift
    folded["queries.weight"] = weights["queries.weight"] * (1 + scales[:, None])
    folded["queries.bias"] = weights["queries.bias"] * (1 + scales)
    return folded
