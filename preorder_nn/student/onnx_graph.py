"""Restate a student's network as an ONNX graph.

The graph is built from the weights at load time, so a folder holds no graph that could be stale or hostile.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper

_CONTRIB = "com.microsoft"
# Seven bits: without VNNI, x86 sums two products in 16 bits, and eight would saturate.
_WEIGHT_LEVELS = 63


def build_graph(config: Mapping[str, Any], weights: Mapping[str, np.ndarray], int8: bool) -> bytes:
    """From `input_ids`, and `distances` [nodes, nodes] into the bias tables, to `successor` and `keep`."""
    graph = _Graph(config, weights, int8)
    rows = graph.add("Gather", weights["encoder.embedding.weight"], "input_ids")
    states = graph.flatten(graph.add("ReduceSum", rows, _ints(2), keepdims=0))
    for layer in range(config["layers"]):
        states = graph.attention(states, f"encoder.layers.{layer}")
        states = graph.feed_forward(states, f"encoder.layers.{layer}")
    graph.pair_scores(graph.normalize(states))
    inputs = [
        helper.make_tensor_value_info(name, TensorProto.INT32, None) for name in ("input_ids", "distances")
    ]
    outputs = [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in ("successor", "keep")]
    body = helper.make_graph(graph.nodes, "student", inputs, outputs, graph.constants)
    versions = [helper.make_opsetid("", 17), helper.make_opsetid(_CONTRIB, 1)]
    return helper.make_model(body, opset_imports=versions, ir_version=8).SerializeToString()


def _ints(*values: int) -> np.ndarray:
    return np.array(values, np.int64)


class _Graph:
    """States are [sentences * nodes, width], and take a third axis only where words meet."""

    def __init__(self, config: Mapping[str, Any], weights: Mapping[str, np.ndarray], int8: bool) -> None:
        self.config, self.weights, self.int8 = config, weights, int8
        self.nodes: list[Any] = []
        self.constants: list[Any] = []
        leading = self.add("Shape", "input_ids", end=2)
        self.by_sentence = self.add("Concat", leading, _ints(-1), axis=0)

    def add(self, operator: str, *inputs: Any, output: str | None = None, **attributes: Any) -> str:
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        output = output or f"node{len(self.nodes)}"
        self.nodes.append(helper.make_node(operator, names, [output], **attributes))
        return output

    def _constant(self, value: Any) -> str:
        self.constants.append(numpy_helper.from_array(np.asarray(value), f"constant{len(self.constants)}"))
        return self.constants[-1].name

    def normalize(self, states: str) -> str:
        return self.add("LayerNormalization", states, np.ones(self.config["width"], np.float32))

    def unflatten(self, states: str) -> str:
        return self.add("Reshape", states, self.by_sentence)

    def flatten(self, states: str) -> str:
        return self.add("Flatten", states, axis=2)

    def quantize(self, states: str, name: str) -> list[Any]:
        """The input of the linear layer `name`, with its scale and zero point if it is int8."""
        if not self.int8:
            return [states]
        scale, zero = np.float32(self.weights[f"{name}.input_range"] / 127), np.uint8(128)
        return [self.add("QuantizeLinear", states, scale, zero), scale, zero]

    def linear(self, source: list[Any], weight: np.ndarray, bias: np.ndarray, *output_scale: Any) -> str:
        if not self.int8:
            return self.add("Gemm", source[0], np.ascontiguousarray(weight.T), bias)
        scales = np.maximum(np.abs(weight).max(axis=1), np.float32(1e-4)) / np.float32(_WEIGHT_LEVELS)
        levels = np.ascontiguousarray(np.rint(weight / scales[:, None]).astype(np.int8).T)
        whole_bias = np.rint(bias / (scales * source[1])).astype(np.int32)
        zeros = np.zeros(len(scales), np.int8)
        return self.add("QGemm", *source, levels, scales, zeros, whole_bias, *output_scale, domain=_CONTRIB)

    def parameters(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        return self.weights[f"{name}.weight"], self.weights[f"{name}.bias"]

    def attention(self, states: str, layer: str) -> str:
        source = self.quantize(self.normalize(states), f"{layer}.projection")
        weight, bias = self.parameters(f"{layer}.projection")
        parts = [
            self.unflatten(self.linear(source, *part))
            for part in zip(np.split(weight, 3), np.split(bias, 3), strict=True)
        ]
        distance = self.add("Gather", self.weights[f"{layer}.distance.table"][None], "distances", axis=2)
        heads = self.config["attention_heads"]
        attended = self.add("MultiHeadAttention", *parts, "", "", distance, num_heads=heads, domain=_CONTRIB)
        merged = self.linear(
            self.quantize(self.flatten(attended), f"{layer}.merge"), *self.parameters(f"{layer}.merge")
        )
        return self.add("Add", states, merged)

    def feed_forward(self, states: str, layer: str) -> str:
        own = self.unflatten(self.normalize(states))
        taps = self.weights[f"{layer}.taps"]
        previous = self.add("Pad", own, _ints(0, 1, 0, 0, -1, 0))
        following = self.add("Pad", own, _ints(0, -1, 0, 0, 1, 0))
        terms = [
            self.add("Mul", shifted, tap)
            for shifted, tap in zip((previous, own, following), taps, strict=True)
        ]
        source = self.quantize(self.flatten(self.add("Sum", *terms)), f"{layer}.expand")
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
            queries = self.unflatten(self.linear(source, query_weight[rows], query_bias[rows]))
            keys = self.unflatten(self.linear(source, key_weight[rows], key_bias[rows]))
            product = self.add("FusedMatMul", queries, keys, transB=1, domain=_CONTRIB)
            self.add("Add", product, self.add("Gather", table, "distances"), output=output)
