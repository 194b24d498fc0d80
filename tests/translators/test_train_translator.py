import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import pytest

from preorder_nn import InputError, PreorderError, train_translator, translate
from preorder_nn.alignment.aligner import AlignerSettings
from preorder_nn.core.io.folders import own_folder
from preorder_nn.hf.vocabulary import learn_vocabulary
from preorder_nn.student.from_pairs import training as from_pairs
from preorder_nn.translator_training import contest, plan, students
from preorder_nn.translator_training.contest import Contest
from preorder_nn.translators.neural import defaults, start
from preorder_nn.translators.neural.settings import ModelSettings
from preorder_nn.translators.phrase_based import PhraseBased


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    settings_for = defaults.settings_for

    def few_steps(*arguments, **options):
        settings = settings_for(*arguments, **options)
        settings.training.steps, settings.decoding.max_new_tokens = 2, 3
        return settings

    monkeypatch.setattr(defaults, "settings_for", few_steps)
    monkeypatch.setattr(plan, "_FOR_TRYING_ORDERS", 0)


def test_a_killed_run_resumes_finds_the_order_and_leaves_only_a_translator(toy, tmp_path, monkeypatch, run):
    train, trained = PhraseBased.train, []

    def stop_once(self, job, folder):
        trained.append(job.data.name)
        if len(trained) == 2:
            raise KeyboardInterrupt
        return train(self, job, folder)

    monkeypatch.setattr(PhraseBased, "train", stop_once)
    monkeypatch.setattr(plan, "_ORDERS_TO_TRAIN", 1)
    folder = tmp_path / "translator"
    with pytest.raises(KeyboardInterrupt):
        train_translator(toy.source, toy.target, output=folder)
    printed = run(f"train-translator --source {toy.source} --target {toy.target} -o {folder} --workers 1")
    assert trained[0].startswith("en-") and trained[1:] == ["identity", "identity"]
    assert f"| phrase-based (kept) | {trained[0]} | 100.0 |" in printed
    assert "Pre-ordering added +" in printed and printed.count("reference:") == 5
    assert "No neural model was trained: it needs 1,000 pairs" in printed
    assert translate(folder, [source for source, _ in toy.new]) == [target for _, target in toy.new]
    names = {path.name for path in folder.iterdir()} - {".written"}
    assert names == {"README.md", "translator.json", "phrase-based.json", "writing.json", "tables"}
    with pytest.raises(InputError, match="holds a finished translator"):
        train_translator(toy.source, toy.target, output=folder)


def test_text_becomes_synthetic_pairs_for_a_neural_candidate(toy, write):
    text = write("more.en", "\n".join(source for source, _ in [*toy.more[:30], *toy.pairs]))
    table = write("pairs.tsv", "".join(f"{source}\t{target}\n" for source, target in toy.pairs))
    verdict = train_translator(table, output="out", text=text, reorderer="identity")
    assert [one.kind for one in verdict.candidates] == [
        "phrase-based",
        "neural, monotone, 30 synthetic pairs",
    ]
    assert verdict.best.kind == "phrase-based" and verdict.preordering_gains == {}


def test_where_no_bundled_order_fits_a_student_is_made_and_moves_with_the_folder(toy, tmp_path, monkeypatch):
    monkeypatch.setattr(students, "choose_aligner", lambda pairs: AlignerSettings(model="hmm"))  # no encoder
    monkeypatch.setattr(plan, "_FEWEST_FOR_A_NETWORK", 100)
    monkeypatch.setattr(plan, "NEURAL_SECONDS", 10**6)
    monkeypatch.setattr(from_pairs, "train", partial(from_pairs.train, steps=40))
    verdict = train_translator(toy.target, toy.source, output=tmp_path / "first", source_language="qu")
    assert verdict.best.order == plan.STUDENT and verdict.preordering_gains["phrase-based"] > 10
    moved = (tmp_path / "first").rename(tmp_path / "moved")
    assert translate(moved, [target for _, target in toy.new]) == [source for source, _ in toy.new]
    assert not any(str(tmp_path).encode() in file.read_bytes() for file in moved.rglob("*") if file.is_file())


def test_the_neural_model_reads_a_student_that_went_on_with_the_pairs(toy, tmp_path, monkeypatch):
    train, starts = from_pairs.train, []

    def briefly(*files, **options):
        starts.append(options["init"])
        return train(*files, **options, steps=2)

    monkeypatch.setattr(from_pairs, "train", briefly)
    monkeypatch.setattr(plan, "_FEWEST_FOR_A_NETWORK", 100)
    monkeypatch.setattr(plan, "_ORDERS_TO_TRAIN", 1)
    bundled, plain, neural = train_translator(toy.source, toy.target, output=tmp_path / "out").candidates
    assert starts == [bundled.order] and plain.order == "identity"
    assert neural[:2] == ("neural, monotone", students.STUDENT)


def test_a_slow_reorderer_does_not_crowd_out_source_order(toy, tmp_path, monkeypatch):
    data, monotonic, waited = Contest.data, time.monotonic, []

    def slowly(self, order, *pairs):
        waited.append(1000 * (order.name != "identity"))
        return data(self, order, *pairs)

    monkeypatch.setattr(Contest, "data", slowly)
    monkeypatch.setattr(contest, "time", SimpleNamespace(monotonic=lambda: monotonic() + sum(waited)))
    verdict = train_translator(toy.source, toy.target, output=tmp_path / "out", reorderer="en-sov-v2")
    assert [one.order for one in verdict.candidates] == ["en-sov-v2", "identity"]


def test_a_pretrained_model_is_fine_tuned_instead(toy, tmp_path):
    tokenizer = learn_vocabulary([source for source, _ in toy.pairs], 80)
    model = start.build_model(ModelSettings(width=8, layers=1, feed_forward=8), tokenizer)
    for part in (model, tokenizer):
        part.save_pretrained(tmp_path / "base")
    verdict = train_translator(
        toy.source, toy.target, output=tmp_path / "out", model=str(tmp_path / "base"), reorderer="en-sov-v2"
    )
    assert [one[:2] for one in verdict.candidates] == [("base, positions", "en-sov-v2")]
    assert '"²"' in (tmp_path / "out/tokenizer.json").read_text(encoding="utf-8")
    assert translate(tmp_path / "out", [verdict.samples[0].source]) == [verdict.samples[0].translation]


def test_faults_show_before_any_training(toy, write, tmp_path, monkeypatch):
    monkeypatch.setattr(Contest, "data", None)
    few = [
        write(name, "\n".join(pair[side] for pair in toy.pairs[:50]))
        for side, name in enumerate(["a.en", "a.txt"])
    ]
    files = toy.source, toy.target
    for arguments, options, message in [
        (few, {}, "50 different pairs .* too few"),
        (files, {"dev_source": toy.source, "dev_target": toy.target}, "0 different pairs that are not dev"),
        (files, {"text": toy.source}, "no line that the pairs do not have"),
        (files, {"minutes": 0}, "above 0"),
        (files, {"device": "cuda:7"}, "cannot use the device"),
        (files, {"source_code": "eng_Latn"}, "--model"),
        (files, {"reorderer": "ja-en"}, "Japanese|language ja"),
    ]:
        with pytest.raises(PreorderError, match=message):
            train_translator(*arguments, output="out", **options)
    with pytest.raises(InputError, match="is not empty"):
        train_translator(*files, output=tmp_path)
    with own_folder("busy"), ThreadPoolExecutor() as other, pytest.raises(InputError, match="another run"):
        other.submit(train_translator, *files, output="busy").result()
    monkeypatch.setitem(sys.modules, "thot", None)
    with pytest.raises(PreorderError, match=r"pip install .*\[align\]"):
        train_translator(*files, output="out")
    assert not (tmp_path / "out").exists()
