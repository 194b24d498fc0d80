"""Module paths of earlier releases keep importing, as the very modules that took their place."""

import sys
from collections.abc import Mapping
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import NamedTuple


class Move(NamedTuple):
    module: str
    # An old name, and the new one: in that module, or else as "other.module:name".
    renamed: Mapping[str, str] = {}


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
    "preorder_nn.experiments.corpus": Move(
        "preorder_nn.experiments.data.corpus",
        {
            "Corpus": "PreparedCorpus",
            "Split": "PreparedPart",
            "Pair": "SentencePair",
            "CUTS": "preorder_nn.experiments.data.settings:CUTS",
            "SPLITS": "preorder_nn.experiments.data.settings:SPLITS",
            "SplitName": "preorder_nn.experiments.data.settings:SplitName",
            "Part": "preorder_nn.experiments.data.settings:Part",
            "DatasetName": "preorder_nn.experiments.data.settings:DatasetName",
            "CorpusSettings": "preorder_nn.experiments.data.settings:CorpusSettings",
        },
    ),
    "preorder_nn.experiments.stages": Move("preorder_nn.core.runtime.stages"),
    "preorder_nn.experiments.neural.batches": Move("preorder_nn.augment.schedule"),
    "preorder_nn.experiments.links": Move("preorder_nn.experiments.data.alignment"),
    "preorder_nn.experiments.preordering": Move("preorder_nn.experiments.data.preordering"),
    "preorder_nn.experiments.scoring": Move(
        "preorder_nn.experiments.metrics.scoring", {"Scorer": "TranslationScorer"}
    ),
    "preorder_nn.experiments.statistics": Move("preorder_nn.experiments.metrics.statistics"),
    "preorder_nn.experiments.word_order": Move("preorder_nn.experiments.metrics.word_order"),
    "preorder_nn.experiments.published": Move("preorder_nn.experiments.report.published"),
    "preorder_nn.cli.align": Move("preorder_nn.cli.commands.align"),
    "preorder_nn.cli.catalog": Move("preorder_nn.cli.commands.catalog"),
    "preorder_nn.cli.compare": Move("preorder_nn.cli.commands.compare"),
    "preorder_nn.cli.evaluate": Move("preorder_nn.cli.commands.evaluate"),
    "preorder_nn.cli.learn": Move("preorder_nn.cli.commands.learn"),
    "preorder_nn.cli.reorder": Move("preorder_nn.cli.commands.reorder"),
    "preorder_nn.cli.train": Move("preorder_nn.cli.commands.train"),
    "preorder_nn.cli.translate": Move("preorder_nn.cli.commands.translate"),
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


class _MovedModules:
    """An import finder and loader that answers for the paths in `MOVES` and no others."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        move = MOVES[placeholder.__name__]
        module = import_module(move.module)
        for old, new in move.renamed.items():
            home, _, name = new.rpartition(":")
            setattr(module, old, getattr(import_module(home or move.module), name))
        # `import` hands out whatever stands here afterwards.
        sys.modules[placeholder.__name__] = module


def keep_old_paths() -> None:
    if not any(isinstance(finder, _MovedModules) for finder in sys.meta_path):
        sys.meta_path.append(_MovedModules())
