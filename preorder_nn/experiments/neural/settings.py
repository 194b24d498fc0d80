"""The `neural` part of a recipe."""

from collections.abc import Collection, Sequence
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, ConfigDict, Field, field_validator, model_validator

from preorder_nn.alignment.aligner import AlignerSettings
from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.io.config_files import Encoding, InputFile, Schema, refuse_repeats
from preorder_nn.experiments.base.entries import ReordererEntry
from preorder_nn.experiments.base.records import public_name
from preorder_nn.hf.modes.registry import MODES, PLAIN, find_mode
from preorder_nn.phrase_based.settings import PhraseBasedSettings, for_synthesis
from preorder_nn.pipeline.preordering import BASELINE, ORACLE
from preorder_nn.translators.neural.defaults import mode_for
from preorder_nn.translators.neural.examples import Direction
from preorder_nn.translators.neural.settings import DecodingSettings, ModelSettings, TrainingSettings
from preorder_nn.translators.schedule import DEFAULT_SCHEDULE, DEFAULT_TAG, check_schedule


def _distinct(seeds: list[int]) -> list[int]:
    refuse_repeats("seeds", list(map(str, seeds)))
    return seeds


Seeds = Annotated[list[Annotated[int, Field(ge=0, lt=2**31)]], Field(min_length=1), AfterValidator(_distinct)]
Sizes = Annotated[list[Annotated[int, Field(ge=1)]], Field(min_length=1)]

BACK_TRANSLATION = "back-translation"


class NeuralSystemEntry(Schema):
    """Any further key is an option of its mode, such as `relative`."""

    model_config = ConfigDict(extra="allow")

    reorderer: str = BASELINE
    mode: str | None = None  # by default, by the model
    seeds: Seeds | None = None  # by default, those of the section
    augment: list[Literal["gloss", "phrase-based", "back-translation"]] = Field(default_factory=list)
    direction: Direction = "forward"  # reverse translates into the source language
    train_sizes: Sizes | None = None  # by default, those of the section
    # These three take the place of the section's. A control has those of its system.
    steps: int | None = Field(default=None, ge=1)
    learning_rate: float | None = Field(default=None, gt=0)
    dropout: float | None = Field(default=None, ge=0, lt=1)

    @field_validator("augment", mode="before")
    @classmethod
    def _as_list(cls, methods: object) -> object:
        return [methods] if isinstance(methods, str) else methods

    @model_validator(mode="after")
    def _check(self) -> "NeuralSystemEntry":
        refuse_repeats("augment", list(self.augment))
        uses_reorderer = bool(set(self.augment) - {BACK_TRANSLATION})
        has_mode = self.mode not in (None, PLAIN)
        if "reorderer" not in self.model_fields_set and (uses_reorderer or has_mode):
            raise ValueError("name this system's reorderer")
        self._check_options()
        if self.augment or self.direction == "reverse":
            if has_mode:
                raise ValueError("an augmented or reverse system is an ordinary model, and takes no mode")
            if self.reorderer != BASELINE and not uses_reorderer:
                raise ValueError("here a reorderer has an effect only with augment: gloss or phrase-based")
            if self.reorderer == ORACLE:
                raise ValueError("monolingual text has no references, so it has no oracle order")
        return self

    def _check_options(self) -> None:
        try:
            mode = find_mode(self.mode or PLAIN)
            for key in (self.model_extra or {}).keys() - mode.Options.model_fields.keys():
                if owners := [name for name, one in MODES.items() if key in one.Options.model_fields]:
                    raise ValueError(f"{key} needs the mode {' or '.join(owners)}")
                known = [*type(self).model_fields, *mode.Options.model_fields]
                raise ValueError(f"unknown key {key!r}; {suggest(key, known)}")
            mode.check_options(self.model_extra or {})
        except PreorderError as error:
            raise ValueError(str(error)) from None

    @property
    def options(self) -> dict[str, Any]:
        """Those of the mode that are not its defaults."""
        return (
            find_mode(self.mode or PLAIN)
            .check_options(self.model_extra or {})
            .model_dump(exclude_defaults=True)
        )

    @property
    def is_ordinary(self) -> bool:
        """Whether its model reads the source in its own order, whatever makes its synthetic pairs."""
        return self.reorderer == BASELINE or bool(self.augment)

    @property
    def label(self) -> str:
        extras = [*self.augment, *(f"{name}={value}" for name, value in self.options.items())]
        extras += ["reverse"] * (self.direction == "reverse")
        return ", ".join([f"{self.reorderer} in {self.mode or PLAIN}", *extras])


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
        if "systems" not in self.model_fields_set:
            self.systems = [NeuralSystemEntry(reorderer=name) for name in entries]
        for system in self.systems:
            if system.reorderer not in entries:
                hint = suggest(system.reorderer, entries)
                raise ValueError(f"neural.systems: {system.reorderer!r} is not among the reorderers; {hint}")
            has_markers = entries[system.reorderer].options.get("markers")
            if system.mode is None:
                system.mode = PLAIN if has_markers or system.is_ordinary else mode_for(self.model)
            if has_markers and system.mode != PLAIN:
                raise ValueError(
                    f"neural.systems: {system.reorderer} has markers, which need the mode {PLAIN}"
                )
            if system.dropout is not None and self.model.pretrained:
                raise ValueError("neural.systems: dropout has no effect with pretrained")
        refuse_repeats("neural.systems", [system.label for system in self.systems])
        self._check_augmentation()
        baseline = NeuralSystemEntry(reorderer=BASELINE, mode=PLAIN)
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
        hidden["training"] = {"arguments"}  # they may hold paths and tokens
        settings = self.model_dump(mode="json", exclude=hidden, exclude_none=True)
        settings["training"].setdefault("learning_rate", self.model.default_learning_rate)
        if self.augmentation:
            paths: Any = {"monolingual": {"source"}, "phrase_based": {"moses"}}
            own = self.augmentation.model_dump(mode="json", exclude=paths, exclude_none=True)
            settings["augmentation"] = own
        if self.model.pretrained:
            given = self.model.model_dump(exclude_unset=True)
            settings["model"] = {**given, "pretrained": public_name(self.model.pretrained)}
        return settings
