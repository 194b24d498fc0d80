"""`reorder` changes one field of a bitext, and nothing else."""

import csv
import io
import json
import random
import warnings

import pytest

from preorder_nn import PreorderError
from preorder_nn.core.io.corpora.formats import CorpusFormat
from preorder_nn.core.io.corpora.reader import read_pairs, read_records, read_sentences
from preorder_nn.core.reorderer import BaseReorderer
from preorder_nn.core.reordering import Proposal
from preorder_nn.core.streaming import CHUNK_LINES, reorder_records

IDENTITY = "reorder -m identity --workers 1"
PARTS = [
    *'ab, .\'\\|{}:"" ',
    "cat ",
    " the ",
    "本を",
    "é",
    "😀",
    "\u2028",
    "\x85",
    "\x0c",
    "\xa0",
    "\\n",
    "1.10",
]


class Backwards(BaseReorderer):
    name = "backwards"

    def propose(self, sentences):
        return [Proposal(range(len(sentence))[::-1]) for sentence in sentences]


BACKWARDS = Backwards(pretokenized=True)


def random_table(rng, more_parts=()):
    width, parts = rng.randint(2, 4), [*PARTS, *more_parts]
    rows = [["".join(rng.choices(parts, k=rng.randint(0, 7))) for _ in range(width)] for _ in range(8)]
    return rows, rng.randrange(width)


def saved(rng, text):
    """As one of several editors would save it."""
    text = text if rng.random() < 0.8 else text.removesuffix("\n")
    return text.replace("\n", rng.choice(["\n", "\r\n"])).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def reordered(path, **options):
    records = read_records(path, CorpusFormat(**options))
    return "".join(line + "\n" for line in reorder_records(BACKWARDS, records, workers=1))


def with_reordered(rows, place):
    return [[*row[:place], BACKWARDS(row[place]).text, *row[place + 1 :]] for row in rows]


@pytest.mark.parametrize(("name", "separator"), [("tsv", "\t"), ("fast-align", " ||| ")])
def test_every_other_field_survives_between_separators(write, name, separator):
    rng = random.Random(1)
    for _ in range(150):
        rows, place = random_table(rng)
        rows = [[cell.replace("||", "|.") for cell in row] for row in rows]
        path = write("in", saved(rng, "".join(separator.join(row) + "\n" for row in rows)))
        options = {"quoting": "none", "header": False} if name == "tsv" else {"header": False}
        lines = reordered(path, input_format=name, column=place + 1, **options).split("\n")[:-1]
        found = [line.split(separator) for line in lines]
        for row in found:
            row[place] = row[place].strip()
        assert found == with_reordered(rows, place)


@pytest.mark.parametrize("style", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_every_other_cell_of_a_spreadsheet_survives(write, style):
    def as_text(rows):
        stream = io.StringIO()
        csv.writer(stream, "excel-tab", quoting=style, lineterminator="\n").writerows(rows)
        return stream.getvalue()

    rng = random.Random(2)
    for _ in range(200):
        rows, place = random_table(rng, ["\t", "\n"])
        header = [f"field {index}" for index in range(len(rows[0]))]
        path = write("in", saved(rng, as_text([header, *rows])))
        # A cell that holds both a tab and a line break may be the very image of two rows.
        is_ambiguous = any("\t" in cell and "\n" in cell for row in rows for cell in row)
        quoting = "spreadsheet" if is_ambiguous else None
        output = reordered(path, input_format="tsv", column=header[place], quoting=quoting)
        expected = [header, *with_reordered(rows, place)]
        assert list(csv.reader(io.StringIO(output), "excel-tab")) == expected
        # A cell that was quoted for its tab or line end may stay quoted, though that is now a space.
        if style == csv.QUOTE_ALL or not any(set(row[place]) & set("\t\n") for row in rows):
            assert output == as_text(expected)


def test_every_other_character_of_a_json_line_survives(write):
    rng = random.Random(3)
    for _ in range(150):
        rows, place = random_table(rng, ["\t", "\n", "\r"])
        style = {"ensure_ascii": rng.random() < 0.5, "separators": rng.choice([(",", ":"), (" , ", " : ")])}

        def as_text(rows, style=style):
            records = ({"t": {f"k.{i}": [cell] for i, cell in enumerate(row)}, "k.0": "x"} for row in rows)
            return "".join(f' {{"n": 1.10e0, {json.dumps(one, **style)[1:]} \n' for one in records)

        path = write("in", saved(rng, as_text(rows)))
        output = reordered(path, input_format="jsonl", column=f"t.k.{place}.1")
        assert output == as_text(with_reordered(rows, place))


def test_workers_keep_each_field_in_its_row(run, write):
    numbers = range(2 * CHUNK_LINES + 3)
    write("in.tsv", "id\ten\n" + "".join(f"{n}.\tline {n}!\n" for n in numbers))
    output = run("reorder in.tsv -m identity --column en --workers 2")
    assert output == "id\ten\n" + "".join(f"{n}.\tline {n} !\n" for n in numbers)


def test_orders_leave_out_the_header_and_keep_blank_rows(run, write):
    write("in.tsv", "\nja\ten\n窓\tOpen it.\n\n\t\nはい\tYes\n")
    assert run(f"{IDENTITY} in.tsv --column en --format order") == "0 1 2\n\n\n0\n"
    assert run(f"{IDENTITY} in.tsv --column 2 --header") == "\nja\ten\n窓\tOpen it .\n\n\t\nはい\tYes\n"


@pytest.mark.parametrize(
    "rows",
    [
        [('"Why?" he asked.', "x"), ('"No."', "y")],
        [('"It opens here', "x"), ("and goes on", "y"), ('and closes here."', "z")],
        [("Before", "w"), ('"It opens', 'and closes"')],
        [('A 5" disk', "x"), ('"never closed', "y")],
    ],
)
def test_quotation_marks_in_a_corpus_are_text(write, rows):
    path = write("in", "".join(f"{source}\t{target}\n" for source, target in rows))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert list(read_pairs(path, None, CorpusFormat("tsv"))) == rows


def test_quoting_is_noticed_however_late_it_starts(write):
    path = write("in", "a b\tc\n" * 3000 + '"say ""hi"""\t"two\nlines"\n')
    assert list(read_pairs(path, None, CorpusFormat("tsv")))[3000:] == [('say "hi"', "two lines")]


def test_quoting_that_could_be_either_is_an_error(run, write):
    write("in", 'Go\tx\n"Yes, go."\ty\n')
    command = f"{IDENTITY} in --input-format tsv"
    with pytest.raises(PreorderError, match="line 2: one cell is in quotation marks; pass --quoting"):
        run(command)
    assert run(f"{command} --quoting none") == 'Go\tx\n " Yes , go . "\ty\n'
    assert run(f"{command} --quoting spreadsheet") == 'Go\tx\n"Yes , go ."\ty\n'


@pytest.mark.parametrize(
    ("name", "content", "doubt"),
    [
        ("a.tsv", "source text\ttarget text\nGo.\tx\n", "line 1: .*pass --header"),
        ("a.tsv", "English\t日本語\nGo.\tx\n", "pass --header"),
        ("a.tsv", "en\tbho\nGo.\tx\n", "pass --header"),
        ("a.tsv", "My corpus\t\nGo.\tx\n", "a title"),
        ("a.csv", "utterance,reply\nGo now.,No way.\nSit down.,Not now.\n", "pass --header"),
        ("a.tsv", "Go.\tx\nOne\ttab too many.\ty\n", "line 2: the row has 3 columns, but line 1 has 2"),
        ("a.tsv", "Go.\tx\nNo tab.\n", "line 2: the row has 1 columns"),
        ("a.tsv", "s1\tGo.\ns2\tSit.\n", "column 1 holds numbers or ids.*--column"),
        ("a.tsv", "news\tGo.\tx\n", "the table has 3 columns.*--column"),
        ("a.csv", "Yes, go.\nNo, stay.\n", "could separate cells, or be part of the sentences"),
        ("a.txt", "Source ||| Target\nGo. ||| x\n", "--input-format fast-align"),
        ("a.jsonl", '{"en": "Go."}\n', "name the field with --column; the row has text in: en"),
        ("a.xlf", "Go.\n", "XLIFF; convert it"),
    ],
)
def test_an_unclear_table_is_an_error(run, write, name, content, doubt):
    with pytest.raises(PreorderError, match=doubt):
        run(f"{IDENTITY} {write(name, content)}")


@pytest.mark.parametrize("first", ["No\tNein", "Hi\tHallo", "Go.\t", "# of items\tAnzahl"])
def test_a_short_first_pair_is_no_header(run, write, first):
    write("a.tsv", f"{first}\nSit down.\tSetz dich.\n")
    assert run(f"{IDENTITY} a.tsv").endswith("\nSit down .\tSetz dich.\n")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("Open the window\t窓を開けて\n101\tThe cat.\n", "tsv"),
        ("open it ||| 開け て\n", "fast-align"),
        ('{"translation": {"en": "Go."}}\n', "jsonl"),
        (
            "# constituency = (ROOT (S (VB Go)))\n# sent_id = 0\n1\tGo\tgo\tVERB\tVB\t_\t0\troot\t_\t_\n\n",
            "conllu",
        ),
        ("1\tGo\tgo\tVB\tO\t0\tROOT\n", "conllu"),
        ("(ROOT (S (VP (VB Go))))\n", "ptb"),
        ("( (S\n    (NP-SBJ (NNP Ann) )\n", "ptb"),
        ('<?xml version="1.0"?>\n<tmx version="1.4">\n', "tmx"),
    ],
)
def test_plain_input_that_looks_like_another_format_is_an_error(run, write, content, name):
    write("in", content * 300)
    with pytest.raises(PreorderError, match=f"--input-format {name},"):
        run(f"{IDENTITY} in")
    assert run(f"{IDENTITY} in --input-format text").count("\n") == 300 * content.count("\n")


def test_ordinary_text_gets_no_warning(run, write):
    run(
        f"{IDENTITY} "
        + write("in", "(Applause) Thank you (US only).\n{0} files\n\tIndented.\n1.\tFirst\n[1]\n")
    )


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("a\tb\nc\n", {"input_format": "tsv", "column": 2}, "line 2: there is no column 2"),
        ("en\tja\n", {"input_format": "tsv", "column": "eng"}, "line 1: .*did you mean 'en'"),
        ("en\ten\n", {"input_format": "tsv", "column": "en"}, "2 columns are named 'en'"),
        ("a\tb\n", {"input_format": "tsv", "column": 0}, "counted from 1"),
        ('x\ty\n"a\tb\n', {"input_format": "tsv", "quoting": "spreadsheet"}, "line 2: .*--quoting none"),
        ("a ||| b\nc d\n", {"input_format": "fast-align"}, r"line 2: .*no \|\|\|"),
        ("a ||| b\n", {"input_format": "fast-align", "column": "en"}, "give a number"),
        ('{"t": {"en": "a"}}\n', {"input_format": "jsonl"}, "--column; the row has text in: t.en"),
        ('{"en": "a"}\n{"en": null}\n', {"input_format": "jsonl", "column": "en"}, "line 2: 'en' is null"),
        ('{"en": "a"}\n{"ja": "b"}\n', {"input_format": "jsonl", "column": "en"}, "line 2: .*no field 'en'"),
        ('{"en": "\\ud83d"}\n', {"input_format": "jsonl", "column": "en"}, "surrogate"),
        ('[\n{"en": "a"}\n]\n', {"input_format": "jsonl", "column": "en"}, "line 1: not valid JSON"),
        ("a\tb\n", {"column": 1}, "--column has no effect .*--input-format tsv"),
        ("{}\n", {"input_format": "jsonl", "header": True}, "--header has no effect"),
        (b"PK\x03\x04\x14\x00", {"input_format": "tsv"}, "workbook"),
    ],
)
def test_faults_name_their_cause(write, content, options, message):
    with pytest.raises(PreorderError, match=message):
        list(read_sentences(write("in", content), CorpusFormat(**options)))


def test_a_key_that_is_there_twice_is_not_half_reordered(write):
    with pytest.raises(PreorderError, match="line 1: the key 'en' is there twice"):
        reordered(write("in", '{"en": "a b", "en": "c d"}\n'), input_format="jsonl", column="en")
