import conllu
import pytest
import typer

from preorder_nn import InputError, PreorderError, PreorderWarning
from preorder_nn.core.labels.bio_files import read_bio
from preorder_nn.core.labels.conllu_files import read_conllu_blocks
from preorder_nn.core.labels.rewriting import BlockReorderer

TREES = """\
# newdoc id = one
# sent_id = 1
# text = Sue can't visit New York, and Bill Rome.
1 Sue Sue PROPN NNP _ 4 nsubj 4:nsubj NER=B-PER
2-3 can't _ _ _ _ _ _ _ _
2 ca can AUX MD _ 4 aux 4:aux _
3 n't not PART RB _ 4 advmod 4:advmod _
4 visit visit VERB VB _ 0 root 0:root _
5 New New PROPN NNP _ 6 compound 6:compound NER=B-LOC
6 York York PROPN NNP _ 4 obj 4:obj|9.1:dep NER=I-LOC|SpaceAfter=No
7 , , PUNCT , _ 9 punct 9.1:punct _
8 and and CCONJ CC _ 9 cc 9.1:cc _
9 Bill Bill PROPN NNP _ 4 conj 9.1:nsubj _
9.1 visit visit VERB VB _ _ _ 4:conj:and CopyOf=4
10 Rome Rome PROPN NNP _ 9 orphan 9.1:obj SpaceAfter=No
11 . . PUNCT . _ 4 punct 4:punct _

# sent_id = 2
# text = Eat it!
1 Eat eat VERB VB _ 0 root _ _
2 it it PRON PRP _ 1 obj _ SpaceAfter=No
3 ! ! PUNCT . _ 1 punct _ _

"""
TREES = "".join(
    line if line[0] == "#" else line.replace(" ", "\t") for line in TREES.splitlines(keepends=True)
)


@pytest.fixture
def rewrite(tmp_path):
    def run(reorderer, text, read=read_bio, inside="keep"):
        (tmp_path / "labelled").write_text(text, encoding="utf-8")
        blocks = list(read(tmp_path / "labelled"))
        results = BlockReorderer(reorderer, inside).reorder(blocks)
        return "".join(block.filled(one.order) + "\n" for block, one in zip(blocks, results, strict=True))

    return run


def graph(sentence):
    """All that a sentence says, by its words' forms in place of their numbers."""
    nodes = [token for token in sentence if "-" not in str(token["id"])]
    forms = {0: "root", None: None} | {one["id"]: (one["form"], type(one["id"])) for one in nodes}
    return {
        forms[one["id"]]: (
            [one[key] for key in ("lemma", "upos", "xpos", "deprel")],
            forms[one["head"]],
            {(label, forms[head]) for label, head in one["deps"] or ()},
            forms[int((one["misc"] or {}).get("CopyOf", 0))],
        )
        for one in nodes
    }


def spelt(sentence):
    text, resume = "", 0
    for token in sentence:
        start, sign, end = token["id"] if isinstance(token["id"], tuple) else (token["id"], "-", token["id"])
        if sign == "-" and start > resume:
            text, resume = text + token["form"] + " " * ("SpaceAfter" not in (token["misc"] or {})), end
    return text.strip()


@pytest.mark.parametrize("inside", ["keep", "reorder"])
def test_the_conllu_package_reads_the_same_trees_back(any_reorderer, rewrite, inside):
    written = conllu.parse(rewrite(any_reorderer, TREES, read_conllu_blocks, inside))
    for old, new in zip(conllu.parse(TREES), written, strict=True):
        assert graph(new) == graph(old)
        words = [token for token in new if isinstance(token["id"], int)]
        assert [token["id"] for token in words] == list(range(1, len(words) + 1))
        assert new.metadata == {**old.metadata, "text": spelt(new)}
    first = written[0]
    at = [token["form"] for token in first].index("can't")
    assert [token["form"] for token in first[at + 1 : at + 3]] == ["ca", "n't"]
    assert first[at]["id"] == (first[at + 1]["id"], "-", first[at + 2]["id"])
    assert "B-LOC I-LOC" in " ".join((token["misc"] or {}).get("NER", "O") for token in first)


def test_the_command_writes_trees(run_reorder):
    assert run_reorder(TREES, "-m", "identity", "--format", "conllu") == TREES
    for model in ("en-sov-v2", "precedence"):
        written = run_reorder(TREES, "-m", model, "--input-format", "conllu", "--format", "conllu")
        assert written.endswith(
            "# text = it Eat!\n1\tit\tit\tPRON\tPRP\t_\t2\tobj\t_\t_\n"
            "2\tEat\teat\tVERB\tVB\t_\t0\troot\t_\tSpaceAfter=No\n3\t!\t!\tPUNCT\t.\t_\t2\tpunct\t_\t_\n\n"
        )


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("4:aux", "40:aux", "line 6: the head .* is no word"),
        ("4:aux", "aux", "line 6: the head"),
        ("2-3\t", "2-30\t", "line 5: 2-30 reaches past"),
        ("9.1\tvisit", "8.1\tvisit", "line 14: expected word number 10"),
        ("\tPRP\t_", "\tPRP", "line 21: .* needs 10 columns, found 9"),
        ("VB\t_\t0\troot\t_", "VB\t_\t2\troot\t_", "line 20: the heads form a cycle"),
    ],
)
def test_a_broken_tree_names_its_line(rewrite, mirror, old, new, cause):
    with pytest.raises(InputError, match=cause):
        rewrite(mirror, TREES.replace(old, new), read_conllu_blocks)


def test_what_cannot_be_renewed_is_pointed_out(rewrite, mirror):
    with pytest.warns(PreorderWarning, match="TokenRange in MISC .* is not renewed"):
        written = rewrite(mirror, TREES.replace("NER=B-PER", "TokenRange=0:3"), read_conllu_blocks)
    assert "TokenRange=0:3" in written


@pytest.mark.parametrize(
    ("misc", "expected"),
    [
        ("CxnElt=2:A.B,3:C.D Cxn=A CopyOf=1", "c:CopyOf=3 b:Cxn=A a:CxnElt=2:A.B,1:C.D"),
        ("B-X I-X O", "c:O b:B-X a:I-X"),
        ("B-X|K=v I-X _", "c:_ b:B-X a:I-X|K=v"),
        ("Chunk=B-NP Chunk=I-NP Note=I", "c:Note=I b:Chunk=B-NP a:Chunk=I-NP"),
        ("B-X|B-Y I-X O", "c:O a:B-X|B-Y b:I-X"),
        ("Entity=(e1-person(e2) Entity=e1) _", "c:_ a:Entity=(e1-person(e2) b:Entity=e1)"),
    ],
)
def test_the_last_column_is_renewed(rewrite, mirror, misc, expected):
    rows = zip("123", "abc", "011", misc.split(), strict=True)
    text = "".join(f"{at}\t{form}\t_\tX\t_\t_\t{head}\tdep\t_\t{last}\n" for at, form, head, last in rows)
    written = [
        row.split("\t") for row in rewrite(mirror, text, read_conllu_blocks, "reorder").split("\n") if row
    ]
    assert " ".join(f"{row[1]}:{row[9]}" for row in written) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a\tO\nb\tB-X\nc\tI-X\n\n\nd\tO\n", "c\tB-X\nb\tI-X\na\tO\n\n\nd\tO\n"),
        ("a  O\nb  B-X\nc  E-X\nd  S-X\n", "d  S-X\nc  B-X\nb  E-X\na  O\n"),
        ("# id = 1\n#\tO\n#tag\tB-X\nb c\tO\n", "# id = 1\nb c\tO\n#tag\tB-X\n#\tO\n"),
        ("# plan B\na O\n# O\n", "# plan B\n# O\na O\n"),
        (
            "-DOCSTART- -X- -X- O\n\na NN I-NP I-X\nb NN I-NP O\nc VB I-VP I-X\nd VB B-VP B-X\n\n",
            "-DOCSTART- -X- -X- O\n\nd VB I-VP I-X\nc VB B-VP B-X\nb NN I-NP O\na NN I-NP I-X\n\n",
        ),
        ("a B-X\nb B-Y\n\nc I-X\nd O\ne B-X\n", "b B-Y\na B-X\n\ne B-X\nd O\nc B-X\n"),
        ("1\ta\tgo\t0\tO\n2\tb\tgo\t1\tB-X\n", "1\tb\tgo\t2\tB-X\n2\ta\tgo\t0\tO\n"),
        ("a\tO\t\nb\tB-X\tnote\n", "b\tB-X\tnote\na\tO\t\n"),
        ("I I O\ngo go O\n", "go go O\nI I O\n"),
        ("", ""),
        ("0 a O\n1 b B-X\n\n0 c O\n1 d O\n", "0 b B-X\n1 a O\n\n0 d O\n1 c O\n"),
        ("7 a O\n8 b O\n\n9 c O\n10 d O\n", "7 b O\n8 a O\n\n9 d O\n10 c O\n"),
        ("1 a O\n2 b O\n1 c O\n2 d O\n", "1 b O\n2 a O\n1 d O\n2 c O\n"),
        ("1 a O\n1 b O\n\n2 c O\n2 d O\n", "1 b O\n1 a O\n\n2 d O\n2 c O\n"),
        ("s1 a O\ns1 b O\ns2 c O\ns2 d O\n", "s1 b O\ns1 a O\ns2 d O\ns2 c O\n"),
        ("S 1\ta\tO\n\tb\tO\nS 2\tc\tO\n\td\tO\n", "S 1\tb\tO\n\ta\tO\nS 2\td\tO\n\tc\tO\n"),
        ("doc 1 a O\ndoc 2 b O\n", "doc 1 b O\ndoc 2 a O\n"),
        ("1-1 a O\n1-2 b O\n", "1-2 b O\n1-1 a O\n"),
        ("1 a 0 O\n2 b 3 O\n3 c 0 O\n", "1 c 0 O\n2 b 1 O\n3 a 0 O\n"),
        ("0 a 2 O\n1 b 2 O\n2 c -1 O\n", "0 c -1 O\n1 b 0 O\n2 a 0 O\n"),
        ("a 3 O\nb 3 O\nc 0 O\n", "c 0 O\nb 1 O\na 1 O\n"),
        ("1 a 0 O\n2 b 1 O\n3 c 0 O\n", "1 c 0 O\n2 b 1 O\n3 a 0 O\n"),
        ("1 a 0 O\n2 b 0 O\n3 c 2 O\n4 d 0 O\n", "1 d 0 O\n2 c 2 O\n3 b 0 O\n4 a 0 O\n"),
        ("O a\nB-X b\nI-X c\n", "B-X c\nI-X b\nO a\n"),
        ("a O\nb B-X,B-Y\nc I-X,I-Y\nd O\n", "d O\nb B-X,B-Y\nc I-X,I-Y\na O\n"),
        ("a B-X|O\nb I-X|B-Y\nc O|I-Y\nd O|O\n", "d O|O\na B-X|O\nb I-X|B-Y\nc O|I-Y\n"),
    ],
)
def test_columns_comments_and_white_space_are_kept(rewrite, mirror, text, expected):
    assert rewrite(mirror, text, inside="reorder") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a O\nb O\n\nc\n", "line 4: expected 2 columns, found 1"),
        ("a O\nb O\nNew York B-X\n", "line 3: 'York' in column 2 is no tag"),
        ("1 a O\n2 b O\n3 c O\n5 d O\n", "line 4: expected word number 4"),
        ("1 a 2 O\n2 b 0 O\n\n1 c 7 O\n2 d 0 O\n", "line 4: in this sentence, the head '7'"),
        ("a NOUN\nb VERB\n", "no column holds tags"),
        ("John hit the ball .\n", "no column holds tags"),
    ],
)
def test_a_broken_row_names_its_line(rewrite, mirror, text, cause):
    with pytest.raises(InputError, match=cause):
        rewrite(mirror, text)


def test_a_language_prefix_is_no_part_of_the_word(tmp_path):
    (tmp_path / "wikiann").write_text("en:Go\tO\nen:http://a.org\tB-X\n")
    [block] = read_bio(tmp_path / "wikiann")
    assert block.words == ["Go", "http://a.org"]
    assert block.filled([1, 0]) == "en:http://a.org\tB-X\nen:Go\tO"


def test_a_file_without_blank_lines_is_reordered_by_sentence(rewrite, mirror):
    text = "a O\nSt B-X\n. I-X\nb I-X\n! O\n"
    assert rewrite(mirror, text * 40) == "! O\nSt B-X\n. I-X\nb I-X\na O\n" * 40


def test_the_command_writes_tags(run_reorder):
    text, model = "She\tO\njoined\tO\nBank\tB-ORG\nof\tI-ORG\nAmerica\tI-ORG\n\n\n", ("-m", "en-sov-v2")
    kept = run_reorder(text, *model, "--input-format", "bio", "--format", "bio")
    assert kept == "She\tO\nBank\tB-ORG\nof\tI-ORG\nAmerica\tI-ORG\njoined\tO\n\n\n"
    turned = run_reorder(text, *model, "--format", "bio", "--inside", "reorder")
    assert turned == "She\tO\nAmerica\tB-ORG\nof\tI-ORG\nBank\tI-ORG\njoined\tO\n\n\n"
    assert run_reorder(text, *model, "--input-format", "bio") == "She Bank of America joined\n"
    assert run_reorder("O\tEat\nB-X\tit\n", *model, "--format", "bio", "--column", 2) == "B-X\tit\nO\tEat\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--format bio --input-format tsv", "same format"),
        ("--inside keep", "is for spans"),
        ("--format bio -m head-final --markers", "markers add and drop"),
        ("--format bio --header", "--header has no effect"),
        ("--format bio --column 3", "from 1 to 2"),
        ("--input-format bio --format jsonl --n-best 2", "not trees or tags"),
    ],
)
def test_the_command_ignores_no_option(run_reorder, arguments, cause):
    with pytest.raises((PreorderError, typer.BadParameter), match=cause):
        run_reorder("a O\n", "-m", "identity", *arguments.split())
