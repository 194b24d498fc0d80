"""Module paths of earlier releases keep importing, as the very modules that took their place."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, NamedTuple


class Move(NamedTuple):
    module: str
    # An old name, and the new one: in that module, or else as "other.module:name".
    renamed: Mapping[str, str] = {}


def _now_in(module: str, names: str) -> dict[str, str]:
    return {name: f"{module}:{name}" for name in names.split()}


_COMPARE, _PIPELINE = "preorder_nn.experiments", "preorder_nn.pipeline"
_RUNS = f"{_COMPARE}.runs"
_PREORDERING = Move(
    f"{_PIPELINE}.preordering", _now_in(f"{_COMPARE}.base.entries", "Learning ReordererEntry preorder")
)
_SCORING = Move(
    f"{_PIPELINE}.scoring",
    _now_in(f"{_COMPARE}.base.scores", "summarize_scores")
    | _now_in(f"{_COMPARE}.checks", "INSTALL")
    | _now_in(_RUNS, "import_ribes"),
)
_STATISTICS = Move(
    f"{_PIPELINE}.statistics",
    _now_in("preorder_nn.alignment.bootstrap", "resampling_counts interval p_value"),
)
_ENGINES = """
    base decoder engines escaping language_model mert phrase_table settings system moses.decoder
    moses.features moses.filtering moses.installation moses.system moses.training moses.trees moses.tuning
"""

# Names that have left a module which is still there.
_FORMER_NAMES = {
    f"{_COMPARE}.results": _now_in(
        f"{_COMPARE}.base.records",
        "SIGNIFICANCE_LEVEL Figure Interval Gain Score PartFacts Origin WordOrder public_name",
    )
    | _now_in(f"{_COMPARE}.phrase_based.report", "Search")
}

MOVES = {
    "preorder_nn.core.layout": Move("preorder_nn.core.text.layout"),
    "preorder_nn.core.nesting": Move("preorder_nn.core.text.nesting"),
    "preorder_nn.core.pairs": Move("preorder_nn.core.text.paired_marks", {"Pair": "MarkPair"}),
    "preorder_nn.core.plain": Move("preorder_nn.core.text.plain"),
    "preorder_nn.core.sentences": Move("preorder_nn.core.text.sentences"),
    "preorder_nn.core.word_patterns": Move("preorder_nn.core.text.word_patterns"),
    "preorder_nn.core.words": Move("preorder_nn.core.text.words"),
    "preorder_nn.core.documents": Move("preorder_nn.core.io.config_files"),
    "preorder_nn.core.files": Move("preorder_nn.core.io.files"),
    "preorder_nn.core.formats": Move("preorder_nn.core.io.format_versions"),
    "preorder_nn.core.output": Move("preorder_nn.core.io.output"),
    "preorder_nn.core.extras": Move("preorder_nn.core.runtime.extras"),
    "preorder_nn.core.memo": Move("preorder_nn.core.runtime.memo"),
    "preorder_nn.core.parallel": Move("preorder_nn.core.runtime.parallel"),
    "preorder_nn.core.progress": Move("preorder_nn.core.runtime.progress"),
    "preorder_nn.alignment.corpus": Move(
        "preorder_nn.alignment.recipe_corpus", {"Corpus": "RecipeCorpus", "Split": "PartName"}
    ),
    "preorder_nn.student.decoders": Move("preorder_nn.student.network.decoders"),
    "preorder_nn.student.encoders": Move("preorder_nn.student.network.encoders"),
    "preorder_nn.student.vocabulary": Move("preorder_nn.student.network.vocabulary"),
    "preorder_nn.student.inference": Move(
        "preorder_nn.student.backends.inference", {"Scorer": "WordPairScorer"}
    ),
    "preorder_nn.student.onnx_format": Move("preorder_nn.student.backends.onnx_format"),
    "preorder_nn.student.onnx_graph": Move("preorder_nn.student.backends.onnx_graph"),
    "preorder_nn.student.onnx_scorer": Move("preorder_nn.student.backends.onnx_scorer"),
    "preorder_nn.student.torch_scorer": Move("preorder_nn.student.backends.torch_scorer"),
    "preorder_nn.student.batches": Move("preorder_nn.student.train.batches"),
    "preorder_nn.student.label_mixing": Move("preorder_nn.student.train.label_mixing"),
    "preorder_nn.student.labels": Move("preorder_nn.student.train.labels"),
    "preorder_nn.student.losses": Move("preorder_nn.student.train.losses"),
    "preorder_nn.student.optimization": Move("preorder_nn.student.train.optimization"),
    "preorder_nn.student.recipe": Move("preorder_nn.student.train.recipe", {"Source": "TrainingCorpus"}),
    "preorder_nn.student.training": Move("preorder_nn.student.train.training"),
    "preorder_nn.student.validation": Move("preorder_nn.student.train.validation"),
    "preorder_nn.hf.callers": Move("preorder_nn.hf.inputs.callers"),
    "preorder_nn.hf.collator": Move("preorder_nn.hf.inputs.collator"),
    "preorder_nn.hf.columns": Move("preorder_nn.hf.inputs.columns"),
    "preorder_nn.hf.encoding": Move("preorder_nn.hf.inputs.encoding", {"Source": "SourceSentence"}),
    "preorder_nn.hf.mapping": Move("preorder_nn.hf.inputs.mapping"),
    "preorder_nn.hf.sources": Move("preorder_nn.hf.inputs.sources"),
    "preorder_nn.hf.stored": Move("preorder_nn.hf.inputs.stored"),
    "preorder_nn.hf.subwords": Move("preorder_nn.hf.inputs.subwords"),
    "preorder_nn.hf.threads": Move("preorder_nn.hf.inputs.threads"),
    "preorder_nn.hf.loading": Move("preorder_nn.hf.modeling.loading"),
    "preorder_nn.hf.models": Move("preorder_nn.hf.modeling.models"),
    "preorder_nn.hf.position_signal": Move("preorder_nn.hf.modeling.position_signal"),
    "preorder_nn.hf.record": Move("preorder_nn.hf.modeling.record"),
    f"{_COMPARE}.corpus": Move(
        f"{_PIPELINE}.corpus",
        {"Corpus": "PreparedCorpus", "Split": "PreparedPart", "Pair": "SentencePair"}
        | _now_in(f"{_PIPELINE}.settings", "CUTS SPLITS SplitName Part DatasetName CorpusSettings"),
    ),
    f"{_COMPARE}.stages": Move("preorder_nn.core.runtime.stages"),
    f"{_COMPARE}.links": Move(f"{_PIPELINE}.alignment"),
    f"{_COMPARE}.preordering": _PREORDERING,
    f"{_COMPARE}.scoring": Move(_SCORING.module, {**_SCORING.renamed, "Scorer": "TranslationScorer"}),
    f"{_COMPARE}.statistics": _STATISTICS,
    f"{_COMPARE}.word_order": Move(f"{_COMPARE}.report.word_order"),
    f"{_COMPARE}.published": Move(f"{_COMPARE}.report.published"),
    f"{_COMPARE}.data.alignment": Move(f"{_PIPELINE}.alignment"),
    f"{_COMPARE}.data.corpus": Move(f"{_PIPELINE}.corpus"),
    f"{_COMPARE}.data.learning": Move(f"{_COMPARE}.base.learning"),
    f"{_COMPARE}.data.methods": Move(f"{_COMPARE}.base.learning"),
    f"{_COMPARE}.data.preordering": _PREORDERING,
    f"{_COMPARE}.data.selection": Move(_PREORDERING.module),
    f"{_COMPARE}.data.settings": Move(f"{_PIPELINE}.settings"),
    f"{_COMPARE}.metrics.scoring": _SCORING,
    f"{_COMPARE}.metrics.statistics": _STATISTICS,
    f"{_COMPARE}.metrics.systems": Move(f"{_COMPARE}.base.scores"),
    f"{_COMPARE}.metrics.word_order": Move(f"{_COMPARE}.report.word_order"),
    f"{_COMPARE}.augmentation.learning": Move("preorder_nn.augment.learning"),
    f"{_COMPARE}.augmentation.methods": Move("preorder_nn.augment.methods"),
    f"{_COMPARE}.augmentation.synthetic": Move(f"{_COMPARE}.neural.synthetic", _now_in(_RUNS, "synthesize")),
    f"{_COMPARE}.neural.batches": Move("preorder_nn.augment.schedule"),
    f"{_COMPARE}.neural.comparison": Move(_RUNS),
    f"{_COMPARE}.phrase_based.comparison": Move(_RUNS),
    **{
        f"{_COMPARE}.phrase_based.{name}": Move(f"preorder_nn.phrase_based.{name}")
        for name in _ENGINES.split()
    },
    f"{_COMPARE}.treelet.comparison": Move(_RUNS, _now_in(f"{_COMPARE}.treelet.kind", "TreeletVariant")),
    f"{_COMPARE}.treelet.facts": Move(f"{_COMPARE}.treelet.report"),
    f"{_COMPARE}.report.augmentation": Move(f"{_COMPARE}.neural.report", {"augmentation_tables": "tables"}),
    f"{_COMPARE}.report.size_plot": Move(f"{_COMPARE}.report.plots"),
    f"{_COMPARE}.report.cells": Move(f"{_COMPARE}.base.cells"),
    f"{_COMPARE}.report.statistical": Move(
        f"{_COMPARE}.phrase_based.report", _now_in(f"{_COMPARE}.report.tables", "tuning_warnings")
    ),
    f"{_COMPARE}.report.treelet": Move(f"{_COMPARE}.treelet.report"),
    "preorder_nn.cli.align": Move("preorder_nn.cli.commands.align"),
    "preorder_nn.cli.catalog": Move("preorder_nn.cli.commands.catalog"),
    "preorder_nn.cli.compare": Move("preorder_nn.cli.commands.compare"),
    "preorder_nn.cli.drawing.canvas": Move("preorder_nn.core.drawing.canvas"),
    "preorder_nn.cli.drawing.links": Move("preorder_nn.core.drawing.links"),
    "preorder_nn.cli.evaluate": Move("preorder_nn.cli.commands.evaluate"),
    "preorder_nn.cli.learn": Move("preorder_nn.cli.commands.learn"),
    "preorder_nn.cli.reorder": Move("preorder_nn.cli.commands.reorder"),
    "preorder_nn.cli.train": Move("preorder_nn.cli.commands.train"),
    "preorder_nn.cli.translate": Move("preorder_nn.cli.commands.translate"),
    **{
        f"rule_baselines.handwritten.precedence_v2.{name}": Move(
            f"rule_baselines.handwritten.mended_trees.{name}"
        )
        for name in "editor hints lexicon mending parsing punctuation roles segments teacher".split()  # noqa: SIM905
    },
    "rule_baselines.syntax.conllu": Move("rule_baselines.syntax.dependencies.conllu"),
    "rule_baselines.syntax.dependency": Move("rule_baselines.syntax.dependencies.dependency"),
    "rule_baselines.syntax.parse_cache": Move("rule_baselines.syntax.dependencies.parse_cache"),
    "rule_baselines.syntax.projective": Move("rule_baselines.syntax.dependencies.projective"),
    "rule_baselines.syntax.reattachment": Move("rule_baselines.syntax.dependencies.reattachment"),
    "rule_baselines.syntax.spacy_parser": Move("rule_baselines.syntax.dependencies.spacy_parser"),
    "rule_baselines.syntax.stanford": Move("rule_baselines.syntax.dependencies.stanford"),
    "rule_baselines.syntax.adverbials": Move("rule_baselines.syntax.phrases.adverbials"),
    "rule_baselines.syntax.clause_builder": Move("rule_baselines.syntax.phrases.clause_builder"),
    "rule_baselines.syntax.constituency": Move("rule_baselines.syntax.phrases.constituency"),
    "rule_baselines.syntax.function_tags": Move("rule_baselines.syntax.phrases.function_tags"),
    "rule_baselines.syntax.heads": Move("rule_baselines.syntax.phrases.heads"),
    "rule_baselines.syntax.penn_labels": Move("rule_baselines.syntax.phrases.penn_labels"),
    "rule_baselines.syntax.phrase_builder": Move("rule_baselines.syntax.phrases.phrase_builder"),
    "rule_baselines.syntax.dependency_to_hpsg": Move("rule_baselines.syntax.predicates.dependency_to_hpsg"),
    "rule_baselines.syntax.enju": Move("rule_baselines.syntax.predicates.enju"),
    "rule_baselines.syntax.hpsg": Move("rule_baselines.syntax.predicates.hpsg"),
    "rule_baselines.syntax.hpsg_attachment": Move("rule_baselines.syntax.predicates.hpsg_attachment"),
    "rule_baselines.syntax.hpsg_lexicon": Move("rule_baselines.syntax.predicates.hpsg_lexicon"),
}


def former_names(module: str, renamed: Mapping[str, str] | None = None) -> Callable[[str], Any]:
    """A `__getattr__` for a module, which finds each name that it used to have, when that is asked for."""
    names = _FORMER_NAMES[module] if renamed is None else renamed

    def find(old: str) -> Any:
        if old not in names:
            raise AttributeError(f"module {module!r} has no attribute {old!r}")
        home, _, name = names[old].rpartition(":")
        return getattr(import_module(home or module), name)

    return find


class _MovedModules:
    """An import finder and loader for the paths in `MOVES`, and for the packages that held them."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        is_package = any(old.startswith(f"{name}.") for old in MOVES)
        if is_package or name in MOVES:
            return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        if move := MOVES.get(placeholder.__name__):
            module = import_module(move.module)
            # On demand, because a name's new home may itself be importing the old path.
            moves = (one for one in MOVES.values() if one.module == move.module)
            if renamed := {old: new for one in moves for old, new in one.renamed.items()}:
                vars(module)["__getattr__"] = former_names(move.module, renamed)
            # `import` hands out whatever stands here afterwards.
            sys.modules[placeholder.__name__] = module


def keep_old_paths() -> None:
    if not any(isinstance(finder, _MovedModules) for finder in sys.meta_path):
        sys.meta_path.append(_MovedModules())
