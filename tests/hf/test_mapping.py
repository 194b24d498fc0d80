import gc
import os
import shutil
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import pytest
from datasets import ClassLabel, Dataset, DatasetDict, List, Value
from datasets.fingerprint import Hasher

from preorder_nn import Preorder, PreorderError, load

TEXTS = ["a b c", None, "", "Hello"]
REVERSED = ["c b a", None, "", "Hello"]
ORDERS = [[2, 1, 0], None, [], [0]]
SHAPES = {
    "text": lambda text: text,
    "words": lambda text: None if text is None else text.split(),
    "pair.en": lambda text: {"en": text, "ja": "x"},
    "pair.words": lambda text: None if text is None else {"words": text.split()},
}


def dataset_of(column, texts):
    return Dataset.from_dict({column.partition(".")[0]: list(map(SHAPES[column], texts))})


@pytest.mark.parametrize("column", SHAPES)
@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("streaming", [False, True])
@pytest.mark.parametrize("in_place", [False, True])
def test_every_kind_of_column_and_call(reverse, column, batched, streaming, in_place):
    dataset = dataset_of(column, TEXTS)
    dataset = dataset.to_iterable_dataset() if streaming else dataset
    told = batched if streaming and column == "words" and not batched else None
    preorder = Preorder(reverse(), column, in_place=in_place, batched=told)
    mapped = dataset.map(preorder, batched=batched, batch_size=3)
    sources = dataset_of(column, REVERSED if in_place else TEXTS)
    assert list(mapped) == [
        {**source, "preordered": text, "order": order}
        for source, text, order in zip(sources, REVERSED, ORDERS, strict=True)
    ]


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("first", [None, ""])
def test_an_empty_first_batch_does_not_decide_the_types(reverse, batched, first):
    dataset = Dataset.from_dict({"text": [first, first, "a b"]})
    mapped = dataset.map(Preorder(reverse()), batched=batched, batch_size=2, writer_batch_size=2)
    assert mapped.features["order"] == List(Value("int64"))
    assert mapped[2] == {"text": "a b", "preordered": "b a", "order": [1, 0]}


@pytest.mark.parametrize("batched", [False, True])
def test_flattened_and_formatted_datasets(reverse, batched):
    nested = dataset_of("pair.en", ["a b", "c d"])
    for dataset in (nested.flatten(), nested.with_format("numpy"), nested.with_format("torch")):
        mapped = dataset.map(Preorder(reverse(), "pair.en"), batched=batched)
        assert mapped.with_format(None)["preordered"] == ["b a", "d c"]


def test_a_dataset_dict_in_two_processes(reverse):
    splits = DatasetDict(train=dataset_of("text", [None, None, "a b", "c"]))
    mapped = splits.map(Preorder(reverse()), batched=True, num_proc=2)
    assert mapped["train"]["preordered"] == [None, None, "b a", "c"]


def test_markers_and_language_tokens(reverse):
    row = Preorder(reverse(markers=True))({"text": ">>jpn<< John hit the ball"})
    assert row == {"preordered": ">>jpn<< ball hit John sbj", "order": [0, 4, 3, 2, 1]}


def test_a_wrapped_call_does_not_guess_between_a_batch_and_words(reverse):
    with pytest.raises(PreorderError, match="batched=True or False"):
        Preorder(reverse())({"text": ["a", "b"]})
    assert Preorder(reverse(), batched=False)({"text": ["a", "b"]})["preordered"] == "b a"
    assert Preorder(reverse(), batched=True)({"text": ["a", "b"]})["preordered"] == ["a", "b"]


@pytest.mark.parametrize(
    ("dataset", "options", "message"),
    [
        (dataset_of("text", ["a"]), {"column": "test"}, "did you mean 'text'"),
        (dataset_of("pair.en", ["a"]), {"column": "pair.de"}, "choose from: en, ja"),
        (dataset_of("pair.en", ["a"]), {"column": "pair"}, "a string or a list of words"),
        (Dataset.from_dict({"text": [1]}), {}, "a string or a list of words"),
        (Dataset.from_dict({"text": ["a"], "order": [7]}), {}, "already has a column 'order'"),
        (dataset_of("text", ["a"]).with_format("arrow"), {}, "with_format"),
        (dataset_of("text", ["a"]), {"text_column": "text"}, "in_place"),
        (dataset_of("text", ["a"]), {"batched": False}, "map has batched=True"),
    ],
)
def test_mistakes_are_named(reverse, dataset, options, message):
    with pytest.raises(PreorderError, match=message):
        dataset.map(Preorder(reverse(), **options), batched=True)


def test_reordering_in_place_twice_is_refused(reverse):
    preorder = Preorder(reverse(), in_place=True)
    with pytest.raises(PreorderError, match="already has"):
        dataset_of("text", ["a b"]).map(preorder).map(preorder)


def test_the_fingerprint_follows_settings_but_not_use(reverse):
    used = reverse()
    used.cached_model = object()
    assert Hasher.hash(Preorder(used)) == Hasher.hash(Preorder(reverse()))
    others = [
        Preorder(used),
        Preorder(reverse(markers=True)),
        Preorder(used, "en"),
        Preorder(used, in_place=True),
    ]
    assert len(set(map(Hasher.hash, others))) == len(others)


MAP_AGAIN = """
import sys
from datasets import load_from_disk
from preorder_nn import Preorder, load

print(load_from_disk(sys.argv[1]).map(Preorder(load(sys.argv[2])), batched=True).cache_files[0]["filename"])
"""


def test_a_new_process_hits_the_cache_and_an_edited_rule_file_misses_it(tmp_path):
    rules, folder = tmp_path / "rules.yaml", tmp_path / "data"
    shutil.copy(files("rule_baselines.handwritten") / "rules" / "precedence.yaml", rules)
    dataset_of("text", ["John can hit the ball."]).save_to_disk(folder)

    def run():
        return Dataset.load_from_disk(folder).map(Preorder(load(rules)), batched=True)

    first = run()
    assert first["preordered"] == ["John the ball hit can ."]
    cache = first.cache_files[0]["filename"]
    written = Path(cache).stat().st_mtime_ns
    again = subprocess.run([sys.executable, "-c", MAP_AGAIN, folder, rules], capture_output=True, text=True)
    assert again.stdout.strip() == cache, again.stderr
    assert Path(cache).stat().st_mtime_ns == written

    rules.write_text(rules.read_text().replace("[dobj, -1,", "[dobj, -3,"))
    assert run()["preordered"] != first["preordered"]


FORK_AFTER_USE = """
import os, torch
from datasets import Dataset
from threadpoolctl import threadpool_info
from preorder_nn import BaseReorderer, Preorder, Proposal

class Network(BaseReorderer):
    name = "network"
    has_markers = True

    def propose(self, sentences):
        (self.weights @ self.weights).sum()
        threads = {torch.get_num_threads(), int(os.environ["OMP_NUM_THREADS"])}
        threads |= {pool["num_threads"] for pool in threadpool_info()}
        return [Proposal([0], markers=[(0, str(max(threads)))]) for _ in sentences]

torch.set_num_threads(2)
network = Network(markers=True)
network.weights = torch.ones(400, 400)
print(network("parent").text)
print(*Dataset.from_dict({"text": ["a", "b"]}).map(Preorder(network), batched=True, num_proc=2)["preordered"])
print(network("parent").text)
"""


def test_workers_forked_after_torch_has_run_use_one_thread():
    environment = os.environ | {"OMP_NUM_THREADS": "2", "OMP_WAIT_POLICY": "passive"}
    done = subprocess.run(
        [sys.executable, "-c", FORK_AFTER_USE], env=environment, capture_output=True, text=True, timeout=300
    )
    assert done.stdout.splitlines() == ["parent 2", "a 1 b 1", "parent 2"], done.stderr


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("streaming", [False, True])
def test_carried_columns_follow_their_words(reverse, batched, streaming):
    def row(words, tags, ids):
        return {"pair": {"words": words, "tags": tags}, "ids": ids}

    dataset = Dataset.from_list(
        [row([], "", []), row(["a", "b", "c"], "A B C", [1, 2, 3]), row(["d"], None, [4])]
    )
    preorder = Preorder(reverse(), "pair.words", in_place=True, carry=["pair.tags", "ids"], text_column=None)
    mapped = (dataset.to_iterable_dataset() if streaming else dataset).map(preorder, batched=batched)
    assert list(mapped) == [
        row([], "", []) | {"order": []},
        row(["c", "b", "a"], "C B A", [3, 2, 1]) | {"order": [2, 1, 0]},
        row(["d"], None, [4]) | {"order": [0]},
    ]


def test_carry_keeps_class_labels_and_never_misplaces_one(reverse):
    dataset = Dataset.from_dict({"text": ["John hit Sam"], "tags": [[0, 1, 1]]})
    dataset = dataset.cast_column("tags", List(ClassLabel(names=["A", "B"])))
    mapped = dataset.map(preorder := Preorder(reverse(), carry=["tags"]), batched=True)
    assert (mapped[0]["tags"], mapped.features["tags"]) == ([1, 1, 0], dataset.features["tags"])
    with pytest.raises(PreorderError, match="already has"):
        mapped.map(preorder)
    with pytest.raises(PreorderError, match="'tags' needs one value for each of the 4 words"):
        preorder({"text": "John hit Sam.", "tags": [0, 1, 1]})
    with pytest.raises(PreorderError, match="markers add and drop words"):
        Preorder(reverse(markers=True), carry=["tags"])
    with pytest.raises(PreorderError, match="each column once"):
        Preorder(reverse(), carry=["tags", "tags"])


@pytest.mark.parametrize("words", [["a", "b"], ["New York", "sleeps"]])
def test_a_stream_that_does_not_show_its_shape_asks_for_it(reverse, words):
    stream = Dataset.from_dict({"text": [words]}).to_iterable_dataset()
    with pytest.raises(PreorderError, match="batched=True or False"):
        list(stream.map(Preorder(reverse())))
    assert next(iter(stream.map(Preorder(reverse(), batched=False))))["order"] == [1, 0]
    with_id = Dataset.from_dict({"text": [words], "id": [7]}).to_iterable_dataset()
    assert next(iter(with_id.map(Preorder(reverse()))))["order"] == [1, 0]


TAGGED = {"tokens": [["a", "b", "c"]], "ner": [["O", "B-X", "I-X"]], "pos": [["A", "B", "C"]], "id": ["7"]}


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("streaming", [False, True])
def test_columns_with_a_value_for_each_word_stay_in_step_or_are_named(reverse, batched, streaming):
    def row(data=TAGGED, **options):
        dataset = Dataset.from_dict(data)
        dataset = dataset.to_iterable_dataset() if streaming else dataset
        return next(iter(dataset.map(Preorder(reverse(), "tokens", **options), batched=batched)))

    for options, named in [
        ({"tags": "ner"}, "'pos'"),
        ({"carry": "pos"}, "'ner'"),
        ({"in_place": True}, "'ner', 'pos'"),
    ]:
        with pytest.raises(PreorderError, match=f"move away from {named},"):
            row(**options)
    with pytest.raises(PreorderError, match="move away from 'more.upos',"):
        row(TAGGED | {"more": [{"upos": "A B C", "text": "a b c", "de": "x y z"}]}, tags="ner", carry="pos")
    moved = row(tags="ner", carry="pos")
    assert (moved["tokens"], moved["pos"]) == (["b", "c", "a"], ["B", "C", "A"])
    moved = row(carry="pos", leave="ner")
    assert (moved["tokens"], moved["pos"], moved["ner"]) == (
        ["c", "b", "a"],
        ["C", "B", "A"],
        TAGGED["ner"][0],
    )
    assert row()["pos"] == ["A", "B", "C"]


def test_a_column_that_fits_by_chance_is_left(reverse):
    data = Dataset.from_dict({"text": ["a b c", "a b"], "choices": [["x", "y"], ["x", "y"]]})
    for batched in (False, True):
        assert data.map(Preorder(reverse(), in_place=True), batched=batched)["text"] == ["c b a", "b a"]


@pytest.mark.parametrize("batched", [False, True])
def test_data_in_another_script_is_refused(batched):
    korean, english, preorder = "그녀는 책을 읽는다.", "She reads it.", Preorder("en-sov-v2")
    with pytest.raises(PreorderError, match="mostly in Hangul script, but en-sov-v2 reads English"):
        dataset_of("text", [korean] * 3).map(preorder, batched=batched)
    assert dataset_of("text", [korean, english, english]).map(preorder, batched=batched)[1]["order"] == [
        0,
        2,
        1,
        3,
    ]


def test_garbage_is_collected_as_before_after_a_call_and_after_a_fault():
    before = gc.get_threshold()
    gc.set_threshold(701, 11, 12)
    try:
        Preorder("identity")({"text": "a b"})
        with pytest.raises(PreorderError):
            Preorder("identity")({"other": "a b"})
        assert gc.get_threshold()[:2] == (701, 11)
    finally:
        gc.set_threshold(*before)
