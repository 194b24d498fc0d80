"""The output folder of a comparison, besides its report."""

import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from preorder_nn.core.catalog.registry import split_target
from preorder_nn.core.errors import InputError
from preorder_nn.core.io.folders import WRITTEN_LIST, OwnedFolder, own_folder
from preorder_nn.core.io.output import write_lines
from preorder_nn.experiments.base.entries import file_name
from preorder_nn.experiments.base.scores import ScoredSystem
from preorder_nn.experiments.base.study import Study
from preorder_nn.experiments.recipe import Recipe
from preorder_nn.pipeline.preordering import Preordered
from preorder_nn.pipeline.scoring import TranslationScorer, scored_text
from preorder_nn.pipeline.settings import SPLITS


@contextmanager
def own_output(recipe: Recipe) -> Iterator[OwnedFolder]:
    """Lock the folder, and refuse now what the end of the run would destroy."""
    from preorder_nn.experiments.report.files import REPORT_FILES  # needs the extras that were checked

    writes = [*REPORT_FILES, "translations/reference.txt"]
    writes += [name for kind in recipe.kinds.values() for name in kind.folders]
    writes += [_corpus_folder(name) for name in recipe.names]
    writes += [_reorderer_folder(entry.name) for entry in recipe.reorderers if entry.learn]
    with own_folder(recipe.output, writes=writes) as output:
        replaced = [(output.path / name).resolve() for name in output.written()]
        for path in _inputs(recipe):
            if any(file.is_relative_to(path.resolve()) for file in replaced):
                raise InputError(path, None, "the output would overwrite its input; choose another output")
        yield output


def _inputs(recipe: Recipe) -> list[Path]:
    files = [path for part in map(recipe.corpus.part, SPLITS) for path in (part.source, part.target) if path]
    names = (name for entry in recipe.reorderers for name in (entry.model, entry.decode_with) if name)
    return files + [Path(split_target(name)[0]).expanduser() for name in names]


def write_corpora(corpora: Iterable[Preordered], folder: Path) -> None:
    for data in corpora:
        data.export(folder / _corpus_folder(data.name))


def write_reorderers(study: Study, folder: Path) -> None:
    """Those that the run learned, for `load`."""
    for name in (entry.name for entry in study.recipe.reorderers if entry.learn):
        learned = str(study.loadable(name).model)
        shutil.copytree(
            learned, folder / _reorderer_folder(name), ignore=shutil.ignore_patterns(WRITTEN_LIST)
        )


def write_translations(scorer: TranslationScorer, scored: Iterable[ScoredSystem], folder: Path) -> None:
    """Exactly the text that was scored, so that the `sacrebleu` command gives the same figures."""
    files = {"reference": scorer.references}
    for name, run in (item for one in scored for item in one.translations.items()):
        files[file_name(name)] = [one.text for one in run]
    forms: dict[str, Callable[[str], str]] = {"translations": scored_text}
    if scorer.counts_our_words:
        forms["translations/words"] = scorer.bleu_text
    for place, form in forms.items():
        (folder / place).mkdir()
        for name, texts in files.items():
            write_lines(folder / place / f"{name}.txt", map(form, texts))


def _corpus_folder(name: str) -> str:
    return f"corpora/{file_name(name)}"


def _reorderer_folder(name: str) -> str:
    return f"reorderers/{file_name(name)}"
