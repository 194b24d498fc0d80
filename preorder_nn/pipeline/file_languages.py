"""The languages of two parallel files and the order between them, for a script that names neither."""

import sys
from itertools import islice

from preorder_nn.alignment.sides import guess_source, guess_target
from preorder_nn.core.catalog.recommendations import recommendations
from preorder_nn.core.catalog.registry import best_reorderer, bundled_folder, load
from preorder_nn.core.catalog.targets import target_code
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.corpora.formats import CorpusFormat
from preorder_nn.core.io.files import StrPath, read_lines
from preorder_nn.core.languages import GENERIC
from preorder_nn.core.languages.detection import SAMPLE_LINES
from preorder_nn.core.reorderer import Reorderer


def target_language(source: StrPath, target: StrPath) -> str:
    """By the file's suffix, else by its script."""
    code = guess_target(source, target, CorpusFormat(), _sample(target))
    if code == GENERIC:
        raise InputError(target, None, "neither its name nor its script tells its language; pass --to")
    return code


def choose_reorderer(source: StrPath, target: StrPath, to: str | None) -> Reorderer:
    """The best bundled reorderer for the language `to`, which is by default that of `target`."""
    own, to = guess_source(source, CorpusFormat(), _sample(source)), to or target_language(source, target)
    print(f"pre-ordering from {own} to {to} with {best_reorderer(to, own)}", file=sys.stderr)
    return load(to=to, source_language=own)


def language_name(code: str) -> str:
    """In English, for a prompt.

    >>> language_name("tam_Taml"), language_name("ja")
    ('Tamil', 'Japanese')
    """
    if row := recommendations(bundled_folder()).get(target_code(code)):
        return row.language
    raise PreorderError(f"we have no name for the language {code!r}; pass --prompt")


def _sample(path: StrPath) -> list[str]:
    return list(islice(read_lines(path), SAMPLE_LINES))
