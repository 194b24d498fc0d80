"""The outcomes of a released name must not change. benchmarks/rule_evidence.py shows why each was chosen."""

import random

import pytest

from preorder_nn import PreorderWarning, load
from rule_baselines.handwritten.mended_trees.teacher import PrecedenceTunedV2
from rule_baselines.handwritten.precedence import RULES_FOLDER
from rule_baselines.syntax.dependencies.dependency import ROOT, DependencyTree, FailedParse
from rule_baselines.syntax.dependencies.stanford import LABELS

OUTCOMES = {
    "wh-words": """
        Where did you buy that hat? => you Where that hat buy did ?
        What is your name? => your name What is ?
        How old are you? => you How old are ?
        How many books do you have? => you How many books have do ?
        I don't know what he wants. => I he what wants know n't do .
        Who wrote this letter? => Who this letter wrote ?
        Why didn't she call the doctor? => Why she the doctor call n't did ?""",
    "please": """
        Please close the door. => the door close Please .
        Could you please open the window? => you the window open Could please ?
        Close the door, please. => the door Close , please .
        It is hard to please everyone. => It everyone please to hard is .""",
    "questions": """
        What time does the last train leave? => the last train What time leave does ?
        Is this seat taken? => this seat taken Is ?
        Why do many people like John Lennon so much? => Why many people John Lennon so much like do ?
        You like sushi, don't you? => You sushi like , you do n't ?
        She can't speak French, can she? => She French speak ca n't , she can ?""",
    "let's": """
        Let's eat lunch in the park. => the park in lunch eat Let 's .
        OK, let's take a break and drink some tea. => OK , a break take and some tea drink let 's .
        He lets us use his car. => He us his car use lets .""",
    "relative clauses": """
        The company, which makes cars, hired my brother. =>
            cars makes which , The company , my brother hired .
        He passed the exam, which surprised everyone. => He everyone surprised which , the exam passed .
        The book that I wanted to buy was sold out. => I buy to wanted that The book out sold was .
        The house in which he was born is now a museum. =>
            he born was which in The house now a museum is .""",
    "speech": """
        He said, "I will call you tomorrow." => He , " I tomorrow you call will " said .
        He said, “I will call you.” She left the room. => He , “ I you call will ” said . She the room left .
        "I lost my wallet," she said. => " I my wallet lost , " she said .
        He asked, "Where are you going?" => He , " you Where going are ? " asked
        The minister said: "We will raise taxes." => The minister said : " We taxes raise will . "
        Critics called the film "a masterpiece." => Critics the film " a masterpiece " called .
        He said, "<b>I will go.</b>" => He , " <b> I go will . </b> " said""",
    "commands": """
        Open file => file Open
        Install updates automatically => updates automatically Install
        Press Enter to continue. => continue to Enter Press .
        Save Changes Before Closing => Closing Before Changes Save
        Download failed => Download failed
        File not found => File found not""",
    "headlines": """
        Government to raise taxes => Government taxes raise to
        Toyota to recall hybrid cars => Toyota hybrid cars recall to
        Storm Kills Three In Northern Japan => Storm Northern Japan In Three Kills
        Police arrest two over bank robbery => Police bank robbery over two arrest
        Man arrested after crash => Man crash after arrested
        Ways to save money => money save to Ways""",
    "claims": """
        A kit comprising: a case; a sensor disposed in the case; and a lid. =>
            a case ; the case in disposed a sensor ; and a lid : comprising A kit .
        The method of claim 1, wherein the layer is made of silicon. =>
            the layer silicon of made is wherein , claim 1 of The method .
        A chair, comprising a seat and four legs, wherein the legs are made of steel. =>
            a seat and four legs comprising , the legs steel of made are wherein , A chair .
        The device of claim 1, wherein: the lid is flat; and the base is round. =>
            the lid flat is ; and the base round is : wherein , claim 1 of The device .
        A system for cooling a server, the system comprising: a fan; and a duct. =>
            a server cooling for A system , a fan ; and a duct : comprising the system .
        A composition consisting of: water; salt; and sugar. =>
            water ; salt ; and sugar : of consisting A composition .""",
    "lists": """
        I bought pens, paper, etc. Then I went home. => I pens , paper , etc. bought Then I home went .
        Apples, pears, etc. are grown here. => Apples , pears , etc. here grown are .
        He studied math, physics, and so on at school. =>
            He school at math , physics , and so on studied .""",
    "phrases": """
        She was born in Austin, Texas, on March 3, 1985. =>
            She , 1985 , March 3 on Texas , Austin in born was .
        More than 200 people paid $5 million. => 200 than More people 5 million $ paid .
        Tokyo (formerly Edo) is the capital of Japan. => Tokyo ( formerly Edo ) Japan of the capital is .
        The plan - which failed - cost a lot of money. => The plan - failed which - a lot of money cost .
        Taro YAMADA must wash the dishes and clean the room. =>
            YAMADA Taro the dishes wash and the room clean must .""",
}
CASES = [
    pytest.param(*(side.strip() for side in case.split("=>")), id=kind)
    for kind, text in OUTCOMES.items()
    for case in text.replace("=>\n", "=>").strip().splitlines()
]


@pytest.fixture(scope="module")
def teacher():
    return PrecedenceTunedV2()


@pytest.mark.parametrize(("sentence", "expected"), CASES)
def test_outcome(teacher, sentence, expected):
    assert teacher(sentence).text == expected


def test_a_given_tree_needs_no_parser():
    tree = DependencyTree(
        ["Please", "read", "the", "book", ",", "which", "won", "."],
        ["UH", "VB", "DT", "NN", ",", "WDT", "VBD", "."],
        [1, ROOT, 3, 1, 6, 6, 3, 1],
        ["discourse", "root", "det", "dobj", "punct", "nsubj", "rcmod", "punct"],
    )
    (result,) = PrecedenceTunedV2(parser="none such").reorder_trees([tree])
    assert result.text == "won which , the book read Please ."


def test_a_protected_stop_stays_in_its_quotation():
    assert PrecedenceTunedV2(protect=['".*"'])('He said, "I will go."').text == 'He , "I will go." said'


def test_an_edited_copy_keeps_the_labels(tmp_path):
    rules = (RULES_FOLDER / "precedence-tuned-v2.yaml").read_text(encoding="utf-8")
    (tmp_path / "mine.yaml").write_text(rules.replace("[polite, -2.5]", "[polite, 8]"), encoding="utf-8")
    assert (
        PrecedenceTunedV2(path=tmp_path / "mine.yaml")("Close the door please.").text
        == "please the door Close ."
    )


def test_a_failed_segment_keeps_the_order_of_its_sentence(teacher, monkeypatch):
    monkeypatch.setattr(teacher.parser, "parse", lambda sentences: [FailedParse(one) for one in sentences])
    with pytest.warns(PreorderWarning, match="1 of 1 lines"):
        assert teacher("He hit it (hard).").text == "He hit it ( hard ) ."


def test_any_parse_of_any_words_gives_a_permutation(teacher, monkeypatch):
    rng = random.Random(1)
    text = """please let 's , , , . ? : ; " " ' ( ) - — comprising wherein of etc. and so on said which
        what is do n't you March 3 1985 more than $ lot to Open kills YAMADA City in the <b> </b>"""
    vocabulary = text.split()
    tags = ["NN", "NNP", "VB", "VBN", "VBZ", "JJ", "IN", "CD", "$", "RB", "WDT", ".", "``", "TO"]
    labels = sorted(LABELS - {"root"}) + ["conj", "prep", "pobj", "punct", "cc", "nsubj"] * 4

    def any_tree(words):
        top_down, heads = rng.sample(range(len(words)), len(words)), [ROOT] * len(words)
        for number, word in enumerate(top_down[1:], 1):
            heads[word] = rng.choice(top_down[:number])
        return DependencyTree(
            words, rng.choices(tags, k=len(words)), heads, rng.choices(labels, k=len(words))
        )

    monkeypatch.setattr(teacher.parser, "parse", lambda sentences: [any_tree(one) for one in sentences])
    sentences = [rng.choices(vocabulary, k=rng.randint(1, 20)) for _ in range(1000)]
    for words, proposal in zip(sentences, teacher.propose(sentences), strict=True):
        assert sorted(proposal.order) == list(range(len(words)))


@pytest.mark.parametrize(
    ("name", "digest"), [("precedence", "c0fd41a5e927"), ("precedence-tuned", "f840eb73abe8")]
)
def test_the_first_rules_keep_their_signatures(name, digest):
    assert f"|rules:{digest}|" in load(name).signature
