"""The suffix decides the format, and other tools read what we write row for row."""

import csv
import json
import random
from pathlib import Path

import pandas
import pytest

from preorder_nn import PreorderError
from preorder_nn.core.io.corpora.formats import CorpusFormat
from preorder_nn.core.io.corpora.reader import read_pairs, read_records, read_sentences
from preorder_nn.core.io.corpora.writer import open_pairs, write_texts

IDENTITY = "reorder -m identity --workers 1"
TAGGED = "She\tO\nleft\tO\nOslo\tB-LOC\n\n"
WORDS = [
    '"',
    '""',
    "=1+1",
    "@shop",
    "+",
    "-",
    "a",
    "b,c",
    ";",
    "'",
    "\\",
    "#",
    "None",
    "null",
    "本",
    "x\u2028y",
]


@pytest.mark.parametrize(
    ("name", "content", "flags", "output", "expected"),
    [
        ("a.tsv", "Go.\tGeh.\n", "", "b.txt", "Go .\tGeh.\n"),
        ("a.TSV", "en\tde\nGo, now.\tGeh, du.\n", "--column en", "b.csv", 'en,de\n"Go , now .","Geh, du."\n'),
        ("a.csv", 'sep=;\nen;de\nGo.;"a;b"\n', "--column en", "b.tsv", "en\tde\nGo .\ta;b\n"),
        ("a.jsonl", '{"en": "Go."}\n', "--column en", "b.jsonl", '{"en": "Go ."}\n'),
        (
            "a.jsonl",
            '{"en": "Go."}\n' * 2,
            "--column en",
            "b.json",
            '[\n{"en": "Go ."},\n{"en": "Go ."}\n]\n',
        ),
        ("a.json", '[{"en": "Go."}]', "--column en", "b.jsonl", '{"en": "Go ."}\n'),
        ("a.txt", TAGGED, "--input-format bio", "b.bio", TAGGED),
        ("a.bio", TAGGED, "", "b", TAGGED),
        ("a.bio", TAGGED, "--format text", "b.txt", "She left Oslo\n"),
        ("a.txt", "@me go, now\n\n", "", "b.csv", '" @me go , now"\n""\n'),
    ],
)
def test_the_suffix_decides_the_format(run, write, name, content, flags, output, expected):
    run(f"{IDENTITY} {write(name, content)} {flags} -o {output}")
    assert Path(output).read_text(encoding="utf-8") == expected


def test_results_of_plain_text_as_json(run, write):
    write("a.txt", "Go.\nSit.\n")
    run(f"{IDENTITY} a.txt -o b.json")
    run(f"{IDENTITY} a.txt -o b.jsonl")
    rows = json.loads(Path("b.json").read_text())
    assert [row["text"] for row in rows] == ["Go .", "Sit ."]
    assert list(map(json.loads, Path("b.jsonl").read_text().splitlines())) == rows


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("a.tsv -o b.jsonl", "would be tsv, and no .jsonl file; name it .tsv or .csv"),
        ("a.tsv -o b.conllu", "needs an input of the same format"),
        ("a.tsv --format order -o b.jsonl", "would be text"),
        ("a.tsv --format jsonl -o b.tsv", "would be jsonl"),
        ("a.tsv -o b.tmx", "no .tmx file"),
        ("a.bio --format text -o b.bio", "would be text"),
    ],
)
def test_an_output_is_never_another_format_than_its_name_says(run, write, flags, message):
    write("a.tsv", "Go.\tGeh.\n")
    write("a.bio", TAGGED)
    with pytest.raises(PreorderError, match=message):
        run(f"{IDENTITY} {flags}")
    assert not list(Path().glob("b.*"))


def test_a_column_in_another_script_is_refused(run, write):
    with pytest.raises(PreorderError, match="a.tsv: the text is mostly in Hangul"):
        run("reorder -m en-ja " + write("a.tsv", "그녀는 책을 읽는다.\tShe reads books.\n"))


def test_the_model_is_not_overwritten_when_its_name_has_a_target(write):
    Path("mine").mkdir()
    write("mine/config.json", "{}")
    with pytest.raises(PreorderError, match="a file of its own input"):
        write_texts("mine/config.json", [], "text", inputs=["./mine:ta"])


def test_a_plain_source_may_have_its_target_in_a_table(write):
    pairs = read_pairs(
        write("a.en", "Go.\n"), write("a.csv", "id,de\n1,Geh.\n"), CorpusFormat(target_column="de")
    )
    assert list(pairs) == [("Go.", "Geh.")]


def texts(seed, count=400):
    rng = random.Random(seed)
    return [" ".join(rng.choices(WORDS, k=rng.randint(0, 4))) for _ in range(count)]


@pytest.fixture
def read_back(tmp_path):
    """The rows of a table, once `csv`, pandas and `datasets`, with their defaults, agree on them."""
    import datasets

    def read(path, names):
        separator = "," if path.suffix == ".csv" else "\t"
        with path.open(encoding="utf-8", newline="") as stream:
            rows = list(csv.reader(stream, delimiter=separator))
        assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row)
        assert pandas.read_csv(path, sep=separator, names=names).fillna("").to_numpy().tolist() == rows
        table = datasets.Dataset.from_csv(str(path), sep=separator, names=names, cache_dir=str(tmp_path))
        assert [[row[name] or "" for name in names] for row in table] == rows
        return [[cell.removeprefix(" ") for cell in row] for row in rows]

    return read


@pytest.mark.parametrize("suffix", [".tsv", ".csv"])
def test_pairs_and_texts_are_read_back_row_for_row(tmp_path, read_back, suffix):
    pairs, path = list(zip(texts(1), texts(2), strict=True)), tmp_path / f"pairs{suffix}"
    with open_pairs(path) as write:
        for pair in pairs:
            write(*pair)
    assert read_back(path, ["a", "b"]) == list(map(list, pairs))
    assert list(read_pairs(path, None, CorpusFormat(header=False))) == pairs
    write_texts(path := tmp_path / f"texts{suffix}", texts(3), "text")
    assert read_back(path, ["a"]) == [[text] for text in texts(3)]
    assert list(read_sentences(path, CorpusFormat(header=False))) == texts(3)


@pytest.mark.parametrize("written_as", ["tsv", "csv"])
@pytest.mark.parametrize("style", ["raw.tsv", "quoted.tsv", "quoted.csv"])
def test_reordered_cells_are_read_back_row_for_row(tmp_path, read_back, style, written_as):
    rows = [[f"row {number}", f"a {text} b".replace("  ", " ")] for number, text in enumerate(texts(4))]
    with (path := tmp_path / style).open("w", encoding="utf-8", newline="") as stream:
        if style == "raw.tsv":
            stream.writelines("\t".join(row) + "\n" for row in rows)
        else:
            csv.writer(stream, "excel" if style.endswith("csv") else "excel-tab").writerows(rows)

    def moved(text):
        return " ".join(text.split(" ")[1:-1])

    records = read_records(path, CorpusFormat(column=2), written_as)
    output = tmp_path / f"out.{written_as}"
    output.write_text("".join(one.filled(moved(one.text)) + "\n" for one in records), encoding="utf-8")
    assert read_back(output, ["a", "b"]) == [[name, moved(text)] for name, text in rows]
    assert list(read_sentences(output, CorpusFormat(column=2))) == [moved(text) for _, text in rows]


@pytest.mark.parametrize("count", [0, 30])
def test_pairs_in_a_json_file_are_one_array(tmp_path, count):
    with open_pairs(tmp_path / "a.json") as write:
        for text in texts(5, count):
            write(text, "x")
    rows = [{"source": text, "target": "x"} for text in texts(5, count)]
    assert json.loads((tmp_path / "a.json").read_bytes()) == rows
    assert pandas.read_json(tmp_path / "a.json").to_dict("records") == rows
