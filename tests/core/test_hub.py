"""`load` with a Hub id: the real client of the Hub, against a small server on this machine."""

import hashlib
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest
from huggingface_hub import constants, hf_hub_download

from preorder_nn import PreorderError, load
from preorder_nn.core.catalog.hub import hub_error
from preorder_nn.core.catalog.registry import bundled_models

COMMIT = "c0" * 20
NAME = "some-lab/model"


class Hub(BaseHTTPRequestHandler):
    """Serves `server.files` as the main branch of one repository, or answers `server.refusal`."""

    def do_GET(self):
        files = self.server.files
        path = unquote(urlsplit(self.path).path).removeprefix("/api/models").removeprefix(f"/{NAME}")
        action, revision, name = [*path.split("/", 3)[1:], "", "", ""][:3]
        if self.server.refusal:
            status, code = self.server.refusal
            self.answer(status, **{"X-Error-Code": code} if code else {})
        elif revision not in ("", "main", COMMIT):
            self.answer(404, **{"X-Error-Code": "RevisionNotFound"})
        elif action == "tree":
            tree = [{"type": "file", "path": one, "size": len(files[one]), "oid": "0" * 40} for one in files]
            self.answer(200, json.dumps(tree).encode())
        elif action != "resolve":
            about = {"id": NAME, "sha": COMMIT, "siblings": [{"rfilename": one} for one in files]}
            self.answer(200, json.dumps(about).encode())
        elif name in files:
            self.server.fetched.add(name)
            tag = hashlib.sha1(files[name]).hexdigest()
            self.answer(200, files[name], **{"ETag": f'"{tag}"', "X-Repo-Commit": COMMIT})
        else:
            self.answer(404, **{"X-Error-Code": "EntryNotFound"})

    do_HEAD = do_GET

    def answer(self, status, body=b"", **headers):
        self.send_response(status)
        for key, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(key, value)
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(body)

    def log_message(self, *arguments):
        pass


def point_at(monkeypatch, port):
    address = f"http://127.0.0.1:{port}"
    monkeypatch.setattr(constants, "ENDPOINT", address)
    template = address + "/{repo_id}/resolve/{revision}/{filename}"
    monkeypatch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", template)


@pytest.fixture
def hub(tmp_path, monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Hub)
    server.files, server.fetched, server.refusal = {}, set(), None
    point_at(monkeypatch, server.server_port)
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", False)
    monkeypatch.setattr(constants, "HF_HUB_DISABLE_TELEMETRY", True)
    monkeypatch.setattr(constants, "HF_HUB_DISABLE_IMPLICIT_TOKEN", True)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def files_of(name):
    return {file.name: file.read_bytes() for file in bundled_models()[name].iterdir()}


def test_a_training_folder_comes_without_its_resume_state(hub, monkeypatch):
    hub.files = files_of("en-ja") | {"resume/state.safetensors": b"the optimizer's moments"}
    student = load(NAME)
    assert hub.fetched == set(files_of("en-ja"))
    assert student.settings() == load("en-ja").settings()
    assert student.loaded_as == (NAME, {"revision": COMMIT})
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    assert load(NAME).settings() == load(NAME, revision=COMMIT).settings() == student.settings()


def test_learned_rules_load_from_the_hub(hub):
    hub.files = files_of("child-order-de")
    assert load(NAME).settings() == load("child-order-de").settings()


@pytest.mark.parametrize(
    ("small", "message"),
    [
        ({"config.json": b'{"model_type": "t5"}'}, "its model_type is 't5'"),
        ({"config.json": b"[no JSON"}, "its model_type is None"),
        ({}, "neither config.json nor reorderer.json"),
    ],
)
def test_another_kind_of_model_is_refused_before_its_weights_are_fetched(hub, small, message):
    hub.files = small | {"model.safetensors": b"gigabytes"}
    with pytest.raises(PreorderError, match=f"'{NAME}' is not a reorderer.*{message}"):
        load(NAME)
    assert hub.fetched == set(small)


@pytest.mark.parametrize(
    ("refusal", "message"),
    [
        ((401, None), "token is not valid, or the repository is private or absent.*hf auth login"),
        ((404, "RepoNotFound"), "no such repository, or it is private; check the name"),
        ((403, "GatedRepo"), "gated; accept its terms"),
        ((403, None), r"forbidden \(403\)"),
        ((500, None), r"the Hub failed \(500\); try again later"),
    ],
)
def test_a_refusal_is_one_line_with_its_cause(hub, refusal, message):
    hub.refusal = refusal
    with pytest.raises(PreorderError, match=message) as raised:
        load(NAME)
    assert "\n" not in str(raised.value)


def test_a_wrong_revision_is_named(hub):
    with pytest.raises(PreorderError, match="no such branch, tag or commit"):
        load(NAME, revision="absent")


def test_no_connection_is_told_from_offline_mode(hub, monkeypatch):
    with socket.socket() as deaf:  # holds a port on which nothing listens
        deaf.bind(("127.0.0.1", 0))
        point_at(monkeypatch, deaf.getsockname()[1])
        with pytest.raises(PreorderError, match="out of reach.*refused"):
            load(NAME)
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    with pytest.raises(PreorderError, match="HF_HUB_OFFLINE forbids"):
        load(NAME)


def test_the_cause_is_found_beneath_another_librarys_error(hub):
    with pytest.raises(OSError) as raised:
        try:
            hf_hub_download(NAME, "tokenizer.json")
        except OSError as error:
            raise OSError("something went wrong") from error
    assert str(hub_error(NAME, raised.value)).endswith("the repository has no file tokenizer.json")
    assert str(hub_error(NAME, OSError("disk full\nand a long story"))).endswith("did not give it: disk full")
