"""The format of a student's recipe; docs/training.md explains each key."""

import json
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from preorder_nn.alignment.recipe_corpus import RecipeCorpus
from preorder_nn.core.catalog.registry import load, read_trees
from preorder_nn.core.catalog.targets import target_code
from preorder_nn.core.errors import InputError, PreorderError, suggest
from preorder_nn.core.io.config_files import AnyPath, InputFile, Schema, load_document
from preorder_nn.core.io.files import StrPath, encoding_advice, read_text
from preorder_nn.core.languages.scripts import check_script
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.text.structure.layout import MAX_PIECE_WORDS

FORMAT_VERSION = 1
DEFAULT_CACHE = Path("runs/cache")
POINTER = "pointer"
EACH_TARGET = "{target}"

Probability = Annotated[float, Field(ge=0, le=1)]


class Network(Schema):
    encoder: str | None = None  # a pretrained encoder's Hub id or folder, in place of the next six
    pieces: int = Field(default=16_000, ge=30)
    width: PositiveInt = 128
    layers: PositiveInt = 4
    attention_width: PositiveInt = 64
    attention_heads: PositiveInt = 2
    feed_forward: PositiveInt = 384
    head_width: PositiveInt = 48
    reach: PositiveInt = 32
    frozen_encoder: str | None = None  # its vectors take the place of our pieces
    frozen_layers: PositiveInt | None = None

    @model_validator(mode="after")
    def _check(self) -> "Network":
        if self.attention_width % self.attention_heads:
            raise ValueError("attention_width must be a multiple of attention_heads")
        own = self.model_fields_set & {
            "pieces",
            "width",
            "layers",
            "attention_width",
            "attention_heads",
            "feed_forward",
            "frozen_encoder",
        }
        if self.frozen_encoder and "pieces" in own:
            raise ValueError("pieces has no effect with frozen_encoder")
        if self.frozen_layers and not self.frozen_encoder:
            raise ValueError("frozen_layers has no effect without frozen_encoder")
        if self.encoder and own:
            raise ValueError(f"{min(own)} has no effect with a pretrained encoder")
        return self


class Decoding(Schema):
    precedence_heads: dict[str, NonNegativeFloat] = Field(
        default_factory=lambda: {"order": 1.0}, min_length=1
    )
    decoder: Literal["greedy", "beam", "bracket", "free"] = "bracket"
    beam_size: PositiveInt = 4
    cohesion: NonNegativeFloat = 0.2


class Signal(Schema):
    """One source of orders, and the weight with which it trains each head."""

    kind: Literal["teacher", "links", "best-teacher", "corrected"]
    teachers: list[str] = Field(default_factory=list)
    trains: dict[str, PositiveFloat] = Field(min_length=1)

    @model_validator(mode="after")
    def _check(self) -> "Signal":
        if self.kind == "links" and (self.teachers or POINTER in self.trains):
            raise ValueError(
                "links give a partial order: they take no teachers, and cannot train the pointer"
            )
        if self.kind != "links" and not self.teachers:
            raise ValueError(f"the kind {self.kind} needs teachers")
        if self.kind == "teacher" and len(self.teachers) > 1:
            raise ValueError("give each teacher a signal of its own")
        return self


class TrainingCorpus(Schema):
    corpus: RecipeCorpus
    signals: list[Signal] = Field(default_factory=list)
    repeat: PositiveFloat = 1  # how often an epoch holds each sentence; 0.5 samples half
    trees: str | None = None  # the source is a treebank in this format, and the teachers order its trees
    target: str | None = None  # one of the recipe's targets; by default the corpus serves them all

    @model_validator(mode="after")
    def _check(self) -> "TrainingCorpus":
        if self.trees and (unused := self.corpus.model_fields_set - {"source", "encoding", "limit"}):
            raise ValueError(f"{min(unused)} has no effect with trees")
        if not self.signals:
            raise ValueError("name at least one signal")
        if any(signal.kind != "teacher" for signal in self.signals) and not self.corpus.has_links("train"):
            raise ValueError("these signals need the corpus to have a target, or links in align")
        if self.corpus.dev and not self.corpus.has_links("dev") and not self.first_teacher:
            raise ValueError("dev needs a target or links, because there is no teacher to compare with")
        return self

    @property
    def first_teacher(self) -> str | None:
        return next((teacher for signal in self.signals for teacher in signal.teachers), None)


class LinkFilter(Schema):
    ignore_words: list[str] = Field(default_factory=list)
    min_aligned: Probability = 0.25


class Training(Schema):
    steps: PositiveInt
    batch_words: PositiveInt = 3000  # per process
    accumulation: PositiveInt = 1  # batches in a step; a small corpus has few sentences of each length
    learning_rate: PositiveFloat = 3e-3
    encoder_learning_rate: PositiveFloat = 3e-5  # for a pretrained encoder
    warmup: Probability = 0.02
    weight_decay: NonNegativeFloat = 0.02
    max_words: int = Field(default=80, ge=2, le=MAX_PIECE_WORDS)
    lower_case: Probability = 0.2
    upper_case: Probability = 0.01
    unknown_words: Probability = 0.03
    dropout: float = Field(default=0, ge=0, lt=1)
    precision: Literal["fp32", "bf16", "fp16"] = "fp32"
    device: str = "auto"  # one that is named and absent is an error
    validate_every: PositiveInt = 1000
    seed: int = Field(default=1, ge=0, lt=2**31)


class StudentRecipe(Schema):
    format_version: int = FORMAT_VERSION
    output: AnyPath
    cache_dir: AnyPath = DEFAULT_CACHE
    init: str | None = None  # a student to go on from, with its vocabulary and sizes
    more_layers: NonNegativeInt = 0  # on top of those of `init`
    # Languages, each with its share of the corpora that serve them all.
    targets: dict[str, PositiveFloat] = Field(default_factory=dict)
    embeddings: str | None = None  # a pretrained model whose word vectors our own encoder starts from
    network: Network = Network()
    decoding: Decoding = Decoding()
    data: dict[str, TrainingCorpus] = Field(min_length=1)
    exclude: list[InputFile] = Field(default_factory=list)
    links: LinkFilter = LinkFilter()
    training: Training

    @model_validator(mode="before")
    @classmethod
    def _one_corpus_for_each_target(cls, content: Any) -> Any:
        """A corpus whose links are in a file such as `news.{target}.align` stands for one for each target."""
        if not isinstance(content, dict) or not all(
            isinstance(content.get(key), dict) for key in ("data", "targets")
        ):
            return content
        data = {}
        for name, source in content["data"].items():
            corpus = json.dumps(source.get("corpus"), default=str) if isinstance(source, dict) else ""
            if EACH_TARGET not in corpus:
                data[name] = source
                continue
            for target in map(str, content["targets"]):
                own = json.loads(corpus.replace(EACH_TARGET, target))
                data[f"{name}-{target}"] = source | {"corpus": own, "target": target}
        return content | {"data": data}

    @model_validator(mode="after")
    def _check_targets(self) -> "StudentRecipe":
        codes = self.target_codes
        if len(set(codes)) < len(codes):
            raise ValueError(f"targets names the language {max(codes, key=codes.count)} twice")
        if codes and (self.network.encoder or self.network.frozen_encoder):
            raise ValueError("targets has no effect with a pretrained encoder")
        for name, source in self.data.items():
            teachers = [teacher for signal in source.signals for teacher in signal.teachers]
            if source.target and target_code(source.target) not in codes:
                raise ValueError(f"data.{name}: {source.target} is not among the recipe's targets")
            if not codes and any(EACH_TARGET in teacher for teacher in teachers):
                raise ValueError(f"data.{name}: {EACH_TARGET} needs the recipe to have targets")
            is_shared = not source.corpus.dev and all(signal.kind == "teacher" for signal in source.signals)
            if (
                codes
                and not source.target
                and not (is_shared and all(EACH_TARGET in one for one in teachers))
            ):
                raise ValueError(
                    f"data.{name} needs a target, unless it has no dev set and only teachers such as "
                    f"'FOLDER:{EACH_TARGET}' label it"
                )
        return self

    @model_validator(mode="after")
    def _check(self) -> "StudentRecipe":
        if self.more_layers and not self.init:
            raise ValueError("more_layers has no effect without init")
        if self.init and "network" in self.model_fields_set:
            raise ValueError("network has no effect with init, which brings its own")
        if self.embeddings and (self.init or self.network.encoder or self.network.frozen_encoder):
            raise ValueError("embeddings has no effect with init or an encoder, which bring their own")
        if self.training.dropout and self.network.encoder:
            raise ValueError("training.dropout has no effect with network.encoder, which has its own")
        if len({source.corpus.source_language for source in self.data.values()}) > 1:
            raise ValueError("a student reads one language, so every corpus needs the same source_language")
        heads = {POINTER, *self.decoding.precedence_heads}
        trained = {
            head for source in self.data.values() for signal in source.signals for head in signal.trains
        }
        for head in sorted(trained - heads):
            raise ValueError(
                f"a signal trains {head!r}, which is not in decoding.precedence_heads; {suggest(head, heads)}"
            )
        for head in sorted(heads - trained - {POINTER}):
            raise ValueError(f"no signal trains the precedence head {head!r}")
        if POINTER in self.decoding.precedence_heads:
            raise ValueError(f"{POINTER!r} cannot name a precedence head")
        if POINTER not in trained and (self.decoding.decoder != "bracket" or self.decoding.cohesion):
            raise ValueError(
                "no signal trains the pointer, so decoding needs decoder: bracket and cohesion: 0"
            )
        if not any(source.corpus.dev for source in self.data.values()):
            raise ValueError("give at least one corpus a dev set to validate on")
        return self

    @property
    def target_codes(self) -> list[str]:
        return list(map(target_code, self.targets))

    def targets_of(self, source: TrainingCorpus) -> list[str]:
        """The codes of those that this corpus trains."""
        return [target_code(source.target)] if source.target else self.target_codes

    @property
    def source_language(self) -> str:
        return next(iter(self.data.values())).corpus.source_language


def load_recipe(path: StrPath, overrides: Sequence[str] = (), encoding: str | None = None) -> StudentRecipe:
    """Check all that can be checked before any long work starts."""
    recipe = load_document(
        path, StudentRecipe, newest_version=FORMAT_VERSION, overrides=overrides, encoding=encoding
    )
    readers: dict[str, Reorderer] = {}
    for source in recipe.data.values():
        names = {name for signal in source.signals for name in signal.teachers}
        names |= {source.corpus.aligner.preorder, recipe.init or "identity"}
        for name in sorted(names - readers.keys()):
            try:
                readers[name] = load(name.replace(EACH_TARGET, next(iter(recipe.targets), "")))
                _ = readers[name].signature
            except PreorderError as error:
                raise InputError(path, None, str(error)) from error
        if source.trees:
            deque(read_trees(source.corpus.source, source.trees, source.corpus.encoding), maxlen=0)
            continue
        source.corpus.check_lengths()
        for name in sorted(names):
            check_script(readers[name], source.corpus.sentences(), source.corpus.source)
    with encoding_advice():
        for excluded in recipe.exclude:
            read_text(excluded)
    return recipe
