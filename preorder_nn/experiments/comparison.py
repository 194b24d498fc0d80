"""Run a recipe: check it, train and decode, score, and write the output folder."""

import warnings
from pathlib import Path

from preorder_nn.core.errors import PreorderWarning
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.runtime.parallel import map_in_order
from preorder_nn.core.runtime.stages import Stage, Stages
from preorder_nn.experiments.checks import check_recipe
from preorder_nn.experiments.data.alignment import read_links
from preorder_nn.experiments.data.corpus import PreparedCorpus, prepare_corpus
from preorder_nn.experiments.data.settings import SPLITS
from preorder_nn.experiments.metrics.scoring import TranslationScorer
from preorder_nn.experiments.metrics.systems import ScoredSystem
from preorder_nn.experiments.metrics.word_order import measure_word_order
from preorder_nn.experiments.neural.comparison import neural_systems, prepare_neural
from preorder_nn.experiments.outputs import replacing_output
from preorder_nn.experiments.phrase_based.comparison import phrase_based_systems
from preorder_nn.experiments.provenance import describe_part, describe_settings, describe_versions
from preorder_nn.experiments.recipe import Recipe
from preorder_nn.experiments.report.samples import choose_samples
from preorder_nn.experiments.results import Results
from preorder_nn.experiments.runs import Run, Runner
from preorder_nn.experiments.treelet.comparison import export_treelet, prepare_treelet, treelet_systems


def compare(recipe: Recipe, workers: int | None = None) -> Results:
    """Cached stages are not done again. With several workers, a script needs its `__main__` guard."""
    check_recipe(recipe)
    stages = Stages(recipe.cache_dir)
    runner = Runner(recipe, prepare_corpus(recipe.corpus, stages), stages)
    prepare_neural(runner)
    prepare_treelet(runner, workers)
    done = _do_runs(runner, workers)

    facts = {name: describe_part(runner.corpus, name) for name in SPLITS}
    if seen := facts["test"].sources_in_training:
        message = f"{seen} of {facts['test'].pairs} test sources also occur in training"
        warnings.warn(message, PreorderWarning, stacklevel=2)
    links = read_links(runner.links, "test")
    corpora = [runner.preordered(entry.name) for entry in recipe.reorderers]
    ordered = [data for data in corpora if not data.candidates]
    scorer = TranslationScorer(runner.corpus["test"].pairs, recipe.corpus, recipe.scoring)
    outputs = list(phrase_based_systems(runner, done, scorer))
    outputs += [*treelet_systems(runner, done, scorer, outputs), *neural_systems(runner, done, scorer)]
    results = Results(
        name=recipe.name,
        versions=describe_versions(recipe),
        target_language=recipe.corpus.target_language,
        corpus={str(name): part for name, part in facts.items()},
        settings=describe_settings(recipe),
        signatures=scorer.signatures,
        word_order=[measure_word_order(data, links) for data in ordered],
        origins={data.name: runner.origin(data.name) for data in corpora},
        systems=[output.system for output in outputs],
    )

    from preorder_nn.experiments.report.files import write_report  # needs the extras that are checked above

    with replacing_output(recipe.output) as folder:
        for data in corpora:
            data.export(folder / "corpora" / data.name)
        _write_translations(outputs, runner.corpus, folder / "translations")
        export_treelet(runner, folder)
        write_report(results, choose_samples(ordered, links, results, recipe.samples), folder)
    return results


def _do_runs(runner: Runner, workers: int | None) -> dict[Run, list[Stage]]:
    training = runner.recipe.neural and runner.recipe.neural.training
    # A run that takes GPUs or starts its own processes has the machine to itself.
    is_exclusive = training and (training.device != "cpu" or training.processes > 1)
    alone = [run for run in runner.plan() if run.mode and is_exclusive]
    shared = [run for run in runner.plan() if run not in alone]
    done = dict(zip(shared, map_in_order(runner, shared, workers), strict=True))
    return done | {run: runner(run) for run in alone}


def _write_translations(outputs: list[ScoredSystem], corpus: PreparedCorpus, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_lines(folder / "reference.txt", (pair.target for pair in corpus["test"].pairs))
    if any(output.system.direction == "reverse" for output in outputs):
        write_lines(folder / "reference.reverse.txt", (pair.source for pair in corpus["test"].pairs))
    for output in outputs:
        for name, translations in output.translations.items():
            write_lines(folder / f"{name}.txt", (one.text for one in translations))
