"""The features of each model: their lines in Moses's configuration, and their weights before tuning."""

from typing import NamedTuple

from preorder_nn.phrase_based.moses import training
from preorder_nn.phrase_based.moses.training import REORDERING_TABLE, REORDERING_TYPE
from preorder_nn.phrase_based.settings import Model

Weights = dict[str, float]


class FeatureFunction(NamedTuple):
    """One of Moses's feature functions. `start` names its scores, in Moses's order."""

    name: str
    definition: str
    start: Weights


_FACTORS = "input-factor=0 output-factor=0"
_DIRECTIONS = ("source_given_target", "target_given_source")
_TABLE_SCORES = [kind + direction for direction in _DIRECTIONS for kind in ("", "lexical_")]
_TURNS = ("monotone", "swap", "discontinuous")


def _table(name: str, path: str, prefix: str = "", kind: str = "PhraseDictionaryMemory") -> FeatureFunction:
    definition = f"{kind} num-features=4 path={path} {_FACTORS} table-limit={{options}}"
    return FeatureFunction(name, definition, {prefix + score: 0.2 for score in _TABLE_SCORES})


_COMMON = (
    FeatureFunction("LM0", f"KENLM factor=0 path={training.LANGUAGE_MODEL}", {"language_model": 0.5}),
    FeatureFunction("WordPenalty0", "WordPenalty", {"word_penalty": -1}),
    FeatureFunction("PhrasePenalty0", "PhrasePenalty", {"phrase_penalty": 0.2}),
    _table("TranslationModel0", training.TABLE),
)
_JUMP = FeatureFunction("Distortion0", "Distortion", {"jump": 0.1})
_ORIENTATIONS = FeatureFunction(
    "LexicalReordering0",
    f"LexicalReordering num-features=6 type={REORDERING_TYPE}-allff {_FACTORS} path={REORDERING_TABLE}",
    {f"{turn}_{side}": 0.3 for side in ("previous", "next") for turn in _TURNS},
)
_GLUE_TABLE = f"PhraseDictionaryMemory num-features=1 path={training.GLUE_RULES} {_FACTORS}"
_GLUE = FeatureFunction("TranslationModel1", _GLUE_TABLE, {"glue": 0.1})
_TREE_RULES = _table("TranslationModel2", training.TREE_TABLE, "tree_", "PhraseDictionaryOnDisk")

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
