"""The aligner for a corpus whose user names none."""

from importlib.util import find_spec

from preorder_nn.alignment.models.base import JOINT, NEURAL, AlignerSettings
from preorder_nn.alignment.pretrained import DEFAULT_ENCODER
from preorder_nn.alignment.thot import import_thot
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.config_files import check_options

FEW_PAIRS = 20_000  # up to here an encoder's knowledge matters, and a CPU can afford to run it

_STEM = 5  # a small corpus shows most word forms only once


def choose_aligner(
    pairs: int, name: str | None = None, encoder: str | None = None, device: str = "auto"
) -> AlignerSettings:
    """The settings for this many training pairs, checked to be usable here.

    Args:
        pairs: How many there are.
        name: The model, if the user chose it. By default "joint" for few pairs or with a GPU, else "eflomal".
        encoder: The multilingual encoder, if the user chose it.
        device: Where an encoder would run.
    """
    if name is None:
        is_affordable = pairs <= FEW_PAIRS or encoder is not None or _is_gpu(device)
        name = "eflomal" if not is_affordable else JOINT if find_spec("thot") else NEURAL
    settings = check_options(AlignerSettings, {"model": name, "encoder": encoder}, "aligner")
    if name != NEURAL:
        import_thot()
        settings.stem = _STEM if pairs <= FEW_PAIRS else None
    if settings.uses_encoder:
        from preorder_nn.alignment.pretrained.loading import load_settings

        settings.encoder, settings.device = encoder or DEFAULT_ENCODER, device if _is_gpu(device) else None
        try:
            load_settings(settings.encoder)
        except PreorderError as error:
            advice = "Or do without one: --aligner eflomal, or in a recipe aligner: {model: eflomal}"
            raise PreorderError(f"{error}. {advice}") from error
    return settings


def _is_gpu(device: str) -> bool:
    from preorder_nn.alignment.pretrained.devices import resolve_device

    return resolve_device(device).type != "cpu"
