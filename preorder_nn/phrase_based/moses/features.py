"""The features of each model: their lines in Moses's configuration, and their weights before tuning."""

from typing import NamedTuple

from preorder_nn.phrase_based.moses.training import (
    GLUE_RULES,
    LANGUAGE_MODEL,
    REORDERING_TABLE,
    REORDERING_TYPE,
    TABLE,
    TREE_TABLE,
)
from preorder_nn.phrase_based.settings import Model

Weights = dict[str, float]


class FeatureFunction(NamedTuple):
    """One of Moses's feature functions. `start` names its scores, in Moses's order."""

    name: str
    definition: str
    start: Weights


_FACTORS = "input-factor=0 output-factor=0"
_TABLE_SCORES = (
    "source_given_target",
    "lexical_source_given_target",
    "target_given_source",
    "lexical_target_given_source",
)


def _table(name: str, path: str, prefix: str = "", kind: str = "PhraseDictionaryMemory") -> FeatureFunction:
    definition = f"{kind} num-features=4 path={path} {_FACTORS} table-limit={{options}}"
    return FeatureFunction(name, definition, {prefix + score: 0.2 for score in _TABLE_SCORES})


_COMMON = (
    FeatureFunction("LM0", f"KENLM factor=0 path={LANGUAGE_MODEL}", {"language_model": 0.5}),
    FeatureFunction("WordPenalty0", "WordPenalty", {"word_penalty": -1}),
    FeatureFunction("PhrasePenalty0", "PhrasePenalty", {"phrase_penalty": 0.2}),
    _table("TranslationModel0", TABLE),
)
_JUMP = FeatureFunction("Distortion0", "Distortion", {"jump": 0.1})
_ORIENTATIONS = FeatureFunction(
    "LexicalReordering0",
    f"LexicalReordering num-features=6 type={REORDERING_TYPE}-allff {_FACTORS} path={REORDERING_TABLE}",
    {
        f"{turn}_{side}": 0.3
        for side in ("previous", "next")
        for turn in ("monotone", "swap", "discontinuous")
    },
)
_GLUE = FeatureFunction(
    "TranslationModel1", f"PhraseDictionaryMemory num-features=1 path={GLUE_RULES} {_FACTORS}", {"glue": 0.1}
)
_TREE_RULES = _table("TranslationModel2", TREE_TABLE, "tree_", "PhraseDictionaryOnDisk")

FEATURE_FUNCTIONS: dict[Model, tuple[FeatureFunction, ...]] = {
    "distance": (*_COMMON, _JUMP),
    "lexicalized": (*_COMMON, _JUMP, _ORIENTATIONS),
    "hierarchical": (*_COMMON, _GLUE),
    # As in Lee et al. (2010), the tree's rules compete with phrases and hierarchical rules.
    "tree-to-string": (*_COMMON, _GLUE, _TREE_RULES),
}


def start_weights(model: Model) -> Weights:
    """The same for every order of the source."""
    return {name: weight for function in FEATURE_FUNCTIONS[model] for name, weight in function.start.items()}
