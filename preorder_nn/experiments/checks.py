"""Find every fault that can be found before the hours of work begin."""

from itertools import islice

from preorder_nn.alignment.thot import import_thot
from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.config_files import CORPUS_ENCODING_ADVICE
from preorder_nn.core.io.files import encoding_advice
from preorder_nn.core.languages.detection import SAMPLE_LINES
from preorder_nn.core.languages.scripts import check_script
from preorder_nn.core.runtime.extras import require
from preorder_nn.experiments.base.entries import ReordererEntry
from preorder_nn.experiments.base.learning import check_learning
from preorder_nn.experiments.base.students import check_student
from preorder_nn.experiments.recipe import Recipe
from preorder_nn.pipeline.preordering import ORACLE, TRIAL_SENTENCE
from preorder_nn.pipeline.scoring import load_bleu

INSTALL = 'pip install "preorder-nn[compare]"'


def check_recipe(recipe: Recipe) -> None:
    """Libraries, reorderers and models. The corpus is checked as it is read."""
    import_thot()
    for library in ("matplotlib", "jinja2"):
        require(library, "the report", INSTALL)
    text = recipe.corpus
    text.split_target("")
    if recipe.scoring.tokenize:
        load_bleu(recipe.scoring.tokenize)
    if recipe.aligner:
        load(recipe.aligner.preorder)
    with encoding_advice(CORPUS_ENCODING_ADVICE):
        sources = [source for source, _ in islice(text.read("train"), SAMPLE_LINES)]

    def try_out(entry: ReordererEntry) -> None:
        (reorderer := entry.open(text))(TRIAL_SENTENCE)
        check_script(reorderer, sources, text.source_name("train"))

    for entry in (one for one in recipe.reorderers if one.name != ORACLE and not one.select):
        try:
            if entry.trains_a_student:
                check_student(entry, text)
            elif entry.learn:
                check_learning(entry, text, sources)
            else:
                try_out(entry)
            if entry.decode_with:
                try_out(entry.for_part("test"))
        except PreorderError as error:
            raise PreorderError(f"reorderers: {entry.name}: {error}") from error
    for kind in recipe.kinds.values():
        kind.check()
