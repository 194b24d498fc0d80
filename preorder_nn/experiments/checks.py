"""Find every fault that can be found before the hours of work begin."""

from tempfile import TemporaryFile

from preorder_nn.alignment.thot import import_thot
from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.runtime.extras import require
from preorder_nn.experiments.base.learning import check_learning
from preorder_nn.experiments.recipe import Recipe
from preorder_nn.pipeline.preordering import ORACLE, TRIAL_SENTENCE
from preorder_nn.pipeline.scoring import load_bleu
from preorder_nn.pipeline.settings import SPLITS

INSTALL = 'pip install "preorder-nn[compare]"'


def check_recipe(recipe: Recipe) -> None:
    """Libraries, reorderers, models and the output folder. The corpus is checked as it is read."""
    import_thot()
    for library in ("matplotlib", "jinja2"):
        require(library, "the report", INSTALL)
    text = recipe.corpus
    text.split_target("")
    if recipe.scoring.tokenize:
        load_bleu(recipe.scoring.tokenize)
    load(recipe.aligner.preorder)
    for entry in (one for one in recipe.reorderers if one.name != ORACLE and not one.select):
        try:
            if entry.learn:
                check_learning(entry, text.pretokenized, text.source_language)
            else:
                entry.open(text)(TRIAL_SENTENCE)
            if entry.decode_with:
                entry.for_part("test").open(text)(TRIAL_SENTENCE)
        except PreorderError as error:
            raise PreorderError(f"reorderers: {entry.name}: {error}") from error
    for kind in recipe.kinds.values():
        kind.check()
    _check_output(recipe)


def _check_output(recipe: Recipe) -> None:
    names = ["corpora", "translations", *(name for kind in recipe.kinds.values() for name in kind.folders)]
    written = [(recipe.output / name).resolve() for name in names]
    for part in map(recipe.corpus.part, SPLITS):
        for path in filter(None, (part.source, part.target)):
            if any(path.resolve().is_relative_to(folder) for folder in written):
                raise InputError(path, None, "the output would overwrite its input; choose another output")
    nearest = next(path for path in (recipe.output, *recipe.output.absolute().parents) if path.exists())
    try:
        TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(recipe.output, None, f"cannot write: {error.strerror}") from error
