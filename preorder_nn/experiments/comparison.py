"""Run a recipe: check it, train and decode, score, and write the output folder."""

import warnings
from functools import partial
from typing import Any

from preorder_nn.core.errors import PreorderWarning
from preorder_nn.core.io.folders import OwnedFolder
from preorder_nn.core.runtime.parallel import map_in_order
from preorder_nn.core.runtime.stages import Stage, Stages
from preorder_nn.experiments.base.kind import Done, Run, SystemKind
from preorder_nn.experiments.base.scores import ScoredSystem
from preorder_nn.experiments.base.study import Study
from preorder_nn.experiments.checks import check_recipe
from preorder_nn.experiments.outputs import own_output, write_corpora, write_reorderers, write_translations
from preorder_nn.experiments.provenance import describe_part, describe_settings, describe_versions
from preorder_nn.experiments.recipe import Recipe
from preorder_nn.experiments.report.contests import hold_contests
from preorder_nn.experiments.report.samples import choose_samples
from preorder_nn.experiments.report.word_order import check_test_links, measure_word_order
from preorder_nn.experiments.results import Results
from preorder_nn.pipeline.alignment import read_links
from preorder_nn.pipeline.corpus import prepare_corpus
from preorder_nn.pipeline.scoring import TranslationScorer
from preorder_nn.pipeline.settings import SPLITS

Kinds = dict[str, SystemKind[Any]]


def compare(recipe: Recipe, workers: int | None = None) -> Results:
    """Cached stages are not done again. With several workers, a script needs its `__main__` guard."""
    check_recipe(recipe)
    with own_output(recipe) as output:
        return run_study(prepare_study(recipe), recipe, output, workers)


def prepare_study(recipe: Recipe) -> Study:
    """Read and check the corpus."""
    stages = Stages(recipe.cache_dir)
    study = Study(recipe, prepare_corpus(recipe.corpus, stages), stages)
    _ = study.aligner  # chosen once, before the workers get their copies
    return study


def run_study(study: Study, recipe: Recipe, output: OwnedFolder, workers: int | None) -> Results:
    kinds = recipe.kinds
    for kind in reversed(kinds.values()):  # the later kinds have the cheaper checks
        kind.prepare(study, workers)
    links = read_links(study.links("test"), "test")  # an aligner that cannot load must fail before training
    check_test_links(links)
    done = _do_runs(study, kinds, workers)

    facts = {name: describe_part(study.corpus, name) for name in SPLITS}
    if seen := facts["test"].sources_in_training:
        message = f"{seen} of {facts['test'].pairs} test sources also occur in training"
        warnings.warn(message, PreorderWarning, stacklevel=3)
    corpora = list(map(study.preordered, recipe.names))
    ordered = [data for data in corpora if not data.candidates]
    scorer = TranslationScorer(study.corpus["test"].pairs, study.corpus.settings, recipe.scoring)
    scored: list[ScoredSystem] = []
    for name, kind in kinds.items():
        scored += kind.score(study, done[name], scorer, tuple(scored))
    results = Results(
        name=recipe.name,
        versions=describe_versions(recipe),
        source_language=recipe.corpus.source_language,
        target_language=recipe.corpus.target_language,
        corpus={str(name): part for name, part in facts.items()},
        settings=describe_settings(recipe, study.aligner),
        metric=scorer.metric,
        signatures=scorer.signatures,
        word_order=[measure_word_order(data, links) for data in ordered],
        origins={name: study.origin(name) for name in recipe.names},
        systems=[one.system for one in scored],
    )
    results.contests = list(hold_contests(results, scored))

    from preorder_nn.experiments.report.files import write_report  # needs the extras that were checked

    with output.replacing() as folder:
        write_corpora(corpora, folder)
        write_reorderers(study, folder)
        write_translations(scorer, scored, folder)
        for kind in kinds.values():
            kind.export(study, folder)
        write_report(results, choose_samples(ordered, links, results, recipe.samples), folder)
    return results


def _do_runs(study: Study, kinds: Kinds, workers: int | None) -> dict[str, Done]:
    """Each kind's finished runs. The workers first pre-order the corpus, which are the runs of no kind."""
    tasks = [("", Run(name)) for name in study.recipe.names]
    tasks += [(name, run) for name, kind in kinds.items() for run in kind.plan()]
    alone = [(name, run) for name, run in tasks if name and kinds[name].needs_the_machine]
    shared, do = [task for task in tasks if task not in alone], partial(_do, study, kinds)
    done = list(zip(shared + alone, [*map_in_order(do, shared, workers), *map(do, alone)], strict=True))
    return {name: {run: stages for (own, run), stages in done if own == name} for name in kinds}


def _do(study: Study, kinds: Kinds, task: tuple[str, Run]) -> list[Stage]:
    name, run = task
    return kinds[name].run(study, run) if name else list(study.preordered(run.reorderer).stages.values())
