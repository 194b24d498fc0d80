"""What a neural translator gets where its user has not chosen."""

from preorder_nn.hf.modes.concat import Concat
from preorder_nn.hf.modes.monotone import Monotone
from preorder_nn.hf.modes.positions import Positions
from preorder_nn.hf.modes.registry import PLAIN
from preorder_nn.translators.neural.settings import ModelSettings, NeuralTranslatorSettings, TrainingSettings

_FEW_PAIRS = 100_000  # up to here, the small model of our measurements
_TOKENS_IN_A_PAIR, _EPOCHS, _FINE_TUNING_EPOCHS = 30, 30, 5


def mode_for(model: ModelSettings) -> str:
    """For a system that names no mode. A pretrained model keeps reading its source as it is."""
    if not model.pretrained:
        return PLAIN
    from preorder_nn.hf.modeling.loading import load_config

    return Positions.name if load_config(model.pretrained).is_encoder_decoder else Concat.name


def settings_for(pairs: int, model: ModelSettings | None, on_gpu: bool) -> NeuralTranslatorSettings:
    """For this many pairs: a new model in the mode `monotone`, or the fine-tuning of `model`.

    The steps are as many as can help. A time limit cuts them short.
    """
    is_small = model is None and pairs <= _FEW_PAIRS
    batch_tokens = 700 if is_small else 4096 if on_gpu else 1024
    epochs = _EPOCHS if model is None else _FINE_TUNING_EPOCHS
    training = TrainingSettings(
        steps=max(200, epochs * pairs * _TOKENS_IN_A_PAIR // batch_tokens),
        batch_tokens=batch_tokens,
        device="cuda" if on_gpu else "cpu",
        dev_lines=500 if on_gpu else 200,
    )
    if model is not None:
        return NeuralTranslatorSettings(model=model, training=training, mode=mode_for(model))
    training.optimizer, training.weight_decay = "muon", 0.1
    training.learning_rate = 0.004 if is_small else 0.002
    small = ModelSettings(vocabulary=3000, width=128, layers=2, feed_forward=256, dropout=0.2)
    return NeuralTranslatorSettings(
        model=small if is_small else ModelSettings(), training=training, mode=Monotone.name
    )
