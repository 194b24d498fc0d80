"""The system's settings, grouped by the step that they change."""

from typing import Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from preorder_nn.alignment.aligner import AlignerSettings
from preorder_nn.core.io.config_files import Schema
from rule_baselines.learned.projection import Anchor

MAX_LM_ORDER = 6


class WordAligner(Schema):
    model: Literal["eflomal", "hmm", "fast_align", "neural", "joint"] = "eflomal"
    seed: int = Field(default=1, ge=0, lt=2**31)
    samplers: int = Field(default=1, ge=1)
    stem: int | None = Field(default=None, ge=1)
    encoder: str | None = None
    encoder_layers: int | None = Field(default=None, ge=1)
    device: str | None = None

    @model_validator(mode="after")
    def _check(self) -> "WordAligner":
        self.of_links()
        return self

    @model_serializer(mode="wrap")
    def _without_unused_keys(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """So that a system without an encoder still opens in earlier releases."""
        return {key: value for key, value in dump(self).items() if value is not None or key == "stem"}

    def of_links(self) -> AlignerSettings:
        """For a model that gives links, and no two directions."""
        return AlignerSettings(**self.model_dump(), symmetrize="grow-diag-final-and")


class AnalysisSettings(Schema):
    parser: str | None = None  # a spaCy pipeline; by default the installed English one
    aligner: WordAligner = WordAligner()


class TrainingSettings(Schema):
    max_size: int = Field(default=4, ge=1, le=8)  # source words in a treelet
    wildcards: bool = True
    anchor: Anchor | None = None  # by default leftmost where the target's phrases are head-first
    labels: bool = False  # the order model may ask about dependency labels
    lm_order: int = Field(default=3, ge=2, le=MAX_LM_ORDER)


class DecodingSettings(Schema):
    """`None` switches a kind of pruning off."""

    ordering: Literal["exhaustive", "greedy", "monotone"] = "exhaustive"
    exhaustive_limit: int = Field(default=7, ge=0, le=12)  # a word with more to place is ordered greedily
    n_best: int | None = Field(default=20, ge=1)  # candidates for each source node
    margin: float | None = Field(default=12, gt=0)  # how far a candidate's score may lag behind the best
    min_probability: float = Field(default=0, ge=0, le=1)  # the paper's t
    max_ratio: float | None = Field(default=100, ge=1)  # the paper's r
    translations: int | None = Field(default=10, ge=1)  # of one source treelet
    pairs_per_node: int | None = Field(default=40, ge=1)  # the paper's k


class TreeletSettings(DecodingSettings, TrainingSettings, AnalysisSettings):
    """All of them, as a recipe and a saved system list them."""
