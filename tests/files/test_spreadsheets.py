"""A table gives the same pairs however it was saved."""

import csv
import io
import json
import random

import pytest

from preorder_nn import InputError
from preorder_nn.core.io.corpora.formats import CorpusFormat
from preorder_nn.core.io.corpora.reader import read_pairs, read_records, read_sentences

pytestmark = pytest.mark.filterwarnings("error::preorder_nn.core.errors.PreorderWarning")

IDENTITY = "reorder -m identity --workers 1"
NAMED = {"column": "english", "target_column": "japanese"}
PARTS = [
    "cat",
    " the ",
    "本を",
    ", ",
    ",",
    "; ",
    '"',
    "'",
    "\n",
    "1,5",
    "None",
    "|",
    "é",
    "\u2028",
    "=",
    "# ",
]


def random_spreadsheet(rng):
    """The bytes that some tool would save, the format to name, and the pairs."""
    pairs = [
        tuple("w" + "".join(rng.choices(PARTS, k=rng.randint(0, 5))) for _ in range(2))
        for _ in range(rng.randint(1, 8))
    ]
    if rng.random() < 0.3:
        pairs.insert(rng.randint(0, len(pairs)), ("", ""))
    order, padding = rng.sample(range(3), 3), [""] * rng.randint(0, 2)
    table = [
        ("English", "japanese ", "id"),
        *((*pair, n if any(pair) else "") for n, pair in enumerate(pairs)),
    ]
    rows = [[row[at] for at in order] + padding if any(row) or rng.random() < 0.5 else [] for row in table]
    titles = [
        [],
        [],
        [["My corpus, v2; final"], []],
        [["English", "", ""]],
        [["# Exported: today"], ["# By: me"]],
    ]
    name, separator = rng.choice(["csv", "tsv"]), rng.choice(",;\t|")
    end, style = rng.choice(["\n", "\r\n", "\r"]), rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    text = f"sep={separator}{end}" * (rng.random() < 0.2)
    for row in rng.choice(titles) + rows:
        stream = io.StringIO()
        csv.writer(stream, delimiter=separator, quoting=style).writerow(row)
        text += stream.getvalue().removesuffix("\r\n") + end
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])), name, pairs


def check_spreadsheet(rng, path):
    content, name, pairs = random_spreadsheet(rng)
    path.write_bytes(content)
    form = CorpusFormat(name, **NAMED)
    flat = [tuple(side.replace("\n", " ") for side in pair) for pair in pairs]
    assert list(read_pairs(path, None, form)) == flat, content
    written = "".join(record.filled(record.text.upper()) + "\n" for record in read_records(path, form))
    path.write_bytes(written.encode())
    assert list(read_pairs(path, None, form)) == [(source.upper(), target) for source, target in flat], (
        content
    )


def test_any_saved_table_gives_its_pairs_and_is_written_back(tmp_path):
    rng = random.Random(4)
    for _ in range(300):
        check_spreadsheet(rng, tmp_path / "table")


def test_reorder_writes_csv_as_it_came(run, write):
    write(
        "a.csv",
        'sep=;\r\nMy corpus\r\nid;english\r\n1,5;"Yes; go."\r\n;\r\n2;"Say ""no""."\r\n3;Go, now.\r\n',
    )
    assert run(f"{IDENTITY} a.csv --column english") == (
        'sep=;\nMy corpus\nid;english\n1,5;"Yes ; go ."\n;\n2;"Say "" no "" ."\n3;Go , now .\n'
    )
    assert run(f"{IDENTITY} a.csv --column 2 --header --format order").count("\n") == 4


@pytest.mark.parametrize(
    "content",
    [
        '"Yes, go.",a\nNo.,b\n',
        "Yes, go.;a\nNo.;b\n",
        "Yes, go.\ta\nNo.\tb\n",
        '"Yes, go.", a\nNo., b\n',
        "Yes, go.\t a \nNo.\tb\n",
        '"Yes, go.","a",\r\r\n"No.","b",\r\r\n',
    ],
)
def test_the_separator_is_found_without_a_header(write, content):
    assert list(read_pairs(write("in", content), None, CorpusFormat("csv"))) == [
        ("Yes, go.", "a"),
        ("No.", "b"),
    ]


def test_commas_in_every_sentence_do_not_beat_the_semicolon(write):
    path = write("in", "Yes, go.;1,5\nNo, stay.;Non, reste.\n")
    assert list(read_sentences(path, CorpusFormat("csv"))) == ["Yes, go.", "No, stay."]
    assert list(read_sentences(path, CorpusFormat("tsv"))) == ["Yes, go.", "No, stay."]


@pytest.mark.parametrize("content", ['text\n"Yes, go."\nNo; stay.\n', "text\nYes, go.\nNo; stay.\n"])
def test_a_single_column_keeps_its_commas(write, content):
    path = write("in", content)
    for form in (CorpusFormat("csv", "text"), CorpusFormat("csv", header=True)):
        assert list(read_sentences(path, form)) == ["Yes, go.", "No; stay."]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("a,b;c\nd,e;f\n", {}, "line 1: .*by ',' or by ';'.*sep="),
        ("en,ja\nGo.,x\nYes, go.,y\n", {"column": "en"}, "line 3: the row has 3 columns"),
        ('en,ja\nGo.,x\n"Yes, go.,y\n', {"column": "en"}, "line 3: a quoted cell does not close"),
        ("My corpus\nGo.,x\nNo.,y\n", {"column": 2}, "line 1: this looks like a header or a title"),
    ],
)
def test_an_ambiguous_table_is_refused(write, content, options, message):
    with pytest.raises(InputError, match=message):
        list(read_sentences(write("in", content), CorpusFormat("csv", **options)))


@pytest.mark.parametrize("between", [2, 1500])
@pytest.mark.parametrize("closes", ['"', ""])
@pytest.mark.parametrize(("name", "separator"), [("tsv", "\t"), ("csv", ",")])
def test_a_stray_mark_joins_no_rows(write, name, separator, closes, between):
    texts = ['"He said ""no""."'] * 2 + ["Go."] * between + ['"I read.', "He eats.", f"She swims.{closes}"]
    path = write("in", "".join(f"{text}{separator}x\n" for text in texts))
    with pytest.raises(InputError, match="pass --quoting none"):
        list(read_sentences(path, CorpusFormat(name)))
    assert list(read_sentences(path, CorpusFormat(name, quoting="none"))) == texts


def test_excel_encloses_commas_between_tabs_too(write):
    path = write("in", 'Go.\tx\r\n"Yes, go."\ty\r\n"No, stay."\tz\r\n')
    assert list(read_sentences(path, CorpusFormat("tsv"))) == ["Go.", "Yes, go.", "No, stay."]


def test_late_spreadsheet_quoting_in_a_corpus_is_reported(write):
    path = write("in", 'A 5" disk\tx\n' * 1100 + '"Say ""no""."\ty\n')
    with pytest.raises(InputError, match="line 1101: .*--quoting spreadsheet"):
        list(read_sentences(path, CorpusFormat("tsv")))


@pytest.mark.parametrize("style", [{}, {"indent": 2}, {"indent": "\t", "ensure_ascii": False}])
def test_a_json_array_is_read_and_written(run, write, style):
    def rows(stop):
        return [{"n": 1.5, "t": {"en": f"Go [{n}]{stop}", "ja": "行け],"}} for n in ("a", "b")]

    write("a.json", json.dumps(rows("."), **style).replace("\n", "\r\n").encode("utf-8-sig"))
    form = CorpusFormat(column="t.en", target_column="t.ja")
    assert list(read_pairs("a.json", None, form)) == [("Go [a].", "行け],"), ("Go [b].", "行け],")]
    written = "".join(one.filled(one.text[:-1] + "!") + "\n" for one in read_records("a.json", form))
    assert json.loads(written) == rows("!")


@pytest.mark.parametrize(
    ("content", "flags", "output"),
    [
        ('["Go.", "No."]', "", '[\n"Go .",\n"No ."\n]\n'),
        ("[ ]\n", "", "[\n]\n"),
        ('{"en": "Go."}\n{"en": "No."}\n', "--column en", '{"en": "Go ."}\n{"en": "No ."}\n'),
    ],
)
def test_other_shapes_of_json(run, write, content, flags, output):
    assert run(f"{IDENTITY} {write('in', content)} --input-format json {flags}") == output


def test_a_json_array_may_be_one_long_line(write):
    texts = [f"{n} " + "word " * 300 for n in range(2500)]
    assert list(read_sentences(write("in", json.dumps(texts)), CorpusFormat("json"))) == texts


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[\n{"en": "a"},\n{"en": "b"}', "line 3: not a valid JSON array"),
        ('[\n{"en": "a"},\n]', "line 3: .*Expecting value"),
        ('[\n{"en": "a"},\n{"en":\n null}]', "item 2: 'en' is null"),
        ('[{"en": "a"}]\n[{"en": "b"}]', "line 2: .*--input-format jsonl"),
        ('"Go."', "expected a JSON array"),
        ('[{"en": "a", "en": "b"}]', "a key is there twice"),
    ],
)
def test_faults_of_a_json_array(write, content, message):
    with pytest.raises(InputError, match=message):
        list(read_sentences(write("in", content), CorpusFormat("json", "en")))


def test_a_datasets_cells_stay_text(write, tmp_path, monkeypatch):
    monkeypatch.setattr("datasets.config.HF_DATASETS_CACHE", tmp_path / "cache")
    (tmp_path / "data").mkdir()
    write("data/train.csv", "en,ja\nNone,007\nN/A,1.10\n,3\n")
    for form in (CorpusFormat(None, "en", "ja"), CorpusFormat(None, 1, 2)):
        assert list(read_pairs("data", None, form)) == [("None", "007"), ("N/A", "1.10"), ("", "3")]


def test_parquet_maps_and_bad_bytes(tmp_path):
    import pyarrow as pa
    import pyarrow.parquet as pq

    maps = pa.array([[("en", "Go."), ("ja", "行け")]] * 2, pa.map_(pa.string(), pa.string()))
    bad = pa.array([b"fine", b"caf\xe9"]).view(pa.string())
    (tmp_path / "data").mkdir()
    pq.write_table(pa.table({"t": maps, "bad": bad}), path := tmp_path / "data/train.parquet")
    for place in (path, path.parent):
        assert list(read_pairs(place, None, CorpusFormat(None, "t.en", "t.ja"))) == [("Go.", "行け")] * 2
        with pytest.raises(InputError, match="row 2: the text is not valid UTF-8"):
            list(read_sentences(place, CorpusFormat(column="bad")))


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ('<?xml version="1.0"?>\n<xliff version="1.2">\n', "XLIFF; convert it"),
        ('<resources>\n<string name="a">Go.</string>\n', "like XML"),
        ("<corpus>\n<s>Go.</s>\n</corpus>\n", "like XML"),
        ('[\n  {\n    "en": "Go."\n  }\n]\n', "--input-format json,"),
        ('[\n{"en": "Go."},\n{"en": "No."}\n]\n', "--input-format json,"),
        ('[{"en": "Go."}]', "--input-format json,"),
        ('{\n  "title": "Go."\n}\n', "a JSON document"),
        ('# A note\nmsgid "Go."\nmsgstr "行け"\n', r"\(PO\)"),
        ("She\tO\nleft\tO\nOslo\tB-LOC\n", "--input-format bio, and --format bio"),
        ("EU NNP B-NP B-ORG\nrejects VBZ B-VP O\n", "--input-format bio"),
        ("She PRON\nleft VERB\n\nGo VERB\n. PUNCT\n", "CoNLL columns"),
        ("1\n00:00:01,000 --> 00:00:02,000\nGo.\n", "subtitles"),
        ('en,ja\n"Yes, go.",行け\n', "--input-format csv"),
    ],
)
def test_other_files_on_standard_input_are_refused(monkeypatch, content, doubt):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content.encode())))
    with pytest.raises(InputError, match=f"standard input: .*{doubt}"):
        list(read_sentences("-"))


@pytest.mark.parametrize(
    "content",
    [
        "<i>Who?</i>\n<b>Me.</b>\n",
        "Yes, go.\nNo, stay.\n",
        "It costs 1,000 yen.\nIt has 2,500 rooms.\n",
        "[Music]\nGo.\n",
        "She reads books .\nHe eats apples .\n\nThey like Rome .\nWe go home .\n",
        "Roses are red,\nviolets are blue,\n",
        '"Go," he said.\n"No," she said.\n',
        "I took plan B\nVitamin A\n",
    ],
)
def test_sentences_are_not(write, content):
    assert list(read_sentences(write("in", content))) == content.splitlines()
