"""Raw Japanese as a source: words, sentences and spacing, and a student that is trained on it."""

import json
import random

import pytest
import yaml

from preorder_nn import Preorder, PreorderError, load
from preorder_nn.core.reorderer import BaseReorderer
from preorder_nn.core.reordering import Proposal
from preorder_nn.core.text.structure.layout import lay_out
from preorder_nn.core.text.words import WordSplitter
from preorder_nn.hf.inputs.sources import restore
from preorder_nn.student.train.recipe import load_recipe
from preorder_nn.student.train.training import train_student

SPLIT = WordSplitter(language="ja")


class Backwards(BaseReorderer):
    name = "backwards"

    def __init__(self, **options):
        super().__init__(**options)
        self.read_language("ja")

    def propose(self, sentences):
        return [Proposal(range(len(words))[::-1]) for words in sentences]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("彼女は本を読む。", "彼女 は 本 を 読む 。"),
        ("1,000円をhttps://a.org/x で払った！", "1,000 円 を https://a.org/x で 払っ た ！"),
        ("{name}さんは<b>京都</b>へ", "{name} さん は <b> 京都 </b> へ"),
        ("葛\U000e0100城　市", "葛\U000e0100城 市"),
    ],
)
def test_words(line, words):
    assert SPLIT(line).words == words.split()


@pytest.mark.parametrize(
    "sentences",
    [
        ["雨だ。", "行くの？", "はい！"],
        ["彼は「行くよ。すぐに。」と言った。", "私は残る。"],
        ["「はい。」", "「いいえ。」"],
        ["行くの？と聞いた。"],
        ["円周率（約3.14。）は無理数だ．", "次だ．"],
    ],
)
def test_sentences(sentences):
    line = SPLIT("".join(sentences))
    assert ["".join(line.words[index] for index in piece) for piece in lay_out(line).pieces] == sentences


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("本を読む", "読むを本"),
        ("彼は「本を読む」と言う", "言うと「読むを本」は彼"),
        ("New Yorkに住む", "住むにYork New"),
        ("# 本を読む", "# 読むを本"),
        ("本 を 読む", "読む を 本"),
    ],
)
def test_raw_text_gets_no_new_spaces(line, text):
    assert Backwards()(line).text == text


def test_tokenised_text_keeps_its_spaces_and_words():
    assert Backwards(pretokenized=True)("本 を 読 む").text == "む 読 を 本"
    assert Backwards()(["本を", "読む"]).text == "読む 本を"
    assert Backwards()("本を読む").spaced_text == "読む を 本"


def test_no_character_is_lost_and_a_stored_row_fits():
    rng, reorderer = random.Random(1), Backwards()
    parts = [*"本を読む。「」（）、！ 　1Aｶﾞ\u3099\0😀々ー", "<b>", "</b>", "https://a.org/", "\ud800", "東京"]
    lines = ["".join(rng.choices(parts, k=rng.randint(0, 25))) for _ in range(500)] + ["あ" * 5000]
    for line, result in zip(lines, reorderer.reorder(lines), strict=True):
        assert "".join(result.words) == "".join(line.split())
        assert "".join(result.text.split()) == "".join(result.tokens)
        assert restore(line, result.order, result.text, reorderer.splitter).text == result.text


@pytest.fixture(scope="module")
def own_pair(tmp_path_factory, request):
    """own-pair.yaml, on raw Japanese with its English."""
    folder, rng = tmp_path_factory.mktemp("own-pair"), random.Random(1)
    nouns = {
        "猫": "cats",
        "犬": "dogs",
        "鳥": "birds",
        "先生": "teachers",
        "学生": "students",
        "馬": "horses",
    }
    nouns |= {"医者": "doctors", "子供": "children"}
    verbs = {"見る": "see", "呼ぶ": "call", "探す": "seek", "待つ": "await"}
    for name, size in (("train", 600), ("dev", 10)):
        rows = [(*rng.sample(list(nouns), 2), rng.choice(list(verbs))) for _ in range(size)]
        pairs = [(f"{s}が{o}を{v}。", f"{nouns[s]} {verbs[v]} {nouns[o]}.") for s, o, v in rows]
        # With one pattern alone, the aligner would link words by their place.
        pairs += [(f"{v}。", f"{verbs[v]}.") for _, _, v in rows[::3]]
        for side, lines in zip(("source", "target"), zip(*pairs, strict=True), strict=True):
            (folder / f"{name}.{side}").write_text("\n".join(lines) + "\n", encoding="utf-8")
    text = (request.config.rootpath / "recipes/students/own-pair.yaml").read_text(encoding="utf-8")
    recipe = yaml.safe_load(text.replace(" train.", f" {folder}/train.").replace(" dev.", f" {folder}/dev."))
    # eflomal often leaves the verbs of so rigid a toy unlinked.
    recipe["data"]["mine"]["corpus"] |= {"source_language": "ja", "aligner": {"model": "fast_align"}}
    recipe |= {"output": str(folder / "student"), "cache_dir": str(folder / "cache")}
    recipe["network"] = {"pieces": 60, "width": 32, "layers": 1, "feed_forward": 32, "head_width": 16}
    recipe["training"] = {"steps": 60, "batch_words": 200, "learning_rate": 0.01}
    (folder / "recipe.yaml").write_text(yaml.safe_dump(recipe))
    train_student(load_recipe(folder / "recipe.yaml"), workers=1)
    return folder


def test_own_pair_learns_from_raw_japanese(own_pair):
    result = load(own_pair / "student")("馬が医者を探す。")
    assert [word for word in result.tokens if word not in "がを"] == ["馬", "探す", "医者", "。"]
    assert " " not in result.text


def test_only_a_student_of_japanese_has_the_newer_format(own_pair, toy_student):
    folders = own_pair / "student", toy_student
    assert [json.loads((one / "config.json").read_text())["format_version"] for one in folders] == [2, 1]


def test_a_student_keeps_its_language(own_pair, toy_recipe, tmp_path):
    recipe = load_recipe(toy_recipe, [f"output={tmp_path}"])
    with pytest.raises(PreorderError, match="needs corpora with source_language: ja"):
        train_student(recipe.model_copy(update={"init": str(own_pair / "student")}), workers=1)


def test_map_stores_what_the_student_gives(own_pair):
    from datasets import Dataset

    student = load(own_pair / "student")
    row = Dataset.from_dict({"ja": ["猫が犬を見る。"]}).map(Preorder(student, column="ja"), batched=True)[0]
    assert (row["preordered"], row["order"]) == (student(row["ja"]).text, student(row["ja"]).order)
    assert len(row["order"]) == 6
