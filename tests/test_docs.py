"""The README's commands and examples, and those of the other pages, run as they are written."""

import gzip
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from preorder_nn import load
from preorder_nn.alignment.teacher_recipe import TeacherRecipe
from preorder_nn.core.io.config_files import load_document
from preorder_nn.student.train.recipe import StudentRecipe

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
TUTORIAL = ROOT / "docs/tutorial.md"
PAGES = [
    page for place in ("*.md", "docs/**/*.md", "checkpoints/*/*.md") for page in sorted(ROOT.glob(place))
]
ON_PATH = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def shell(command, folder=ROOT, **variables):
    done = subprocess.run(
        command, shell=True, cwd=folder, env=ON_PATH | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("page", [README, TUTORIAL, ROOT / "docs/reorderers.md"], ids=lambda page: page.stem)
def test_the_page_shows_real_output(page):
    examples = [one for block in blocks(page, "console") for one in block.split("$ ")[1:]]
    assert examples
    for command, _, output in (example.partition("\n") for example in examples):
        assert shell(command) == output


@pytest.mark.skipif("PREORDER_SLOW" not in os.environ, reason="takes two minutes; set PREORDER_SLOW=1")
def test_the_tutorial_reaches_a_translation(tmp_path):
    # The smoke corpus takes the place of the installation and the download, which have tests of their own.
    corpus = tmp_path / "corpora/tanaka-ja"
    corpus.mkdir(parents=True)
    for file in (ROOT / "recipes/compare/smoke").iterdir():
        if file.stem == "train":
            (corpus / f"{file.name}.gz").write_bytes(gzip.compress(file.read_bytes()))
        else:
            (corpus / file.name).write_bytes(b"".join(file.read_bytes().splitlines(keepends=True)[:5]))
    [recipe], [script] = blocks(TUTORIAL, "yaml"), blocks(TUTORIAL, "python")
    (tmp_path / "compare.yaml").write_text(recipe, encoding="utf-8")
    (tmp_path / "train.py").write_text(script.replace("max_steps=1500", "max_steps=60"), encoding="utf-8")
    output = shell(
        "set -e\n" + "".join(blocks(TUTORIAL, "sh")[2:]).replace("--minutes 5", "--minutes 1"), tmp_path
    )
    assert "phrase-based (kept)" in output
    assert re.search(r"en-xx\W+jumps ≤ 6", output)
    assert (tmp_path / "comparison/report.html").exists()
    translations = (tmp_path / "test.translated.ja").read_text(encoding="utf-8").splitlines()
    assert len(translations) == 5 and not any(line.isascii() for line in translations)


def test_the_readmes_set_up_commands(tmp_path):
    # Nothing is downloaded, and `make test`, which would start these tests again, is a dry run.
    settings = {
        "MAKEFLAGS": f"INSTALL= VENV= PYTHON={sys.executable}",
        "PIP_NO_DEPS": "1",
        "PIP_NO_BUILD_ISOLATION": "0",
        "PIP_TARGET": str(tmp_path),
    }
    script = "".join(blocks(README, "sh")).replace("make test", "make --dry-run test")
    output = shell(f"set -e\n{script}", **settings)
    assert "John the ball hit can ." in output
    assert "-m pytest" in output
    where = "from preorder_nn.core.catalog.registry import bundled_models as b; print(b()['en-ja'])"
    assert shell(f'python -c "{where}"', tmp_path).strip() == str(tmp_path / "preorder_nn/checkpoints/en-ja")
    assert re.search(
        r"^en-xx +en +many +student +no ", shell("python -m preorder_nn list", tmp_path), re.MULTILINE
    )
    assert (
        shell("echo 'John hit the ball.' | python -m preorder_nn reorder --to ja", tmp_path)
        == "John the ball hit .\n"
    )


@pytest.mark.parametrize("name", ["README.md", "docs/architecture.md", "docs/training.md", "docs/augment.md"])
def test_python_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples, names = blocks(ROOT / name, "python"), {}
    assert any("assert " in example for example in examples)
    for example in examples:
        exec(example, names)


def test_the_example_rule_file(tmp_path):
    (tmp_path / "rules.yaml").write_text(blocks(ROOT / "docs/teachers/precedence.md", "yaml")[0])
    assert load(tmp_path / "rules.yaml")("John can hit the ball.").text == "John the ball can hit ."


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


@pytest.mark.parametrize(
    "path",
    [*ROOT.glob("recipes/students/*.yaml"), *ROOT.glob("recipes/teachers/*.yaml")],
    ids=lambda path: path.stem,
)
def test_our_recipes_are_valid_and_train_on_training_files_only(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREORDER_DATA", ".")
    text = path.read_text()
    content = yaml.safe_load(text)
    while base := content.pop("extends", None):
        content = yaml.safe_load(path.with_name(base).read_text()) | content
        text += path.with_name(base).read_text()
    files = r"\$\{PREORDER_DATA\}/([\w./-]+)|(runs/(?:links|english)/[\w./-]+|\w+\.(?:source|target))\b"
    for target in content.get("targets", [""]):
        for name in re.findall(files, text.replace("{target}", target)):
            Path("".join(name)).parent.mkdir(parents=True, exist_ok=True)
            Path("".join(name)).touch()
    is_teacher = "teacher" in content
    recipe = load_document(path, TeacherRecipe if is_teacher else StudentRecipe, newest_version=1)
    corpora = [recipe.corpus] if is_teacher else [source.corpus for source in recipe.data.values()]
    for file in (file for corpus in corpora for file in corpus.paths):
        is_linked = file.is_relative_to("runs") and "dev" not in file.name
        assert file.name.startswith("train.") or file.parent.name in ("english", "trees") or is_linked
