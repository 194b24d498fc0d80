import random
from unicodedata import normalize

import numpy as np
import pytest
import sacrebleu

from preorder_nn.experiments.base.scores import summarize_scores
from preorder_nn.pipeline.corpus import SentencePair
from preorder_nn.pipeline.scoring import ScoringSettings, Translation, TranslationScorer
from preorder_nn.pipeline.settings import CorpusSettings


def scorer_of(references, language="en", pretokenized=True, **settings):
    corpus = CorpusSettings.model_construct(target_language=language, pretokenized=pretokenized)
    pairs = [SentencePair("", text, [], text.split()) for text in references]
    return TranslationScorer(pairs, corpus, ScoringSettings(resamples=300, **settings))


def translations(texts):
    return [Translation(text, text.split()) for text in texts]


def spoil(texts, share, seed):
    draw = random.Random(seed)
    return [" ".join(word for word in text.split() if draw.random() > share) for text in texts]


@pytest.fixture(scope="module")
def references():
    draw = random.Random(0)
    return [" ".join(f"w{n}" for n in draw.sample(range(50), 10)) for _ in range(60)]


@pytest.mark.parametrize("share", [0, 0.2, 0.7, 0.95, 1])
def test_scores_are_sacrebleus(references, share):
    texts = spoil(references, share, 1)
    scores = scorer_of(references).resample([translations(texts)])
    assert scores["bleu"][0, 0] == pytest.approx(
        sacrebleu.corpus_bleu(texts, [references], tokenize="none").score
    )
    assert scores["chrf"][0, 0] == pytest.approx(sacrebleu.corpus_chrf(texts, [references]).score)


def test_ribes_counts_all_pairs_of_words():
    # Isozaki et al. 2010: three of the six pairs are in order.
    scores = scorer_of(["John hit Bob yesterday"]).resample([translations(["Bob hit John yesterday"])])
    assert scores["ribes"][0, 0] == pytest.approx(50)


@pytest.mark.parametrize(
    ("reference", "text", "expected"),  # the figures are those of RIBES.py 1.03.1
    [
        ("a", "A", 100),
        ("a", "b a", 84.0896),
        ("a b", "a", 0),
        ("a a", "a a", 100),
        ("a b a b c", "b a b a c", 80),
        ("the boy read the book", "the book was read by the boy", 18.3865),
    ],
)
def test_ribes_is_that_of_its_makers_and_leaves_out_empty_references(reference, text, expected):
    scores = scorer_of([reference, ""]).resample([translations([text, "a b"])])
    assert scores["ribes"][0, 0] == pytest.approx(expected, abs=1e-4)


def test_chrf_is_sacrebleus_on_very_short_lines():
    texts, references = ["abcdefg", "", "a b", "xy"], ["ab", "abc", "", "xyz"]
    scores = scorer_of(references).resample([translations(texts)])
    assert scores["chrf"][0, 0] == pytest.approx(sacrebleu.corpus_chrf(texts, [references]).score)


def test_the_bootstrap_tells_a_gain_from_noise(references):
    scorer = scorer_of(references)
    baseline, alike, better = (
        scorer.resample([translations(spoil(references, share, seed))])["bleu"]
        for share, seed in [(0.2, 1), (0.2, 2), (0.05, 3)]
    )
    gain, noise, same = (summarize_scores(own, baseline).gain for own in (better, alike, baseline))
    assert gain.p < 0.01 and 0 < gain.interval[0] < gain.value < gain.interval[1]
    assert noise.p > 0.05 and noise.interval[0] < 0 < noise.interval[1]
    assert (same.value, same.interval, same.p) == (0, (0, 0), 1)


def test_seeds_give_a_mean_and_a_deviation():
    score = summarize_scores(np.array([[10.0] * 5, [12.0] * 5, [14.0] * 5]), None)
    assert (score.value, score.deviation, score.runs) == (12, 2, [10, 12, 14])


@pytest.mark.parametrize(
    ("language", "text", "tokenizer"),
    [
        ("ja", "私はNew Yorkへ行く。", "char"),
        ("ko", "나는 매일 학교에 간다.", "char"),
        ("hi", "मैं रोज़ स्कूल जाता हूँ।", "intl"),
        ("es", "¿Vas a la escuela, Tom?", "13a"),
        ("tha", "ฉันไปโรงเรียนทุกวัน", "char"),
        ("it", "Vado all'università ogni giorno.", "intl"),
        ("tr", "Her gün Ankara'ya giderim.", "13a"),
    ],
)
def test_the_references_own_words_score_100(language, text, tokenizer):
    scorer = scorer_of([text], language, pretokenized=False)
    words = CorpusSettings.model_construct(target_language=language).split_target(text)
    assert f"tok:{tokenizer}" in scorer.signatures["bleu"]
    assert scorer.bleu([Translation(scorer.join(words), words)]) == pytest.approx(100)


def test_chrf_plus_plus_is_sacrebleus_on_text_with_marks():
    draw = random.Random(0)
    pieces = ["a", "Bc", "(hi)", '"so', "डॉ.", "है।", ".", "!?", "l'eau", "-", "x,"]
    for _ in range(40):
        texts, references = (
            [" ".join(draw.choices(pieces, k=draw.randrange(5))) for _ in range(3)] for _ in range(2)
        )
        expected = sacrebleu.corpus_chrf(texts, [references], word_order=2).score
        scorer = scorer_of(references, metric="chrF++")
        assert scorer.resample([translations(texts)])["chrf++"][0, 0] == pytest.approx(expected)
        assert scorer.main_score(texts) == pytest.approx(expected)
    assert "nc:6|nw:2" in scorer.signatures["chrf++"]


@pytest.mark.parametrize("metric", ["bleu", "chrf", "ribes"])
def test_the_main_score_is_in_the_recipes_metric(references, metric):
    texts, scorer = spoil(references, 0.2, 1), scorer_of(references, metric=metric)
    expected = scorer.resample([translations(texts)])[metric][0, 0]
    assert scorer.main_score(texts) == scorer.main_score(translations(texts)) == pytest.approx(expected)


@pytest.mark.parametrize(("ours", "theirs"), [("NFC", "NFD"), ("NFD", "NFC")])
def test_both_unicode_forms_score_alike(ours, theirs):
    line = "Ọjọ́ àìkú ni mo lọ sí ọjà"
    scores = scorer_of([normalize(theirs, line)]).resample([translations([normalize(ours, line)])])
    assert [score[0, 0] for score in scores.values()] == pytest.approx([100] * 4)


def test_any_tokeniser_of_sacrebleu_may_be_chosen():
    assert "tok:ko-mecab" in scorer_of(["나는 간다."], "ko", tokenize="ko-mecab").signatures["bleu"]
    assert ScoringSettings(tokenize="flores200").tokenize == "flores200"
    with pytest.raises(ValueError, match=r"no tokeniser 'flores20'.*flores200"):
        ScoringSettings(tokenize="flores20")
