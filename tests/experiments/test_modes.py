"""Modes in `compare`: one of our own, and a toy that is nothing but a class and its registration."""

import pytest
import torch

from preorder_nn import load_translation_model, translate
from preorder_nn.core.io.config_files import Schema
from preorder_nn.experiments.comparison import compare
from preorder_nn.hf.equipment.extra_loss import add_loss
from preorder_nn.hf.equipment.position_signal import attach_signal
from preorder_nn.hf.modes.base import EquippingMode
from preorder_nn.hf.modes.registry import MODES

TOY = (
    "phrase_based=false",
    "reorderers=[en-xx:ja]",
    "neural.seeds=[1]",
    "neural.model={vocabulary: 300, width: 32, layers: 1, heads: 2, feed_forward: 32, dropout: 0}",
    "neural.decoding={beams: 2, max_new_tokens: 16}",
)

pytestmark = pytest.mark.filterwarnings("ignore:.*reached the length limit")


class Pulled(EquippingMode):
    """Its loss pulls a weight that nothing else uses to the option `goal`."""

    name = "pulled"

    class Options(Schema):
        goal: float = 1.0

    def attach(self, model):
        attach_signal(model.get_encoder(), relative=False)
        model.get_encoder().preordered_signal.pulled = torch.nn.Parameter(torch.zeros(1))

    def finish(self, model, inputs, outputs):
        if model.training:
            gap = model.get_encoder().preordered_signal.pulled - self.options_of(model.config).goal
            add_loss(outputs, gap.square().sum(), model.config.pad_token_id)


def test_a_new_mode_is_one_class_and_one_registration(recipe_of, monkeypatch):
    monkeypatch.setitem(MODES, Pulled.name, Pulled())
    systems = "neural.systems=[{reorderer: 'en-xx:ja', mode: pulled, goal: -3}]"
    recipe = recipe_of(*TOY, systems, "neural.training={steps: 10, batch_size: 8, learning_rate: 0.01}")
    results = compare(recipe, workers=1)
    assert [one.mode for one in results.of_kind("neural")] == ["text", "pulled, goal=-3.0"]
    [folder] = (recipe.output / "translators").glob("*pulled*")
    assert load_translation_model(folder).get_encoder().preordered_signal.pulled < -0.03
    assert len(translate(folder, ["John reads a book .", ""], max_new_tokens=3)) == 2


def test_monotone_learns_faster_in_the_right_order_than_in_its_control(recipe_of, capsys):
    systems = "[{reorderer: 'en-xx:ja', mode: monotone}, {reorderer: identity, steps: 5, dropout: 0.3}]"
    training = "{steps: 60, batch_tokens: 200, learning_rate: 0.02, optimizer: muon, dev_every: 30}"
    recipe = recipe_of(*TOY, f"neural.systems={systems}", f"neural.training={training}")
    plain, control, ours = compare(recipe, workers=1).of_kind("neural")
    assert (control.reorderer, control.mode) == ("identity", "monotone") and ours.scores[
        "bleu"
    ].gain_over_control
    assert [[step for step, _ in one.curves[0]] for one in (plain, ours)] == [[5], [30, 60]]
    assert plain.own_settings == {"steps": 5, "dropout": 0.3} and ours.counts["pairs"] > 60
    lines = [line for line in capsys.readouterr().err.splitlines() if "step 60 of 60" in line]
    in_source_order, preordered = (float(line.split("loss ")[1].split(",")[0]) for line in lines)
    assert preordered < 0.9 * in_source_order
    [folder] = (recipe.output / "translators").glob("en-xx*monotone*")
    sources = recipe.corpus.test.source.read_text().splitlines()
    scored = (recipe.output / "translations" / f"{folder.name}.txt").read_text().splitlines()
    assert translate(folder, sources, max_new_tokens=16) == scored


def test_a_pretrained_model_keeps_reading_its_source_unless_a_mode_is_named(recipe_of, root):
    def modes(*overrides):
        recipe = recipe_of("reorderers=[en-xx:ja]", "neural.systems=[{reorderer: 'en-xx:ja'}]", *overrides)
        return [one.mode for one in recipe.neural.systems]

    assert modes() == ["text", "text"]
    assert modes(f"neural.model={{pretrained: {root}/tests/formats/v1-words/text}}") == ["text", "positions"]
    assert modes(f"neural.model={{pretrained: {root}/tests/formats/v2/decoder-only}}") == ["text", "concat"]
