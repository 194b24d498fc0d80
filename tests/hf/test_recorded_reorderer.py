"""A model finds its reorderer again on another device, after a push to the Hub, and in a later release."""

import json
import shutil

import pytest

from preorder_nn import DataCollatorForPreordering, PreorderError, load
from preorder_nn.core.catalog.registry import bundled_models
from preorder_nn.core.reorderer import digest
from preorder_nn.hf.modeling.loading import reorderer_for
from preorder_nn.hf.modeling.record import read_record

pytestmark = pytest.mark.filterwarnings("error::preorder_nn.PreorderWarning")

FIRST, SECOND = "a" * 40, "b" * 40


@pytest.fixture
def model_with(model_of, tokenizer_of):
    def build(reorderer):
        model = model_of("marian")
        DataCollatorForPreordering(tokenizer_of("marian"), model, source="en", reorderer=reorderer)
        return model

    return build


@pytest.fixture
def hub(tmp_path, monkeypatch):
    """Two branches of `some-lab/student`, in a cache that the client of the Hub reads offline."""
    repository = tmp_path / "models--some-lab--student"
    for commit, name in [(FIRST, "en-ja"), (SECOND, "en-ko")]:
        snapshot = shutil.copytree(bundled_models()[name], repository / "snapshots" / commit)
        (snapshot / ".gitattributes").write_text("*.safetensors filter=lfs\n")
    (repository / "refs").mkdir()
    (repository / "refs" / "main").write_text(FIRST)
    (repository / "refs" / "next").write_text(SECOND)
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    return repository


def test_a_model_trained_on_any_device_finds_its_student(model_with):
    record = read_record(model_with(load("en-ja", device="auto")).config)
    assert reorderer_for(record, None).device == "cpu"
    assert reorderer_for(record, load("en-ja", backend="onnx")).backend == "onnx"


def test_a_push_to_the_hub_locks_nobody_out(hub, model_with):
    record = read_record(model_with("some-lab/student").config)
    assert record.reorderer.options == {"revision": FIRST}
    (hub / "refs" / "main").write_text(SECOND)
    assert reorderer_for(record, None).settings() == load("en-ja").settings()
    assert load("some-lab/student").settings() == load("en-ko").settings()


def test_a_revision_is_for_the_hub_alone(hub):
    assert load("some-lab/student", revision="next").loaded_as[1] == {"revision": SECOND}
    for name, revision, message in [
        ("some-lab/student", "absent", "did not give it"),
        ("some-lab/student", 1234, "in quotes"),
        ("en-ja", "next", "is on this machine"),
        ("identity", "next", "is on this machine"),
    ]:
        with pytest.raises(PreorderError, match=message):
            load(name, revision=revision)


@pytest.mark.parametrize("backend", ["onnx-int8", "torch"])
def test_a_signature_of_release_0_1_counted_the_backend_and_hidden_files(
    hub, model_with, tokenizer_of, backend
):
    folder = hub / "snapshots" / FIRST
    files = "".join(digest(file.read_bytes()) for file in sorted(folder.iterdir()) if file.suffix != ".md")
    decoder = "bracket-" + str(json.loads((folder / "config.json").read_text())["cohesion"])
    signature = f"student|model:{digest(files)}|decoder:{decoder}|backend:{backend}|tok:words|version:0.1.0"
    model, reorderer = model_with(None), {"name": "some-lab/student", "options": {}, "signature": signature}
    model.config.preordering = {
        "format_version": 1,
        "mode": "text",
        "reorderer": reorderer,
        "probability": 1.0,
    }
    found = reorderer_for(read_record(model.config), None)
    DataCollatorForPreordering(tokenizer_of("marian"), model, source="en", reorderer=found)
    assert model.config.preordering["reorderer"]["options"]["revision"] == FIRST
