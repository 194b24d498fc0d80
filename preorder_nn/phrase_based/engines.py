"""The engine that a recipe names."""

from collections.abc import Mapping
from pathlib import Path

from preorder_nn.alignment.thot import import_thot
from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.io.config_files import check_options, load_document
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.phrase_based.base import (
    LANGUAGE_MODEL,
    SYSTEM_FILE,
    TABLES,
    SavedSystem,
    StatisticalSystem,
    Translator,
)
from preorder_nn.phrase_based.monotone.system import MonotoneSystem
from preorder_nn.phrase_based.moses.installation import find_moses
from preorder_nn.phrase_based.moses.system import MosesSystem
from preorder_nn.phrase_based.moses.trees import load_parser
from preorder_nn.phrase_based.settings import Model, PhraseBasedSettings
from preorder_nn.phrase_based.system import PhraseBasedSystem
from preorder_nn.pipeline.preordering import TRIAL_SENTENCE, Preordered
from preorder_nn.pipeline.scoring import TranslationScorer

_ENGINES: dict[str, type[StatisticalSystem]] = {
    "thot": PhraseBasedSystem,
    "moses": MosesSystem,
    "monotone": MonotoneSystem,
}
_DECODING_OPTIONS = ("stack_size", "moses")  # all others were fixed in training


def check_engine(settings: PhraseBasedSettings) -> None:
    """Raise a `PreorderError` that names what is missing, if the engine cannot build these systems."""
    import_thot()  # it aligns the words for all engines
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
    return _ENGINES[settings.engine](settings, data, dev_scorer, stages, model or settings.models[0])


def open_saved(folder: Path, options: Mapping[str, object]) -> Translator:
    """What `Translator.save` wrote. The option `moses` is the folder of its installation."""
    saved = load_document(folder / SYSTEM_FILE, SavedSystem, newest_version=1)
    for name in options.keys() - set(_DECODING_OPTIONS):
        raise PreorderError(
            f"a phrase-based translator has no option {name!r}; {suggest(name, _DECODING_OPTIONS)}"
        )
    given = saved.settings.model_dump() | {"smaller_stacks": [], **options}
    if "moses" in options:
        given["moses"] = dict(saved.settings.moses or {}) | {"path": options["moses"]}
    settings = check_options(PhraseBasedSettings, given, "--option")
    if settings.engine == "moses":
        find_moses(settings)
    language_model = folder / (LANGUAGE_MODEL if (folder / LANGUAGE_MODEL).exists() else TABLES)
    return _ENGINES[settings.engine].translator_type(
        settings, saved.model, saved.jump_limit, saved.weights, folder / TABLES, language_model
    )
