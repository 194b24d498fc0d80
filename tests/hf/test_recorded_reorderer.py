"""A model finds its reorderer again on another device, after a push to the Hub, and in a later release."""

import json
import shutil
from pathlib import Path

import pytest
from peft import LoraConfig, get_peft_model

from preorder_nn import (
    DataCollatorForPreordering,
    PreorderError,
    PreorderWarning,
    equip,
    load,
    load_translation_model,
    translate,
)
from preorder_nn.core.catalog.registry import bundled_models
from preorder_nn.core.reorderer import digest
from preorder_nn.hf.modeling.loading import reorderer_for
from preorder_nn.hf.modeling.record import read_record

pytestmark = pytest.mark.filterwarnings("error::preorder_nn.PreorderWarning", "ignore:.*length limit")

SAMPLES = Path(__file__).parents[1] / "formats" / "v1"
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


@pytest.fixture
def own(tmp_path):
    """A user's student, with what its training left beside it, and a user's rule file."""
    student = shutil.copytree(SAMPLES / "student", tmp_path / "mine" / "student")
    (student / "resume").mkdir()
    for name in ("recipe.yaml", ".train.json", "resume/pairs.txt"):
        (student / name).write_text(f"cache: {tmp_path}")
    return {"student": student, "rules": Path(shutil.copy(SAMPLES / "precedence.yaml", tmp_path / "mine"))}


def moved_alone(folder):
    """To another place, with the user's reorderers gone."""
    shutil.rmtree(folder.with_name("mine"))
    for file in folder.rglob("*"):
        assert file.is_dir() or str(folder.with_name("mine")).encode() not in file.read_bytes()
    return folder.rename(folder.with_name("moved"))


def order_in(folder, **options):
    record = read_record(load_translation_model(folder, **options).config)
    return reorderer_for(record, None)("John hit the ball.").text


@pytest.mark.parametrize(("kind", "lora"), [("student", False), ("rules", False), ("student", True)])
def test_what_a_trainer_saves_translates_after_a_move(
    own, model_of, tokenizer_of, trainer_of, rows, tmp_path, kind, lora
):
    model_of("marian").save_pretrained(tmp_path / "base")
    model, tokenizer = equip(load_translation_model(tmp_path / "base")), tokenizer_of("marian")
    if lora:
        model = get_peft_model(model, LoraConfig(task_type="SEQ_2_SEQ_LM"))
    columns = {"source": "translation.en", "target": "translation.en"}
    collator = DataCollatorForPreordering(tokenizer, model, reorderer=load(own[kind]), **columns)
    trainer = trainer_of(model, collator, rows)
    trainer.train()
    trainer.save_model(tmp_path / "saved")
    sources = ["John hit the ball."]
    expected = translate(model, sources, tokenizer=tokenizer, max_new_tokens=4)
    assert translate(tmp_path / "saved", sources, reorderer=load(own[kind]), max_new_tokens=4) == expected

    folder = moved_alone(tmp_path / "saved")
    assert translate(folder, sources, max_new_tokens=4) == expected
    assert not [
        path for path in (folder / "reorderer").iterdir() if str(tmp_path).encode() in path.read_bytes()
    ]
    opened = load_translation_model(folder)
    (opened.merge_and_unload() if lora else opened).save_pretrained(tmp_path / "again")
    shutil.rmtree(folder)
    assert order_in(tmp_path / "again") == "John the ball hit ."


def test_a_record_with_an_absolute_path_opens_and_is_saved_whole(own, model_with, tmp_path):
    model = model_with(load(own["student"]))
    type(model).save_pretrained(model, tmp_path / "old")
    stored = json.loads((tmp_path / "old" / "config.json").read_text())["preordering"]
    assert stored["format_version"] == 2 and stored["reorderer"].keys() == {"signature", "name", "options"}
    assert stored["reorderer"]["name"] == str(own["student"])
    assert order_in(tmp_path / "old") == "John the ball hit ."
    load_translation_model(tmp_path / "old").save_pretrained(tmp_path / "new")
    assert order_in(moved_alone(tmp_path / "new")) == "John the ball hit ."


def test_saving_replaces_our_copy_and_never_the_users_files(own, model_with, tmp_path):
    folder = tmp_path / "saved"
    model_with(load(own["student"])).save_pretrained(folder)
    load_translation_model(folder).save_pretrained(folder)
    assert order_in(folder) == "John the ball hit ."
    model_with(load(own["rules"])).save_pretrained(folder)
    assert {path.name for path in (folder / "reorderer").iterdir()} == {"COPY.md", "rules.yaml"}
    (folder / "reorderer" / "COPY.md").unlink()
    with pytest.warns(PreorderWarning, match="holds other files"):
        model_with(load(own["student"])).save_pretrained(folder)
    assert [path.name for path in (folder / "reorderer").iterdir()] == ["rules.yaml"]
    assert order_in(folder) == "John the ball hit ."


def test_a_student_that_changed_before_the_save_is_still_noticed(own, model_with, tmp_path):
    model = model_with(load(own["student"]))
    (own["student"] / "more.txt").write_text("trained on")
    model.save_pretrained(tmp_path / "saved")
    with pytest.raises(PreorderError, match="was trained with"):
        order_in(tmp_path / "saved")


def test_a_model_on_the_hub_brings_its_reorderer(own, model_with, tmp_path):
    snapshot = tmp_path / "models--some-lab--translator" / "snapshots" / FIRST
    model_with(load(own["student"])).save_pretrained(snapshot)
    shutil.rmtree(own["student"])
    where = {"revision": FIRST, "cache_dir": str(tmp_path), "local_files_only": True}
    assert order_in("some-lab/translator", **where) == "John the ball hit ."
