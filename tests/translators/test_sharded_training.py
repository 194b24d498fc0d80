"""Two CPU ranks learn the same weights whether they copy the model or divide it."""

import json
import os
import socket
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
import torch
import transformers
from safetensors.torch import load_file

from preorder_nn import PreorderError
from preorder_nn.core.runtime.stages import write_rows
from preorder_nn.pipeline.scoring import ScoringSettings
from preorder_nn.pipeline.settings import PairText
from preorder_nn.translators.neural import start
from preorder_nn.translators.neural.checks import check_settings
from preorder_nn.translators.neural.examples import Example
from preorder_nn.translators.neural.job import HISTORY, Job
from preorder_nn.translators.neural.settings import NeuralTranslatorSettings

PAIRS = [("a b", "b"), ("b c a", "a c b b"), ("c", "c a"), ("a a b c", "b a c a a b")]
LOOPBACK = {"GLOO_SOCKET_IFNAME": "lo0" if sys.platform == "darwin" else "lo"}
SHARDERS = {"fsdp": {"fsdp": True}}
if find_spec("deepspeed"):  # it is no dependency
    SHARDERS |= {f"zero-{n}": {"deepspeed": {"zero_optimization": {"stage": n}}} for n in (2, 3)}
# A family, a mode and a LoRA rank.
MODELS = {
    "monotone": ("m2m_100", "monotone", None),
    "positions-lora": ("m2m_100", "positions", 2),
    "causal": ("llama", "concat", None),
}


def save_base(folder, family):
    tokenizer = start.learn_tokenizer(["a b c", "Source:\nTranslation:"], 30)
    sizes = {"vocab_size": len(tokenizer), "pad_token_id": 2, "bos_token_id": 0, "eos_token_id": 0}
    if family == "llama":
        sizes |= {"hidden_size": 8, "num_hidden_layers": 1, "num_attention_heads": 2, "intermediate_size": 8}
        sizes |= {"tie_word_embeddings": True}
    else:
        sizes |= {"d_model": 8, "decoder_start_token_id": 0, "dropout": 0.0, "attention_dropout": 0.0}
        for side in ("encoder", "decoder"):
            sizes |= {f"{side}_{name}": 2 for name in ("layers", "attention_heads", "ffn_dim")}
            sizes[f"{side}_layerdrop"] = 0.0
    auto = transformers.AutoModelForCausalLM if family == "llama" else transformers.AutoModelForSeq2SeqLM
    torch.manual_seed(0)
    auto.from_config(transformers.AutoConfig.for_model(family, **sizes)).save_pretrained(folder / family)
    tokenizer.save_pretrained(folder / family)


def add_job(folder, name, model, arguments, label="training", precision="fp32"):
    family, mode, rank = MODELS[model]
    training = {"steps": 6, "batch_size": 4, "processes": 2, "accumulation": 2, "learning_rate": 1e-2}
    training |= {"dev_every": 6, "save_every": 1, "precision": precision, "arguments": arguments}
    job = Job(
        settings=NeuralTranslatorSettings(
            model={"pretrained": str(folder / family), "lora_rank": rank},
            training=training,
            decoding={"beams": 2, "max_new_tokens": 3},
            mode=mode,
        ),
        text=PairText(source_language="en", target_language="en", pretokenized=True),
        scoring=ScoringSettings(metric="chrf"),
        rows=folder,
        tokenizer=folder / family,
        snapshots=folder / f"{name}.state",
        output=folder / name,
        label=label,
    )
    number = len(list(folder.glob("job-*")))
    (folder / f"job-{number:02}-{name}-{label}.json").write_text(job.model_dump_json(exclude_unset=True))


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """All in one launch, since that takes longer than the training."""
    folder = tmp_path_factory.mktemp("ranks")
    rows = [Example.in_source_order(*pair) for pair in PAIRS]
    for part, own in {"train": rows, "synthetic": [], "dev": rows}.items():
        write_rows(folder, part, own)
    for family in ("m2m_100", "llama"):
        save_base(folder, family)
    add_job(folder, "ruined", "monotone", {}, label="nan")
    for model in MODELS:
        add_job(folder, model, model, {})
    add_job(folder, "monotone-checkpointing", "monotone", {"gradient_checkpointing": True})
    add_job(folder, "positions-lora-checkpointing", "positions-lora", {"gradient_checkpointing": True})
    for sharder, arguments in SHARDERS.items():
        for model in MODELS:
            add_job(folder, f"{model}-{sharder}", model, arguments, label="stop")
            add_job(folder, f"{model}-{sharder}", model, arguments)
        add_job(folder, f"half-{sharder}", "monotone", arguments, precision="bf16")
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = ["--master-addr=127.0.0.1", f"--master-port={free.getsockname()[1]}"]
    launcher = [sys.executable, "-m", "torch.distributed.run", "--nproc-per-node=2", *address]
    command = [*launcher, Path(__file__).with_name("ranks.py"), folder]
    with subprocess.Popen(command, env=os.environ | LOOPBACK) as process:
        try:
            assert process.wait(timeout=600) == 0
        finally:
            process.terminate()  # unlike a kill, this lets the launcher stop its processes
    return folder


def weights(folder):
    """Attention is blind to its keys' bias, so the gradient of that is rounding error."""
    return {
        name: one
        for name, one in load_file(folder / "model.safetensors").items()
        if "k_proj.bias" not in name
    }


def endings(runs, pattern):
    return [path.read_text() for path in runs.glob(f"job-*-{pattern}.rank-*")]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("sharder", SHARDERS)
def test_a_sharded_run_that_is_stopped_and_resumed_ends_like_a_plain_one(runs, sharder, model):
    assert endings(runs, f"{model}-{sharder}-stop") == ["stopped", "stopped"]
    sharded, plain = runs / f"{model}-{sharder}", runs / model
    torch.testing.assert_close(weights(sharded), weights(plain), atol=1e-3, rtol=0)
    start = weights(runs / MODELS[model][0])
    assert (
        max((one - start[name]).abs().max() for name, one in weights(plain).items() if name in start) > 5e-3
    )
    for name in (HISTORY, "config.json", "generation_config.json"):
        assert json.loads((sharded / name).read_text()) == json.loads((plain / name).read_text())
    assert {path.suffix for path in sharded.with_suffix(".state").iterdir()} == {".safetensors"}


@pytest.mark.parametrize("sharder", SHARDERS)
def test_sharding_in_half_precision_saves_whole_float32_weights(runs, sharder):
    half, plain = weights(runs / f"half-{sharder}"), weights(runs / "monotone")
    ours, theirs = (torch.cat([one[name].flatten() for name in plain]) for one in (half, plain))
    assert 0 < (ours - theirs).abs().mean() < 2e-3
    assert ours.dtype == torch.float32 and not torch.equal(ours, ours.bfloat16().float())


@pytest.mark.parametrize("model", ["monotone", "positions-lora"])
def test_checkpointing_changes_no_weight(runs, model):
    torch.testing.assert_close(weights(runs / f"{model}-checkpointing"), weights(runs / model))


def test_a_loss_that_is_no_number_on_one_rank_stops_both_before_a_snapshot(runs):
    assert endings(runs, "nan") == ["nan: the loss is nan at step 2; lower the learning_rate"] * 2
    assert not (runs / "ruined" / HISTORY).exists()


@pytest.mark.parametrize(
    ("training", "message"),
    [
        ({"arguments": {"fsdp": True}}, "fsdp needs device: cuda"),
        ({"arguments": {"fsdp": True}, "optimizer": "muon"}, "muon needs whole"),
        ({"arguments": {"fsdp": True, "fsdp_config": {"version": 1}}}, "version 2 only"),
        ({"arguments": {"deepspeed": {"scheduler": {}}}}, "remove its scheduler"),
        ({"arguments": {"deepspeed": "absent.json"}}, "absent.json"),
    ],
)
def test_sharding_that_would_not_work_is_refused_before_training(training, message):
    with pytest.raises(PreorderError, match=message):
        check_settings(NeuralTranslatorSettings(training={"steps": 1} | training))
