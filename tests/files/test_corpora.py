"""Every command and recipe reads the same pairs from every format."""

import gzip
import json
import random
from pathlib import Path

import pytest
from pydantic import ValidationError

from preorder_nn import PreorderError
from preorder_nn.alignment.recipe_corpus import RecipeCorpus
from preorder_nn.core.errors import PreorderWarning
from preorder_nn.core.io.corpora.formats import CorpusFormat
from preorder_nn.core.io.corpora.reader import read_pairs, read_sentences
from preorder_nn.pipeline.settings import CorpusSettings

_rng = random.Random(0)
NUMBERS = [_rng.sample(range(12), 4) for _ in range(40)]
PAIRS = [(" ".join(f"s{n}" for n in row), " ".join(f"t{n}" for n in row[::-1])) for row in NUMBERS]
MIRRORED = "0-3 1-2 2-1 3-0"
NESTED = {"column": "translation.en", "target_column": "translation.xx"}
CORPORA = {
    "a.tsv": {"column": "en", "target_column": "xx"},
    "a.txt": {"input_format": "fast-align"},
    "a.jsonl": NESTED,
    "a.tmx.gz": {},
    "a.parquet": NESTED,
    "saved": {**NESTED, "split": "train"},
    "files": {**NESTED, "input_format": "dataset"},
}


def tmx(units, head='<?xml version="1.0"?>', source="en"):
    rows = (
        "".join(
            f'<tuv xml:lang="{language}"><note>no</note><seg>{text}</seg></tuv>' for language, text in unit
        )
        for unit in units
    )
    body = "\n".join(f"<tu>{row}</tu>" for row in rows)
    return f'{head}<tmx version="1.4"><header srclang="{source}"/><body>\n{body}</body></tmx>'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    import datasets

    folder = tmp_path_factory.mktemp("corpora")
    rows = [{"id": 1, "translation": {"en": source, "xx": target}} for source, target in PAIRS]
    (folder / "a.tsv").write_text("xx\ten\tlinks\n" + "".join(f"{t}\t{s}\t{MIRRORED}\n" for s, t in PAIRS))
    (folder / "a.txt").write_text("".join(f"{s} ||| {t}\n" for s, t in PAIRS))
    (folder / "a.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    (folder / "a.tmx.gz").write_bytes(
        gzip.compress(tmx([("xx", t), ("EN-us", s)] for s, t in PAIRS).encode())
    )
    (folder / "a.align").write_text(f"{MIRRORED}\n" * len(PAIRS))
    (folder / "a.en").write_text("".join(f"{s}\n" for s, _ in PAIRS))
    (folder / "a.xx").write_text("".join(f"{t}\n" for _, t in PAIRS))
    table = datasets.Dataset.from_list(rows)
    table.to_parquet(folder / "a.parquet")
    table.to_parquet(folder / "files" / "train.parquet")
    datasets.DatasetDict(train=table, test=table.select([3, 1])).save_to_disk(folder / "saved")
    return folder


@pytest.fixture(autouse=True)
def _in_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setattr("datasets.config.HF_DATASETS_CACHE", folder / "cache")


def flags(keys, without=()):
    return " ".join(f"--{key.replace('_', '-')} {value}" for key, value in keys.items() if key not in without)


@pytest.mark.parametrize("name", CORPORA)
def test_every_command_takes_it(run, name):
    one_side = flags(CORPORA[name], without=["target_column"])
    align = "align --aligner fast_align --workers 1 --source"
    assert run(f"{align} {name} {flags(CORPORA[name])}") == run(f"{align} a.en --target a.xx")
    assert run(f"reorder {name} -m identity --format order {one_side}") == "0 1 2 3\n" * len(PAIRS)
    assert run(f"oracle --align a.align --source {name} {one_side}") == "3 2 1 0\n" * len(PAIRS)
    scores = json.loads(run(f"evaluate --align a.align --source {name} -m identity --json {one_side}"))
    assert (scores["tau"], scores["sentences"]) == (0, len(PAIRS))


@pytest.mark.parametrize("name", CORPORA)
def test_every_recipe_takes_it(name, tmp_path):
    keys = {"source": name, **CORPORA[name]}
    dev = {"source": "a.en", "target": "a.xx", "input_format": "text"}
    corpus = RecipeCorpus(**keys, dev=dev, target_language="none", aligner={"model": "fast_align"})
    corpus.check_lengths()
    plain = RecipeCorpus(**dev, target_language="none", aligner={"model": "fast_align"})
    assert list(corpus.aligned_lines(tmp_path, workers=1)) == list(plain.aligned_lines(tmp_path, workers=1))
    assert list(corpus.sentences("dev")) == [source for source, _ in PAIRS]
    settings = CorpusSettings(train=keys, dev=dev, test=dev, target_language="none")
    assert list(settings.read("train")) == PAIRS
    assert settings.fingerprint("train") == settings.fingerprint("dev")


def test_learn_reads_sentences_and_links_from_one_file(run, monkeypatch):
    seen = []

    class Teacher:
        def learn(examples, *_, **__):
            seen.extend((line.source, links) for line, links in examples)

    monkeypatch.setattr("preorder_nn.cli.commands.learn.learning_teacher", lambda name: Teacher)
    run("learn child-order --source a.tsv --column en --align a.tsv --align-column links -o rules")
    assert seen == [(source, [(0, 3), (1, 2), (2, 1), (3, 0)]) for source, _ in PAIRS]


def test_evaluate_checks_given_orders_against_the_source(run, tmp_path):
    orders = tmp_path / "orders"
    orders.write_text(run("reorder a.tsv --column en -m identity --format jsonl"))
    command = f"evaluate --align a.tsv --align-column links --order {orders} --json"
    assert json.loads(run(command))["crossing"] == 6
    assert json.loads(run(f"{command} --source a.tsv --column en"))["crossing"] == 6
    orders.write_text("0 1 2 3 4\n" * len(PAIRS))
    with pytest.raises(PreorderError, match="line 1: has 5 words, but the sentence in a.tsv has 4"):
        run(f"{command} --source a.tsv --column en")


def test_parts_take_the_format_of_the_whole():
    parts = {name: {"source": "saved", "split": "test"} for name in ("train", "dev", "test")}
    assert list(CorpusSettings(**parts, **NESTED, target_language="none").read("dev")) == [PAIRS[3], PAIRS[1]]
    dev = {"source": "a.tsv", "align": "a.tsv", "align_column": "links"}
    corpus = RecipeCorpus(source="a.tsv", **CORPORA["a.tsv"], target_language="none", dev=dev)
    line, links = next(corpus.aligned_lines(Path(), "dev"))
    assert (line.source, links[0]) == (PAIRS[0][0], (0, 3))


def test_caches_follow_the_column_and_the_split():
    corpora = [RecipeCorpus(source="a.tsv", column=column) for column in ("en", "xx")]
    corpora += [RecipeCorpus(source="saved", column="translation.en", split=one) for one in ("train", "test")]
    assert len({corpus.key for corpus in corpora}) == len({corpus.source_key for corpus in corpora}) == 4


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"source": "a.en", "column": 1},
            "column has no effect on the format text; it needs input_format: tsv",
        ),
        ({"source": "a.tsv", "input_format": "tvs"}, "did you mean 'tsv'"),
        ({"source": "absent.tsv", "column": 1}, "no such file"),
        ({"source": "a.tsv", "target_column": 2}, "needs its target_language"),
        ({"source": "a.tsv", "target_column": 2, "align": "a.align"}, "not both"),
    ],
)
def test_a_recipe_ignores_no_key(keys, message):
    with pytest.raises(ValidationError, match=message):
        RecipeCorpus(**keys)


@pytest.mark.parametrize(
    ("source", "target", "keys", "message"),
    [
        ("a.en", None, {}, "plain text has one side"),
        ("a.tsv", None, {"column": 2}, "the same column"),
        ("a.en", "a.tmx.gz", {}, "--target-column"),
        ("a.jsonl", None, {"column": "translation.en"}, "--target-column; the row has text in"),
        ("a.parquet", None, {**NESTED, "column": "id"}, "row 1: 'id' is 1, not text"),
        ("a.parquet", None, {**NESTED, "column": "translation.eng"}, "did you mean 'en'"),
        ("a.en", None, {"input_format": "parquet"}, "cannot be read as Parquet"),
        ("a.parquet", "a.xx", {"input_format": "text"}, "--input-format parquet"),
        ("saved", None, NESTED, "--split: train, test"),
        ("saved", None, {**NESTED, "split": "tst"}, "did you mean 'test'"),
        (
            "a.tmx.gz",
            None,
            {"target_column": "ja"},
            "no unit is in the language 'ja'; the file has: en-us, xx",
        ),
    ],
)
def test_faults_name_their_remedy(source, target, keys, message):
    with pytest.raises(PreorderError, match=message):
        list(read_pairs(source, target, CorpusFormat(**keys)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "shift_jis"])
def test_tmx_gives_the_text_without_the_documents_markup(tmp_path, encoding):
    marked = (
        "Q&amp;A: <bpt>&lt;b></bpt>save<ept>&lt;/b></ept> <hi>all</hi>\n <ph>%d</ph><ph>&lt;br></ph>files"
    )
    units = [[("en", marked), ("ja-JP", "保存")], [("ja-JP", "だけ")], [("en", "Last"), ("ja-JP", "最後")]]
    (tmp_path / "a.tmx").write_bytes(
        tmx(units, f'<?xml version="1.0" encoding="{encoding}"?>').encode(encoding)
    )
    with pytest.warns(PreorderWarning, match="line 4: 1 units, from this one on, lack en or ja-jp"):
        pairs = list(read_pairs(tmp_path / "a.tmx"))
    assert pairs == [("Q&A: save all %d files", "保存"), ("", "だけ"), ("Last", "最後")]


def test_tmx_may_be_one_long_line(tmp_path):
    (tmp_path / "a.tmx").write_text(tmx([[("en", "word " * 200 + "end")]] * 1200).replace("\n", ""))
    assert list(read_sentences(tmp_path / "a.tmx")) == ["word " * 200 + "end"] * 1200


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (tmx([[("en", "a"), ("ja", "b"), ("ko", "c")]]), "--target-column: en, ja, ko"),
        (tmx([[("en", "a"), ("ja", "b")]], source="*all*"), "name the source language"),
        (tmx([[("en-GB", "a"), ("en-US", "b"), ("ja", "c")]]), "could be en-gb or en-us"),
        (tmx([[("en", "a&nbsp;b")]], '<!DOCTYPE tmx SYSTEM "tmx14.dtd">'), "line 2: .*not &nbsp;"),
        (tmx([[("en", "&a;")]], '<!DOCTYPE tmx [<!ENTITY a "b">]>'), "only XML's own entities"),
        (tmx([[("en", "a"), ("ja", "b")]])[:-9], "line 2: not valid XML"),
        ("<xliff/>", "not TMX"),
    ],
    ids=range(7),
)
def test_faults_of_tmx(tmp_path, content, message):
    (tmp_path / "a.tmx").write_text(content)
    with pytest.raises(PreorderError, match=message):
        list(read_pairs(tmp_path / "a.tmx"))
