"""Other aligners' files, and the warnings of links that would mislead."""

from pathlib import Path

import pytest

from preorder_nn import InputError
from preorder_nn.alignment.examples import read_aligned_trees
from preorder_nn.alignment.links import LinkFormat
from preorder_nn.alignment.recipe_corpus import RecipeCorpus
from preorder_nn.alignment.target_words import language_named, target_splitter

SOURCE = "she reads books .\nwell\ngo home\n"
ORDERS = "0 2 1 3\n0\n1 0\n"
GIZA = """\
# Sentence pair (1) source length 4 target length 6 alignment score : 1.2e-05
彼女 は 本 を 読む 。
NULL ({ 2 4 }) she ({ 1 }) reads ({ 5 }) books ({ 3 }) . ({ 6 })
# Sentence pair (2) source length 1 target length 1 alignment score : 0.1
さて
NULL ({ 1 }) well ({ })
# Sentence pair (3) source length 2 target length 3 alignment score : 0.1
家 へ 帰れ
NULL ({ }) go ({ 3 }) home ({ 1 2 })
"""
FILES = {
    "giza": GIZA,
    "naacl": "0003 1 3\n0001 1 1 S\n0001 2 5 S 0.9\n0001 3 3 S\n0001 3 6 P\n0001 0 2\n1\t4\t6\tS\n3 2 1 S\n",
    "ids": "0\t0-0 1-4 2-2 3-5\n1\t\n2\t0-2 1-0 1-1\n",
    "trimmed ids": "1\t0-0 1-4 2-2 3-5\n2\n\n3\t0-2 1-0 1-1\n\t\n",
    "ids like links": "1-1\t0-0 1-4 2-2 3-5\n1-2\t\n2-1\t0-2 1-0 1-1\n",
    "spreadsheet": '"id"\t"links"\n"a"\t"0-0 1-4 2-2 3-5"\n"b"\t""\n"c"\t"0-2 1-0 1-1"\n',
    "tabs": "0-0\t1-4\t2-2\t3-5\n\n0-2\t1-0\n",
}
ORACLE = "oracle --source source --align links"


@pytest.mark.parametrize("name", FILES)
def test_every_convention_gives_the_same_links(run, write, name):
    write("source", SOURCE)
    write("links", FILES[name].replace("\n", "\r\n").encode("utf-8-sig"))
    assert run(ORACLE) == run(f"oracle --align links --order {write('orders', ORDERS)}") == ORDERS
    RecipeCorpus(source="source", align="links").check_lengths()


def test_gizas_other_direction_is_noticed_and_read_swapped(run, write):
    write("source", "彼女 は 本 を 読む 。\nさて\n家 へ 帰れ\n")
    write("links", GIZA)
    with pytest.raises(InputError, match="line 3: .*try --swapped"):
        run(f"{ORACLE} --pretokenized")
    assert run(f"{ORACLE} --pretokenized --swapped") == "0 3 4 1 2 5\n0\n2 0 1\n"


def test_naacl_has_no_lines_for_last_sentences_without_links(run, write):
    write("source", SOURCE)
    write("links", "1 2 5\n1 3 3\n")
    assert run(ORACLE, warns=["end at sentence 1 of 3"]) == "2 0 1 3\n0\n0 1\n"


def test_trees_take_them_too(write):
    write("trees", "(S (VB go) (NN home))\n")
    ((_, links),) = read_aligned_trees("trees", write("links", "1 1 3 S\n1 2 1 P\n"), "ptb", LinkFormat())
    assert links == [(0, 2)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GIZA.replace("pair (2)", "pair (5)"), "line 4: expected sentence pair 2, found 5"),
        (GIZA.replace("({ 3 }) .", "({ 3 ."), "line 3: expected NULL and the words"),
        (GIZA.rpartition("NULL")[0], "line 7: expected .*two more lines"),
        (GIZA.replace("({ 6 })", "({ 7 })"), "line 3: link 4-7 is out of range"),
        ("1 1 1\n1 2 x\n", "line 2: .*not a NAACL link"),
        ("0 1 1\n", "line 1: NAACL counts .* from 1"),
        ("1 1 1\n4 1 1\n", "the file ends after 3 lines, but links has 4"),
        ("1 1 1 S\n999999999 1 1 S\n", "links, line 2: the source has no sentence 999999999"),
        ("0\t0-0\n0-0\n2\t0-0\n", "line 2: expected an id"),
    ],
    ids=range(9),
)
def test_faults_name_the_line(run, write, content, message):
    write("source", SOURCE)
    write("links", content)
    with pytest.raises(InputError, match=message):
        run(ORACLE)


@pytest.mark.parametrize(
    ("content", "flag", "warns"),
    [
        ("1-1 2-5\n" * 2, "", ["pass --one-based"]),
        ("1-1 2-5\n" * 2, "--one-based", []),
        ("1-1 2-5\n0-3 2-0\n", "", []),
        ("0-1 2-5\n" * 60, "", []),
        ("0-1 2-5\n" * 300, "", ["on its right side"]),
        ("0\t0-0\n2\t0-0\n1\t0-0\n", "", ["id 2 follows 0"]),
    ],
    ids=range(6),
)
def test_doubtful_links_get_one_warning(run, write, content, flag, warns):
    write("source", "a b c\n" * content.count("\n"))
    write("links", content)
    run(f"{ORACLE} {flag}", warns)


@pytest.mark.parametrize(
    ("target", "flags", "warns"),
    [
        ("私は野原を見た。\n私はそれを見た\n", "--pretokenized", ["--target-language ja"]),
        ("我看到了田野。\n我看到了它\n", "--target-language generic", ["--target-language zh"]),
        ("ฉันเห็นทุ่งนา\nฉันเห็นมัน\n", "--pretokenized", ["--target-language th"]),
        ("私 は フィールド を 見 た 。\n私 は それ を 見 た\n", "--pretokenized", []),
        ("나는 들판을 보았다.\n그것을 보았다\n", "--pretokenized", []),
    ],
)
def test_a_target_that_is_not_split_gets_a_warning(run, write, target, flags, warns):
    write("source", "I saw the field .\nI saw it\n")
    write("target", target)
    run(f"align --source source --target target --aligner fast_align --workers 1 {flags}", warns)


def test_chinese_is_split(run, write):
    write("both.en.tsv", "I saw the field .\t我看到了田野。\n")
    run("align --source both.en.tsv --column 1 --aligner fast_align --workers 1 --target-words words")
    assert Path("words").read_text(encoding="utf-8") == "我 看到 了 田野 。\n"
    assert target_splitter("zh")("在café喝 3.5 杯") == ["在", "café", "喝", "3.5", "杯"]
    assert [language_named([name]) for name in ("zh_TW", "zho_Hans", "ja-jp", "de-en")] == [
        "zh",
        "zh",
        "ja",
        None,
    ]
