"""The `neural` part of a recipe."""

from collections.abc import Collection, Sequence
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, field_validator, model_validator

from preorder_nn.alignment.aligner import AlignerSettings
from preorder_nn.augment.schedule import DEFAULT_SCHEDULE, DEFAULT_TAG, check_schedule
from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.io.config_files import Encoding, InputFile, Schema, refuse_repeats
from preorder_nn.experiments.base.entries import ReordererEntry
from preorder_nn.experiments.base.records import public_name
from preorder_nn.phrase_based.settings import PhraseBasedSettings, for_synthesis
from preorder_nn.pipeline.preordering import BASELINE, ORACLE


def _distinct(seeds: list[int]) -> list[int]:
    refuse_repeats("seeds", list(map(str, seeds)))
    return seeds


Seeds = Annotated[list[Annotated[int, Field(ge=0, lt=2**31)]], Field(min_length=1), AfterValidator(_distinct)]
ModeName = Literal["text", "positions", "concat"]
Direction = Literal["forward", "reverse"]
Sizes = Annotated[list[Annotated[int, Field(ge=1)]], Field(min_length=1)]

BACK_TRANSLATION = "back-translation"
_LATER_SETTINGS = ("prompt", "chat", "lora_rank", "add_characters")


class NeuralSystemEntry(Schema):
    reorderer: str = BASELINE
    mode: ModeName = "text"
    seeds: Seeds | None = None  # by default, those of the baseline
    augment: list[Literal["gloss", "phrase-based", "back-translation"]] = Field(default_factory=list)
    direction: Direction = "forward"  # reverse translates into the source language
    train_sizes: Sizes | None = None  # by default, those of the section
    relative: bool = False  # also give the encoder's attention relative positions

    @field_validator("augment", mode="before")
    @classmethod
    def _as_list(cls, methods: object) -> object:
        return [methods] if isinstance(methods, str) else methods

    @model_validator(mode="after")
    def _check(self) -> "NeuralSystemEntry":
        refuse_repeats("augment", list(self.augment))
        uses_reorderer = bool(set(self.augment) - {BACK_TRANSLATION})
        if "reorderer" not in self.model_fields_set and (uses_reorderer or self.mode != "text"):
            raise ValueError("name this system's reorderer")
        if self.relative and self.mode != "positions":
            raise ValueError("relative needs the mode positions")
        if self.augment or self.direction == "reverse":
            if self.mode != "text":
                raise ValueError("an augmented or reverse system is an ordinary model, and takes no mode")
            if self.reorderer != BASELINE and not uses_reorderer:
                raise ValueError("here a reorderer has an effect only with augment: gloss or phrase-based")
            if self.reorderer == ORACLE:
                raise ValueError("monolingual text has no references, so it has no oracle order")
        return self

    @property
    def label(self) -> str:
        extras = [*self.augment, "relative" * self.relative, "reverse" * (self.direction == "reverse")]
        return ", ".join(filter(None, [f"{self.reorderer} in {self.mode}", *extras]))


class Monolingual(Schema):
    source: InputFile  # text in the corpus's source language
    encoding: Encoding | None = None
    skip: int = Field(default=0, ge=0)
    max_words: int | None = Field(default=None, ge=1)
    limit: int | None = Field(default=None, ge=1)  # of the lines that remain, use the first


class AugmentationSettings(Schema):
    monolingual: Monolingual
    tag: str = DEFAULT_TAG
    aligner: AlignerSettings | None = None  # for glossing
    schedule: list[tuple[float, float]] = Field(default=[tuple(phase) for phase in DEFAULT_SCHEDULE])  # type: ignore[misc]
    phrase_based: PhraseBasedSettings = Field(default=for_synthesis({}), validate_default=True)  # type: ignore[assignment]

    @model_validator(mode="after")
    def _check(self) -> "AugmentationSettings":
        try:
            check_schedule(self.schedule)
        except PreorderError as error:
            raise ValueError(str(error)) from None
        return self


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
        for_pretrained = {"pretrained", "source_code", "target_code", "prefix", *_LATER_SETTINGS}
        given = {name for name in self.model_fields_set if getattr(self, name) is not None}
        if unused := given - for_pretrained if self.pretrained else given & for_pretrained:
            raise ValueError(f"{min(unused)} has no effect with{'out' * (not self.pretrained)} pretrained")
        if self.width % self.heads:
            raise ValueError("width must be a multiple of heads")
        return self

    def key(self) -> dict[str, Any]:
        """For the cache. Settings that were added later count only if they are used."""
        unused = {name for name in _LATER_SETTINGS if name not in self.model_dump(exclude_defaults=True)}
        return self.model_dump(exclude=unused)


class TrainingSettings(Schema):
    steps: int = Field(ge=1)
    batch_size: int = Field(default=128, ge=1)  # sentences in a step, over all processes
    accumulation: int = Field(default=1, ge=1)  # each process takes its share in this many parts
    learning_rate: float = Field(default=1e-3, gt=0)
    warmup_share: float = Field(default=0.1, ge=0, le=1)
    label_smoothing: float = Field(default=0.1, ge=0, lt=1)
    weight_decay: float = Field(default=0.01, ge=0)
    precision: Literal["fp32", "bf16", "fp16"] = "fp32"
    device: Literal["cpu", "cuda"] = "cpu"
    processes: int = Field(default=1, ge=1)  # one for each GPU
    optimizer: Literal["adamw", "muon"] = "adamw"
    lean_steps: bool = False  # the same loss at less cost, for a new model on one CPU process
    save_every: int = Field(default=1000, ge=1)

    other_spellings = {"warmup": "warmup_share", "mixed_precision": "precision"}  # noqa: RUF012

    @field_validator("precision", mode="before")
    @classmethod
    def _unmixed(cls, precision: object) -> object:
        return "fp32" if precision in ("no", False) else precision

    @model_validator(mode="after")
    def _check(self) -> "TrainingSettings":
        if self.batch_size % (self.processes * self.accumulation):
            raise ValueError("batch_size must be a multiple of processes times accumulation")
        if self.lean_steps and (self.device, self.processes, self.accumulation) != ("cpu", 1, 1):
            raise ValueError("lean_steps is for one process on a CPU, without accumulation")
        if self.precision == "fp16" and self.device == "cpu":
            raise ValueError("fp16 needs a GPU; on a CPU, use bf16 or fp32")
        return self


class DecodingSettings(Schema):
    beams: int = Field(default=4, ge=1)
    max_new_tokens: int = Field(default=256, ge=1)
    batch_size: int = Field(default=32, ge=1)


class NeuralSettings(Schema):
    seeds: Seeds = Field(default=[1])
    systems: list[NeuralSystemEntry] = Field(default_factory=list)  # beside the baseline
    model: ModelSettings = ModelSettings()
    training: TrainingSettings
    decoding: DecodingSettings = DecodingSettings()
    train_sizes: Sizes | None = None  # train each system on the first pairs, once for each number
    augmentation: AugmentationSettings | None = None

    @property
    def studies_data(self) -> bool:
        others = (one.augment or one.train_sizes or one.direction == "reverse" for one in self.systems)
        return bool(self.train_sizes) or any(others)

    @property
    def directions(self) -> set[Direction]:
        return {system.direction for system in self.systems}

    def complete(self, reorderers: Sequence[ReordererEntry]) -> None:
        """Check the systems against the recipe's reorderers, and put the baseline first."""
        entries = {entry.name: entry for entry in reorderers}
        refuse_repeats("neural.systems", [system.label for system in self.systems])
        for system in self.systems:
            if system.reorderer not in entries:
                hint = suggest(system.reorderer, entries)
                raise ValueError(f"neural.systems: {system.reorderer!r} is not among the reorderers; {hint}")
            if entries[system.reorderer].options.get("markers") and system.mode != "text":
                raise ValueError(f"neural.systems: {system.reorderer} has markers, which need the mode text")
        self._check_augmentation()
        if self.model.pretrained and self.training.lean_steps:
            raise ValueError("neural: lean_steps needs a new model, not a pretrained one")
        if "systems" not in self.model_fields_set:
            self.systems = [NeuralSystemEntry(reorderer=name) for name in entries]
        baseline = NeuralSystemEntry(reorderer=BASELINE)
        # Each direction and size that is in use gets its own baseline, in `plan_systems`.
        if not self.studies_data and all(system.label != baseline.label for system in self.systems):
            self.systems.append(baseline)
        self.systems.sort(key=lambda system: system.label != baseline.label)
        for name in (system.reorderer for system in self.systems if entries[system.reorderer].select):
            raise ValueError(f"{name} lets Moses select, so leave it out by listing neural.systems")

    def _check_augmentation(self) -> None:
        methods = {method for system in self.systems for method in system.augment}
        if methods and not self.augmentation:
            raise ValueError("neural.systems: augment needs text, in neural.augmentation.monolingual.source")
        if self.augmentation and not methods:
            raise ValueError("neural.augmentation has no effect, because no system has augment")

    def narrow(self, reorderers: Collection[str]) -> None:
        self.systems = [system for system in self.systems if system.reorderer in reorderers]

    def describe(self) -> dict[str, Any]:
        """For the results: without paths, and without what each system says for itself."""
        hidden: Any = {"systems": True, "seeds": True, "augmentation": True, "model": {"add_characters"}}
        settings = self.model_dump(mode="json", exclude=hidden, exclude_none=True)
        if self.augmentation:
            paths: Any = {"monolingual": {"source"}, "phrase_based": {"moses"}}
            own = self.augmentation.model_dump(mode="json", exclude=paths, exclude_none=True)
            settings["augmentation"] = own
        if self.model.pretrained:
            given = self.model.model_dump(exclude_unset=True)
            settings["model"] = {**given, "pretrained": public_name(self.model.pretrained)}
        return settings
