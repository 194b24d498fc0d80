"""What a result says of its corpus, settings and libraries."""

from importlib.metadata import version
from typing import Any

from preorder_nn.alignment.aligner import AlignerSettings
from preorder_nn.core.version import __version__
from preorder_nn.experiments.base.records import PartFacts, public_name
from preorder_nn.experiments.recipe import Recipe, section_key
from preorder_nn.pipeline.corpus import PreparedCorpus
from preorder_nn.pipeline.settings import CUTS, CorpusSettings, SplitName


def describe_part(corpus: PreparedCorpus, name: SplitName) -> PartFacts:
    assert isinstance(corpus.settings, CorpusSettings)
    sources, pairs = (None, None) if name == "train" else corpus.count_seen_in_training(name)
    return PartFacts(
        **{key: corpus[name].stage.summary[key] for key in ("pairs", "source_words", "empty", "too_long")},
        cuts=corpus.settings.part(name).model_dump(include=CUTS, exclude_defaults=True),
        sources_in_training=sources,
        pairs_in_training=pairs,
    )


def describe_versions(recipe: Recipe) -> dict[str, str]:
    own = {name: found for kind in recipe.kinds.values() for name, found in kind.versions().items()}
    return {"preorder-nn": __version__, "sil-thot": version("sil-thot"), **own}


def describe_settings(recipe: Recipe, aligner: AlignerSettings | None = None) -> dict[str, Any]:
    """Without paths, which say nothing on another machine. `aligner` stands in for the recipe's."""
    recipe = recipe.model_copy(update={"aligner": recipe.aligner or aligner})
    wanted: Any = {"corpus": {"pretokenized", "lowercase"}, "aligner": True}
    wanted["scoring"] = {"tokenize", "resamples", "seed"}
    settings = recipe.model_dump(mode="json", include=wanted, exclude_none=True)
    return _public(settings | {section_key(name): kind.describe() for name, kind in recipe.kinds.items()})


def _public(setting: Any, key: str = "") -> Any:
    """Every aligner's reorderer and encoder may be a folder."""
    if isinstance(setting, dict):
        return {name: _public(value, name) for name, value in setting.items()}
    return public_name(setting) if key in ("preorder", "encoder") else setting
