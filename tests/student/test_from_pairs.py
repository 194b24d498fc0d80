"""`train` with no recipe."""

import errno
import gzip
import json
import os
import random
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import yaml
from safetensors import SafetensorError

from preorder_nn import PreorderError, load, train
from preorder_nn.alignment.choice import choose_aligner
from preorder_nn.alignment.held_out import hold_out
from preorder_nn.core.io.folders import own_folder
from preorder_nn.student import building
from preorder_nn.student.train.recipe import load_recipe
from preorder_nn.student.train.training import train_student
from preorder_nn.student.train.verdict import Verdict

NOUNS = {
    "kedi": "cats",
    "köpek": "dogs",
    "kuş": "birds",
    "kral": "kings",
    "doktor": "doctors",
    "at": "horses",
}
NOUNS |= {"çocuk": "children", "asker": "soldiers", "öğrenci": "students", "polis": "police"}
VERBS = {"görür": "see", "sever": "love", "arar": "seek", "bulur": "find"}


def toy_pairs(size, seed=0):
    rng = random.Random(seed)
    rows = [(*rng.sample(list(NOUNS), 2), rng.choice(list(VERBS))) for _ in range(size)]
    pairs = [(f"{s} {o} {v}.", f"{NOUNS[s]} {VERBS[v]} {NOUNS[o]}.") for s, o, v in rows]
    # With one pattern alone, the aligner would link words by their place.
    return pairs + [(f"{s} {v}.", f"{NOUNS[s]} {VERBS[v]}.") for s, _, v in rows[::2]]


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    monkeypatch.chdir(tmp_path_factory.mktemp("elsewhere"))


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pairs")
    (folder / "pairs.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in [("tur", "eng"), *toy_pairs(200)]))
    (folder / "more.txt").write_text("".join(f"{source}\n" for source, _ in toy_pairs(50, seed=1)))
    return folder


def arguments(corpus, **changes):
    columns = {"input_format": "tsv", "column": "tur", "target_column": "eng"}
    return {"source": corpus / "pairs.tsv", "aligner": "fast_align", "steps": 40, **columns, **changes}


@pytest.fixture(scope="module")
def trained(corpus):
    return corpus / "student", train(
        output=corpus / "student", cache_dir=corpus / "cache", **arguments(corpus)
    )


def test_one_call_gives_a_student_a_recipe_and_a_verdict(trained):
    folder, verdict = trained
    assert load(folder)("kral kedi arar.").text == "kral arar kedi ."
    assert verdict.helps and verdict.student["tau"] > 95 > verdict.source_order["tau"]
    assert len(verdict.samples) == 5 and "is better than source order" in str(verdict)
    recipe = load_recipe(folder / "recipe.yaml")
    assert (recipe.source_language, recipe.data["pairs"].corpus.target_language) == ("tr", "en")
    assert not files_with_text(folder)


def files_with_text(folder):
    """Those with two words of a pair, or with a list of its words."""
    found = []
    for file in (file for file in folder.rglob("*") if file.is_file()):
        content = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
        found += [file] * any(text in content for text in (b" arar", b"seek", b'"kedi"'))
    return found


def test_a_folder_that_would_hold_the_cache_is_left_without_it(corpus, trained):
    assert files_with_text(corpus / "cache")
    with pytest.raises(PreorderError, match="choose one outside"):
        train(output="out", cache_dir="out/cache", **arguments(corpus))
    train(output=".", **arguments(corpus, steps=1))
    assert load(Path.cwd()) and not files_with_text(Path())


def test_a_second_run_into_a_folder_is_refused(corpus, trained):
    recipe = load_recipe(trained[0] / "recipe.yaml", ["output=out"])
    with own_folder("out"), ThreadPoolExecutor(1) as other:
        for attempt in (lambda: train(output="out", **arguments(corpus)), lambda: train_student(recipe, 1)):
            with pytest.raises(PreorderError, match="another run is writing"):
                other.submit(attempt).result()
    Path("out").mkdir()
    Path("out/training.json").write_text("mine")
    with pytest.raises(PreorderError, match="training.json: this command would replace it"):
        train_student(recipe, 1)


def test_a_full_disk_is_named_and_the_run_goes_on_later(corpus, monkeypatch):
    def full(*_, **__):
        raise SafetensorError(
            f"Error while serializing: I/O error: {os.strerror(errno.ENOSPC)} (os error 28)"
        )

    with (
        monkeypatch.context() as patch,
        pytest.raises(PreorderError, match="out: cannot write: No space left"),
    ):
        patch.setattr(building.PointerNetwork, "save_pretrained", full)
        train(output="out", **arguments(corpus, steps=1))
    train(output="out", **arguments(corpus, steps=1))
    assert load("out") and not list(Path().rglob("*.part"))


def test_text_in_another_script_is_not_taken_for_english(write):
    write("a.txt", "".join(f"кошка видит {number} птиц\n" for number in range(200)))
    write("b.txt", "".join(f"kedi {number} kuş görür\n" for number in range(200)))
    with pytest.raises(PreorderError, match="a.txt: is taken for English.*--source-language"):
        train("a.txt", "b.txt", output="out", aligner="hmm")


def test_the_aligner_follows_the_size_of_the_corpus(labse):
    few, many = (choose_aligner(pairs, device="cpu") for pairs in (300, 20_001))
    assert (few.model, few.encoder, few.stem, many.model, many.stem) == ("joint", labse, 5, "eflomal", None)


def test_the_command_resumes_and_never_replaces_a_model(trained, corpus, run, tmp_path):
    folder, verdict = trained
    before = load(folder).signature
    flags = " ".join(f"--{key.replace('_', '-')} {value}" for key, value in arguments(corpus).items())
    assert run(f"train {flags} -o {folder} --workers 1") == f"{verdict}\n"
    with pytest.raises(PreorderError, match="other pairs or settings"):
        train(output=folder, **arguments(corpus, steps=41))
    with pytest.raises(PreorderError, match="is not empty"):
        train(output=corpus, **arguments(corpus))
    assert load(folder).signature == before
    copy = shutil.copytree(folder, tmp_path / "copy", ignore=shutil.ignore_patterns("resume"))
    with pytest.raises(PreorderError, match="holds a model that training would replace"):
        run(f"train {folder}/recipe.yaml --set output={copy}")
    with pytest.raises(PreorderError, match="--steps has no effect with a recipe"):
        run(f"train {folder}/recipe.yaml --steps 3")


def test_a_student_on_a_frozen_encoder_is_distilled_into_a_fast_one(corpus, multilingual_minilm, tmp_path):
    options = {"aligner": "joint", "encoder": multilingual_minilm, "text": corpus / "more.txt"}
    verdict = train(output=tmp_path, **arguments(corpus, **options))
    [first] = Path.cwd().glob("runs/cache/train/*/first-student")
    config = json.loads((first / "config.json").read_text())
    assert (config["frozen_encoder"], len(config["frozen_commit"])) == (multilingual_minilm, 40)
    assert len(config["frozen_digest"]) == 64 and not files_with_text(tmp_path)
    assert (first / "model.safetensors").stat().st_size < 1_000_000
    assert yaml.safe_load((tmp_path / "recipe.yaml").read_text())["data"]["text"]["signals"][0][
        "teachers"
    ] == [str(first)]
    assert load(tmp_path).backend == "onnx-int8" and verdict.helps
    assert load(first)("kral kedi arar.").text == load(tmp_path)("kral kedi arar.").text == "kral arar kedi ."


def test_english_goes_on_from_a_bundled_student_and_learns_a_teacher(tmp_path, capsys):
    rng = random.Random(0)
    nouns, colours = ["dog", "cat", "horse", "boy", "girl", "king", "bird"], ["red", "small", "old", "young"]
    rows = [(*rng.sample(nouns, 2), rng.choice(colours), rng.choice(["saw", "chased"])) for _ in range(200)]
    Path(tmp_path / "a.en").write_text("".join(f"The {a} {v} a {c} {b}.\n" for a, b, c, v in rows))
    Path(tmp_path / "a.xx").write_text("".join(f"le {a}o {v}u un {b}o {c}e .\n" for a, b, c, v in rows))
    verdict = train(tmp_path / "a.en", tmp_path / "a.xx", output=tmp_path / "out", aligner="hmm", steps=40)
    notes = capsys.readouterr().err
    assert "goes on from en-xx:" in notes and list(Path("runs/cache").glob("**/rules.jsonl"))
    words = load(tmp_path / "out")("The boy saw a red horse.").tokens
    # Every sentence has the article once, so the aligner cannot place it.
    assert verdict.helps and [word for word in words if word != "a"] == "The boy saw horse red .".split()  # noqa: SIM905


def test_copies_of_a_sentence_stay_on_one_side():
    pairs = toy_pairs(2000)
    training, held_out = hold_out(
        [*pairs, *((source.upper(), target) for source, target in pairs), ("", "x")]
    )
    held = {source.casefold() for source, _ in held_out}
    assert len(held) == len(held_out) > 30 and held.isdisjoint(source.casefold() for source, _ in training)
    with pytest.raises(PreorderError, match="at least 100"):
        hold_out(pairs[:50])


@pytest.mark.parametrize(
    ("order", "conclusion"),
    [([0, 1, 2, 3], "is no better than source order"), ([3, 2, 1, 0], "is worse than")],
)
def test_a_useless_student_is_called_so(order, conclusion):
    verdict = Verdict.of("pairs", [list("abcd")] * 20, [[(0, 0), (1, 2), (2, 1), (3, 3)]] * 20, [order] * 20)
    assert not verdict.helps and conclusion in str(verdict)


def test_without_a_network_nothing_is_started(corpus, tmp_path):
    with pytest.raises(PreorderError, match="not in the cache.*--aligner eflomal"):
        train(output=tmp_path / "out", **arguments(corpus, aligner=None, encoder="nobody/nothing"))
    assert not (tmp_path / "out").exists()


def test_the_bundled_multilingual_student_moves_the_verb(labse):
    korean = load("sov-en", source_language="ko")("학생은 도서관에서 책을 읽었다.").tokens
    assert korean.index("학생") < korean.index("읽") < korean.index("책")
