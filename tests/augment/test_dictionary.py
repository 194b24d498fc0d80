import csv
import io
import random

import pandas
import pytest
from typer.testing import CliRunner

from preorder_nn import InputError, PreorderError, load
from preorder_nn.augment.dictionary import read_dictionary, write_dictionary
from preorder_nn.augment.phrases import Phrases, glossed_tokens
from preorder_nn.cli.main import app
from preorder_nn.core.errors import DoubtfulFileWarning
from preorder_nn.core.io.corpora.formats import CorpusFormat
from preorder_nn.core.io.corpora.reader import read_pairs
from preorder_nn.core.reordering import Reordering

pytestmark = pytest.mark.filterwarnings("error::preorder_nn.core.errors.DoubtfulFileWarning")

SOURCES = ["dog", "ice cream", "can't", "1,000", "yes, please", "c#", "the", "it", "a.m.", "café", "&", '5"']
TRANSLATIONS = ["犬", "行っ た", "", "oui, merci", "a;b", '" x "', "二\n行", "=", "1,5", "None"]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "words").write_bytes(content.encode())
        return read_dictionary(tmp_path / "words", **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "Dog\t犬\ndog\t狗\nthe\t\n",
        "\ufeffdog\t犬\r\n\r\nthe\t\r\n",
        'dog 犬\n"the"\t""\t\t\n',
        '# My "words\n#no space\ndog\t犬\t0.9\n# english\tjapanese\nthe\t\n',
        "English\t日本語\rdog\t犬\rthe\t\r",
        "English,Swahili\ndog, 犬\nthe,\n,\n",
        "sep=;\nMy words\n\nid;word;POS;translation\n1;dog;n;犬\n2;the;det;\n",
        "1\tdog\tnoun\t犬\n2\tthe\tdet\t\n",
        "ja,en\n犬,dog\n,the\n",
        "en\tru\ndog\t犬\nthe\t\n",
        "単語，意味\ndog，犬\nthe，\n",
        "dog = 犬\nthe =\n",
    ],
)
def test_dictionary_files(read, content):
    assert read(content, source_language="en") == {"dog": ("犬",), "the": ()}


@pytest.mark.parametrize(
    ("content", "entry"),
    [
        ("english\t英語\n", {"english": ("英語",)}),
        ("English\tinglese\n", {"english": ("inglese",)}),
        ("cat: 猫\n", {"cat": ("猫",)}),
        ("it\tes\n", {"it": ("es",)}),
        ("source\tソース\n", {"source": ("ソース",)}),
        ("#\t＃\n", {"#": ("＃",)}),
        ("Tom Tom\n", {"tom": ("Tom",)}),
        ("ice cream アイス クリーム\n", {"ice cream": ("アイス", "クリーム")}),
        ("cat chat 0.9\n", {"cat": ("chat",)}),
        ("colour, color\t色\n", {"colour, color": ("色",), "colour": ("色",), "color": ("色",)}),
    ],
)
def test_a_first_entry_is_no_header_title_or_comment(read, content, entry):
    assert read(content + "dog 犬\n") == entry | {"dog": ("犬",)}


@pytest.mark.parametrize(
    "content",
    [
        "he ||| er\nreads ||| liest\nbooks ||| Bücher\n",
        "he ||| er ||| 0.5 0.1 ||| 0-0\nreads ||| liest ||| 0.2 1e-3 ||| 0-0\nbooks ||| Bücher ||| 1\n",
        "English,Pronunciation,Tamil\nhe,hi,er\nreads,ridz,liest\nbooks,buks,Bücher\n",
        "id,English,Tamil\n1,he,er\n2,reads,liest\n3,books,Bücher\n",
        "Word;Part of speech;Wolof\nhe;x;er\nreads;y;liest\nbooks;z;Bücher\n",
        "English,French,German\nhe,il,er\nreads,lit,liest\nbooks,livres,Bücher\n",
        "he\t0.9\ter\nreads\t0.8\tliest\nbooks\t0.7\tBücher\n",
        "he\tPRON\ter\nreads\tVERB\tliest\nbooks\tNOUN\tBücher\n",
        "he PRON er\nreads VERB liest\nbooks NOUN Bücher\n",
        "he,pron.,er\nreads,v.,liest\nbooks,n.,Bücher\n",
        "he\t/hi/\ter\nreads\t/ridz/\tliest\nbooks\t/bʊks/\tBücher\n",
        "he, er\nreads, liest, las\nbooks, Bücher\n",
        "English,Wolof,Source\nhe,er,x\nreads,liest,y\nbooks,Bücher,z\n",
        "w1\the\ter\nw2\treads\tliest\nw3\tbooks\tBücher\n",
        "he\ter\tchecked\nreads\tliest\tchecked\nbooks\tBücher\t\n",
    ],
)
def test_the_translation_is_found_among_other_columns(read, content):
    assert read(content, target_language="deu") == {"he": ("er",), "reads": ("liest",), "books": ("Bücher",)}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("he\thi\tஅவன்\nreads\tridz\tபடி\n", "column 2 or 3"),
        ("English,Aussprache,Tamil\nhe,hi,அவன்\n", "'Aussprache' or 'Tamil'"),
        ("English,French,German\nhe,il,er\n", "'French' or 'German'"),
        ("he\t0.9\nreads\t0.8\nbooks\t0.7\n", "fewer than two columns hold words"),
    ],
)
def test_an_unclear_translation_is_an_error(read, content, cause):
    with pytest.raises(InputError, match=f"line 1: .*{cause}.*source and target"):
        read(content)


def test_a_dictionary_that_an_earlier_release_saved(read):
    saved = '""""\t「\n"# 1"\t一\n5"\t五\nthe\t\n'
    assert read(saved) == {'"': ("「",), "# 1": ("一",), '5"': ("五",), "the": ()}


@pytest.mark.parametrize("title", ["My words\n", "Glossary\n", "Glossary\t\n\n", "Glossary\t\n"])
def test_a_title_without_a_header_is_reported(read, title):
    with pytest.warns(DoubtfulFileWarning, match="line 1: .*title"):
        assert read(title + "dog\t犬\ncat\t猫\n") == {"dog": ("犬",), "cat": ("猫",)}


def test_definitions_give_their_first_translation(read):
    content = (
        "DOG\t略語 / 社名\ndog\t〈C〉『犬』,飼い犬 / やつ\ndoggy\t=dog\nread\t〈本〉'を'『読む』;朗読する\n"
    )
    with pytest.warns(DoubtfulFileWarning, match="first translation"):
        assert read(content) == {"dog": ("犬",), "doggy": ("犬",), "read": ("読む",)}


@pytest.mark.parametrize("line", ["dog", "dog,犬", "\t犬", "a b c"])
def test_a_malformed_dictionary_names_its_line(read, line):
    with pytest.raises(InputError, match="words, line 2"):
        read(f"cat\t猫\n{line}\n")


def check_dictionary(rng, path):
    entries = {"cat": "猫"} | {
        one: rng.choice(TRANSLATIONS) for one in rng.sample(SOURCES, rng.randint(1, 8))
    }
    more = rng.choice([[], [""], ["a note"]])
    rows = [[*entry, *more] for entry in entries.items()]
    rows.insert(rng.randint(0, len(rows)), rng.choice([[], ["", ""]]))
    header = [rng.choice([["English", "Japanese"], ["source", "target"], ["en", "ja"]])]
    top = rng.choice([[], header, [["My words, v2"], [], *header], [["Glossary", ""], *header]])
    separator, end, style = (
        rng.choice("\t,;"),
        rng.choice(["\n", "\r\n", "\r"]),
        rng.choice([0, csv.QUOTE_ALL]),
    )
    text = f"# one, two; three{end}" * rng.randint(0, 1)
    for row in top + rows:
        stream = io.StringIO()
        csv.writer(stream, delimiter=separator, quoting=style).writerow(row)
        text += stream.getvalue().removesuffix("\r\n") + end
    path.write_bytes(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])))
    expected = {source: tuple(translation.split()) for source, translation in entries.items()}
    assert read_dictionary(path) == expected, text
    expected |= {'"': ('"', "x", '"'), "#": (), "# 1": ("一",)}
    write_dictionary(path, expected)
    assert read_dictionary(path) == expected


def test_any_saved_dictionary_gives_its_entries(tmp_path):
    rng = random.Random(6)
    for _ in range(200):
        check_dictionary(rng, tmp_path / "words")


@pytest.mark.parametrize(
    ("line", "pretokenized", "expected"),
    [
        ("I CAN’T, or won't.", False, "I <can't> , or <won't> ."),
        ("i can &apos;t", True, "i <can't>"),
        ("a well @-@ known one", True, "a <well-known> one"),
        ("Hot ice cream cone", False, "Hot <ice cream cone>"),
        ("Hot ice cream", False, "<hot ice> cream"),
        ("I said no.", False, "I said no ."),
    ],
)
def test_the_longest_phrase_is_taken_first(line, pretokenized, expected):
    sources = ["can't", "won't", "well-known", "hot ice", "ice cream", "ice cream cone", "no."]
    sentence = load("identity", pretokenized=pretokenized)(line)
    matches = Phrases({source: (f"<{source}>",) for source in sources}).find(sentence.words)
    tokens = [one if isinstance(one, str) else one[0] for one in glossed_tokens(sentence, matches)]
    assert " ".join(tokens) == expected


def test_a_parted_phrase_stands_at_its_last_word_with_its_markers():
    sentence = Reordering(
        ["take", "care", "of", "the", "dogs"], [3, 4, 2, 1, 0], markers=[(1, "_m")], dropped=[3]
    )
    matches = Phrases({"take care": ("世話",)}).find(sentence.words)
    assert list(glossed_tokens(sentence, matches)) == ["dogs", "of", ("世話",), "_m"]


@pytest.fixture
def augment(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "words").write_text("go\tx\nnow\ty\n")
    (tmp_path / "text").write_text('"Go, now\nGo "now"\n')
    command = "augment text --dictionary words --workers 1"
    return lambda flags, model="identity": CliRunner().invoke(
        app, f"{command} -m {model} {flags}".split(), catch_exceptions=False
    )


@pytest.mark.parametrize(
    ("name", "read_table"),
    [
        ("a.tsv", lambda name: pandas.read_csv(name, sep="\t", header=None)),
        ("a.csv", lambda name: pandas.read_csv(name, header=None)),
        ("a.jsonl", lambda name: pandas.read_json(name, lines=True)),
        ("a.parquet", pandas.read_parquet),
    ],
)
def test_pandas_and_our_reader_get_the_pairs_that_were_written(augment, name, read_table):
    augment(f"-o {name}")
    pairs = [('"Go, now', '" x , y'), ('Go "now"', 'x " y "')]
    assert list(read_table(name).itertuples(index=False, name=None)) == pairs
    columns = (1, 2) if name.endswith("sv") else ("source", "target")
    assert list(read_pairs(name, None, CorpusFormat(None, *columns))) == pairs


def test_the_dictionary_and_the_pairs_get_a_file_each(augment):
    with pytest.raises(InputError, match="two outputs"):
        augment("-o a.tsv --save-dictionary ./a.tsv")


def test_the_languages_and_the_aligner_reach_the_synthesizer(augment, tmp_path):
    (tmp_path / "text").write_text("Das 3. Buch\n")
    (tmp_path / "words").write_text("English,German\nbook,Buch\nthe,das\n")
    (tmp_path / "pairs.csv").write_text("Haus,дом\n" * 12)
    flags = "--source-language deu --source pairs.csv --column 1 --target-language rus_Cyrl"
    flags += " --method gloss --aligner"
    assert augment(f"{flags} fast_align").stdout == "Das 3. Buch\tthe 3. book\n"
    with pytest.raises(PreorderError, match="aligner: model"):
        augment(f"{flags} klingon")


def test_augment_glosses_phrases_and_contractions(augment, tmp_path):
    (tmp_path / "words").write_text("she\t彼女\ncan't\tできない\neat\t食べる\nice cream\tアイス\n", "utf-8")
    (tmp_path / "text").write_text("She can't eat ice cream.\n")
    assert augment("", "precedence").stdout == "She can't eat ice cream.\t彼女 アイス 食べる できない .\n"
