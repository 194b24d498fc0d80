"""One training run, on a tiny pretrained model."""

import copy
import json
import time
from itertools import islice

import numpy as np
import pytest
import torch
import transformers
from safetensors.torch import load_file

from preorder_nn import PreorderError, load_translation_model
from preorder_nn.core.runtime.stages import write_rows
from preorder_nn.hf.modeling.loading import load_tokenizer
from preorder_nn.hf.modeling.record import read_record
from preorder_nn.hf.vocabulary import add_missing_characters
from preorder_nn.pipeline.scoring import ScoringSettings, TranslationScorer
from preorder_nn.pipeline.settings import PairText
from preorder_nn.student.train import muon
from preorder_nn.translators.neural import start, supervisor, training
from preorder_nn.translators.neural.batches import plan_steps, token_batches
from preorder_nn.translators.neural.examples import Example
from preorder_nn.translators.neural.job import HISTORY, Job
from preorder_nn.translators.neural.optimizers import make_optimizer
from preorder_nn.translators.neural.settings import ModelSettings, NeuralTranslatorSettings, TrainingSettings

PAIRS = [("a b", "b"), ("b c a", "a c b b"), ("c", "c a"), ("a a b c", "b a c a a b")]


@pytest.fixture
def pretrained(tmp_path):
    """A folder with a Marian model or a GPT-2 that knows the letters a, b and c, and has no dropout."""

    def save(decoder_only=False):
        tokenizer = start.learn_tokenizer(["a b c"], 20)
        torch.manual_seed(0)
        model = start.build_model(ModelSettings(width=8, layers=1, feed_forward=8, dropout=0), tokenizer)
        if decoder_only:
            sizes = {"n_embd": 8, "n_layer": 1, "n_head": 2, "bos_token_id": 0, "eos_token_id": 0}
            dropouts = {f"{part}_pdrop": 0.0 for part in ("resid", "embd", "attn")}
            config = transformers.GPT2Config(vocab_size=len(tokenizer), **sizes, **dropouts)
            model = transformers.GPT2LMHeadModel(config)
        model.save_pretrained(tmp_path / "base")
        tokenizer.save_pretrained(tmp_path / "base")
        return tmp_path / "base"

    return save


def train(base, name="run", model=None, tokenizer=None, pairs=PAIRS, mode="text", seconds=None, **settings):
    (folder := base.with_name(name)).mkdir(exist_ok=True)
    rows = [Example.in_source_order(*pair) for pair in pairs]
    for part, own in {"train": rows, "synthetic": [], "dev": rows}.items():
        write_rows(folder, part, own)
    job = Job(
        settings=NeuralTranslatorSettings(
            model=model or ModelSettings(pretrained=str(base)),
            training={"steps": 1, "batch_size": 4, "learning_rate": 1e-3} | settings,
            decoding={"beams": 1, "max_new_tokens": 3},
            mode=mode,
        ),
        text=PairText(source_language="en", target_language="en", pretokenized=True),
        scoring=ScoringSettings(),
        rows=folder,
        tokenizer=tokenizer or base,
        snapshots=folder / "snapshots",
        output=folder / "output",
        seconds=seconds,
    )
    training.train(job)
    return job.output


def history(output):
    return json.loads((output / HISTORY).read_text())


@pytest.mark.parametrize(
    ("decoder_only", "smoothing", "mode"),
    [(False, 0, "text"), (False, 0.1, "text"), (True, 0, "text"), (False, 0.1, "monotone")],
)
def test_accumulation_leaves_the_gradient_as_it_is(pretrained, monkeypatch, decoder_only, smoothing, mode):
    base, gradients, step = pretrained(decoder_only), [], training._WatchedTrainer.training_step

    def keep_gradient(trainer, model, *arguments):
        loss = step(trainer, model, *arguments)
        own = [one.grad.flatten() for one in model.parameters() if one.grad is not None]
        gradients.append(torch.cat(own))  # not yet clipped
        return loss

    monkeypatch.setattr(training._WatchedTrainer, "training_step", keep_gradient)
    for parts in (1, 4):
        train(base, f"in-{parts}", mode=mode, label_smoothing=smoothing, accumulation=parts)
    assert len(gradients) == 5 and gradients[0].abs().max() > 0.01
    # Smoothing also reaches the padding token, which carries a mode's term: one token of these eleven.
    torch.testing.assert_close(gradients[-1], gradients[0], atol=1e-4 if mode == "monotone" else 1e-5, rtol=0)


def test_the_best_step_on_dev_is_kept_and_a_stale_run_stops(pretrained, monkeypatch, capsys):
    base, scores, weights = pretrained(), iter([5, 9, 7, 8]), []
    translate = training.translate_examples

    def watched(model, *arguments):
        weights.append(model.lm_head.weight.detach().clone())
        return translate(model, *arguments)

    monkeypatch.setattr(training, "translate_examples", watched)
    monkeypatch.setattr(TranslationScorer, "main_score", lambda *_: next(scores))
    output = train(base, steps=50, dev_every=2, patience=2)
    assert history(output)["curve"] == [[2, 5], [4, 9], [6, 7], [8, 8]]
    kept = load_translation_model(output).lm_head.weight
    assert [torch.equal(kept, one) for one in weights] == [False, True, False, False]
    assert "step 4 of 50, loss " in capsys.readouterr().err


def test_a_loss_that_is_no_number_stops_the_run_at_once(pretrained):
    base = pretrained()
    model = load_translation_model(base)
    model.lm_head.weight.data[4] = torch.nan
    model.save_pretrained(base)
    with pytest.raises(PreorderError, match="the loss is nan at step 1; lower the learning_rate"):
        train(base, steps=1000)


def test_a_run_that_is_short_of_time_skips_ahead_and_still_lowers_its_rate(pretrained, monkeypatch):
    rates, step = [], training._WatchedTrainer.training_step

    def slow_step(trainer, *arguments):
        rates.append(trainer.optimizer.param_groups[0]["lr"])
        return step(trainer, *arguments)

    monkeypatch.setattr(training._WatchedTrainer, "training_step", slow_step)
    monkeypatch.setattr(supervisor, "time", type(time)("clock"))
    supervisor.time.monotonic = lambda: len(rates)  # a second for each step
    output = train(pretrained(), steps=1000, dev_every=1000, seconds=10)
    assert len(rates) == 10 and history(output)["step"] == 1000
    assert rates[2:] == sorted(rates[2:], reverse=True) and rates[-1] < 0.25 * max(rates)


def test_slow_dev_scores_leave_most_of_a_limited_time_to_training(pretrained, monkeypatch):
    spent, step = [], training._WatchedTrainer.training_step

    def step_of_a_second(trainer, *arguments):
        spent.append(1)
        return step(trainer, *arguments)

    monkeypatch.setattr(training._WatchedTrainer, "training_step", step_of_a_second)
    monkeypatch.setattr(training, "_score_dev", lambda *_: spent.append(12) or len(spent))
    monkeypatch.setattr(supervisor, "time", type(time)("clock"))
    supervisor.time.monotonic = lambda: sum(spent)
    output = train(pretrained(), steps=1000, dev_every=100, seconds=100)
    assert spent.count(1) > 75 and history(output)["curve"][-1][0] == 1000


def test_further_arguments_reach_the_trainer_and_those_without_effect_are_refused(pretrained):
    base = pretrained()
    plain, clipped = (
        load_file(train(base, name, steps=2, arguments=arguments) / "model.safetensors")
        for name, arguments in {"a": {}, "b": {"max_grad_norm": 1e-9, "gradient_checkpointing": True}}.items()
    )
    assert any(not torch.allclose(plain[name], clipped[name], atol=1e-4) for name in plain)
    with pytest.raises(PreorderError, match="max_steps would have no effect; set steps"):
        train(base, arguments={"max_steps": 3})
    with pytest.raises(PreorderError, match="did you mean 'report_to'"):
        train(base, arguments={"report": "none"})


def test_batches_keep_to_their_tokens_and_a_long_row_goes_alone():
    lengths = np.append(np.random.default_rng(0).integers(1, 30, 199), 500)
    batches, seen = token_batches(lengths, 100, seed=1), []
    while len(seen) < len(lengths):
        rows = next(batches)
        assert len(rows) * lengths[rows].max() <= 100 or rows.tolist() == [199]
        seen += rows.tolist()
    assert sorted(seen) == list(range(200))
    first, second = ([*map(list, islice(token_batches(lengths, 100, seed), 5))] for seed in (1, 2))
    assert first != second


def test_the_learning_rate_follows_the_kind_of_model():
    models = {}, {"pretrained": "x"}, {"pretrained": "x", "lora_rank": 4}
    rates = [NeuralTranslatorSettings(model=one, training={"steps": 1}).learning_rate for one in models]
    assert rates == [1e-3, 1e-4, 5e-4]


@pytest.mark.parametrize("in_bf16", [False, True])
@pytest.mark.parametrize("for_student", [False, True])
def test_muon_steps_like_torchs(pretrained, for_student, in_bf16, monkeypatch):
    monkeypatch.setattr(muon, "has_fast_bf16", lambda device: in_bf16)
    ours = start.build_model(ModelSettings(width=16, layers=1, feed_forward=32), load_tokenizer(pretrained()))
    layers = [one.get_encoder().layers[0] for one in (ours, copy.deepcopy(ours))]
    matrices = [[layer.fc1.weight, layer.fc2.weight] for layer in layers]
    settings = TrainingSettings(steps=1, optimizer="muon", weight_decay=0.1)
    optimizers = (
        muon.Muon(matrices[0], 0.1, 0.1) if for_student else make_optimizer(ours, settings, 0.1),
        torch.optim.Muon(matrices[1], 0.1, 0.1, 0.9, adjust_lr_fn="match_rms_adamw"),
    )
    for _ in range(3):
        for first, second in zip(*matrices, strict=True):
            first.grad = torch.randn_like(first)
            second.grad = first.grad.clone()
        for optimizer in optimizers:
            optimizer.step()
    torch.testing.assert_close(*matrices, atol=0.01, rtol=0)


def test_muon_skips_an_overflow_and_unscales_the_other_steps(pretrained):
    scaled = load_translation_model(pretrained())
    plain, settings = copy.deepcopy(scaled), TrainingSettings(steps=1, optimizer="muon")
    ours, theirs = make_optimizer(scaled, settings, 1e-3), make_optimizer(plain, settings, 1e-3)
    batch = dict.fromkeys(["input_ids", "labels"], torch.tensor([[4, 5, 6]]))
    scaler = torch.amp.GradScaler("cpu", init_scale=1024)
    for factor in (1, torch.inf, 1):
        scaled.zero_grad()
        scaler.scale(scaled(**batch).loss * factor).backward()
        scaler.step(ours)
        scaler.update()
    for _ in range(2):
        plain.zero_grad()
        plain(**batch).loss.backward()
        theirs.step()
    torch.testing.assert_close(scaled.state_dict(), plain.state_dict())


def test_generation_settings_that_transformers_will_not_save_are_kept(pretrained):
    path = pretrained() / "generation_config.json"
    # Without an end token, `Trainer` adds the tokenizer's, and a changed config is checked strictly.
    path.write_text(json.dumps({"temperature": 0.7, "length_penalty": 2.0, "decoder_start_token_id": 2}))
    saved = load_translation_model(train(path.parent)).generation_config
    assert (saved.temperature, saved.length_penalty, saved.decoder_start_token_id) == (0.7, 2.0, 2)


@pytest.mark.parametrize("lora_rank", [None, 2])
def test_added_characters_are_trained_and_saved(pretrained, lora_rank):
    base, target = pretrained(), "本 を 読む"
    settings = ModelSettings(pretrained=str(base), add_characters=True, lora_rank=lora_rank)
    extended = load_tokenizer(base)
    add_missing_characters(load_translation_model(base), extended, [target])
    extended.save_pretrained(base.with_name("extended"))
    output = train(base, model=settings, tokenizer=base.with_name("extended"), pairs=[("a", target)] * 4)
    tokenizer = load_tokenizer(output)
    ids = tokenizer(target)["input_ids"]
    assert tokenizer.decode(ids, skip_special_tokens=True) == target
    models = start.build_model(settings, tokenizer), load_translation_model(output)
    before, after = (model.get_input_embeddings().weight[max(ids)] for model in models)
    assert 0 < (after - before).abs().max() < 0.01


def test_no_kernel_is_fetched_from_the_hub(pretrained, monkeypatch):
    asked = []
    monkeypatch.setattr(
        transformers.PreTrainedModel, "set_use_kernels", lambda _, use, *rest: asked.append(use)
    )
    train(pretrained())
    assert asked == [False]


def test_lora_keeps_its_base_in_half_precision_and_out_of_its_snapshots(pretrained, capsys):
    base = pretrained()
    settings = ModelSettings(pretrained=str(base), lora_rank=2)
    in_half = NeuralTranslatorSettings(model=settings, training={"steps": 1, "precision": "bf16"})
    weights = dict(start.starting_model(in_half, load_tokenizer(base)).named_parameters())
    assert {one.dtype for name, one in weights.items() if "base_layer" in name} == {torch.bfloat16}
    assert {one.dtype for one in weights.values() if one.requires_grad} == {torch.float32}

    output = train(base, model=settings, precision="bf16", mode="monotone")
    assert "training on cpu in bf16" in capsys.readouterr().err
    assert {one.dtype for one in load_translation_model(output).parameters()} == {torch.float32}
    stored = [name for name in load_file(output.parent / "snapshots/latest.safetensors") if "network" in name]
    assert stored and all("lora_" in name or "preordered_signal" in name for name in stored)


def test_a_decoder_only_models_batches_count_the_prompt_and_both_sides(pretrained):
    tokenizer = start.learn_tokenizer(["a b c", "Source:\nTranslation:"], 30)
    model = load_translation_model(pretrained(decoder_only=True))
    settings = NeuralTranslatorSettings(training={"steps": 20, "batch_tokens": 200}, mode="concat")
    collator, rows = (
        start.make_collator(settings, tokenizer, model),
        [Example.in_source_order(*one) for one in PAIRS * 9],
    )
    plan = plan_steps(rows, [], tokenizer, settings, read_record(model.config).prompt)
    sizes = [collator([rows[at].for_collator() for at in part])["input_ids"].numel() for [part] in plan]
    assert 150 < max(sizes) <= 200
