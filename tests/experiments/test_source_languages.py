"""`compare` and `augment` from raw text that is not English."""

import pytest

from preorder_nn import PreorderError, PreorderWarning, learn_synthesizer, load
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.experiments.comparison import compare
from preorder_nn.pipeline.corpus import prepare_corpus
from preorder_nn.pipeline.preordering import reading

FROM_JAPANESE = ("corpus.pretokenized=false", "corpus.source_language=jpn_Jpan", "corpus.target_language=eng")


@pytest.fixture
def student(root):
    return root / "tests/formats/v2/student"


@pytest.fixture
def raw_japanese(root, tmp_path):
    overrides = []
    for part in ("train", "dev", "test"):
        text = (root / f"recipes/compare/smoke/{part}.ja").read_text(encoding="utf-8")
        (tmp_path / part).write_text(text.replace(" ", ""), encoding="utf-8")
        english = root / f"recipes/compare/smoke/{part}.en"
        overrides.append(f"corpus.{part}={{source: {tmp_path / part}, target: {english}}}")
    return overrides


def test_raw_japanese_is_compared_with_a_students_folder(recipe_of, raw_japanese, root):
    student = root / "checkpoints/ja-en"
    quick = "phrase_based.jump_limits=[0]", "phrase_based.tuning.rounds=1"
    recipe = recipe_of(*raw_japanese, *FROM_JAPANESE, *quick, "neural=false", f"reorderers=[{student}]")
    results = compare(recipe, workers=1)
    assert (results.source_language, results.target_language) == ("ja", "en")
    assert "tok:13a" in results.signatures["bleu"]
    assert results.systems[1].scores["bleu"].gain.value > 10
    assert "Beside the papers" not in (recipe.output / "results.md").read_text()


def test_cached_words_follow_the_source_language(recipe_of, tmp_path):
    (tmp_path / "ja").write_text("猫が走る\n", encoding="utf-8")
    test = f"corpus.test={{source: {tmp_path / 'ja'}, target: {tmp_path / 'ja'}}}"

    def words(language):
        recipe = recipe_of(test, "corpus.pretokenized=false", f"corpus.source_language={language}")
        return prepare_corpus(recipe.corpus, Stages(tmp_path))["test"].pairs[0].source_words

    assert (words("tr"), words("ja")) == (["猫が走る"], ["猫", "が", "走る"])


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["corpus.source_language=tr"], "en-ja reads the language en, but the source_language is tr"),
        (
            ["reorderers.1={name: en-ja, model: ja-en}"],
            "reads the language ja, but the source_language is en",
        ),
        (["corpus.source_language=no", "treelet="], "treelet splits raw text as English"),
    ],
)
def test_what_would_split_another_language_is_refused(recipe_of, overrides, message):
    with pytest.raises(PreorderError, match=message):
        compare(recipe_of("corpus.pretokenized=false", *overrides), workers=1)


def test_glossing_reads_the_reorderers_language_and_names_the_direction_that_it_suits(student):
    words = {"馬": "horse", "医者": "doctor", "探す": "seeks", "が": "", "を": "", "。": "."}
    plain = load("identity")
    with pytest.warns(PreorderWarning, match="suits only translation into Japanese"):
        made = [
            learn_synthesizer(None, str(student), dictionary=words),
            learn_synthesizer(None, plain, dictionary=words, source_language="jpn"),
        ]
    texts = [one.synthesize(["馬が医者を探す。"])[0] for one in made]
    assert texts == [["horse seeks doctor ."], ["horse doctor seeks ."]]
    assert plain.splitter.language == "en"
    with pytest.raises(PreorderError, match="en-sov reads the language en"):
        learn_synthesizer(None, "en-sov", dictionary=words, source_language="tr")


def test_a_student_for_many_languages_reads_that_of_the_corpus():
    for_any, line = load("sov-en"), "Tom'un kedisi uyuyor."
    turkish, asked = reading(for_any, "tr"), load("sov-en", source_language="tr")
    assert (turkish.signature, turkish.splitter(line).words) == (asked.signature, asked.splitter(line).words)
    assert for_any.splitter.language == "generic"
