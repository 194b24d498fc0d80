"""The mode `monotone`: a CTC head makes the model read the pre-ordered source from left to right."""

from collections.abc import Callable, Mapping
from typing import Any, cast

from pydantic import Field

from preorder_nn.core.io.config_files import Schema
from preorder_nn.hf.modes.base import EquippingMode


class MonotoneOptions(Schema):
    frames: int = Field(default=3, ge=1)  # for each source token; each may write one target token
    ctc_loss_weight: float = Field(default=0.5, ge=0)
    ctc_search_weight: float = Field(default=0.4, ge=0, lt=1)


class Monotone(EquippingMode):
    name = "monotone"
    Options = MonotoneOptions
    searches = {"ctc_search_weight": [(0.6, 0.8), (0.2, 0.0)]}  # noqa: RUF012

    def needs_control(self, options: Schema) -> bool:
        return True

    def attach(self, model: Any) -> None:
        from preorder_nn.hf.equipment.monotone_signal import attach_monotone

        attach_monotone(model.get_encoder(), self._options(model).frames)

    def finish(self, model: Any, inputs: Mapping[str, Any], outputs: Any) -> None:
        from preorder_nn.hf.equipment.ctc_head import add_ctc_loss

        if weight := self._options(model).ctc_loss_weight:
            add_ctc_loss(model, inputs, outputs, weight)

    def generate(self, model: Any, plain_generate: Callable[..., Any], inputs: dict[str, Any]) -> Any:
        from preorder_nn.hf.equipment.ctc_head import with_joint_search

        options = self._options(model)
        if "ctc_search_weight" in inputs:
            asked = {"ctc_search_weight": inputs.pop("ctc_search_weight")}
            options = cast(MonotoneOptions, self.check_options(options.model_dump() | asked))
        return plain_generate(**with_joint_search(model, inputs, options.ctc_search_weight))

    def counts(self, model: Any) -> dict[str, int]:
        signal = model.get_encoder().preordered_signal
        return {"pairs": int(signal.pairs), "too_long_for_ctc": int(signal.too_long)}

    def _options(self, model: Any) -> MonotoneOptions:
        return cast(MonotoneOptions, self.options_of(model.config))
