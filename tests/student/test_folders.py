import json
import pickle
import runpy
import shutil

import numpy as np
import pytest
from safetensors.numpy import load_file, save_file
from torch.utils.data import DataLoader
from transformers import AutoModel

from preorder_nn import PreorderError, PreorderWarning, load
from preorder_nn.core.catalog.registry import bundled_models
from preorder_nn.core.orders import bracketing
from preorder_nn.student import integrity
from preorder_nn.student.model import PointerNetwork
from preorder_nn.student.network import decoders, ranked_bracketings

SENTENCES = [
    ["big", "cat", "of", "King", "sees", "dog", "."],
    ["red", "fish", "likes", "a", "Zebra", "42", "!"],
]


@pytest.fixture
def copy(toy_student, tmp_path):
    return shutil.copytree(toy_student, tmp_path / "copy")


def edit_config(folder, **changes):
    path = folder / "config.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def edit_weights(folder, change):
    weights = load_file(folder / "model.safetensors")
    change(weights)
    save_file(weights, folder / "model.safetensors", {"format": "pt"})


def cut(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def test_onnx_computes_what_torch_does(toy_student):
    exact, same, rounded = (
        np.array(load(toy_student, backend=backend)._scorer().score(SENTENCES))
        for backend in ("torch", "onnx", "onnx-int8")
    )
    np.testing.assert_allclose(same, exact, atol=1e-3)
    assert 0 < np.abs(rounded - exact).mean() < 0.05 * np.abs(exact).mean()


def test_save_pretrained_keeps_the_student_whole(toy_student, tmp_path):
    network = AutoModel.from_pretrained(toy_student)
    assert isinstance(network, PointerNetwork)
    network.save_pretrained(tmp_path)
    before, after = (load(folder)._scorer().score(SENTENCES) for folder in (toy_student, tmp_path))
    np.testing.assert_array_equal(before, after)


def test_a_used_student_can_be_pickled(toy_student):
    student = load(toy_student)
    expected = student.reorder(SENTENCES)
    assert pickle.loads(pickle.dumps(student)).reorder(SENTENCES) == expected


def test_the_signature_follows_weights_and_decoder_but_not_the_path(toy_student, copy):
    assert load(copy).signature == load(toy_student).signature != load(copy, beam_size=2).signature
    edit_weights(copy, lambda weights: weights["keys.bias"].fill(1))
    assert load(copy).signature != load(toy_student).signature


@pytest.mark.parametrize("backend", ["onnx-int8", "torch"])
@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda folder: cut(folder / "model.safetensors"), "damaged"),
        (lambda folder: cut(folder / "pieces.model"), "damaged"),
        (lambda folder: cut(folder / "config.json"), "damaged"),
        (lambda folder: (folder / "model.safetensors").unlink(), "model.safetensors is missing"),
        (lambda folder: edit_weights(folder, lambda weights: weights.pop("keys.bias")), "keys.bias"),
        (
            lambda folder: edit_weights(folder, lambda weights: weights["keys.bias"].fill(np.nan)),
            "not numbers",
        ),
        (lambda folder: edit_config(folder, layers=1), "damaged"),
        (lambda folder: edit_config(folder, width=48), "damaged"),
        (lambda folder: edit_config(folder, format_version=4), "version 4 is newer.*upgrade"),
        (lambda folder: edit_config(folder, model_type="bert"), "not a student"),
    ],
)
def test_a_damaged_student_is_a_clear_error(copy, backend, damage, message):
    damage(copy)
    with pytest.raises(PreorderError, match=message):
        load(copy, backend=backend).reorder(SENTENCES)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"beam": 3}, "did you mean 'beam_size'"),
        ({"decoder": "gredy"}, "did you mean 'greedy'"),
        ({"decoder": "greedy", "beam_size": 3}, "beam_size is for"),
        ({"beam_size": 0}, "whole number"),
        ({"device": "cuda", "backend": "onnx"}, "only the backend 'torch'"),
        ({"device": "abacus"}, "cannot use the device"),
        ({"markers": True}, "no markers"),
    ],
)
def test_no_option_is_ignored(toy_student, options, message):
    with pytest.raises(PreorderError, match=message):
        load(toy_student, **options).reorder(SENTENCES)


def test_device_backend_and_hidden_files_leave_the_signature_alone(toy_student, copy):
    (copy / ".gitattributes").write_text("*.safetensors filter=lfs\n")
    settings = [{}, {"device": "auto"}, {"device": "cuda"}, {"backend": "onnx"}, {"backend": "torch"}]
    assert {load(copy, **options).signature for options in settings} == {load(toy_student).signature}


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_gpu_student_uses_the_cpu_in_a_forked_worker(toy_student):
    student = load(toy_student, device="cuda")

    def reorder(sentences):
        with pytest.warns(PreorderWarning, match="reorders on the CPU"):
            return student.reorder(sentences)

    loader = DataLoader(SENTENCES, 2, num_workers=1, collate_fn=reorder, multiprocessing_context="fork")
    assert list(loader) == [load(toy_student, backend="torch").reorder(SENTENCES)]


def test_the_decoders_need_no_writable_folder(tmp_path, monkeypatch):
    # Files stand where Numba wants folders, since permissions do not stop root.
    (tmp_path / "__pycache__").touch()
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "__pycache__"))
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    runpy.run_path(shutil.copy(ranked_bracketings.__file__, tmp_path))
    runpy.run_path(shutil.copy(decoders.__file__, tmp_path))
    read_only = runpy.run_path(shutil.copy(bracketing.__file__, tmp_path))
    swap, adjacent = np.ones((1, 2, 2), np.float32), np.zeros((1, 3, 2), np.float32)
    assert read_only["_best_bracketings"].py_func(swap, adjacent, np.zeros((0, 4), int)).tolist() == [[1, 0]]


def overwrite(path, start, end=None):
    content = bytearray(path.read_bytes())
    content[start:end] = bytes(len(content[start:end]))
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("name", "start", "end"),
    [("model.safetensors", -5000, None), ("model.safetensors", -9000, -8990), ("pieces.model", -20, -16)],
)
def test_damage_that_keeps_the_size_is_found(copy, name, start, end):
    overwrite(copy / name, start, end)
    for open_it in (load, PointerNetwork.from_pretrained):
        with pytest.raises(PreorderError, match=f"{name}: damaged"):
            open_it(copy)


def test_bundled_students_are_checked_too(tmp_path, monkeypatch):
    bundled = {name: path for name, path in bundled_models().items() if (path / "model.safetensors").exists()}
    listed = shutil.copy(bundled["en-ja"].parent / "digests.json", tmp_path)
    with open(listed) as stream:  # noqa: PTH123
        assert json.load(stream) == {name: integrity.digests_of(path) for name, path in bundled.items()}
    folder = shutil.copytree(bundled["en-ja"], tmp_path / "en-ja")
    overwrite(folder / "model.safetensors", -1000)
    with pytest.raises(PreorderError, match="ends in zeros"):
        load(folder)
    shutil.copy(bundled["en-ja"] / "model.safetensors", folder)
    overwrite(folder / "model.safetensors", 90_000, 90_010)
    monkeypatch.setattr(integrity, "bundled_models", lambda: {"en-ja": folder})
    with pytest.raises(PreorderError, match="not the file that was saved"):
        load(folder)
