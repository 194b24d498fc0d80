"""Make the network that a recipe starts from, and save the one that it ends with."""

import shutil
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any

import torch

from preorder_nn.alignment.pretrained.loading import (
    LoadedEncoder,
    best_layers,
    load_encoder,
    load_settings,
)
from preorder_nn.alignment.pretrained.pinned import PinnedEncoder
from preorder_nn.alignment.pretrained.quiet import quiet_transformers
from preorder_nn.alignment.pretrained.word_vectors import lasting_name
from preorder_nn.core.catalog.registry import STUDENT_CONFIG, load
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.output import output_folder
from preorder_nn.core.languages import ENGLISH, GENERIC
from preorder_nn.student.backends.torch_scorer import TorchScorer, load_network
from preorder_nn.student.folder import FORMAT_VERSION, WEIGHTS_FILE
from preorder_nn.student.model import PointerConfig, PointerNetwork
from preorder_nn.student.network.encoders import RangedLinear, WordEncoder
from preorder_nn.student.network.targets import fold_target
from preorder_nn.student.network.vocabulary import PieceVocabulary, TokenizerVocabulary
from preorder_nn.student.reorderer import Student
from preorder_nn.student.train.batches import TrainingData
from preorder_nn.student.train.lexicon import Lexicon, piece_vectors, vocabulary_with_words
from preorder_nn.student.train.recipe import Network, StudentRecipe

# Clipping the rarest values leaves finer steps for all the others.
_RANGE_QUANTILE = 0.99995


def initial_network(recipe: StudentRecipe, data: TrainingData) -> PointerNetwork:
    sizes, decoding = recipe.network.model_dump(), recipe.decoding.model_dump()
    if recipe.source_language != ENGLISH:
        decoding["source_language"] = recipe.source_language
    if recipe.targets:
        decoding["targets"] = recipe.target_codes
    if recipe.init:
        return _continued(recipe.init, decoding, recipe.more_layers)
    if recipe.network.encoder:
        return _on_pretrained_encoder(recipe.network.encoder, sizes | decoding)
    if recipe.network.frozen_encoder:
        frozen = _frozen_settings(recipe.network.frozen_encoder, recipe.network.frozen_layers)
        return PointerNetwork(PointerConfig(**sizes | decoding | frozen))
    learn: Callable[..., PieceVocabulary] = PieceVocabulary.learn
    if recipe.embeddings:
        pretrained, tokenizer = _load_pretrained(recipe.embeddings, "embeddings")
        learn = partial(vocabulary_with_words, tokenizer=tokenizer)
    try:
        vocabulary = learn(data.word_counts(), recipe.network.pieces)
    except RuntimeError as error:
        raise PreorderError(f"network.pieces: cannot learn such a vocabulary: {error}") from error
    network = PointerNetwork(PointerConfig(**sizes | decoding | {"pieces": vocabulary.size}))
    network.vocabulary = vocabulary
    if recipe.embeddings:
        vectors = piece_vectors(vocabulary, tokenizer, pretrained.get_input_embeddings().weight.detach())
        network.encoder.lexicon = Lexicon(vectors, recipe.network.width)
        # A word that training never shows must have its pretrained vector alone.
        network.get_parameter("encoder.embedding.weight").data[vectors.any(dim=1)] = 0
    return network


def _continued(name: str, decoding: dict[str, Any], more_layers: int) -> PointerNetwork:
    """A precedence head starts as the old head of its name, or else as the first old one."""
    student = load(name)
    if not isinstance(student, Student):
        raise PreorderError(f"init: {name} is not a student")
    if student.splitter.language not in (GENERIC, decoding.get("source_language", ENGLISH)):
        raise PreorderError(f"init: {name} needs corpora with source_language: {student.splitter.language}")
    old = load_network(student.folder)
    keys = [*Network.model_fields, "frozen_commit", "frozen_digest", "frozen_width", "format_version"]
    sizes = {key: getattr(old.config, key) for key in keys if hasattr(old.config, key)}
    if (more_layers or "targets" in decoding) and not isinstance(old.encoder, WordEncoder):
        raise PreorderError(f"init: {name} reads a pretrained encoder, so it takes no targets or more_layers")
    network = PointerNetwork(PointerConfig(**sizes | {"layers": sizes["layers"] + more_layers}, **decoding))
    heads = [
        0,
        *(1 + (old.head_names.index(head) if head in old.head_names else 0) for head in network.head_names),
    ]
    weights = old.state_dict()
    if student.target and old.targets != network.targets:  # with the same targets, it goes on with them all
        arrays = {key: value.numpy() for key, value in weights.items()}
        folded = fold_target(student.folder.config, arrays, student.target)
        weights = {key: torch.from_numpy(value) for key, value in folded.items()}
    for key, value in network.state_dict().items():
        # A new layer starts by changing nothing.
        weights.setdefault(key, 0 * value if ".merge." in key or ".contract." in key else value)
    for key in ("queries.weight", "queries.bias", "keys.weight", "keys.bias"):
        weights[key] = weights[key].unflatten(0, (-1, old.config.head_width))[heads].flatten(0, 1)
    weights["distance.table"] = weights["distance.table"][heads]
    network.load_state_dict(weights)
    network.vocabulary = network.vocabulary or old.vocabulary
    return network


def _load_pretrained(name: str, key: str) -> LoadedEncoder:
    try:
        return load_encoder(name)
    except PreorderError as error:
        raise PreorderError(f"{key}: {error}") from error


def _on_pretrained_encoder(name: str, settings: dict[str, Any]) -> PointerNetwork:
    encoder, tokenizer = _load_pretrained(name, "network.encoder")
    described = {key: value for key, value in encoder.config.to_dict().items() if not key.startswith("_")}
    settings["encoder"] = described
    network = PointerNetwork(PointerConfig(FORMAT_VERSION, **settings))
    network.encoder.get_submodule("model").load_state_dict(encoder.state_dict())
    network.vocabulary = TokenizerVocabulary(tokenizer)
    return network


def _frozen_settings(name: str, layers: int | None) -> dict[str, Any]:
    """What finds the very same encoder again, from any folder and after any push to the Hub."""
    pinned = PinnedEncoder.of(lasting_name(name), layers or best_layers(name))
    return {
        "frozen_encoder": pinned.name,
        "frozen_layers": pinned.layers,
        "frozen_commit": pinned.commit,
        "frozen_digest": pinned.digest,
        "frozen_width": load_settings(name).hidden_size,
    }


def calibrate(network: PointerNetwork, batches: Iterable[Sequence[Sequence[str]]]) -> None:
    """Measure the input ranges that int8 inference needs. The batches take the targets in turn."""
    seen: dict[RangedLinear, list[torch.Tensor]] = {
        m: [] for m in network.modules() if isinstance(m, RangedLinear)
    }

    def measure(module: Any, inputs: Any) -> None:
        sizes = inputs[0].abs().flatten().float()
        seen[module].append(sizes.topk(int((1 - _RANGE_QUANTILE) * len(sizes)) + 1).values[-1])

    hooks = [module.register_forward_pre_hook(measure) for module in seen]
    for sentences, target in zip(batches, cycle(network.targets or [""])):
        TorchScorer(network, target).score(sentences)
    for hook, (module, sizes) in zip(hooks, seen.items(), strict=True):
        hook.remove()
        module.input_range.copy_(torch.stack(sizes).quantile(0.9))


def save_student(network: PointerNetwork, folder: Path) -> None:
    weights = {name: value for name, value in network.state_dict().items() if ".lexicon." not in name}
    if (lexicon := getattr(network.encoder, "lexicon", None)) is not None:
        weights["encoder.embedding.weight"] = lexicon.folded(weights["encoder.embedding.weight"])
    weights = {name: value.half() if value.is_floating_point() else value for name, value in weights.items()}
    with output_folder(folder) as draft, quiet_transformers():
        network.save_pretrained(draft, state_dict=weights)
        shutil.copymode(
            draft / STUDENT_CONFIG, draft / WEIGHTS_FILE
        )  # safetensors writes for its owner alone
