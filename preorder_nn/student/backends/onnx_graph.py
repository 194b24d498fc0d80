"""Restate a student's network as an ONNX graph.

The graph is built from the weights at load time, so a folder holds no graph that could be stale or hostile.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from preorder_nn.core.text.structure.layout import MAX_PIECE_WORDS
from preorder_nn.student.backends import onnx_format

_CONTRIB = "com.microsoft"
# Seven bits: without VNNI, x86 sums two products in 16 bits, and eight would saturate.
_WEIGHT_LEVELS = 63


def build_graph(config: Mapping[str, Any], weights: Mapping[str, np.ndarray], int8: bool) -> bytes:
    """From `input_ids` to `successor` and `keep`, for sentences of up to `MAX_PIECE_WORDS` words.

    Args:
        config: The student's `config.json`.
        weights: Its weights by name, in float32.
        int8: Whether the linear layers compute in 8-bit integers.
    """
    graph = _Graph(config, weights, int8)
    rows = graph.add("Gather", weights["encoder.embedding.weight"], "input_ids")
    states = graph.add("ReduceSum", rows, _ints(2), keepdims=0)
    for layer in range(config["layers"]):
        states = graph.attention(states, f"encoder.layers.{layer}")
        states = graph.feed_forward(states, f"encoder.layers.{layer}")
    graph.pair_scores(graph.normalize(states))
    inputs = [onnx_format.port("input_ids", "int32")]
    outputs = [onnx_format.port(name, "float32") for name in ("successor", "keep")]
    return onnx_format.model(graph.nodes, graph.constants, inputs, outputs, {"": 17, _CONTRIB: 1})


def _ints(*values: int) -> np.ndarray:
    return np.array(values, np.int64)


def _to_levels(weight: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """int8 weights, and a scale and a zero point for each output channel."""
    rows = weight.reshape(len(weight), -1)
    scales = np.maximum(np.abs(rows).max(axis=1), np.float32(1e-4)) / np.float32(_WEIGHT_LEVELS)
    levels = np.rint(rows / scales[:, None]).astype(np.int8).reshape(weight.shape)
    return levels, scales, np.zeros(len(scales), np.int8)


class _Graph:
    """States are [sentences, nodes, width]."""

    def __init__(self, config: Mapping[str, Any], weights: Mapping[str, np.ndarray], int8: bool) -> None:
        self.config, self.weights, self.int8 = config, weights, int8
        self.nodes: list[bytes] = []
        self.constants: list[bytes] = []
        self.square = self.add("Gather", self.add("Shape", "input_ids"), _ints(1, 1))

    def add(self, operator: str, *inputs: Any, output: str | None = None, **attributes: Any) -> str:
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        output = output or f"node{len(self.nodes)}"
        self.nodes.append(onnx_format.node(operator, names, output, **attributes))
        return output

    def _constant(self, value: Any) -> str:
        name = f"constant{len(self.constants)}"
        self.constants.append(onnx_format.tensor(name, np.asarray(value)))
        return name

    def normalize(self, states: str) -> str:
        return self.add("LayerNormalization", states, np.ones(self.config["width"], np.float32))

    def quantize(self, states: str, name: str) -> list[Any]:
        """The input of the linear layer `name`, with its scale and zero point if it is int8."""
        if not self.int8:
            return [states]
        return [self.add("QuantizeLinear", states, *self.input_scale(name)), *self.input_scale(name)]

    def input_scale(self, name: str) -> list[Any]:
        return [np.float32(self.weights[f"{name}.input_range"] / 127), np.uint8(128)]

    def linear(self, source: list[Any], weight: np.ndarray, bias: np.ndarray, *output_scale: Any) -> str:
        """The output is float32, unless its scale and zero point are given."""
        if not self.int8:
            return self.add("Add", self.add("MatMul", source[0], weight.T), bias)
        values, scale, zero = source
        levels, scales, zeros = _to_levels(weight)
        bias_levels = np.rint(bias / (scales * scale))
        if output_scale:  # a convolution of width 1 is the fastest product that ends in int8
            arguments = [
                *source,
                levels[..., None],
                scales,
                zeros,
                *output_scale,
                bias_levels.astype(np.int32),
            ]
            return self.add("QLinearConv", *arguments, channels_last=1, domain=_CONTRIB)
        arguments = [values, levels.T, scale, scales, zero, "", bias_levels * scales * scale]
        return self.add("MatMulIntegerToFloat", *arguments, domain=_CONTRIB)

    def distance_bias(self, table: np.ndarray) -> str:
        """Every length's matrix is a corner of the largest."""
        index, reach = np.arange(MAX_PIECE_WORDS + 1), self.config["reach"]
        largest = table[..., (index[None, :] - index[:, None]).clip(-reach, reach) + reach]
        return self.add("Slice", largest, _ints(0, 0), self.square, _ints(-2, -1))

    def parameters(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        return self.weights[f"{name}.weight"], self.weights[f"{name}.bias"]

    def attention(self, states: str, layer: str) -> str:
        source = self.quantize(self.normalize(states), f"{layer}.projection")
        weight, bias = self.parameters(f"{layer}.projection")
        parts = [
            self.linear(source, *part) for part in zip(np.split(weight, 3), np.split(bias, 3), strict=True)
        ]
        distance = self.distance_bias(self.weights[f"{layer}.distance.table"][None])
        heads = self.config["attention_heads"]
        attended = self.add("MultiHeadAttention", *parts, "", "", distance, num_heads=heads, domain=_CONTRIB)
        merged = self.linear(self.quantize(attended, f"{layer}.merge"), *self.parameters(f"{layer}.merge"))
        return self.add("Add", states, merged)

    def convolve(self, states: str, layer: str) -> list[Any]:
        """The input of the layer's `expand`, as `quantize` gives it."""
        taps = self.weights[f"{layer}.taps"].T[:, None, :]  # [width, 1, 3]
        shape: dict[str, Any] = {"group": len(taps), "pads": [1, 1]}
        if not self.int8:
            by_channel = self.add("Transpose", states, perm=[0, 2, 1])
            mixed = self.add("Conv", by_channel, np.ascontiguousarray(taps), **shape)
            return [self.add("Transpose", mixed, perm=[0, 2, 1])]
        # Both read normalised states, so the convolution can use the projection's range.
        levels, *scale = self.quantize(states, f"{layer}.projection")
        output_scale = self.input_scale(f"{layer}.expand")
        arguments = [levels, *scale, *_to_levels(taps), *output_scale]
        mixed = self.add("QLinearConv", *arguments, channels_last=1, domain=_CONTRIB, **shape)
        return [mixed, *output_scale]

    def feed_forward(self, states: str, layer: str) -> str:
        source = self.convolve(self.normalize(states), layer)
        if self.int8:
            # Clipping at a zero point of 0 is the ReLU, so the wide layer never exists as floats.
            scale = [np.float32(self.weights[f"{layer}.contract.input_range"] / 255), np.uint8(0)]
            hidden = [self.linear(source, *self.parameters(f"{layer}.expand"), *scale), *scale]
        else:
            hidden = [self.add("Relu", self.linear(source, *self.parameters(f"{layer}.expand")))]
        return self.add("Add", states, self.linear(hidden, *self.parameters(f"{layer}.contract")))

    def pair_scores(self, states: str) -> None:
        """The precedence heads' weighted sum is one wider product, the weights folded into the queries."""
        width, mix = self.config["head_width"], self.config["precedence_heads"]
        factors = np.array([1, *(mix[name] for name in sorted(mix))], np.float32)
        row_factors = np.repeat(factors, width) * np.float32(width**-0.5)
        (query_weight, query_bias), (key_weight, key_bias) = (
            self.parameters("queries"),
            self.parameters("keys"),
        )
        query_weight, query_bias = query_weight * row_factors[:, None], query_bias * row_factors
        tables = self.weights["distance.table"] * factors[:, None]
        source = self.quantize(states, "queries")
        for output, rows, table in (
            ("successor", slice(0, width), tables[0]),
            ("keep", slice(width, None), tables[1:].sum(axis=0)),
        ):
            queries = self.linear(source, query_weight[rows], query_bias[rows])
            keys = self.linear(source, key_weight[rows], key_bias[rows])
            product = self.add("FusedMatMul", queries, keys, transB=1, domain=_CONTRIB)
            self.add("Add", product, self.distance_bias(table), output=output)
