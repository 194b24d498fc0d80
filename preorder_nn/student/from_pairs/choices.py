"""Choose the aligner, the starting point and the teacher."""

import json
from pathlib import Path

from preorder_nn.alignment.choice import FEW_PAIRS
from preorder_nn.alignment.recipe_corpus import RecipeCorpus
from preorder_nn.core.catalog.registry import STUDENT_CONFIG, bundled_models, load
from preorder_nn.core.catalog.targets import target_code
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.languages import ENGLISH, GENERIC, NONE
from preorder_nn.student.from_pairs.plan import Plan
from preorder_nn.student.from_pairs.trials import Trials
from preorder_nn.student.from_pairs.workspace import Workspace
from preorder_nn.student.reorderer import Student

NO_START = "none"

_FEW_LINKS = 0.4  # of the words; with fewer, the encoder does not know the language
_LEARNING_TEACHER = "sibling-order"
# One target of each common kind of word order, for a language that a student does not know.
_TYPICAL_TARGETS = ("tr", "hi", "fa", "zh", "ar", "fr", "vi", "de", "ru")
_WRITTEN_TEACHER = "precedence-tuned-v2"


def fill_in(plan: Plan, pairs: int, init: str | None, workspace: Workspace, workers: int | None) -> None:
    """Align the pairs, and then set the plan's start, encoder and teacher."""
    trials = Trials(RecipeCorpus(**plan.corpus), workspace.cache, workers)
    language = plan.corpus["source_language"]
    suits_encoder = pairs <= FEW_PAIRS and trials.linked >= _FEW_LINKS
    encoder = plan.corpus["aligner"].get("encoder") if suits_encoder else None
    if init is not None:
        plan.start = None if init == NO_START else init
    elif own := bundled_students(language, None, plan.corpus["target_language"]):
        plan.start = trials.best(own)
    elif encoder:
        # One that reads any language is for one word order, which may not be this pair's.
        best = trials.best(["identity", *bundled_students(GENERIC, encoder)])
        plan.start = None if best == "identity" else best
    if plan.start:
        workspace.note(f"The student goes on from {plan.start}.")
        start = load(plan.start)
        encoder = start.folder.config.get("frozen_encoder") if isinstance(start, Student) else None
    if encoder:
        plan.frozen_encoder = encoder
        workspace.note(f"The student reads the vectors of {encoder}.")

    written, learned = _rule_teachers(trials, workspace) if language == ENGLISH else ([], [])
    plan.teacher = trials.best(["identity", *filter(None, [plan.start]), *written, *learned])
    plan.has_learned_teacher = plan.teacher in learned
    if plan.teacher != "identity":
        workspace.note(f"The teacher {Path(plan.teacher).name} places the words that links leave open.")


def bundled_students(language: str, encoder: str | None, target: str = NONE) -> list[str]:
    """The newest that read this language, through this frozen encoder or through none."""
    newest = {}
    for name, folder in bundled_models().items():  # sorted, so a later version replaces an earlier one
        if (folder / STUDENT_CONFIG).is_file():
            config = json.loads((folder / STUDENT_CONFIG).read_bytes())
            if (config.get("source_language", ENGLISH), config.get("frozen_encoder")) == (language, encoder):
                known = config.get("targets", [])
                tried = [code] if (code := target_code(target)) in known else _TYPICAL_TARGETS
                newest[name.partition("-v")[0]] = [f"{name}:{one}" for one in tried if one in known] or [name]
    return [name for names in newest.values() for name in names]


def _rule_teachers(trials: Trials, workspace: Workspace) -> tuple[list[str], list[str]]:
    try:
        _ = load(_WRITTEN_TEACHER).signature
    except PreorderError as error:
        workspace.note(f"No rules help to keep phrases whole: {error}")
        return [], []
    return [_WRITTEN_TEACHER], [trials.learn(_LEARNING_TEACHER, workspace.work / "teachers")]
