"""One training run of `compare`, on a tiny pretrained model."""

import copy
import json

import pytest
import torch
import transformers

from preorder_nn import load_translation_model
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.experiments.neural import start, training
from preorder_nn.experiments.neural.optimizers import make_optimizer
from preorder_nn.experiments.neural.settings import ModelSettings, TrainingSettings
from preorder_nn.hf.modeling.loading import load_tokenizer
from preorder_nn.pipeline.corpus import prepare_corpus

PAIRS = [("a b", "b"), ("b c a", "a c b b"), ("c", "c a"), ("a a b c", "b a c a a b")]


@pytest.fixture
def pretrained(tmp_path, monkeypatch):
    """A folder with a Marian model or a GPT-2 that knows the letters a, b and c, and has no dropout."""

    def save(decoder_only=False):
        with monkeypatch.context() as patch:
            patch.setattr(start, "_training_texts", lambda corpus: ["a b c"])
            tokenizer = start._learn_tokenizer(None, 20)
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


def train(base, model=None, tokenizer=None, pairs=PAIRS, **settings):
    rows = [{"source": source.split(), "target": target} for source, target in pairs]
    rows = [row | {"order": list(range(len(row["source"])))} for row in rows]
    base.with_name("rows").write_text("".join(json.dumps(row) + "\n" for row in rows))
    job = training.Job.model_construct(
        model=model or ModelSettings(pretrained=str(base)),
        training=TrainingSettings(steps=1, batch_size=4, **settings),
        mode="text",
        seed=1,
        tokenizer=tokenizer or base,
        **{name: base.with_name(name) for name in ("rows", "snapshot", "output")},
    )
    training.train(job)
    return job.output


@pytest.mark.parametrize(("decoder_only", "smoothing"), [(False, 0), (False, 0.1), (True, 0)])
def test_accumulation_leaves_the_gradient_as_it_is(pretrained, monkeypatch, decoder_only, smoothing):
    base, gradients = pretrained(decoder_only), []

    def keep_gradient(trainer, model, *arguments):
        loss = transformers.Seq2SeqTrainer.training_step(trainer, model, *arguments)
        gradients.append(model.get_input_embeddings().weight.grad.clone())  # not yet clipped
        return loss

    monkeypatch.setattr(training._LeanTrainer, "training_step", keep_gradient)
    for accumulation in (1, 4):
        train(base, label_smoothing=smoothing, accumulation=accumulation)
    assert len(gradients) == 5 and gradients[0].abs().max() > 0.01
    torch.testing.assert_close(gradients[-1], gradients[0])


def test_muon_skips_an_overflow_and_unscales_the_other_steps(pretrained):
    scaled = load_translation_model(pretrained())
    plain, settings = copy.deepcopy(scaled), TrainingSettings(steps=1, optimizer="muon")
    ours, theirs = make_optimizer(scaled, settings), make_optimizer(plain, settings)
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
def test_added_characters_are_trained_and_saved(pretrained, recipe_of, lora_rank):
    base, recipe = pretrained(), recipe_of()
    settings = ModelSettings(pretrained=str(base), add_characters=True, lora_rank=lora_rank)
    stages = Stages(recipe.cache_dir)
    corpus = prepare_corpus(recipe.corpus, stages)
    folder = start.prepare_tokenizer(settings, corpus, stages).folder
    target = corpus["train"].pairs[0].target
    output = train(base, settings, folder, [("a", target)] * 4)
    tokenizer = load_tokenizer(output)
    ids = tokenizer(target)["input_ids"]
    assert tokenizer.decode(ids, skip_special_tokens=True) == target
    models = start.build_model(settings, tokenizer), load_translation_model(output)
    before, after = (model.get_input_embeddings().weight[max(ids)] for model in models)
    assert 0 < (after - before).abs().max() < 0.01
