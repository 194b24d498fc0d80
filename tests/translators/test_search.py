"""The search that dev chooses for a neural model."""

from types import SimpleNamespace

from transformers import GenerationConfig

from preorder_nn import equip, load_translation_model
from preorder_nn.translators.neural import search as searching
from preorder_nn.translators.neural.search import choose_search, save_search
from preorder_nn.translators.neural.settings import ModelSettings, NeuralTranslatorSettings
from preorder_nn.translators.neural.start import build_model, learn_tokenizer


def chosen(weight, penalty, **settings):
    def score(search):
        return -10 * (
            abs(search.get("ctc_search_weight", 0.4) - weight)
            + abs(search.get("length_penalty", 1) - penalty)
        )

    return choose_search(NeuralTranslatorSettings(training={"steps": 1}, **settings), score)


def test_no_try_begins_after_the_deadline(monkeypatch):
    tries, settings = [], NeuralTranslatorSettings(training={"steps": 1}, mode="monotone")
    monkeypatch.setattr(searching, "time", SimpleNamespace(monotonic=lambda: len(tries)))

    def ever_better(search):
        tries.append(search)
        return len(tries)

    assert choose_search(settings, ever_better, deadline=0) == {} and not tries
    assert choose_search(settings, ever_better, deadline=2) == {"ctc_search_weight": 0.6} and len(tries) == 2


def test_each_setting_goes_to_its_best_value_unless_it_was_given():
    assert chosen(0.8, 0.5, mode="monotone") == {"ctc_search_weight": 0.8, "length_penalty": 0.6}
    assert chosen(0.0, 2.1, mode="monotone") == {"ctc_search_weight": 0.0, "length_penalty": 2.0}
    assert chosen(0.505, 1.0, mode="monotone") == {}  # 0.6 is better, but by too little
    assert chosen(0.8, 2.0, mode="monotone", options={"ctc_search_weight": 0.1}) == {"length_penalty": 2.0}
    assert chosen(0.8, 2.0) == {"length_penalty": 2.0}
    assert chosen(0.8, 2.0, decoding={"beams": 1}) == {}


def test_the_choice_becomes_the_saved_models_default(tmp_path):
    model = build_model(ModelSettings(width=8, layers=1, feed_forward=8), learn_tokenizer(["a b"], 20))
    equip(model, mode="monotone", frames=2)
    model.generation_config = GenerationConfig(num_beams=4)
    model.save_pretrained(tmp_path)
    save_search({"ctc_search_weight": 0.8, "length_penalty": 2.0}, tmp_path)
    saved = load_translation_model(tmp_path)
    assert (saved.config.preordered_ctc_search_weight, saved.config.preordered_frames) == (0.8, 2)
    assert saved.generation_config.length_penalty == 2.0
