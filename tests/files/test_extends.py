import pytest

from preorder_nn import InputError
from preorder_nn.alignment.teacher_recipe import TeacherRecipe
from preorder_nn.core.io.config_files import Schema, load_document, read_recipe


class Inner(Schema):
    share: float = 0.1
    sizes: list[int] = [1]  # noqa: RUF012
    steps: int = 1


class Toy(Schema):
    format_version: int = 1
    inner: Inner
    output: str


@pytest.fixture
def load(tmp_path):
    def write_and_load(own, base="inner:\n  sizes: [2, 3]\n  steps: 5\noutput: a\n", schema=Toy, **options):
        (tmp_path / "sub").mkdir()
        (tmp_path / "base.yaml").write_text(base)
        (tmp_path / "sub/middle.yaml").write_text("extends: ../base.yaml\n")
        (tmp_path / "sub/own.yaml").write_text(own)
        return load_document(tmp_path / "sub/own.yaml", schema, newest_version=1, **options)

    return write_and_load


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        ("", Inner(sizes=[2, 3], steps=5)),
        ("inner: {sizes: [4]}", Inner(sizes=[4], steps=5)),
        ("inner: {steps: null, share: 0.5}", Inner(sizes=[2, 3], share=0.5)),
    ],
)
def test_mappings_merge_lists_replace_and_null_drops(load, own, expected):
    assert load(f"extends: middle.yaml\n{own}", overrides=["output=b"]) == Toy(inner=expected, output="b")


@pytest.mark.parametrize(
    ("own", "base", "message"),
    [
        ("inner: {steps: 2}", "output: a\ninner:\n  size: []", "base.yaml, line 3: .*did you mean 'sizes'"),
        ("inner: {steps: x}", "output: a\ninner: {steps: 1}", "own.yaml, line 2: inner.steps"),
        ("", "extends: sub/own.yaml", "base.yaml, line 1: extends: .*own.yaml would extend itself"),
        ("", "\nextends: gone.yaml", "base.yaml, line 2: extends: no such file: .*gone.yaml"),
        ("", "extends: [a, b]", "one recipe file"),
        ("format_version: 1", "format_version: 2", "base.yaml"),
    ],
)
def test_a_fault_names_the_file_that_has_it(load, own, base, message):
    with pytest.raises(InputError, match=message):
        load(f"extends: middle.yaml\n{own}", base)


def test_only_a_recipe_leads_to_another_file(load):
    with pytest.raises(InputError, match="extends: unknown key"):
        load("extends: middle.yaml", "steps: 2", Inner)


def test_a_teachers_recipe_extends_another(load, tmp_path):
    base = f"teacher: child-order\ncorpus: {{source: {__file__}, align: {__file__}}}\noutput: a"
    recipe = load("extends: middle.yaml\ncorpus: {limit: 3}", base, TeacherRecipe)
    assert (recipe.teacher, recipe.corpus.limit) == ("child-order", 3)
    assert "teacher" in read_recipe(tmp_path / "sub/own.yaml")


class Training(Schema):
    warmup: float = 0.1
    precision: str = "bf16"


class Trained(Schema):
    training: Training
    output: str


def test_stored_recipes_reach_the_one_spelling_before_they_are_merged(load):
    base = "output: a\ntraining: {warmup_share: 0.3, mixed_precision: no, lean_steps: true}"
    recipe = load("extends: middle.yaml\ntraining: {warmup: 0.5}", base, Trained)
    assert recipe.training == Training(warmup=0.5, precision="fp32")


@pytest.mark.parametrize(
    ("own", "overrides"), [("{warmup: 1, warmup_share: 1}", []), ("{}", ["training.warmup_share=1"])]
)
def test_an_old_spelling_is_no_second_name(load, own, overrides):
    with pytest.raises(InputError, match="warmup_share: unknown key; did you mean 'warmup'"):
        load(f"output: a\ntraining: {own}", schema=Trained, overrides=overrides)
