import pytest

from preorder_nn import PreorderError, PreorderWarning, learn_synthesizer, load
from preorder_nn.alignment.target_words import target_splitter
from preorder_nn.augment.dictionary import learn_dictionary
from preorder_nn.pipeline.spacing import Spacing

pytestmark = pytest.mark.filterwarnings("ignore:the method gloss suits")

WORDS = {"john": "ジョン", "hit": "打っ た", "the": "", "ball": "ボール", ".": "。"}


def gloss(synthesizer, *lines):
    return [text for _, text in synthesizer.stream(lines, workers=1)]


def test_words_are_pre_ordered_replaced_dropped_or_copied():
    synthesizer = learn_synthesizer(None, "en-sov", dictionary=WORDS)
    lines = ["John hit the ball.", "", "Sam hit the ball.", "the"]
    assert gloss(synthesizer, *lines) == ["ジョン ボール 打っ た 。", "", "Sam ボール 打っ た 。", "the"]


def test_phrases_and_contractions_are_glossed_whole():
    words = WORDS | {"can't": "できない", "ice cream": "アイス", "ice": "氷", "eat": "食べる"}
    synthesizer = learn_synthesizer(None, "en-sov", dictionary=words)
    assert gloss(synthesizer, "John can't eat ice cream.") == ["ジョン アイス 食べる できない 。"]
    assert synthesizer.synthesize(["John can't eat ice cream."])[1]["unknown"] == 0


def test_a_marker_becomes_its_particle_and_is_never_copied():
    synthesizer = learn_synthesizer(None, load("head-final", markers=True), dictionary=WORDS | {"_va2": "を"})
    assert gloss(synthesizer, "John hit the ball.") == ["ジョン ボール を 打っ た 。"]


def test_a_frequent_unlinked_word_is_dropped_and_a_rare_one_is_left_unknown():
    pairs = [(["The", "dog"], ["犬", particle], [(1, 0)]) for particle in "はははをををががにも"]
    pairs += [(["dog", "barked", "loudly"], ["ワン", "吠え", "た"], [(0, 0), (1, 1)])]
    assert learn_dictionary(pairs) == {"the": (), "dog": ("犬",), "barked": ("吠え", "た")}


def test_a_dictionary_that_misses_most_words_gets_a_warning():
    synthesizer = learn_synthesizer(None, "identity", dictionary={"犬": "dog", "a": "x"})
    with pytest.warns(PreorderWarning, match="only 1 of the text's 3 words"):
        gloss(synthesizer, "A dog barked.")


@pytest.mark.parametrize(
    ("language", "real", "new"),
    [
        ("ja", ["私は本を読んだ。", "彼は New York の公園に行く。"], "猫は Los Angeles の魚を食べた。"),
        ("ko", ["나는 책을 읽었다.", "그는 밥을 먹었다."], "그는 책을 먹었다."),
        ("hi", ["मैं घर गया।", "हाँ, वह (कल) आया।"], "राम, वह (आज) सोया।"),
        ("tr", ["Tom'un evi büyük.", 'O "evet" dedi, gitti.'], 'Ali\'nin kedisi "miyav" dedi, uyudu.'),
        ("none", ["a , b .", "c ( d ) ."], "x , ( y ) ."),
    ],
)
def test_new_sentences_are_spaced_like_the_real_ones(language, real, new):
    split = target_splitter(language)
    assert Spacing.learn((text, split(text)) for text in real * 3).join(split(new)) == new


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((None, "identity"), {}, "only a dictionary"),
        (([("a", " ")], "identity"), {}, "no training pair"),
        (([("a", None)], "identity"), {}, "pair 1 is not two strings"),
        (([("a", "b")], "identity", "glos"), {}, "did you mean 'gloss'"),
        (([("a", "b")], "identity", "gloss"), {"phrase_based": {"engine": "moses"}}, "no use for"),
        (([("a", "b")], "identity"), {"dictionary": WORDS}, "--method gloss"),
        (([("a", "b")], "identity", "phrase-based"), {"dictionary": WORDS}, "no use for"),
        (([("a", "b")], "identity", "phrase-based"), {}, "too few"),
        ((None, "identity"), {"dictionary": WORDS, "aligner": "hmm"}, "aligner has no effect"),
        (([("a", "b")], "identity"), {"aligner": {"modle": "hmm"}}, "did you mean 'model'"),
        (
            ([("a", "b")], "identity", "phrase-based"),
            {"aligner": "hmm", "phrase_based": {"aligner": {}}},
            "twice",
        ),
    ],
)
def test_no_argument_is_ignored(arguments, options, message):
    with pytest.raises(PreorderError, match=message):
        learn_synthesizer(*arguments, **options)
