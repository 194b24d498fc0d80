"""The settings of one neural translator."""

from typing import Literal

from pydantic import Field, JsonValue, model_validator

from preorder_nn.core.io.config_files import Schema
from preorder_nn.hf.modes.registry import PLAIN
from preorder_nn.translators.schedule import DEFAULT_SCHEDULE, DEFAULT_TAG

_FOR_PRETRAINED = {"pretrained", "source_code", "target_code", "prefix", "prompt", "chat"}
_FOR_PRETRAINED |= {"lora_rank", "add_characters"}
_NEW_RATE, _FINE_TUNING_RATE, _LORA_RATE = 1e-3, 1e-4, 5e-4
_BATCH_TOKENS = 4096
_EVALUATIONS, _FEWEST_STEPS_BETWEEN = 10, 100


class ModelSettings(Schema):
    """A new Marian model of this size, or a `pretrained` one: an encoder-decoder or a decoder-only model."""

    pretrained: str | None = None  # a folder or a Hub id
    source_code: str | None = None  # a multilingual tokenizer's language codes, such as eng_Latn
    target_code: str | None = None
    prefix: str = ""
    prompt: str | None = None  # these two are for a decoder-only model, as in the collator
    chat: bool | None = None
    lora_rank: int | None = Field(default=None, ge=1)  # by default, all weights are trained
    add_characters: bool = False  # give the tokenizer the targets' characters that it cannot write
    vocabulary: int = Field(default=8000, ge=10)
    width: int = Field(default=256, ge=2)
    layers: int = Field(default=3, ge=1)
    heads: int = Field(default=4, ge=1)
    feed_forward: int = Field(default=1024, ge=1)
    dropout: float = Field(default=0.1, ge=0, lt=1)

    @model_validator(mode="after")
    def _check(self) -> "ModelSettings":
        given = {name for name in self.model_fields_set if getattr(self, name) is not None}
        if unused := given - _FOR_PRETRAINED if self.pretrained else given & _FOR_PRETRAINED:
            raise ValueError(f"{min(unused)} has no effect with{'out' * (not self.pretrained)} pretrained")
        if self.width % self.heads:
            raise ValueError("width must be a multiple of heads")
        return self

    @property
    def default_learning_rate(self) -> float:
        if not self.pretrained:
            return _NEW_RATE
        return _LORA_RATE if self.lora_rank else _FINE_TUNING_RATE


class HubSettings(Schema):
    """Those of `training.arguments` that say where the finished model is uploaded."""

    push_to_hub: bool = False
    hub_model_id: str | None = None
    hub_private_repo: bool | None = None
    hub_token: str | None = None


class TrainingSettings(Schema):
    steps: int = Field(ge=1)
    batch_tokens: int | None = Field(default=None, ge=1)  # in a step, of each row's longer side
    batch_size: int | None = Field(default=None, ge=1)  # sentences in a step, in place of that
    accumulation: int = Field(default=1, ge=1)  # each process takes its share in this many parts
    learning_rate: float | None = Field(default=None, gt=0)  # by default, by the kind of model
    warmup: float = Field(default=0.1, ge=0, le=1)  # a share of the steps
    label_smoothing: float = Field(default=0.1, ge=0, lt=1)
    weight_decay: float = Field(default=0.01, ge=0)
    precision: Literal["fp32", "bf16", "fp16"] = "fp32"
    device: Literal["cpu", "cuda"] = "cpu"
    processes: int = Field(default=1, ge=1)  # one for each GPU
    optimizer: Literal["adamw", "muon"] = "adamw"
    save_every: int = Field(default=1000, ge=1)
    dev_every: int | None = Field(default=None, ge=1)  # steps between two dev scores
    dev_lines: int = Field(default=500, ge=1)  # how many of the dev pairs those are of
    patience: int = Field(default=5, ge=1)  # stop after this many dev scores below the best
    arguments: dict[str, JsonValue] = Field(default_factory=dict)  # further `Seq2SeqTrainingArguments`

    @model_validator(mode="after")
    def _check(self) -> "TrainingSettings":
        if self.batch_size and self.batch_tokens:
            raise ValueError("give batch_tokens or batch_size, not both")
        if self.batch_size and self.batch_size % self.parts:
            raise ValueError("batch_size must be a multiple of processes times accumulation")
        if self.precision == "fp16" and self.device == "cpu":
            raise ValueError("fp16 needs a GPU; on a CPU, use bf16 or fp32")
        if self.hub.push_to_hub and not self.hub.hub_model_id:
            raise ValueError("arguments: push_to_hub needs a hub_model_id")
        if self.hub.model_fields_set - {"push_to_hub"} and "push_to_hub" not in self.arguments:
            raise ValueError(f"arguments: {min(self.hub.model_fields_set)} has no effect without push_to_hub")
        return self

    @property
    def hub(self) -> HubSettings:
        given = self.arguments.keys() & HubSettings.model_fields.keys()
        return HubSettings.model_validate({name: self.arguments[name] for name in given})

    @property
    def sharder(self) -> str | None:
        """The argument that divides the model or its optimizer among the processes, if there is one."""
        return next((name for name in ("fsdp", "deepspeed") if self.arguments.get(name)), None)

    @property
    def parts(self) -> int:
        """Of a step: each is one pass through the model."""
        return self.processes * self.accumulation

    @property
    def part_tokens(self) -> int:
        return (self.batch_tokens or _BATCH_TOKENS) // self.parts

    @property
    def dev_interval(self) -> int:
        return self.dev_every or max(self.steps // _EVALUATIONS, _FEWEST_STEPS_BETWEEN)


class DecodingSettings(Schema):
    beams: int = Field(default=4, ge=1)
    max_new_tokens: int = Field(default=256, ge=1)
    batch_size: int = Field(default=32, ge=1)


class NeuralTranslatorSettings(Schema):
    model: ModelSettings = ModelSettings()
    training: TrainingSettings
    decoding: DecodingSettings = DecodingSettings()
    mode: str = PLAIN
    options: dict[str, JsonValue] = Field(default_factory=dict)  # those of the mode
    seed: int = 1
    tag: str = DEFAULT_TAG  # these two are for synthetic pairs
    schedule: list[tuple[float, float]] = Field(
        default=[(one.steps, one.synthetic) for one in DEFAULT_SCHEDULE]
    )

    @property
    def learning_rate(self) -> float:
        return self.training.learning_rate or self.model.default_learning_rate
