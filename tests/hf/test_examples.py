import json
import os
import runpy
import shlex
import socket
import subprocess
import sys
from functools import partialmethod
from pathlib import Path

import pytest
import torch
from safetensors.torch import load_file
from transformers import Seq2SeqTrainer
from transformers.utils import cached_file
from typer.testing import CliRunner

from preorder_nn import PreorderError, PreorderWarning, load_translation_model, translate
from preorder_nn.cli.main import app
from preorder_nn.hf.modeling.loading import load_tokenizer
from preorder_nn.pipeline.file_languages import choose_reorderer

ROOT = Path(__file__).parents[2]
CORPUS = ROOT / "recipes" / "compare" / "smoke"
LOOPBACK = {"GLOO_SOCKET_IFNAME": "lo0" if sys.platform == "darwin" else "lo"}

pytestmark = pytest.mark.filterwarnings("ignore:.*length limit", "ignore:.*pin_memory")


def torchrun(script, processes, **flags):
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = ["--master-addr=127.0.0.1", f"--master-port={free.getsockname()[1]}"]
    launcher = [sys.executable, "-m", "torch.distributed.run", f"--nproc-per-node={processes}", *address]
    flags = {"source": CORPUS / "train.en", "target": CORPUS / "train.ja", "max_steps": 2} | flags
    flags |= {"use_cpu": True, "ddp_backend": "gloo", "per_device_train_batch_size": 2}
    arguments = [f"--{name}={value}" for name, value in flags.items()]
    command = [*launcher, "--", ROOT / "examples" / script, *arguments]
    with subprocess.Popen(command, env=os.environ | LOOPBACK, stderr=subprocess.PIPE, text=True) as process:
        try:
            errors = process.communicate(timeout=600)[1]
        finally:
            process.terminate()  # unlike a kill, this lets the launcher stop its processes
    assert process.returncode == 0, errors


def test_the_sequence_to_sequence_example_in_two_processes(model_of, tokenizer_of, tmp_path):
    base, output = tmp_path / "base", tmp_path / "translator"
    model_of("nllb").half().save_pretrained(base)
    tokenizer_of("nllb").save_pretrained(base)
    (tmp_path / "pairs.txt").write_text("John hit the ball.\nSam saw a dog.\nthe dog saw Sam.\n" * 2)
    flags = dict.fromkeys(["source", "target", "dev_source", "dev_target"], tmp_path / "pairs.txt")
    flags |= {"source_code": "eng_Latn", "target_code": "kor_Hang", "mode": "monotone", "lora_rank": 2}
    flags |= {"eval_strategy": "steps", "eval_steps": 1, "generation_max_length": 6, "learning_rate": 0.1}
    torchrun("train_seq2seq.py", 2, model=base, output_dir=output, label_smoothing_factor=0.1, **flags)
    model = load_translation_model(output)
    assert model.get_encoder().preordered_signal.frame_weight.any()
    assert model.config.preordering["mode"] == "monotone"
    assert model.config.preordering["reorderer"]["options"]["target"] == "ko"
    assert load_tokenizer(output).tgt_lang == "kor_Hang"
    assert len(translate(output, ["John hit Sam"], max_new_tokens=3)) == 1
    last = max(output.glob("checkpoint-*"))
    best = Path(json.loads((last / "trainer_state.json").read_text())["best_model_checkpoint"])
    torch.testing.assert_close(*(load_file(one / "adapter_model.safetensors") for one in (output, best)))


def test_the_example_trains_in_float32_and_holds_out_its_dev_pairs(model_of, tmp_path):
    example = runpy.run_path(str(ROOT / "examples" / "train_seq2seq.py"))
    model_of("marian").half().save_pretrained(tmp_path)
    options = example["Options"](str(tmp_path), CORPUS / "train.en", CORPUS / "train.ja")
    assert example["prepare_model"](options, None, []).dtype == torch.float32
    train, dev = example["read_pairs"](options, is_evaluated=True)
    assert len(dev) == 15 and len(train) > 270 and not dict(train).keys() & dict(dev).keys()


@pytest.mark.parametrize(
    ("name", "text", "to", "order"),
    [
        ("train.tr", "Topa vurdu.", None, "tr"),
        ("train.txt", "존이 공을 쳤다.", None, "ko"),
        ("train.txt", "Topa vurdu.", "tur_Latn", "tr"),
        ("train.txt", "Topa vurdu.", None, None),
    ],
)
def test_the_examples_take_the_order_from_the_target(tmp_path, name, text, to, order):
    (tmp_path / name).write_text(text, encoding="utf-8")
    if order is None:
        with pytest.raises(PreorderError, match="pass --to"):
            choose_reorderer(CORPUS / "train.en", tmp_path / name, to)
    else:
        assert choose_reorderer(CORPUS / "train.en", tmp_path / name, to).loaded_as[1]["target"] == order


def test_the_causal_example_in_two_processes(causal_of, tmp_path):
    base = causal_of()[0].name_or_path
    torchrun("train_causal_lora.py", 2, model=base, output_dir=tmp_path, max_length=128)
    model = load_translation_model(tmp_path)
    assert "Translate into Japanese:" in model.config.preordering["prompt"]["before"]
    assert all(weight.any() for name, weight in model.named_parameters() if "lora_B" in name)
    assert len(translate(tmp_path, ["John hit Sam"], max_new_tokens=3)) == 1


def run_as_documented(script, folder, monkeypatch, *flags):
    """The training command in the script's docstring, on four pairs. Returns the `translate` beside it."""
    path = ROOT / "examples" / script
    example = runpy.run_path(str(path))
    lines = [
        shlex.split(line) for line in example["__doc__"].replace("\\\n", "").splitlines() if line[:1] == " "
    ]
    assert lines[-2][:2] == ["python", f"examples/{script}"]
    for name, count in [("train.en", 4), ("train.ja", 4), ("test.en", 2)]:
        (folder / name).write_bytes(b"".join((CORPUS / name).read_bytes().splitlines(keepends=True)[:count]))
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "argv", [*lines[-2][1:], "--save_strategy=no", *flags])
    example["main"]()
    done = CliRunner().invoke(app, [*lines[-1][1:], "--max-new-tokens=8"], catch_exceptions=False)
    return done.stdout.splitlines()


@pytest.mark.filterwarnings("error:.*unknown to the tokenizer")
def test_t5_small_is_trained_saved_and_translates(t5_small, tmp_path, monkeypatch):
    trained = []
    monkeypatch.setattr(
        Seq2SeqTrainer, "save_model", partialmethod(save_and_keep, Seq2SeqTrainer.save_model, trained)
    )
    translations = run_as_documented(
        "train_seq2seq.py", tmp_path, monkeypatch, "--max_steps=2", "--generation_max_length=4"
    )
    [trainer], sources = trained, (tmp_path / "test.en").read_text().splitlines()
    tokenizer, loaded = load_tokenizer("translator"), load_translation_model("translator")
    assert loaded.config.preordering["prefix"] == "translate English to Japanese: "
    assert loaded.get_encoder().preordered_signal.weight.any()
    batch = trainer.data_collator(list(trainer.train_dataset))
    assert torch.equal(loaded(**batch).logits, trainer.model.eval()(**batch).logits)
    assert translations == translate(trainer.model, sources, tokenizer=tokenizer, max_new_tokens=8)
    labels = [ids[ids >= 0] for ids in batch["labels"]]
    assert tokenizer.batch_decode(labels, skip_special_tokens=True) == list(trainer.train_dataset["target"])


def save_and_keep(trainer, save, kept):
    save(trainer)
    kept.append(trainer)


def test_t5_small_untouched_and_with_natural_spacing(t5_small):
    sources, options = ["John can't hit the ball."], {"prefix": "translate English to German: "}
    with pytest.warns(PreorderWarning, match="records no pre-ordering"):
        assert translate(t5_small, sources, **options) == ["John kann den Ball nicht treffen."]
    natural = translate(t5_small, sources, reorderer="identity", spacing="natural", **options)
    assert natural == ["John kann den Ball nicht treffen."]


@pytest.mark.skipif("PREORDER_SLOW" not in os.environ, reason="a large model; set PREORDER_SLOW=1")
def test_smollm2_gets_an_adapter_on_its_commit(smollm2, tmp_path, monkeypatch):
    assert len(run_as_documented("train_causal_lora.py", tmp_path, monkeypatch, "--max_steps=2")) == 2
    notes = json.loads((tmp_path / "adapter" / "preordering.json").read_text())
    assert notes["base_model"] == smollm2
    assert notes["base_revision"] == Path(cached_file(smollm2, "config.json")).parent.name
    model = load_translation_model(tmp_path / "adapter")
    assert all(weight.any() for name, weight in model.named_parameters() if "lora_B" in name)
