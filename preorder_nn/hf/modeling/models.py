"""Translation models that take pre-ordered positions.

Each has a model type of its own, so that no loader can mistake its checkpoint for a plain model's.
Importing this module registers them with the Auto classes.
"""

import inspect
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar

import transformers
from transformers import AutoConfig, AutoModelForSeq2SeqLM, initialization

from preorder_nn.core.errors import PreorderError
from preorder_nn.hf.equipment.names import POSITIONS, SIGNAL
from preorder_nn.hf.modeling.adapters import (
    before_state_dict,
    register_default_layers,
    train_signal_in_adapters,
)
from preorder_nn.hf.modeling.equipped import equipped_mode
from preorder_nn.hf.modeling.model_inputs import Mode, shifted_right
from preorder_nn.hf.modeling.record import Record, own_config, read_record
from preorder_nn.hf.modeling.saving import keep_reorderer_with
from preorder_nn.hf.modeling.token_mean import TOKENS_IN_STEP, as_part_of_step, keep_token_mean
from preorder_nn.hf.modes.base import EquippingMode
from preorder_nn.hf.modes.registry import FIRST_EQUIPPED, find_mode, mode_names

M = TypeVar("M")

_EQUIPPED_CLASSES: dict[type, Any] = {}

NOT_EQUIPPED = "this model is not equipped for pre-ordered positions; call preorder_nn.equip(model) first"


def equip(model: M, mode: Mode | None = None, **options: Any) -> M:
    """Give a Marian, M2M100 or NLLB, BART, mBART or T5 model the input `preordered_positions`, in place.

    Its outputs stay the same until it is trained. A model that is equipped already keeps what it has learned.

    Args:
        model: The model itself, before `get_peft_model`, an optimizer or a `Trainer` takes it. It may have
            a device map.
        mode: "positions", which is the default for a model that has none yet, or "monotone".
        **options: Those of the mode. "positions" has `relative`, and "monotone" has `frames`,
            `ctc_loss_weight` and `ctc_search_weight`.
    """
    plain: Any = model
    if is_equipped(plain):
        _check_same_equipment(unwrapped(plain).config, mode, options)
        guard(unwrapped(plain))
        return model
    own = find_mode(mode or FIRST_EQUIPPED)
    if not isinstance(own, EquippingMode):
        raise PreorderError(f"the mode {own.name!r} needs no equip, which is for {mode_names(equips=True)}")
    chosen = own.check_options(options)
    if type(unwrapped(plain)) in _EQUIPPED_CLASSES and unwrapped(plain) is not plain:
        raise PreorderError(f"equip the model before it is wrapped in a {type(plain).__name__}")
    if type(plain) not in _EQUIPPED_CLASSES:
        names = ", ".join(cls.__name__ for cls in _EQUIPPED_CLASSES)
        raise PreorderError(f"cannot equip a {type(plain).__name__}; the mode {own.name!r} takes: {names}")
    # A device map wraps `forward` too, but in a way that can be redirected.
    is_mapped = getattr(vars(plain).get("forward"), "__wrapped__", None) is vars(plain).get("_old_forward", 0)
    if "forward" in vars(plain) and not is_mapped:  # it would go on calling the plain class's method
        raise PreorderError("equip the model before Trainer or Accelerate takes it over")
    own.check_model(plain.config, chosen)
    record = read_record(plain.config) or Record(mode=own.name)
    config = own_config(plain)
    config.preordering = record.stored() if record.mode == own.name else None
    own.write_options(config, chosen)
    if own.needs_eager_attention(chosen):
        plain.set_attn_implementation("eager")
    plain.__class__ = _EQUIPPED_CLASSES[type(plain)]
    config.__class__ = plain.config_class
    own.attach(plain)
    getattr(plain.get_encoder(), SIGNAL).train(plain.training)
    if is_mapped:
        _redirect_device_map(plain)
    guard(plain)
    if "peft_config" in vars(plain):
        train_signal_in_adapters(plain)
    return model


def _check_same_equipment(config: Any, mode: Mode | None, options: dict[str, Any]) -> None:
    own = _mode_of(config)
    if mode is not None and find_mode(mode) is not own:
        raise PreorderError(f"this model is equipped already, for the mode {own.name!r}")
    wanted, held = own.check_options(options), own.options_of(config)
    for name in wanted.model_dump(exclude_defaults=True):
        if getattr(wanted, name) != getattr(held, name):
            raise PreorderError(f"this model is equipped already, with {name}={getattr(held, name)}")


def _mode_of(config: Any) -> EquippingMode:
    if (mode := equipped_mode(config)) is None:
        raise PreorderError(NOT_EQUIPPED)
    return mode


def _redirect_device_map(model: Any) -> None:
    model._old_forward = type(model).forward.__get__(model)
    update_wrapper(model.forward, model._old_forward, updated=())
    # Whoever applies the map again, as PEFT does, expects every weight in it.
    name, signal = next(item for item in model.named_modules() if item[0].endswith(SIGNAL))
    places = getattr(model, "hf_device_map", None)
    if places and not any(not part or name.startswith(f"{part}.") for part in places):
        device = next(signal.parameters()).device
        places[name] = device.index if device.type == "cuda" else str(device)


def guard(model: Any) -> None:
    """Make this one model refuse positions that it would ignore, and save all it needs, in adapters too."""
    _keep_sinusoids(model)
    if isinstance(model, _EquippedModel):
        register_default_layers()
    keep_token_mean(model)
    keep_reorderer_with(model)
    if not vars(model).get("_guarded_for_preordering"):
        model._guarded_for_preordering = True
        model.register_forward_pre_hook(_refuse_ignored_positions, with_kwargs=True)
        model.register_state_dict_pre_hook(before_state_dict)


def _keep_sinusoids(model: Any) -> None:
    """Marian's are meant to be fixed, so it does not save them. But loading makes them trainable.

    They are saved as well as frozen, since they may have been trained already, or be unfrozen later.
    """
    if isinstance(model, transformers.MarianMTModel):
        for side in (model.get_encoder(), model.get_decoder()):
            side.embed_positions.requires_grad_(False)
        model._keys_to_ignore_on_save = set()


def _refuse_ignored_positions(model: Any, args: Any, kwargs: dict[str, Any]) -> None:
    """A plain model takes any keyword and ignores it."""
    if kwargs.get(POSITIONS) is not None and not isinstance(model, _EquippedModel):
        raise PreorderError(NOT_EQUIPPED)


def unwrapped(model: Any) -> Any:
    """The transformers model inside the wrappers of PEFT, of distributed training or of `torch.compile`."""
    modules = model.modules() if hasattr(model, "modules") else ()
    inner = next((module for module in modules if isinstance(module, transformers.PreTrainedModel)), None)
    if inner is None:
        raise PreorderError(f"model must be a transformers model, not a {type(model).__name__}")
    return inner


def is_equipped(model: Any) -> bool:
    """Looks inside wrappers, such as those for distributed training."""
    return any(isinstance(module, _EquippedModel) for module in model.modules())


class _EquippedConfig:
    """A plain model class loads any model type, and would drop the signal's weights with a log line.

    It does obey the key `transformers_weights`, so a saved config holds a note there that stops it.
    """

    def __post_init__(self, **kwargs: Any) -> None:
        kwargs.pop("transformers_weights", None)
        super().__post_init__(**kwargs)  # type: ignore[misc]

    def to_diff_dict(self) -> dict[str, Any]:
        note = "this model needs pre-ordered positions; open it with preorder_nn.load_translation_model"
        return {**super().to_diff_dict(), "transformers_weights": note}  # type: ignore[misc]


class _EquippedModel:
    config: Any
    get_encoder: Callable[[], Any]

    def __init__(self, config: Any) -> None:
        mode = _mode_of(config)
        if mode.needs_eager_attention(mode.options_of(config)):
            if config._attn_implementation not in (None, "eager"):
                raise PreorderError("for this model, attn_implementation must be 'eager'")
            config._attn_implementation = "eager"
        super().__init__(config)  # type: ignore[call-arg]
        mode.attach(self)

    def generate(self, *args: Any, **kwargs: Any) -> Any:
        plain_generate = super().generate  # type: ignore[misc]
        names = inspect.signature(plain_generate).parameters
        inputs = dict(**dict(zip(names, args, strict=False)), **kwargs)
        return _mode_of(self.config).generate(self, plain_generate, inputs)

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        # PEFT leaves this on a model once it has frozen all but its own weights.
        if name == "peft_config" and value:
            train_signal_in_adapters(self)

    def initialize_weights(self) -> None:
        """Runs after loading, and leaves loaded weights alone."""
        signal = getattr(self.get_encoder(), SIGNAL, None)
        if signal is not None and not getattr(signal, "_is_hf_initialized", False):
            for weight in [*signal.parameters(), *signal.buffers()]:
                initialization.zeros_(weight)
        super().initialize_weights()  # type: ignore[misc]


def _taking_positions(plain_forward: Callable[..., Any]) -> Callable[..., Any]:
    signature = inspect.signature(plain_forward)
    names = list(signature.parameters)[1:]

    def forward(self: Any, *args: Any, preordered_positions: Any = None, **kwargs: Any) -> Any:
        kwargs = dict(**dict(zip(names, args, strict=False)), **kwargs)
        if kwargs.get("encoder_outputs") is None:
            inputs = {name: kwargs.get(name) for name in ("input_ids", "attention_mask", "inputs_embeds")}
            wishes = {name: value for name, value in kwargs.items() if name.startswith("output_")}
            kwargs["encoder_outputs"] = self.get_encoder()(
                **inputs, **wishes, preordered_positions=preordered_positions, return_dict=True
            )
        wants_fields = kwargs.pop("return_dict", None)
        tokens_in_step = kwargs.pop(TOKENS_IN_STEP, None)
        outputs = plain_forward(self, **kwargs, return_dict=True)
        _mode_of(self.config).finish(self, {**kwargs, POSITIONS: preordered_positions}, outputs)
        as_part_of_step(outputs, kwargs.get("labels"), tokens_in_step)
        return (
            outputs
            if (self.config.return_dict if wants_fields is None else wants_fields)
            else outputs.to_tuple()
        )

    # `Trainer` and `generate` read the signature to learn which inputs the model takes.
    added = inspect.Parameter(POSITIONS, inspect.Parameter.KEYWORD_ONLY, default=None)
    parameters = sorted([*signature.parameters.values(), added], key=lambda parameter: parameter.kind)
    forward.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return forward


def _register(equipped: Any) -> Any:
    plain = equipped.__bases__[-1]
    equipped.forward = _taking_positions(plain.forward)
    AutoConfig.register(equipped.config_class.model_type, equipped.config_class, exist_ok=True)
    AutoModelForSeq2SeqLM.register(equipped.config_class, equipped, exist_ok=True)
    _EQUIPPED_CLASSES[plain] = equipped
    return equipped


class PreorderedMarianConfig(_EquippedConfig, transformers.MarianConfig):
    model_type = "preordered_marian"


@_register
class PreorderedMarianModel(_EquippedModel, transformers.MarianMTModel):
    config_class = PreorderedMarianConfig


class PreorderedM2M100Config(_EquippedConfig, transformers.M2M100Config):
    model_type = "preordered_m2m_100"


@_register
class PreorderedM2M100Model(_EquippedModel, transformers.M2M100ForConditionalGeneration):
    config_class = PreorderedM2M100Config

    def prepare_decoder_input_ids_from_labels(self, labels: Any) -> Any:
        """The other families have this, and collators look for it."""
        return shifted_right(labels, self.config)


class PreorderedBartConfig(_EquippedConfig, transformers.BartConfig):
    model_type = "preordered_bart"


@_register
class PreorderedBartModel(_EquippedModel, transformers.BartForConditionalGeneration):
    config_class = PreorderedBartConfig


class PreorderedMBartConfig(_EquippedConfig, transformers.MBartConfig):
    model_type = "preordered_mbart"


@_register
class PreorderedMBartModel(_EquippedModel, transformers.MBartForConditionalGeneration):
    config_class = PreorderedMBartConfig


class PreorderedT5Config(_EquippedConfig, transformers.T5Config):
    model_type = "preordered_t5"


@_register
class PreorderedT5Model(_EquippedModel, transformers.T5ForConditionalGeneration):
    config_class = PreorderedT5Config


class PreorderedMT5Config(_EquippedConfig, transformers.MT5Config):
    model_type = "preordered_mt5"


@_register
class PreorderedMT5Model(_EquippedModel, transformers.MT5ForConditionalGeneration):
    config_class = PreorderedMT5Config
