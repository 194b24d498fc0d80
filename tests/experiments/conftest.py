from pathlib import Path

import pytest

from preorder_nn.core.io.config_files import read_recipe
from preorder_nn.experiments.comparison import compare
from preorder_nn.experiments.recipe import load_recipe

ROOT = Path(__file__).parents[2]


def toy_files():
    return [
        f"corpus.{part}.{side}={ROOT}/recipes/compare/smoke/{part}.{language}"
        for part in ("train", "dev", "test")
        for side, language in (("source", "en"), ("target", "ja"))
    ]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def cache_dir(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture
def recipe_of(tmp_path, cache_dir):
    """A shipped recipe on the smoke corpus, with overrides."""

    def build(*overrides, name="smoke"):
        places = [f"output={tmp_path / 'out'}", f"cache_dir={cache_dir}"]
        if name.startswith("augment-") or name.endswith("-synthetic"):
            places.append(f"neural.augmentation.monolingual.source={ROOT}/recipes/compare/smoke/train.en")
        if name.startswith("t5-"):  # their corpus is one table
            places += [f"corpus.{key}=null" for key in ("input_format", "column", "target_column", "quoting")]
        path = ROOT / f"recipes/compare/{name}.yaml"
        if "aligner" not in read_recipe(path):  # the default one needs an encoder
            places.append("aligner={model: eflomal}")
        return load_recipe(path, [*toy_files(), *places, *overrides])

    return build


@pytest.fixture(scope="session")
def smoke(tmp_path_factory, cache_dir):
    """The smoke recipe's results and its output folder."""
    output = tmp_path_factory.mktemp("smoke")
    overrides = [*toy_files(), f"output={output}", f"cache_dir={cache_dir}"]
    return compare(load_recipe(ROOT / "recipes/compare/smoke.yaml", overrides), workers=1), output
