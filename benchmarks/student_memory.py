"""Estimate on a CPU the GPU memory that a student's recipe needs: python benchmarks/student_memory.py RECIPE

It counts the bytes of the weights, their gradients and the optimisers' state, and of all that a forward pass
keeps for the backward one, in float32 and for sentences of `max_words` words. It leaves out CUDA's own
context, and scratch space.
"""

import sys
from collections import Counter

import torch

from preorder_nn.alignment.pretrained.loading import load_encoder
from preorder_nn.core.io.config_files import read_recipe
from preorder_nn.student.model import PointerConfig, PointerNetwork
from preorder_nn.student.network.vocabulary import PieceVocabulary, TokenizerVocabulary
from preorder_nn.student.train.optimization import make_optimizers, take_step
from preorder_nn.student.train.recipe import Decoding, Network, Training
from preorder_nn.student.train.training import Objective

LONG_WORD = "Kinkakuji"  # it has as many subwords as a word may have


def network_of(recipe: dict) -> PointerNetwork:
    sizes = Network(**recipe["network"])
    settings = sizes.model_dump() | Decoding(**recipe["decoding"]).model_dump()
    if sizes.encoder:
        encoder = load_encoder(sizes.encoder)
        network = PointerNetwork(PointerConfig(**settings | {"encoder": encoder.model.config.to_dict()}))
        network.vocabulary = TokenizerVocabulary(encoder.tokenizer)
    else:
        network = PointerNetwork(PointerConfig(**settings, targets=list(recipe.get("targets", ()))))
        network.vocabulary = PieceVocabulary.learn(Counter([LONG_WORD]), sizes.pieces)
        network.encoder.dropout = recipe["training"].get("dropout", 0)
    return network.train()


def kept_bytes(network: PointerNetwork, sentences: int, words: int) -> int:
    """Leaves gradients in the network."""
    assert network.vocabulary is not None
    encoded = network.vocabulary.encode([[LONG_WORD] * words] * sentences)
    inputs = {name: torch.from_numpy(ids) for name, ids in encoded.items()}
    if network.targets:
        inputs["target_ids"] = torch.zeros(sentences, dtype=torch.long)
    heads, kept = 1 + len(network.head_names), {}

    def keep(tensor: torch.Tensor) -> torch.Tensor:
        kept[tensor.untyped_storage().data_ptr()] = tensor.untyped_storage().nbytes()
        return tensor

    with torch.autograd.graph.saved_tensors_hooks(keep, lambda tensor: tensor):
        ranks = torch.arange(words).expand(sentences, heads, words)
        loss = Objective(network)(inputs, ranks, torch.ones(sentences, heads))
    loss.backward()
    return sum(kept.values())


def main(path: str) -> None:
    recipe = read_recipe(path)
    network, training = network_of(recipe), Training(**recipe["training"])
    # The difference leaves out the weights, which are kept too.
    one, two = (kept_bytes(network, sentences, training.max_words) for sentences in (1, 2))
    batch = (two - one) * (training.batch_words // (training.max_words + 1))
    optimizers = make_optimizers(network, training)
    take_step(network, optimizers)
    states = [value for one in optimizers for state in one.state.values() for value in state.values()]
    weights = sum(weight.nbytes for weight in network.parameters())
    fixed = 2 * weights + sum(value.nbytes for value in states)
    print(f"{weights / 4e6:.0f} million weights")
    print(f"{fixed / 1e9:.1f} GB with gradients and optimisers, {batch / 1e9:.1f} GB for a batch")


if __name__ == "__main__":
    main(sys.argv[1])
