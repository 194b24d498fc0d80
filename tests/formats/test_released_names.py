"""A program written against a release keeps working. Never regenerate the lists of names."""

import inspect
from importlib import import_module
from pathlib import Path

import pytest

from preorder_nn.core.moves import MOVES

LISTS = sorted(Path(__file__).parent.glob("v*/*names.txt"))
LINES = [line.split() for path in LISTS for line in path.read_text().splitlines()]


@pytest.mark.parametrize(("path", "names"), [(path, names) for path, *names in LINES])
def test_a_released_module_keeps_its_names_and_arguments(path, names):
    module = import_module(path)
    for entry in names:
        name, is_function, arguments = entry.removesuffix(")").partition("(")
        found = module
        for part in name.split("."):
            found = getattr(found, part)
        if is_function:
            positional, _, keywords = (part.replace(",", " ").split() for part in arguments.partition("*"))
            parameters = [one for one in inspect.signature(found).parameters if one != "self"]
            assert parameters[: len(positional)] == positional, name
            assert set(keywords) <= set(parameters), name


def test_an_old_path_is_the_new_module_and_no_file():
    for old, move in MOVES.items():
        assert import_module(old) is import_module(move.module)
        assert import_module(old).__name__ == move.module
