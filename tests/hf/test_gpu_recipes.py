"""Each GPU recipe, on a CPU and at toy size, with a model of the family that it names."""

import gzip
import json
import re
import shutil
import subprocess
import sys
import time
import weakref
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import psutil
import pytest
import torch
import transformers
from safetensors.torch import load_file

from preorder_nn import PreorderError, load, load_translation_model
from preorder_nn.experiments.comparison import compare
from preorder_nn.experiments.neural.plan import plan_systems
from preorder_nn.experiments.recipe import load_recipe
from preorder_nn.hf.modeling.loading import load_tokenizer
from preorder_nn.hf.vocabulary import add_missing_characters
from preorder_nn.student.train import recipe as student_recipe
from preorder_nn.student.train.optimization import read_record
from preorder_nn.student.train.training import train_student
from preorder_nn.translators.neural import launch, publishing, system, training

RECIPES = Path(__file__).parents[2] / "recipes"
TOY_RUN = [
    "neural.seeds=[1]",
    "neural.training.device=cpu",
    "neural.training.processes=1",
    "neural.training.steps=2",
    "neural.training.accumulation=1",
    "neural.training.batch_tokens=200",
    "aligner={model: hmm}",
    "neural.decoding.max_new_tokens=3",
]
NLLB = "facebook/nllb-200-distilled-600M"
# The model that each comparison names, and the family of its stand-in.
COMPARISONS = {
    "gpu-kyoto-base": (None, "marian"),
    "gpu-kyoto-finetune": ("facebook/m2m100_418M", "m2m_100"),
    "gpu-kyoto-causal": ("HuggingFaceTB/SmolLM2-1.7B-Instruct", "llama"),
    "gpu-seed-nllb": (NLLB, "m2m_100"),
    "gpu-seed-nllb-lora": (NLLB, "m2m_100"),
}

VERBS, THINGS = ("hit", "saw", "threw"), ("ball", "dog", "red ball", "big dog")
BHOJPURI = {"John": "जॉन", "Sam": "सैम", "hit": "मारल", "saw": "देखल", "threw": "फेंकल", "the": "ऊ"}
BHOJPURI |= {"ball": "गेंद", "dog": "कुकुर", "red": "लाल", "big": "बड़"}
DEV_TARGET = "ठीठ"  # no training target has these letters

pytestmark = pytest.mark.filterwarnings("ignore:.*length limit")


@pytest.fixture(autouse=True)
def toy_corpora(tmp_path, monkeypatch):
    """A few lines of the smoke corpus, where the recipes look for theirs."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREORDER_DATA", str(tmp_path))
    kyoto = tmp_path / "kyoto-ja"
    kyoto.mkdir()
    for file in (RECIPES / "compare" / "smoke").iterdir():
        lines = file.read_bytes().splitlines(keepends=True)
        if file.stem == "train":
            (kyoto / f"{file.name}.gz").write_bytes(gzip.compress(b"".join(lines[:48])))
        else:
            (kyoto / file.name).write_bytes(b"".join(lines[:4]))
    for name in ("kftt-gold-ja", "flores"):
        (tmp_path / name).mkdir()
        shutil.copy(kyoto / "dev.en", tmp_path / name)
    (tmp_path / "seed").mkdir()
    english = [f"{who} {verb} the {what}." for who in ("John", "Sam") for verb in VERBS for what in THINGS]
    for part, lines in {"train": english[4:], "dev": english[:2], "test": english[2:4]}.items():
        targets = [" ".join(BHOJPURI[word] for word in line[:-1].split()[::-1]) for line in lines]
        targets = [DEV_TARGET] * len(lines) if part == "dev" else targets
        for code, side in {"eng_Latn": lines, "bho_Deva": targets}.items():
            content = "".join(f"{line}\n" for line in side).encode()
            (tmp_path / "seed" / f"{part}.{code}.gz").write_bytes(gzip.compress(content))


@pytest.fixture
def nllb(tokenizer_of, model_of):
    """NLLB's tokenizer class with its language codes, and a model that can write the toy targets."""
    tokenizer = transformers.NllbTokenizer.from_pretrained(
        tokenizer_of("nllb").name_or_path, extra_special_tokens=["eng_Latn", "bho_Deva"]
    )
    model = model_of("nllb")
    add_missing_characters(model, tokenizer, [*BHOJPURI.values(), DEV_TARGET])
    return model, tokenizer


def save_as_bin(model, tokenizer, name):
    """In a folder that is named like the Hub id, so that the recipe finds it."""
    model.config.save_pretrained(name)
    tokenizer.save_pretrained(name)
    torch.save(model.state_dict(), Path(name, "pytorch_model.bin"))


def test_no_gpu_recipe_is_left_out():
    assert {path.stem for path in RECIPES.glob("*/gpu-*")} == {
        *COMPARISONS,
        "gpu-pretrained-ja",
        "gpu-en-xx-large",
    }


@pytest.mark.parametrize("name", COMPARISONS)
def test_a_comparison(name, model_of, tokenizer_of, causal_of, nllb):
    pretrained, family = COMPARISONS[name]
    sizes = []
    if family == "marian":
        sizes = ["neural.model={vocabulary: 200, width: 16, layers: 1, heads: 2, feed_forward: 16}"]
    elif pretrained == NLLB:
        save_as_bin(*nllb, pretrained)
    elif family == "m2m_100":
        save_as_bin(model_of("m2m100"), tokenizer_of("m2m100"), pretrained)
    else:
        save_as_bin(*causal_of("llama"), pretrained)
    recipe = load_recipe(RECIPES / "compare" / f"{name}.yaml", [*TOY_RUN, *sizes])
    assert recipe.neural.model.pretrained == pretrained

    results = compare(recipe, workers=1)
    modes = sorted(one.mode for one in plan_systems(recipe.neural))
    assert len(results.systems) == len(modes)
    configs = [json.loads(path.read_text()) for path in recipe.cache_dir.glob("compare/model-*/config.json")]
    assert {config["model_type"].removeprefix("preordered_") for config in configs} == {family}
    # Two reorderers that agree on these few rows share a model.
    assert {config["preordering"]["mode"] for config in configs} == set(modes)
    if pretrained == NLLB:
        assert sum(results.main(one).gain_over_control is not None for one in results.systems) == 2
        folder = recipe.output / "translators" / "en-xx-hi.monotone.seed-1"
        tokenizer, start = load_tokenizer(folder), load_translation_model(folder).generation_config
        assert tokenizer.convert_ids_to_tokens(start.forced_bos_token_id) == "bho_Deva"
    assert not list(recipe.cache_dir.rglob("*.bin"))


def test_a_run_on_two_ranks_is_killed_resumes_and_keeps_its_best_step(nllb, monkeypatch, capfd):
    """The model starts by writing the dev references, and training teaches it other words."""
    model, tokenizer = nllb
    tokenizer.src_lang, tokenizer.tgt_lang = "eng_Latn", "bho_Deva"
    batch = tokenizer(["John hit the ball."], text_target=[DEV_TARGET], return_tensors="pt")
    optimizer = torch.optim.Adam(model.parameters(), 0.02)
    for _ in range(30):
        optimizer.zero_grad()
        model(**batch).loss.backward()
        optimizer.step()
    save_as_bin(model, tokenizer, NLLB)
    monkeypatch.setenv("GLOO_SOCKET_IFNAME", "lo0" if sys.platform == "darwin" else "lo")
    run = "steps: 30, dev_every: 3, patience: 99, learning_rate: 0.03"
    run += ", processes: 2, accumulation: 1, batch_tokens: 60"
    settings = [f"neural.training={{{run}}}", "neural.systems=[]", "neural.seeds=[1]"]
    settings += ["neural.decoding={beams: 1, max_new_tokens: 8}", "aligner={model: hmm}"]
    recipe = load_recipe(RECIPES / "compare" / "gpu-seed-nllb.yaml", settings)
    wait, best = subprocess.Popen.wait, {}

    def kill_after_step_18(launcher, *arguments, **options):
        while "torch.distributed.run" in launcher.args and launcher.poll() is None and not best:
            for latest in recipe.cache_dir.glob("compare/*.state/latest.safetensors"):
                if read_record(latest)["step"] >= 18:
                    for rank in psutil.Process(launcher.pid).children():
                        rank.kill()
                    [file] = latest.parent.glob("best-*")
                    best.update(load_file(file))
            time.sleep(0.01)
        return wait(launcher, *arguments, **options)

    monkeypatch.setattr(subprocess.Popen, "wait", kill_after_step_18)
    with pytest.raises(PreorderError, match="a training process failed"):
        compare(recipe, workers=1)
    [[curve]] = [one.curves for one in compare(recipe, workers=1).systems]
    assert re.search(
        "training on cpu in fp32, 2 processes, resumed at step (18|21|24)", capfd.readouterr().err
    )
    assert [step for step, _ in curve] == list(range(3, 31, 3))
    assert max(score for _, score in curve[:5]) > max(score for _, score in curve[5:])
    kept = load_translation_model(next((recipe.output / "translators").iterdir()))
    assert all(torch.equal(one, best[f"network/{name}"]) for name, one in kept.named_parameters())


def test_finished_models_are_uploaded_and_the_gpu_is_freed_between_systems(nllb, monkeypatch):
    save_as_bin(*nllb, NLLB)
    hub, uploads, models, events = Mock(), {}, [], []
    hub.return_value.upload_folder = lambda repo_id, folder_path, revision: uploads.update(
        {revision: {path.name for path in folder_path.iterdir()}}
    )
    monkeypatch.setattr(publishing, "HfApi", hub)
    systems = "neural.systems=[{reorderer: 'en-xx:hi', mode: text}]"
    path, decode, train = (
        RECIPES / "compare" / "gpu-seed-nllb.yaml",
        system.translate_examples,
        training.train,
    )

    def keep_in_a_ring(model, *arguments):
        model.ring = [model]
        models.append(weakref.ref(model))
        return decode(model, *arguments)

    monkeypatch.setattr(system, "translate_examples", keep_in_a_ring)
    monkeypatch.setattr(training, "train", lambda job: events.append("train") or train(job))
    cuda = SimpleNamespace(
        is_initialized=lambda: True, empty_cache=lambda: events.append([one() for one in models])
    )
    monkeypatch.setattr(launch, "torch", SimpleNamespace(cuda=cuda))
    compare(load_recipe(path, [*TOY_RUN, systems]), workers=1)
    before_training = [events[at - 1] for at, event in enumerate(events) if event == "train"]
    first, second = before_training
    assert first == [] and set(second) == {None} and not hub.called

    pushing = (
        "neural.training.arguments={push_to_hub: true, hub_model_id: some-lab/mt, hub_private_repo: true}"
    )
    compare(load_recipe(path, [*TOY_RUN, systems, pushing]), workers=1)
    assert events.count("train") == 2
    hub.return_value.create_repo.assert_called_with("some-lab/mt", private=True, exist_ok=True)
    assert uploads.keys() == {"identity.text.seed-1", "en-xx-hi.text.seed-1"}
    for files in uploads.values():
        assert {"model.safetensors", "tokenizer.json"} <= files and "training_args.bin" not in files


def test_what_a_model_cannot_do_is_refused_before_any_training(causal_of):
    save_as_bin(*causal_of("llama"), COMPARISONS["gpu-kyoto-causal"][0])
    for override, message in [
        ("neural.systems=[{reorderer: identity, mode: positions}]", "cannot equip a Llama"),
        ("neural.model.prompt=Translate", "exactly once"),
    ]:
        recipe = load_recipe(RECIPES / "compare" / "gpu-kyoto-causal.yaml", [*TOY_RUN, override])
        with pytest.raises(PreorderError, match=message):
            compare(recipe, workers=1)
        assert not list(recipe.cache_dir.glob("compare/model-*"))


def test_the_student_on_roberta(tokenizer_of):
    tokenizer = transformers.RobertaTokenizer.from_pretrained(tokenizer_of("bart").name_or_path)
    sizes = {"hidden_size": 16, "num_hidden_layers": 1, "num_attention_heads": 2, "intermediate_size": 16}
    encoder = transformers.RobertaForMaskedLM(transformers.RobertaConfig(vocab_size=len(tokenizer), **sizes))
    save_as_bin(encoder, tokenizer, "FacebookAI/roberta-base")
    path = RECIPES / "students" / "gpu-pretrained-ja.yaml"
    recipe = student_recipe.load_recipe(
        path, ["training.device=cpu", "training.steps=2", "training.batch_words=60"]
    )
    train_student(recipe, workers=1)
    student = load(recipe.output)
    assert student.folder.config["encoder"]["model_type"] == "roberta"
    assert sorted(student("John hit the ball.").order) == [0, 1, 2, 3, 4]
