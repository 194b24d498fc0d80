"""Train the treelet system of a recipe on one core, and time its decoder beside Moses."""

import argparse
import os
import resource
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from preorder_nn.core.runtime.stages import Stages
from preorder_nn.experiments.base.study import Study
from preorder_nn.experiments.checks import check_recipe
from preorder_nn.experiments.recipe import Recipe, load_recipe
from preorder_nn.phrase_based.engines import open_system
from preorder_nn.pipeline.corpus import prepare_corpus
from preorder_nn.pipeline.preordering import BASELINE
from preorder_nn.translators.treelet import TreeletStages

JUMP_LIMIT = 6
TIMED = ("parses-*", "compare/treelet-*", "compare/moses-decoding-*")


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def measure(recipe: Recipe) -> None:
    assert recipe.phrase_based
    check_recipe(recipe)
    stages = Stages(recipe.cache_dir)
    study = Study(recipe, prepare_corpus(recipe.corpus, stages), stages)
    treelet = TreeletStages.of(recipe.kinds["treelet"].job(study))  # type: ignore[attr-defined]
    steps = {
        "Parsing, aligning and Model 1": treelet.analysis,
        "Treelet pairs, order model and language model": lambda: treelet.models,
        "Tuning": lambda: treelet.tuning,
    }
    print(f"| Training on {len(study.corpus['train'].pairs):,} pairs | CPU, s | Wall, s | Peak so far, MB |")
    print("|---|--:|--:|--:|")
    cpu = wall = 0.0
    for name, step in steps.items():
        start = time.process_time(), time.perf_counter()
        step()
        own = time.process_time() - start[0], time.perf_counter() - start[1]
        cpu, wall = cpu + own[0], wall + own[1]
        print(f"| {name} | {own[0]:.0f} | {own[1]:.0f} | {peak_megabytes():,.0f} |", flush=True)
    print(f"| All | {cpu:.0f} | {wall:.0f} | {peak_megabytes():,.0f} |\n")

    moses = open_system(
        recipe.phrase_based, study.preordered(BASELINE), study.dev_scorer, stages, "lexicalized"
    )
    seconds = {
        f"Moses, lexicalized, jumps ≤ {JUMP_LIMIT}": moses.translate(JUMP_LIMIT).summary["decoding_seconds"],
        "Treelet, with parsing": treelet.decoding.summary["decoding_seconds"],
    }
    lines, reference = len(study.corpus["test"].pairs), next(iter(seconds.values()))
    print(f"| Decoding {lines:,} lines | CPU, s | Sentences a minute | Share of Moses' speed |")
    print("|---|--:|--:|--:|")
    for name, taken in seconds.items():
        print(f"| {name} | {taken:.1f} | {60 * lines / taken:,.0f} | {reference / taken:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recipe", nargs="?", default="recipes/compare/treelet-tanaka-ja.yaml")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="Override a setting.")
    parser.add_argument("--cache-dir", type=Path, help="Keep the stages here. It may hold a trained Moses.")
    arguments = parser.parse_args()
    recipe = load_recipe(arguments.recipe, arguments.set)
    if not (recipe.treelet and recipe.phrase_based and recipe.phrase_based.engine == "moses"):
        parser.error("the recipe needs a treelet section and phrase_based.engine: moses")
    if hasattr(os, "sched_setaffinity"):  # Moses inherits it, so both decoders get the same core
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    with TemporaryDirectory() as scratch:
        recipe.cache_dir = arguments.cache_dir or Path(scratch)
        for done in (path for pattern in TIMED for path in recipe.cache_dir.glob(pattern)):
            parser.error(f"{done} holds work that is to be timed")
        measure(recipe)


if __name__ == "__main__":
    main()
