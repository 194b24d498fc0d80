"""Estimate on a CPU the GPU memory of a comparison: python benchmarks/translator_memory.py RECIPE...

It runs a forward and a backward pass of each mode on tensors that have shapes and no data, and follows the
bytes that are alive. The optimiser's state, the gradient buckets of several processes and the cache of
beam search are added by arithmetic. It leaves out CUDA's own context, fragmentation and sharding.
"""

import sys
import weakref
from typing import Any

import torch
import transformers
from torch._subclasses import FakeTensorMode
from torch.overrides import TorchFunctionMode
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves

from preorder_nn.core.io.config_files import read_recipe
from preorder_nn.hf.loss import TokenMeanLoss
from preorder_nn.hf.modes.registry import find_mode
from preorder_nn.translators.neural.settings import ModelSettings, NeuralTranslatorSettings
from preorder_nn.translators.neural.start import half_dtype, ready_for_training

ROW_TOKENS = 128  # of each side; a decoder-only model gets a whole part as one row


def encoder_decoder(family: str, tokens: int, width: int, layers: int, heads: int, inner: int) -> Any:
    sizes = {"layers": layers, "attention_heads": heads, "ffn_dim": inner, "layerdrop": 0.0}
    both = {f"{side}_{name}": size for name, size in sizes.items() for side in ("encoder", "decoder")}
    ids = {"pad_token_id": 1, "eos_token_id": 2, "decoder_start_token_id": 2}
    return transformers.AutoConfig.for_model(family, vocab_size=tokens, d_model=width, **both, **ids)


# So that nothing is downloaded. Any other model's config is read from its folder or the Hub.
KNOWN = {
    "facebook/nllb-200-distilled-600M": encoder_decoder("m2m_100", 256206, 1024, 12, 16, 4096),
    "facebook/m2m100_418M": encoder_decoder("m2m_100", 128112, 1024, 12, 16, 4096),
    "HuggingFaceTB/SmolLM2-1.7B-Instruct": transformers.LlamaConfig(
        vocab_size=49152,
        hidden_size=2048,
        intermediate_size=8192,
        num_hidden_layers=24,
        num_attention_heads=32,
        tie_word_embeddings=True,
    ),
}


class LiveBytes(TorchDispatchMode):
    def __init__(self) -> None:
        super().__init__()
        self.now = self.peak = 0
        self._seen: set[int] = set()

    def add(self, tensor: torch.Tensor) -> None:
        storage = tensor.untyped_storage()
        if id(storage) not in self._seen:
            self._seen.add(id(storage))
            weakref.finalize(storage, self._remove, id(storage), storage.nbytes())
            self.now += storage.nbytes()
            self.peak = max(self.peak, self.now)

    def _remove(self, key: int, size: int) -> None:
        self._seen.remove(key)
        self.now -= size

    def __torch_dispatch__(self, operation: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        result = operation(*args, **kwargs or {})
        for tensor in tree_leaves(result):
            if isinstance(tensor, torch.Tensor):
                self.add(tensor)
        return result


class WithoutData(TorchFunctionMode):
    """Answers for the operations that would read a tensor's values, with results of the largest shape."""

    def __torch_function__(self, function: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        name = getattr(function, "__name__", "")
        if name == "__bool__":
            return False
        if name == "unique":
            return args[0].flatten()
        if name == "nonzero":
            return args[0].long()[:, None]
        if name == "ctc_loss":
            return args[0].exp().sum((0, 2))
        return function(*args, **kwargs or {})


def config_of(model: ModelSettings) -> Any:
    if model.pretrained:
        return KNOWN.get(model.pretrained) or transformers.AutoConfig.from_pretrained(model.pretrained)
    sizes = (model.vocabulary, model.width, model.layers, model.heads, model.feed_forward)
    return encoder_decoder("marian", *sizes)


def batch_for(settings: NeuralTranslatorSettings, is_decoder_only: bool) -> dict[str, torch.Tensor]:
    tokens, mode = settings.training.part_tokens, find_mode(settings.mode)
    if is_decoder_only:
        return {"input_ids": torch.ones(1, tokens, dtype=torch.long)}
    target = torch.ones(tokens // ROW_TOKENS, ROW_TOKENS, dtype=torch.long)
    source = target.repeat(1, mode.copies)
    batch = {"input_ids": source, "attention_mask": source, "decoder_input_ids": target}
    return batch | ({"preordered_positions": source} if mode.equips else {})


def estimate(settings: NeuralTranslatorSettings) -> str:
    config, training, live = config_of(settings.model), settings.training, LiveBytes()
    is_decoder_only, half = not config.is_encoder_decoder, half_dtype(training)
    auto = transformers.AutoModelForCausalLM if is_decoder_only else transformers.AutoModelForSeq2SeqLM
    with torch.device("meta"):
        model = ready_for_training(auto.from_config(config), settings).train()
    if training.arguments.get("gradient_checkpointing") or training.arguments.get("activation_checkpointing"):
        model.gradient_checkpointing_enable()
    trained = sum(weight.nbytes for weight in model.parameters() if weight.requires_grad)
    with FakeTensorMode():
        without_data(model, live)
        held = live.now + trained * (2 + (training.processes > 1))
        with live, WithoutData():
            batch = batch_for(settings, is_decoder_only)
            with torch.autocast("cpu", half, enabled=half is not None):
                logits = model(**batch, use_cache=False).logits.float()  # as Accelerate hands them on
            labels = batch.get("decoder_input_ids", batch["input_ids"])
            loss = TokenMeanLoss(training.label_smoothing, is_decoder_only)({"logits": logits}, labels)
            del logits
            loss.backward()
    step = live.peak + trained * (2 + (training.processes > 1))
    weights = sum(weight.numel() for weight in model.parameters())
    decoding = max(held, 4 * weights) + search_bytes(config, settings)
    needs = f"{step / 1e9:.1f} GB to train, {decoding / 1e9:.1f} GB to decode"
    return f"{weights / 1e6:.0f} million weights, {needs}"


def without_data(model: Any, live: LiveBytes) -> None:
    """Move the model to fake tensors of the CPU, where autocast works. It has gradients, as after a part."""
    fakes: dict[int, torch.Tensor] = {}
    for module in model.modules():
        for tensors in (module._parameters, module._buffers):
            for name, old in tensors.items():
                if old is not None and id(old) not in fakes:
                    new: Any = torch.empty(old.shape, dtype=old.dtype)
                    if isinstance(old, torch.nn.Parameter):
                        new = torch.nn.Parameter(new, old.requires_grad)
                    live.add(new)
                    if new.requires_grad:
                        new.grad = torch.empty_like(new)
                        live.add(new.grad)
                    fakes[id(old)], new.original = new, old  # which keeps its id from being used again
                tensors[name] = None if old is None else fakes[id(old)]


def search_bytes(config: Any, settings: NeuralTranslatorSettings) -> int:
    """The keys and values of all beams at the length limit, and a few copies of their scores, in float32."""
    decoding = settings.decoding
    tokens = find_mode(settings.mode).copies * ROW_TOKENS + decoding.max_new_tokens
    for_a_beam = 2 * config.num_hidden_layers * config.hidden_size * tokens + 4 * config.vocab_size
    return 4 * for_a_beam * decoding.beams * decoding.batch_size


def main(paths: list[str]) -> None:
    for path in paths:
        neural = read_recipe(path)["neural"]
        shared = {name: neural[name] for name in ("model", "training", "decoding") if name in neural}
        for mode in dict.fromkeys(system["mode"] for system in neural["systems"]):
            print(f"{path}, {mode}: {estimate(NeuralTranslatorSettings(mode=mode, **shared))}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
