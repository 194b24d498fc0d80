import warnings

import pytest

from preorder_nn import PreorderError, PreorderWarning, Translator
from preorder_nn.core.identity import Identity
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.core.text.carrying import RealLines, kept_spans
from preorder_nn.core.text.words import WordSplitter
from preorder_nn.hf import translation
from preorder_nn.hf.generation import Generated
from preorder_nn.hf.modeling.loading import load_tokenizer, load_translation_model
from preorder_nn.hf.vocabulary import add_missing_characters, learn_vocabulary, unknown_share
from preorder_nn.pipeline.settings import PairText
from preorder_nn.pipeline.spacing import Spacing
from preorder_nn.pipeline.writing import Writing
from preorder_nn.translators.pairs import preorder_pairs

ODD_TARGETS = ["lo²³so² si¹.", "می\u200cروم، ශ්\u200dරී", "你好，世界！ ｶﾅ", "a  b\u00a0c ▁d ", "ﬁne… e\u0301"]


@pytest.fixture(scope="module")
def t5(from_the_hub):
    name = from_the_hub("google-t5/t5-small")
    return Translator(name, prefix="translate English to German: ", reorderer="identity", spacing="natural")


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("{0} of {{ user.name }} paid ${sum} to $who", ["{0}", "{{ user.name }}", "${sum}", "$who"]),
        ("%(name)s has %1$d, or %.2f", ["%(name)s", "%1$d", "%.2f"]),
        ("See https://a.org/x_(y)?z=1, or ask me@a.org.", ["https://a.org/x_(y)?z=1", "me@a.org"]),
        ("A 50% rise, 5 % of US$m 3, or 20%off {in a word}: $5", []),
    ],
)
def test_what_is_kept(text, kept):
    assert [text[start:end] for start, end in kept_spans(text)] == kept


def test_a_lost_placeholder_gets_a_stand_in_and_failing_that_a_warning_with_its_line():
    def translate(sentences, numbers):
        return ["NO." if one.startswith("Drop") else one.upper() for one in sentences]

    lines = {7: "Hi {name}. Is X1Z {n}?", 8: " ", 9: "Fine. Drop %s now."}
    with pytest.warns(PreorderWarning, match=r"sentence: line 9 \(%s\)$"):
        found = RealLines(translate, WordSplitter())(lines)
    assert found == {7: "HI {name}. IS X1Z {n}?", 8: "", 9: "FINE. NO. %s"}


def test_t5_carries_what_it_cannot_read_and_takes_sentence_after_sentence(t5):
    lines = {
        "Łucja Wałęcka lives in Łódź.": ["Łucja Wałęcka", "Łódź"],
        "Hello {name}, you have {count} new messages.": ["{name}", "{count}", "Nachrichten"],
        "The price is ₹500 for a child < 5 years.": ["₹", "500", "<", "Preis"],
        "Thank you 🙏 for the help. The house is at https://example.org/a_b now.": [
            "🙏",
            "Haus",
            "example.org/a_b",
        ],
    }
    with warnings.catch_warnings():
        warnings.simplefilter("error", PreorderWarning)
        found = list(t5.stream(lines))
    assert all(part in text for text, parts in zip(found, lines.values(), strict=True) for part in parts), (
        found
    )


def test_a_long_line_is_refused_or_cut_and_shares_no_batch(t5, monkeypatch):
    shapes = []

    def generate(model, tokenizer, rows, options):
        shapes.append((len(rows), max(len(row.ids) for row in rows)))
        return Generated(["x"] * len(rows), 0)

    monkeypatch.setattr(translation, "generate_from_sources", generate)
    lines = ["short"] * 40 + ["word " * 3000] + ["word " * 200] * 25
    with pytest.raises(PreorderError, match="line 41 is longer than the model's 1024 tokens"):
        list(t5.stream(lines))
    monkeypatch.setattr(t5, "truncate", True)
    with pytest.warns(PreorderWarning, match="1 sources were too long"):
        assert list(t5.stream(lines)) == ["x"] * 66
    assert shapes[0] == (1, 1024) and max(rows * width for rows, width in shapes) <= 32 * 128


def test_a_new_vocabulary_gives_every_target_back(tmp_path):
    learn_vocabulary(ODD_TARGETS, 20).save_pretrained(tmp_path)
    tokenizer = load_tokenizer(tmp_path)
    assert (
        tokenizer.batch_decode(tokenizer(ODD_TARGETS)["input_ids"], skip_special_tokens=True) == ODD_TARGETS
    )


def test_what_a_pretrained_tokenizer_rewrites_is_counted_and_can_be_mended(t5, tmp_path):
    name, targets = t5.model.name_or_path, ["lo²³so²", "ab\u200ccd"]
    tokenizer = load_tokenizer(name)
    assert unknown_share(tokenizer, ["plain  text"]) == 0 and unknown_share(tokenizer, targets) > 0.3
    add_missing_characters(load_translation_model(name), tokenizer, targets)
    tokenizer.save_pretrained(tmp_path)
    saved = load_tokenizer(tmp_path)
    assert saved.batch_decode(saved(targets)["input_ids"], skip_special_tokens=True) == targets


def test_the_spacing_of_a_large_vocabulary_is_stored(tmp_path):
    writing = Writing(Spacing({(f"word{number}", ""): 0.5 for number in range(60_000)}))
    writing.save(tmp_path)
    assert Writing.load(tmp_path) == writing


@pytest.mark.parametrize(
    ("language", "targets", "words", "text"),
    [
        ("bho", ["डॉ. राम, अइलें।"], "डॉ . श्याम , गइलें ।", "डॉ. श्याम, गइलें।"),
        ("mi", ["Ko te kai, e Hone.", "Te kai ko ia."], "kai Te Hone , ko .", "Kai te Hone, ko."),
        ("tr", ["İyi bir kız geldi.", "Bu iyi."], "iyi kız İyi .", "İyi kız iyi."),
        ("mi", ["Ko te kai."], "www.a.org te", "www.a.org te"),
    ],
)
def test_output_has_the_targets_spacing_and_case(tmp_path, language, targets, words, text):
    pairs = [("a", target) for target in targets * 3]
    data = preorder_pairs(pairs, [], PairText(target_language=language), Identity(), Stages(tmp_path))
    Writing.learn(data.corpus).save(tmp_path)
    assert Writing.load(tmp_path).text(words.split()) == text
