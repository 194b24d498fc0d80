"""The neural aligner, on the real encoders."""

from itertools import count, islice
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import torch

from preorder_nn import PreorderError, PreorderWarning, align
from preorder_nn.alignment.models import joint, neural
from preorder_nn.alignment.models.base import AlignerSettings
from preorder_nn.alignment.pretrained.batching import ON_CPU, ON_GPU
from preorder_nn.alignment.pretrained.loading import load_encoder
from preorder_nn.alignment.pretrained.states import SubwordStates
from preorder_nn.core.text.words import WordSplitter
from preorder_nn.student.network.vocabulary import TokenizerVocabulary


@pytest.fixture(scope="module")
def small_model(multilingual_minilm):
    return neural.NeuralModel(AlignerSettings(model="neural", encoder=multilingual_minilm))


def test_the_default_encoder_links_words_with_no_corpus(labse):
    sources = ["彼女は京都で本を買った。", "", "先生は学生に手紙を書いた。"]
    targets = ["She bought a book in Kyoto.", "Nothing.", "The teacher wrote a letter to the student."]
    first, empty, last = align(sources, targets)
    assert {(0, 0), (2, 5), (4, 3), (6, 1)} <= set(first)
    assert {(0, 1), (2, 7), (4, 4)} <= set(last)
    assert empty == [] and len(first) + len(last) <= 20


def test_int8_keeps_the_vectors_of_an_encoder_with_huge_activations(labse):
    both = [SubwordStates(load_encoder(labse, 3), int8=int8) for int8 in (False, True)]
    ids = [
        piece
        for word in ["She", "bought", "a", "book", "in", "Kyoto", "."]
        for piece in both[0].subwords[word]
    ]
    exact, rounded = (states([ids])[0] for states in both)
    assert np.linalg.norm(exact - rounded) < 0.15 * np.linalg.norm(exact)


def test_no_other_encoder_stands_in_for_a_missing_one(multilingual_minilm, monkeypatch):
    monkeypatch.setattr(neural, "DEFAULT_ENCODER", "nobody/first")
    with pytest.raises(PreorderError, match="hf download nobody/first"):
        align(["a"], ["b"])


def test_a_remembered_sentence_is_not_encoded_again(multilingual_minilm, monkeypatch):
    states = SubwordStates(load_encoder(multilingual_minilm, 1), int8=False)
    expected = states([[1000, 1001], [1002]])
    states.remember([[1000, 1001]])
    encode, seen = states._encode, []
    monkeypatch.setattr(states, "_encode", lambda rows: seen.extend(rows) or encode(rows))
    for one, other in zip(states([[1000, 1001], [1002]]), expected, strict=True):
        np.testing.assert_allclose(one, other, atol=1e-5)
    assert seen == [[1002]]


def test_a_pair_longer_than_the_window_is_linked_throughout(small_model, monkeypatch):
    monkeypatch.setattr(small_model._states, "_window", 50)
    numbers = [str(number) for number in range(1900, 1940)]
    source = [word for number in numbers for word in ("in", number, ",")]
    target = [word for number in numbers for word in ("en", number, ",")]
    [links] = small_model.stream([(source, target)])
    found = {i for i, j in links if i == j and i % 3 == 1}
    assert len(found) > 30 and min(found) < 10 and max(found) > 110


def test_windows_cover_each_subword_once(multilingual_minilm):
    states = SubwordStates(load_encoder(multilingual_minilm, 1), int8=False)
    states._window = 8
    ids = list(range(1000, 1030))
    for length in (1, 8, 9, 17, 30):
        kept = [at for _, _, first, last in states._windows(length) for at in range(first, last)]
        assert kept == list(range(length))
    short, long = states([ids[:8], ids])
    assert long.shape == (30, 384)
    np.testing.assert_allclose(long[:4], short[:4], atol=1e-4)


def test_it_streams_and_keeps_every_line(small_model, monkeypatch):
    monkeypatch.setattr(small_model._states, "batching", ON_CPU._replace(gathered=20))
    monkeypatch.setattr(neural, "MAX_SUBWORDS", 5)
    endless = ((["red", "wine"], ["vin", "rouge"]) for _ in count())
    assert list(islice(small_model.stream(endless), 10)) == [[(0, 1), (1, 0)]] * 10
    with pytest.warns(PreorderWarning, match="1 pairs have more than 5 subwords"):
        assert list(small_model.stream([(["a"] * 6, ["b"]), (["\u200b"], [])])) == [[], []]


def test_a_gpus_batches_are_nearly_full(small_model, monkeypatch):
    sizes = []

    def encode(input_ids, attention_mask):
        sizes.append(int(attention_mask.sum()))
        return SimpleNamespace(last_hidden_state=torch.zeros(*input_ids.shape, 1))

    monkeypatch.setattr(small_model._states, "batching", ON_GPU)
    monkeypatch.setattr(small_model._states, "_model", encode)
    monkeypatch.setattr(small_model, "_link", lambda *_: [])
    lengths = np.random.default_rng(0).lognormal(3.2, 0.6, 3000).astype(int) + 1
    assert len(list(small_model.stream((["a"] * size, ["b"] * size) for size in lengths))) == 3000
    assert np.mean(sizes) > 12_000 and max(sizes) < 20_000


def test_the_help_names_the_default_encoder(run):
    assert "sentence-transformers/LaBSE, 1.9 GB" in " ".join(run("train --help").split())


def test_the_command_reads_raw_text_and_writes_the_target_words(multilingual_minilm, run, write):
    write("a.eng", "I drink red wine.\n\n")
    write("a.fra", "Je bois du vin rouge.\nRien.\n")
    command = f"align --source a.eng --target a.fra --aligner neural --encoder {multilingual_minilm}"
    first, second = run(f"{command} --symmetrize grow-diag-final-and --target-words words").splitlines()
    assert {"0-0", "1-1", "2-4", "3-3"} <= set(first.split()) and second == ""
    assert Path("words").read_text() == "Je bois du vin rouge .\nRien .\n"


def test_joint_links_are_eflomals_where_the_encoder_knows_nothing(multilingual_minilm):
    rng = np.random.default_rng(0)
    made_up = ["".join(rng.choice(list("ᚠᚢᚦᚨᚱᚲᚷᚹ"), 4)) for _ in range(40)]
    english = [f"{a}{b}" for a in ("sun", "sea", "red", "old", "top") for b in "abcdefgh"]
    rows = [rng.choice(40, rng.integers(3, 7), replace=False) for _ in range(300)]
    sides = [[english[n] for n in row] for row in rows], [[made_up[n] for n in row[::-1]] for row in rows]
    with pytest.warns(PreorderWarning, match="does not know"):
        links = align(*sides, "joint", encoder=multilingual_minilm, encoder_layers=2)
    assert links == align(*sides, "eflomal")


def test_copied_words_prove_no_agreement():
    pairs, links = [(["Kyoto", "1", "cat"], ["kyoto", "2", "chat"])] * 100, [[(0, 0), (1, 1), (2, 2)]] * 100
    assert joint.agreement(pairs, links, [[(0, 0), (1, 1)]] * 100) == 0
    assert joint.agreement(pairs[:5], links[:5], links[:5]) is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"encoder": "nobody/nothing"}, "not in the cache.*hf download nobody/nothing"),
        ({"stem": 4}, "stem has no effect with the aligner neural"),
        ({"aligner": "eflomal", "device": "cuda"}, "device has no effect with the aligner eflomal"),
    ],
)
def test_what_is_missing_or_unused_is_named(options, message):
    with pytest.raises(PreorderError, match=message):
        align(["a"], ["b"], **options)


def test_a_student_reads_no_word_at_a_bare_space(small_model):
    tokenizer, words = (
        small_model._states.subwords.tokenizer,
        WordSplitter(language="ja")("猫が本を読む").words,
    )

    def first_tokens(**options):
        inputs = TokenizerVocabulary(tokenizer, **options).encode([words])
        return tokenizer.convert_ids_to_tokens(inputs["input_ids"][0, inputs["word_starts"][0, 1:]].tolist())

    assert [token.lstrip("▁")[0] for token in first_tokens()] == [word[0] for word in words]
    assert "▁" in first_tokens(keeps_bare_spaces=True)  # what older students were trained on
