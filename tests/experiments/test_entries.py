import pytest

from preorder_nn.core.errors import PreorderError
from preorder_nn.experiments.base.entries import ReordererEntry


@pytest.mark.parametrize(
    ("entry", "name", "model"),
    [
        ("en-xx:ta", "en-xx:ta", None),
        ("./my rules.yaml", "my rules.yaml", "./my rules.yaml"),
        ("runs/mine/", "mine", "runs/mine/"),
        ({"name": "org/student:hi"}, "student:hi", "org/student:hi"),
    ],
)
def test_any_name_that_load_takes_is_an_entry(entry, name, model):
    read = ReordererEntry.model_validate(entry)
    assert (read.name, read.model) == (name, model)


def test_an_entry_loads_its_target():
    assert ReordererEntry(name="en-xx:ta").load(False)("She reads books.").text == "She books reads ."


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ("[{name: ../x, model: en-ja}]", "cannot name a file"),
        ("['en-xx:hi', {name: en-xx-hi, model: en-hi}]", "listed twice"),
    ],
)
def test_each_entry_needs_a_file_name_of_its_own(recipe_of, entries, cause):
    with pytest.raises(PreorderError, match=cause):
        recipe_of(f"reorderers={entries}", "neural=false")
