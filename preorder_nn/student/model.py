"""The pointer network, as a Hugging Face model."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn
from transformers import AutoConfig, AutoModel, AutoTokenizer, PretrainedConfig, PreTrainedModel
from transformers import initialization as init
from transformers.utils import ModelOutput, cached_file

from preorder_nn.alignment.pretrained.pinned import PinnedEncoder
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.format_versions import check_format_version
from preorder_nn.core.text.line import ENGLISH, SOURCE_LANGUAGES
from preorder_nn.student.folder import FORMAT_VERSION, MODEL_TYPE, VOCABULARY_FILE, WEIGHTS_FILE
from preorder_nn.student.integrity import check_digests, record_digests
from preorder_nn.student.network.encoders import (
    DistanceBias,
    FrozenEncoder,
    Layer,
    PretrainedEncoder,
    RangedLinear,
    WordEncoder,
)
from preorder_nn.student.network.frozen import FrozenVocabulary
from preorder_nn.student.network.targets import CODE_WIDTH, signal_sizes
from preorder_nn.student.network.vocabulary import NO_PIECE, PieceVocabulary, TokenizerVocabulary
from preorder_nn.student.train.recipe import Decoding, Network

_HUB_OPTIONS = ("cache_dir", "local_files_only", "revision", "subfolder", "token")


class PointerConfig(PretrainedConfig):
    """A student's `config.json`.

    Args:
        format_version: The version of the folder's format. A newer one than this release knows is refused.
        **settings: The fields of a recipe's `network` and `decoding`. `encoder` holds the settings of a
            pretrained one. A student that does not read English has `source_language`, and one with a
            `frozen_encoder` has that encoder's `frozen_commit`, `frozen_digest` and `frozen_width`. One
            with several word orders lists their languages in `targets`.
    """

    model_type = MODEL_TYPE

    def __init__(self, format_version: int = 1, **settings: Any) -> None:
        check_format_version(format_version, FORMAT_VERSION, "config.json")
        self.format_version = max(format_version, _oldest_version(settings))
        for name, default in (Network().model_dump() | Decoding().model_dump()).items():
            setattr(self, name, settings.pop(name, default))
        super().__init__(**settings)


def _oldest_version(settings: dict[str, Any]) -> int:
    """An earlier release would ignore a newer key, so it must refuse such a student."""
    is_new_language = settings.get("source_language", ENGLISH) not in SOURCE_LANGUAGES
    if (
        settings.get("frozen_encoder")
        or settings.get("targets")
        or is_new_language
        or settings.get("decoder") == "free"
    ):
        return 3
    return 2 if "source_language" in settings else 1


@dataclass
class PointerOutput(ModelOutput):
    """Node 0 is the start; word i is node i + 1.

    Attributes:
        successor: [sentences, nodes, nodes]: the logit that j comes next after i.
        keep: [sentences, nodes, nodes]: for i < j, the logit that i stays anywhere before j.
        keep_by_head: [sentences, precedence heads, nodes, nodes]: what `keep` is the weighted sum of.
    """

    successor: Tensor | None = None
    keep: Tensor | None = None
    keep_by_head: Tensor | None = None


class PointerNetwork(PreTrainedModel):
    """One pass scores every pair of words; `decoders.py` finds the order with no further call.

    A batch holds sentences of one length, so there is no padding. `vocabulary.encode` makes the inputs,
    and the vocabulary is saved and loaded with the weights.

    Args:
        config: The network's sizes, its heads and its default decoder.
    """

    config_class = PointerConfig
    vocabulary: PieceVocabulary | TokenizerVocabulary | FrozenVocabulary | None = None

    def __init__(self, config: PointerConfig) -> None:
        super().__init__(config)
        self.encoder: WordEncoder | FrozenEncoder | PretrainedEncoder
        if config.frozen_encoder is not None:
            self.encoder = FrozenEncoder(config)
            digest = getattr(config, "frozen_digest", None)
            pinned = PinnedEncoder.recorded(
                config.frozen_encoder, config.frozen_layers, config.frozen_commit, digest
            )
            self.vocabulary = FrozenVocabulary(pinned, lambda: self.device)
        else:
            self.encoder = WordEncoder(config) if config.encoder is None else PretrainedEncoder(config)
        # The successor head comes first, then the precedence heads by name.
        self.head_names = sorted(config.precedence_heads)
        heads = 1 + len(self.head_names)
        self.queries = RangedLinear(self.encoder.width, heads * config.head_width)
        self.keys = RangedLinear(self.encoder.width, heads * config.head_width)
        self.distance = DistanceBias(heads, config.reach)
        self.lookahead = nn.Parameter(torch.ones(()))  # how far the pointer trusts the precedence heads
        self.targets: list[str] = getattr(config, "targets", [])
        if self.targets:
            self._signal_sizes = signal_sizes(vars(config))
            self.target_codes = nn.Parameter(torch.zeros(len(self.targets), CODE_WIDTH))
            self.target_basis = nn.Parameter(torch.zeros(CODE_WIDTH, sum(self._signal_sizes)))
        self.post_init()

    def forward(
        self, input_ids: Tensor | None = None, target_ids: Tensor | None = None, **encoder_inputs: Tensor
    ) -> PointerOutput:
        """Score every pair of words.

        Args:
            input_ids: The pieces of a batch of sentences, from `vocabulary.encode`.
            target_ids: For a student with several targets, each sentence's place in `targets`.
            **encoder_inputs: What else `vocabulary.encode` gave, for a pretrained or frozen encoder.
        """
        if self.targets:
            if target_ids is None:
                raise PreorderError("this student has several targets, so it needs target_ids")
            signals = nn.functional.normalize(self.target_codes[target_ids], dim=-1) @ self.target_basis
            *shifts, scales = signals[:, None].split(self._signal_sizes, -1)
            states = self.encoder(input_ids, shifts)
            asking = self.queries(states) * (1 + scales)
        else:
            states = self.encoder(*([] if input_ids is None else [input_ids]), **encoder_inputs)
            asking = self.queries(states)
        size, nodes, _ = states.shape
        queries, keys = (
            side.view(size, nodes, -1, self.config.head_width).transpose(1, 2)
            for side in (asking, self.keys(states))
        )
        scores = (queries @ keys.transpose(-1, -2)).float() * self.config.head_width**-0.5 + self.distance(
            nodes
        )
        weights = [self.config.precedence_heads[name] for name in self.head_names]
        keep = (scores[:, 1:] * scores.new_tensor(weights)[:, None, None]).sum(1)
        return PointerOutput(successor=scores[:, 0], keep=keep, keep_by_head=scores[:, 1:])

    @torch.no_grad()
    def _init_weights(self, module: nn.Module) -> None:
        if isinstance(module, RangedLinear):
            init.normal_(module.weight, std=0.5 * module.in_features**-0.5)
            init.zeros_(module.bias)
            init.zeros_(module.input_range)
        elif isinstance(module, WordEncoder):
            start = 0.3 * torch.randn_like(module.embedding.weight)
            start[NO_PIECE] = 0
            init.copy_(module.embedding.weight, start)
        elif isinstance(module, Layer):
            init.copy_(module.taps, 0.4 * torch.randn_like(module.taps) + torch.tensor([[0.0], [1.0], [0.0]]))
            init.copy_(module.distance.table, _looking_both_ways(*module.distance.table.shape))
        elif module is self:
            init.zeros_(self.distance.table)
            init.ones_(self.lookahead)
            if self.targets:
                init.normal_(self.target_codes, std=0.3)
                init.zeros_(self.target_basis)

    def save_pretrained(self, save_directory: str | Path, **options: Any) -> None:
        """Write the configuration, the weights and the vocabulary.

        Args:
            save_directory: The folder, which `load` then takes.
            **options: Passed on to `PreTrainedModel.save_pretrained`.
        """
        super().save_pretrained(save_directory, **options)
        if self.vocabulary is not None:
            self.vocabulary.save(Path(save_directory))
        if options.get("is_main_process", True) and (Path(save_directory) / WEIGHTS_FILE).is_file():
            record_digests(Path(save_directory))

    @classmethod
    def from_pretrained(cls, name: str | Path, *arguments: Any, **options: Any) -> Any:
        """Load a student with its vocabulary, in float32 unless `dtype` says otherwise.

        Args:
            name: A folder or a Hub id.
            *arguments: Passed on to `PreTrainedModel.from_pretrained`.
            **options: Passed on likewise.
        """
        # Weights are stored in half precision, for size alone.
        options = {"dtype": torch.float32, "use_kernels": False, **options, "use_safetensors": True}
        if (Path(name) / WEIGHTS_FILE).is_file():
            check_digests(Path(name))
        loaded = super().from_pretrained(name, *arguments, **options)
        model = loaded[0] if isinstance(loaded, tuple) else loaded
        where = {key: options[key] for key in _HUB_OPTIONS if key in options}
        if isinstance(model.encoder, WordEncoder):
            model.vocabulary = PieceVocabulary(Path(cached_file(name, VOCABULARY_FILE, **where)).read_bytes())
        elif isinstance(model.encoder, PretrainedEncoder):
            tokenizer = AutoTokenizer.from_pretrained(name, trust_remote_code=False, **where)
            model.vocabulary = TokenizerVocabulary(
                tokenizer, keeps_bare_spaces=model.config.format_version < 3
            )
        return loaded


def _looking_both_ways(heads: int, distances: int) -> Tensor:
    """Start with heads that look left and right, near and far: short training would not find that out."""
    offsets = torch.arange(distances) - distances // 2
    rows = [
        -0.5 * 0.2 ** (head // 2) * offsets.abs() - 3.0 * (offsets * (-1) ** head <= 0)
        for head in range(heads)
    ]
    return torch.stack(rows)


AutoConfig.register(MODEL_TYPE, PointerConfig)
AutoModel.register(PointerConfig, PointerNetwork)
