"""The mode `positions`: each token's embedding also says where pre-ordering puts it."""

from typing import Any

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.config_files import Schema
from preorder_nn.hf.modes.base import EquippingMode


class PositionsOptions(Schema):
    relative: bool = False  # also give the encoder's attention the distances between tokens


class Positions(EquippingMode):
    name = "positions"
    Options = PositionsOptions

    def attach(self, model: Any) -> None:
        from preorder_nn.hf.equipment.position_signal import attach_signal

        attach_signal(model.get_encoder(), _is_relative(self.options_of(model.config)))

    def check_model(self, config: Any, options: Schema) -> None:
        if _is_relative(options) and config.model_type.endswith("t5"):
            raise PreorderError(
                "relative positions are for Marian, M2M100, NLLB, BART and mBART, and not for T5"
            )

    def needs_control(self, options: Schema) -> bool:
        return _is_relative(options)

    def needs_eager_attention(self, options: Schema) -> bool:
        return _is_relative(options)


def _is_relative(options: Schema) -> bool:
    return options == PositionsOptions(relative=True)
