"""The engine that a recipe names."""

from preorder_nn.alignment.thot import import_thot
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.phrase_based.base import StatisticalSystem
from preorder_nn.phrase_based.moses.installation import find_moses
from preorder_nn.phrase_based.moses.system import MosesSystem
from preorder_nn.phrase_based.moses.trees import load_parser
from preorder_nn.phrase_based.settings import Model, PhraseBasedSettings
from preorder_nn.phrase_based.system import PhraseBasedSystem
from preorder_nn.pipeline.preordering import TRIAL_SENTENCE, Preordered
from preorder_nn.pipeline.scoring import TranslationScorer


def check_engine(settings: PhraseBasedSettings) -> None:
    """Raise a `PreorderError` that names what is missing, if the engine cannot build these systems."""
    import_thot()  # it aligns the words for both engines
    if settings.engine == "moses":
        find_moses(settings).check_programs_start()
    if "tree-to-string" in settings.models:
        load_parser(pretokenized=True).constituents([TRIAL_SENTENCE])


def open_system(
    settings: PhraseBasedSettings,
    data: Preordered,
    dev_scorer: TranslationScorer,
    stages: Stages,
    model: Model | None = None,
) -> StatisticalSystem:
    """The engine's system for `model`, by default the first. It trains nothing until it is asked."""
    system = MosesSystem if settings.engine == "moses" else PhraseBasedSystem
    return system(settings, data, dev_scorer, stages, model or settings.models[0])
