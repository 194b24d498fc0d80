import random

import numpy as np
import pytest

from preorder_nn.core.ngrams.language_model import log_probability
from preorder_nn.core.ngrams.vocabulary import END, START
from preorder_nn.phrase_based.monotone.decoder import LETTERS_FILE, MAX_WORDS, WORDS_FILE, MonotoneDecoder
from preorder_nn.phrase_based.monotone.features import FEATURES
from preorder_nn.phrase_based.monotone.model import PhraseModel
from preorder_nn.phrase_based.monotone.overlap import chrf_row, ngrams
from preorder_nn.phrase_based.monotone.search import search
from preorder_nn.phrase_based.monotone.transliteration import Transliterator
from preorder_nn.pipeline import statistics

WEIGHTS = [feature.start for feature in FEATURES]
GREEK = str.maketrans("abdeiklmnoprst", "αβδεικλμνοπρστ")


def decoder_of(pairs, folder):
    aligned = [(a.split(), b.split(), [(i, i) for i in range(len(a.split()))]) for a, b in pairs]
    PhraseModel.learn(aligned, 3, 5, 0.5, 3).save(folder / WORDS_FILE)
    if transliterator := Transliterator.learn(aligned):
        transliterator.letters.save(folder / LETTERS_FILE)
    decoder = MonotoneDecoder(folder, 8)
    return lambda text: " ".join(decoder.translate(text.split(), WEIGHTS))


def test_a_wide_beam_finds_the_best_of_all_paths_and_each_path_has_its_own_features():
    draw = random.Random(0)
    pairs = [
        (draw.choices("abc", k=4), draw.choices("wxyz", k=4), [(0, 0), (1, 1), (3, 3)]) for _ in range(40)
    ]
    model = PhraseModel.learn(pairs, 2, 3, 0.5, 3)
    how = model.search(WEIGHTS, 50)

    def every_path(options, place, length):
        if place == length:
            yield [], 0
        for row in np.flatnonzero(options.starts == place):
            for words, score in every_path(options, options.ends[row], length):
                yield [*filter(None, options.words[row]), *words], score + options.features[row] @ WEIGHTS

    for _ in range(10):
        numbers = model.source.numbers(draw.choices("abc", k=draw.randint(1, 4)))
        options, scored = model.options(numbers), []
        for words, score in every_path(options, 0, len(numbers)):
            text = np.array([START, *words, END], np.int32)
            fluency = sum(
                log_probability(how.language_model, text, at, min(at, 2)) for at in range(1, len(text))
            )
            scored.append((words, pytest.approx(score + fluency, abs=1e-4)))
        paths = search(options, len(numbers), how, 5)
        totals = paths.features @ WEIGHTS
        assert totals[0] == pytest.approx(max(score.expected for _, score in scored), abs=1e-4)
        assert all(
            ([*filter(None, words)], total) in scored
            for words, total in zip(paths.words, totals, strict=True)
        )


def test_the_compiled_statistics_are_those_of_chrf_plus_plus():
    draw = random.Random(0)
    for _ in range(50):
        one, other = (draw.choices(["a", "ab", "bá", "aab"], k=draw.randint(0, 7)) for _ in range(2))
        expected = statistics.chrf_row(" ".join(one), " ".join(other), word_order=2)
        assert chrf_row(ngrams(one), ngrams(other)).tolist() == expected


def test_a_name_is_spelt_in_the_targets_letters_and_code_is_copied(tmp_path):
    draw = random.Random(0)
    words = ["".join(draw.choices("abdeiklmnoprst", k=draw.randint(4, 7))) for _ in range(600)]
    unrelated = [(a, b.translate(GREEK)) for a, b in zip(words[300:450], words[450:], strict=True)]
    translate = decoder_of([(word, word.translate(GREEK)) for word in words[:300]] + unrelated, tmp_path)
    assert translate("Berlin X1Z {name} Zürich") == "Βερλιν X1Z {name} Zürich"


def test_an_unknown_form_is_translated_as_its_relative(tmp_path):
    translate = decoder_of([("walked home", "gitti ev"), ("walked", "gitti")] * 3, tmp_path)
    assert translate("Walking home") == "gitti ev"


def test_a_wrong_link_cannot_change_a_number_and_no_word_is_lost(tmp_path):
    translate = decoder_of([("in 1990", "में १९९१"), ("in 25", "में २५")] * 3, tmp_path)
    assert translate("in 1990 in 25 in 3.5") == "में १९९० में २५ में ३.५"
    assert translate("") == "" and translate("| " * (MAX_WORDS + 5)).count("|") == MAX_WORDS + 5
