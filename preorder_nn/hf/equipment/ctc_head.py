"""The CTC head of the mode `monotone` in a model's `forward` and `generate`."""

import warnings
from collections.abc import Mapping
from typing import Any

import torch
from accelerate.utils import align_module_device
from torch import Tensor
from transformers import LogitsProcessorList

from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.hf.equipment.ctc import Frames, row_losses
from preorder_nn.hf.equipment.extra_loss import add_loss
from preorder_nn.hf.equipment.joint_search import JointScores
from preorder_nn.hf.equipment.monotone_signal import TokenOrder
from preorder_nn.hf.equipment.names import POSITIONS

# A head that has learned nothing must not steer a pretrained decoder, so its say grows over the first
# batches.
_BATCHES_TO_FULL_WEIGHT = 200
_TOLERATED_TOO_LONG_SHARE = 0.1


def add_ctc_loss(model: Any, inputs: Mapping[str, Any], outputs: Any, weight: float) -> None:
    is_learning = model.training and torch.is_grad_enabled()
    targets = inputs.get("labels")
    if targets is None:
        if not is_learning or inputs.get("decoder_input_ids") is None:
            return
        targets = inputs["decoder_input_ids"][:, 1:]  # the loop has kept the labels back
    with torch.autocast(outputs.logits.device.type, enabled=False):
        frames = _frames(model, inputs["encoder_outputs"][0], inputs)
        labels, lengths = _before_the_end(targets.to(frames.lengths.device), model.config)
        normalizer = frames.sampled_normalizer(labels) if is_learning else frames.normalizer()
        losses, fits = row_losses(frames, normalizer, labels, lengths)
        add_loss(outputs, weight * losses.sum() / (lengths + 1).sum(), model.config.pad_token_id)
    if is_learning:
        _count(model.get_encoder().preordered_signal, fits)


def with_joint_search(model: Any, inputs: dict[str, Any], weight: float) -> dict[str, Any]:
    """The arguments of `generate`, with the encoder's output and CTC's part in the search."""
    encoder = model.get_encoder()
    weight *= min(1, int(encoder.preordered_signal.batches) / _BATCHES_TO_FULL_WEIGHT)
    if not weight:
        return inputs
    given = inputs.get("generation_config")

    def setting(name: str) -> Any:
        values = (inputs.get(name), getattr(given, name, None), getattr(model.generation_config, name))
        return next((value for value in values if value is not None), None)

    with torch.no_grad():
        encoded = inputs.get("encoder_outputs") or encoder(
            input_ids=inputs.get("inputs", inputs.get("input_ids")),
            attention_mask=inputs.get("attention_mask"),
            inputs_embeds=inputs.get("inputs_embeds"),
            preordered_positions=inputs.get(POSITIONS),
            output_attentions=setting("output_attentions"),
            output_hidden_states=setting("output_hidden_states"),
            return_dict=True,
        )
        with torch.autocast(encoded[0].device.type, enabled=False):
            frames = _frames(model, encoded[0], inputs)
            ends = setting("eos_token_id")
            end_ids = torch.as_tensor([] if ends is None else ends, device=frames.lengths.device)
            joint = JointScores(frames, weight, end_ids)
    processors = LogitsProcessorList([*(inputs.get("logits_processor") or ()), joint])
    return inputs | {"encoder_outputs": encoded, "logits_processor": processors}


def _frames(model: Any, states: Tensor, inputs: Mapping[str, Any]) -> Frames:
    if inputs.get(POSITIONS) is None:
        raise PreorderError(f"the mode 'monotone' needs {POSITIONS}, also beside encoder_outputs")
    signal, order = (
        model.get_encoder().preordered_signal,
        TokenOrder.of(inputs[POSITIONS], inputs.get("attention_mask")),
    )
    with align_module_device(signal):  # a device map may have offloaded it, and the embeddings
        vectors = signal.frame_vectors(states, order).float()
        blank = vectors @ signal.blank.float()
    if getattr(model.config, "scale_decoder_outputs", False):  # T5's embeddings are that much longer
        vectors = vectors * vectors.shape[-1] ** -0.5
    lengths = order.lengths * (vectors.shape[1] // states.shape[1])
    with align_module_device(model.get_output_embeddings()):
        table = model.get_output_embeddings().weight
    return Frames(vectors.to(table.device), blank.to(table.device), lengths.to(table.device), table)


def _before_the_end(targets: Tensor, config: Any) -> tuple[Tensor, Tensor]:
    """Each row's tokens without its end token and padding, moved to the left; and how many they are."""
    targets = torch.nn.functional.pad(targets, (0, 1), value=-1)  # so that there is a column
    has_ended = torch.isin(targets, torch.as_tensor(config.eos_token_id).to(targets)).cumsum(dim=1) > 0
    is_label = ~has_ended & (targets >= 0) & (targets != config.pad_token_id)
    labels = targets.clamp_min(0).gather(1, (~is_label).int().argsort(dim=1, stable=True))
    return labels, is_label.sum(dim=1)


def _count(signal: Any, fits: Tensor) -> None:
    signal.batches.add_(1)
    signal.pairs.add_(len(fits))
    signal.too_long.add_((~fits).sum().to(signal.too_long))
    if (
        signal.batches == _BATCHES_TO_FULL_WEIGHT
        and signal.too_long > _TOLERATED_TOO_LONG_SHARE * signal.pairs
    ):
        message = (
            f"{int(signal.too_long):,} of the first {int(signal.pairs):,} targets are too long for their "
            "source's frames, and train only the decoder; give equip more frames"
        )
        warnings.warn(message, PreorderWarning, stacklevel=2)
