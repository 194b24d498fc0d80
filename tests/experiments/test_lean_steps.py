import copy

import pytest
import torch
from transformers import MarianConfig, MarianMTModel

from preorder_nn import equip
from preorder_nn.experiments.neural.lean_loss import LeanLoss
from preorder_nn.experiments.neural.optimizers import make_optimizer
from preorder_nn.experiments.neural.settings import TrainingSettings
from preorder_nn.student.train import muon


def marian(dropout=0.0):
    torch.manual_seed(1)
    sizes = {"layers": 2, "attention_heads": 2, "ffn_dim": 12}
    sides = {f"{side}_{name}": size for side in ("encoder", "decoder") for name, size in sizes.items()}
    tokens = {"pad_token_id": 0, "decoder_start_token_id": 0, "eos_token_id": 1, "forced_eos_token_id": 1}
    shape = {"vocab_size": 11, "d_model": 8, "activation_function": "relu", "scale_embedding": True}
    return MarianMTModel(MarianConfig(dropout=dropout, init_std=0.3, **shape, **tokens, **sides))


def padded_batch(model):
    ids, labels = (
        torch.tensor([[3, 4, 5, 6, 7, 8, 1], [9, 2, 1, 0, 0, 0, 0]]),
        torch.tensor([[5, 1, -100], [7, 2, 1]]),
    )
    starts = model.prepare_decoder_input_ids_from_labels(labels)
    return {"input_ids": ids, "attention_mask": (ids > 0).long(), "decoder_input_ids": starts}, labels


@pytest.mark.parametrize("mode", ["text", "positions", "relative"])
def test_the_lean_loss_and_its_gradients_are_the_librarys(mode):
    model = marian()
    batch, labels = padded_batch(model)
    if mode != "text":
        for weight in equip(model, relative=mode == "relative").get_encoder().preordered_signal.parameters():
            torch.nn.init.normal_(weight)
        batch["preordered_positions"] = torch.tensor([[5, 0, 2, 1, 4, 3, 6], [1, 0, 2, 0, 0, 0, 0]])
    weights = [weight for weight in model.parameters() if weight.requires_grad]
    logits = model(**batch).logits.flatten(0, 1)
    theirs = torch.nn.functional.cross_entropy(logits, labels.flatten(), label_smoothing=0.1, reduction="sum")
    ours = LeanLoss(model, 0.1, torch.float32, seed=1)({**batch, "labels": labels})
    torch.testing.assert_close(ours, theirs)
    gradients = (torch.autograd.grad(loss / 5, weights) for loss in (ours, theirs))
    torch.testing.assert_close(*gradients)


def test_lean_dropout_keeps_the_mean_and_changes_from_call_to_call():
    loss, states = LeanLoss(marian(dropout=0.2), 0, torch.float32, seed=1), torch.ones(100, 100)
    first, second = loss._dropout_mask(states), loss._dropout_mask(states)
    assert (first == 0).float().mean() == pytest.approx(0.2, abs=0.02)
    assert first.mean() == pytest.approx(1, abs=0.02) and not torch.equal(first, second)


@pytest.mark.parametrize("in_bf16", [False, True])
@pytest.mark.parametrize("for_student", [False, True])
def test_muon_steps_like_torchs(for_student, in_bf16, monkeypatch):
    monkeypatch.setattr(muon, "has_fast_bf16", lambda device: in_bf16)
    ours = marian()
    theirs = copy.deepcopy(ours)
    settings = TrainingSettings(steps=1, optimizer="muon", learning_rate=0.1, weight_decay=0.1)
    matrices = [
        [layer.fc1.weight, layer.fc2.weight]
        for layer in (one.get_encoder().layers[0] for one in (ours, theirs))
    ]
    optimizers = (
        muon.Muon(matrices[0], 0.1, 0.1) if for_student else make_optimizer(ours, settings),
        torch.optim.Muon(matrices[1], 0.1, 0.1, 0.9, adjust_lr_fn="match_rms_adamw"),
    )
    for _ in range(3):
        for first, second in zip(*matrices, strict=True):
            first.grad = torch.randn_like(first)
            second.grad = first.grad.clone()
        for optimizer in optimizers:
            optimizer.step()
    torch.testing.assert_close(*matrices, atol=0.01, rtol=0)
