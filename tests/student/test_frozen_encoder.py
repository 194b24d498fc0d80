"""A student finds its frozen encoder by the digest of its weights, and takes no other."""

import json
import shutil

import huggingface_hub.constants
import pytest
import torch
from transformers import BertConfig, BertModel, BertTokenizer, PreTrainedModel

from preorder_nn import PreorderError, load
from preorder_nn.alignment.models.base import AlignerSettings
from preorder_nn.alignment.pretrained.pinned import PinnedEncoder
from preorder_nn.student.model import PointerConfig, PointerNetwork

TOKENS = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "a", "b", "c", "d"]
LINE = "a b c d b a"


def save_encoder(folder, seed=0):
    BertTokenizer(vocab={token: at for at, token in enumerate(TOKENS)}).save_pretrained(folder)
    torch.manual_seed(seed)
    sizes = {"hidden_size": 8, "num_hidden_layers": 6, "num_attention_heads": 1, "intermediate_size": 4}
    model = BertModel(BertConfig(vocab_size=len(TOKENS), **sizes))
    model.save_pretrained(folder)
    return model


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """Put an encoder into a cache of the Hub, as the main branch of someone/encoder."""
    monkeypatch.setattr(huggingface_hub.constants, "HF_HUB_CACHE", str(tmp_path / "hub"))
    repository = tmp_path / "hub/models--someone--encoder"

    def publish(commit, seed, alone=False):
        if alone:
            shutil.rmtree(repository)
        save_encoder(repository / "snapshots" / (commit * 40), seed)
        (repository / "refs").mkdir(exist_ok=True)
        (repository / "refs/main").write_text(commit * 40)

    return publish


@pytest.fixture
def student(publish, tmp_path):
    publish("a", 0)
    pinned = PinnedEncoder.of("someone/encoder", 2)
    frozen = {"frozen_encoder": pinned.name, "frozen_layers": 2, "frozen_width": 8}
    config = PointerConfig(**frozen, frozen_commit=pinned.commit, frozen_digest=pinned.digest, layers=1)
    PointerNetwork(config).save_pretrained(tmp_path / "student")
    return tmp_path / "student"


def test_its_commit_or_a_main_branch_with_the_same_weights_will_do(student, publish):
    expected = load(student)(LINE).order
    publish("b", seed=1)
    assert load(student)(LINE).order == expected
    publish("c", seed=0, alone=True)
    assert load(student)(LINE).order == expected
    publish("d", seed=1, alone=True)
    with pytest.raises(PreorderError, match="does not have the weights .* --option encoder=DIR"):
        load(student)(LINE)


def test_a_folder_in_any_file_format_will_do(student, tmp_path):
    expected, copy = load(student), tmp_path / "copy"
    torch.save(save_encoder(copy).state_dict(), copy / "pytorch_model.bin")
    (copy / "model.safetensors").unlink()
    order = expected(LINE).order
    shutil.rmtree(tmp_path / "hub")
    with pytest.raises(PreorderError, match="hf download someone/encoder .* --option encoder=DIR"):
        load(student)(LINE)
    found = load(student, encoder=copy)
    assert (found(LINE).order, found.signature) == (order, expected.signature)


def test_no_other_encoder_passes_for_labse(tmp_path):
    save_encoder(tmp_path)
    with pytest.raises(PreorderError, match="does not have the weights"):
        load("sov-en", encoder=tmp_path)("kedi kuş arar")
    with pytest.raises(PreorderError, match="encoder has no effect"):
        load("en-ja-v2", encoder=tmp_path)


def test_sov_en_is_the_student_that_translation_models_recorded():
    folder = load("sov-en").folder
    assert folder.digest() == "085555b2c095"


def test_links_are_cached_by_the_encoder_itself(publish, tmp_path):
    def key(name):
        return json.dumps(AlignerSettings(model="neural", encoder=str(name)).cache_key())

    keys = []
    for seed, commit in enumerate("ab"):
        publish(commit, seed)
        save_encoder(tmp_path / "own", seed)
        keys += [key("someone/encoder"), key(tmp_path / "own")]
    assert len(set(keys)) == 4 and key(tmp_path / "own") == keys[-1]


def test_no_kernels_are_asked_of_the_hub(student, monkeypatch):
    asked = []
    monkeypatch.setattr(PreTrainedModel, "set_use_kernels", lambda _, wanted, *rest: asked.append(wanted))
    monkeypatch.setenv("USE_HUB_KERNELS", "1")
    load(student)(LINE)
    assert asked == [False, False]
