"""The `phrase_based` part of a recipe."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, NonNegativeInt, PositiveInt, model_validator

from preorder_nn.alignment.aligner import AlignerSettings
from preorder_nn.core.io.config_files import AnyPath, Schema
from preorder_nn.pipeline.preordering import BASELINE

# `distance` and `lexicalized` are phrase-based, and named after how they score a change of order.
Model = Literal["distance", "lexicalized", "hierarchical", "tree-to-string"]
CHART_MODELS: tuple[Model, ...] = ("hierarchical", "tree-to-string")

JumpLimits = Annotated[list[NonNegativeInt], Field(min_length=1), AfterValidator(lambda own: sorted({*own}))]
Discount = Annotated[float, Field(gt=0, lt=1)]
Models = Annotated[list[Model], Field(min_length=1), AfterValidator(lambda names: list(dict.fromkeys(names)))]

OTHERS = "others"  # in `only`: the reorderers that it does not name

_MOSES_DEFAULTS = {
    "models": ["lexicalized"],
    "max_phrase_words": 7,
    "translation_options": 20,
    "stack_size": 100,
    "moses": {},
}
# Chosen on FLORES dev, from English into Bhojpuri.
_MONOTONE_DEFAULTS: dict[str, Any] = {
    "jump_limits": [0],
    "max_phrase_words": 4,
    "discount": 0.5,
    "stack_size": 8,
    "lm_order": 3,
    "tuning": {"rounds": 8, "n_best": 20},
}
# For Thot, where it learns to make synthetic pairs. Chosen on the dev set of `augment-tanaka-ja-thot`.
_FEW_PAIRS = {"jump_limits": [0, 6], "max_phrase_words": 10, "translation_options": 6, "discount": 0.5}


class PhraseAligner(AlignerSettings):
    """The aligner whose links the phrases are extracted from."""

    @model_validator(mode="before")
    @classmethod
    def _for_phrases(cls, settings: object) -> object:
        if not isinstance(settings, dict):
            return settings
        if settings.get("preorder", "identity") != "identity":
            raise ValueError("each system aligns its own pre-ordered text, so preorder is no option here")
        return {"symmetrize": "grow-diag-final-and", **settings}


class Tuning(Schema):
    """Minimum error rate training on the dev set."""

    jump_limits: JumpLimits | None = None  # by default, all of them
    rounds: int = Field(default=6, ge=1)  # times that the dev set is decoded, at each of those limits
    n_best: int = Field(default=100, ge=2)
    stack_size: int | None = Field(default=None, ge=1)  # by default, that of the test set
    seed: int = Field(default=1, ge=0)


class MosesSettings(Schema):
    """What only the Moses engine has."""

    path: AnyPath | None = None  # of the installation; by default, the variable PREORDER_MOSES
    threads: int = Field(default=1, ge=1)  # of the decoder and the tuner, in each worker
    cube_pruning: bool = False  # for phrase-based search; chart search always uses it
    max_span: int = Field(default=20, ge=1)  # source words that a hierarchical rule may cover in decoding
    discount: Discount | None = None  # in place of the one for both engines
    restarts: int = Field(default=1, ge=0)  # random starting points in each round of tuning


class Selection(Schema):
    """The systems of one reorderer, where it is not to have them all."""

    models: Models | None = None
    jump_limits: JumpLimits | None = None
    smaller_stacks: list[PositiveInt] | None = None


class PhraseBasedSettings(Schema):
    """All systems of a comparison share these, so that only the order of the source differs."""

    engine: Literal["thot", "moses", "monotone"] = "thot"
    moses: MosesSettings | None = None
    models: Models = Field(default=["distance"])
    jump_limits: JumpLimits = Field(default=[0, 6])
    only: dict[str, Selection] = Field(default_factory=dict)  # by reorderer
    max_phrase_words: int = Field(default=5, ge=1, le=10)
    translation_options: int = Field(default=10, ge=1)  # for each source phrase
    discount: Discount | None = None  # taken off the count of each phrase pair, for a rare one's is too high
    stack_size: int = Field(default=10, ge=1)
    smaller_stacks: list[PositiveInt] = Field(default_factory=list)  # also decoded, for BLEU against time
    lm_order: int = Field(default=4, ge=2, le=6)
    aligner: PhraseAligner = Field(default_factory=PhraseAligner)
    tuning: Tuning = Tuning()

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_the_engine(cls, settings: Any) -> Any:
        if isinstance(settings, dict) and settings.get("engine") == "moses":
            given = {key: value for key, value in settings.items() if (key, value) != ("moses", None)}
            return _MOSES_DEFAULTS | given
        if isinstance(settings, dict) and settings.get("engine") == "monotone":
            tuning = settings.get("tuning", {})
            merged = _MONOTONE_DEFAULTS["tuning"] | tuning if isinstance(tuning, dict) else tuning
            return _MONOTONE_DEFAULTS | settings | {"tuning": merged}
        return settings

    @model_validator(mode="after")
    def _check(self) -> "PhraseBasedSettings":
        if unused := set(self.tuned_limits) - set(self.jump_limits):
            raise ValueError(f"tuning.jump_limits has {min(unused)}, which jump_limits has not")
        if max(self.jump_limits) and not max(self.tuned_limits):
            raise ValueError("monotone tuning cannot weigh jumps; add a limit above 0 to tuning.jump_limits")
        if max(self.smaller_stacks, default=0) >= self.stack_size:
            raise ValueError(f"smaller_stacks has {max(self.smaller_stacks)}, which is not below stack_size")
        if self.engine == "monotone" and self.jump_limits != [0]:
            raise ValueError("the engine monotone never jumps; jump_limits needs engine: thot or moses")
        if self.engine != "moses":
            if self.moses:
                raise ValueError("the settings under moses need engine: moses")
            if foreign := [model for model in self.models if model != "distance"]:
                raise ValueError(f"{self.engine.title()} has no {foreign[0]} model; it needs engine: moses")
        for name, selection in self.only.items():
            for key in ("models", "jump_limits", "smaller_stacks"):
                if extra := [one for one in getattr(selection, key) or () if one not in getattr(self, key)]:
                    raise ValueError(f"only.{name}.{key} has {extra[0]}, which {key} has not")
        return self

    @property
    def pair_discount(self) -> float:
        return (self.moses and self.moses.discount) or self.discount or 0

    @property
    def tuned_limits(self) -> list[int]:
        return self.tuning.jump_limits or self.jump_limits

    @property
    def tuning_stack_size(self) -> int:
        return self.tuning.stack_size or self.stack_size

    def weights_for(self, limit: int) -> int:
        """The tuned limit whose weights serve `limit`: the nearest, but never 0 for a search with jumps."""
        return min((tuned for tuned in self.tuned_limits if tuned or not limit), key=lambda t: abs(t - limit))

    def systems(self, reorderer: str | None = None) -> list[tuple[Model, int | None]]:
        """Each model with each jump limit, as far as `only` gives them to it. A chart model has no limit."""
        chosen = self._selection(reorderer)
        return [
            (model, limit)
            for model in self.models
            if model in (chosen.models or self.models)
            for limit in ([None] if model in CHART_MODELS else chosen.jump_limits or self.jump_limits)
        ]

    def stack_sizes(self, reorderer: str | None = None) -> list[int]:
        """Those with which this reorderer's systems decode the test set, rising to `stack_size`."""
        chosen = self._selection(reorderer).smaller_stacks
        return sorted({*(self.smaller_stacks if chosen is None else chosen), self.stack_size})

    def _selection(self, reorderer: str | None) -> Selection:
        if reorderer in (None, BASELINE):
            return Selection()
        return self.only.get(str(reorderer)) or self.only.get(OTHERS) or Selection()


def for_synthesis(given: Mapping[str, Any]) -> dict[str, Any]:
    """These settings, with the defaults of `augment`."""
    by_engine: dict[str, dict[str, Any]] = {"thot": _FEW_PAIRS, "moses": {"jump_limits": [6]}}
    return {**by_engine.get(str(given.get("engine", "thot")), {}), **given}
