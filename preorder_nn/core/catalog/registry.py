"""Find a reorderer by name, path or Hub id."""

import inspect
import json
import re
import sys
from collections.abc import Callable, Iterator
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from preorder_nn.core.catalog import hub
from preorder_nn.core.catalog.recommendations import DOWNLOADS, best_for
from preorder_nn.core.errors import EncodingError, InputError, PreorderError, suggest
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.reorderer import BaseReorderer, Reorderer, Tree

REORDERER_GROUP = "preorder_nn.reorderers"
TREE_READER_GROUP = "preorder_nn.tree_readers"

# A folder of learned rules names its teacher in this file; a student's folder has a config.json.
RULES_MANIFEST = "reorderer.json"
STUDENT_CONFIG = "config.json"
STUDENT_MODEL_TYPE = "preorder-pointer"
STUDENT = "student"

_NAME_WITH_TARGET = re.compile(r"(.{2,}):([A-Za-z]{2,3}(?:[-_][A-Za-z]{2,4})?)")
_NO_REORDERER = f"not a reorderer: it has neither {STUDENT_CONFIG} nor {RULES_MANIFEST}"


def load(
    name: StrPath | None = None, *, to: str | None = None, revision: str | None = None, **options: Any
) -> Reorderer:
    """Load a bundled model, a registered teacher, a rule file, a folder or a Hub id, tried in this order.

    >>> load("identity", pretokenized=True)("a b.").words
    ['a', 'b.']

    Args:
        name: What to load. `preorder-nn list` shows the bundled models and the teachers. `en-xx:ta` is
            `en-xx` with the option `target`.
        to: In place of a name, a target language, for which the best bundled reorderer is loaded.
        revision: For a Hub id, the branch, tag or commit to fetch. By default the main branch.
        **options: Every reorderer takes those of `BaseReorderer`, and may have its own. An unknown one is
            an error.
    """
    if to is not None:
        if name is not None or "target" in options:
            raise PreorderError("`to` chooses the reorderer and its target; give either it or a name")
        name = best_reorderer(to, options.get("source_language"))
        if name in DOWNLOADS:
            print(f"preorder-nn: {name} {DOWNLOADS[name]}", file=sys.stderr)
    if name is None:
        raise PreorderError(
            'name the target language, as in load(to="ja"), or a reorderer, as in load("en-ja")'
        )
    name, options = _with_target(name, options)
    kind, path, commit = _resolve(name, revision)
    factory = reorderer_factory(kind)
    _check_options(factory, options, str(name))
    reorderer = factory(**options) if path is None else factory(path=path, **options)
    if isinstance(reorderer, BaseReorderer):
        is_bundled = isinstance(name, str) and name in bundled_models()
        if is_bundled:
            reorderer.name = str(name)
        is_local = path is not None and not is_bundled and Path(name).exists()
        # With the commit, a later push to the Hub cannot change what a translation model loads.
        pinned = {"revision": commit} if commit else {}
        reorderer.loaded_as = (str(Path(name).resolve() if is_local else name), options | pinned)
    return reorderer


def load_with_cache(
    name: StrPath, cache_dir: Path | None, *, pretokenized: bool = False, **options: Any
) -> Reorderer:
    """`load` for our own pipelines. The cache is an offer, which a third party's reorderer may not take."""
    if pretokenized:
        options["pretokenized"] = True
    name, options = _with_target(name, options)
    factory = reorderer_factory(_resolve(name, options.get("revision"))[0])
    if cache_dir and isinstance(factory, type) and issubclass(factory, BaseReorderer):
        options["cache_dir"] = cache_dir
    return load(name, **options)


def registered_names() -> list[str]:
    return sorted(entry_points(group=REORDERER_GROUP).names - {STUDENT})


def best_reorderer(target: str, source_language: str | None = None) -> str:
    """The name of the best bundled reorderer for a target language."""
    return best_for(bundled_folder(), target, source_language)


def bundled_folder() -> Path:
    package = Path(__file__).parents[2]
    # The wheel holds them inside the package; a checkout holds them beside it.
    return package / "checkpoints" if (package / "checkpoints").is_dir() else package.parent / "checkpoints"


def bundled_models() -> dict[str, Path]:
    return {path.name: path for path in sorted(bundled_folder().glob("[!.]*")) if path.is_dir()}


def reorderer_factory(name: str) -> Any:
    """The class, or other callable, that is registered under `name`."""
    return _entry_point(REORDERER_GROUP, name, "teacher")


def learning_teacher(name: str) -> Any:
    """The class registered under `name`, which must have a `learn` method."""
    teacher = reorderer_factory(name)
    if not hasattr(teacher, "learn"):
        raise PreorderError(f"{name} does not learn rules; `preorder-nn list` shows the teachers that do")
    return teacher


def read_trees(path: StrPath, tree_format: str, encoding: str | None = None) -> Iterator[Tree]:
    return _entry_point(TREE_READER_GROUP, tree_format, "tree format")(path, encoding)


def split_target(name: StrPath) -> tuple[StrPath, str | None]:
    """`en-xx:ta` is `en-xx` with the option `target`, for the places that take only a name."""
    match = _NAME_WITH_TARGET.fullmatch(name) if isinstance(name, str) else None
    return (match[1], match[2]) if match and not Path(name).exists() else (name, None)


def _with_target(name: StrPath, options: dict[str, Any]) -> tuple[StrPath, dict[str, Any]]:
    bare, target = split_target(name)
    if target is None:
        return name, options
    if "target" in options:
        raise PreorderError(f"{name} already names its target; leave out the option target")
    return bare, options | {"target": target}


def _entry_point(group: str, name: str, noun: str) -> Any:
    points = entry_points(group=group)
    if name not in points.names:
        raise PreorderError(f"unknown {noun} {name!r}; {suggest(name, points.names)}")
    return points[name].load()


def _resolve(name: StrPath, revision: str | None) -> tuple[str, Path | None, str | None]:
    """The registered name that can load `name`, the file or folder to give it, and its commit on the Hub."""
    if revision is not None and not isinstance(revision, str):
        raise PreorderError(f"revision must be text, not {revision!r}; put it in quotes")
    bundled, registered = bundled_models(), registered_names()
    if isinstance(name, str) and name in registered:
        _refuse_revision(name, revision)
        return name, None, None
    path = bundled[name] if isinstance(name, str) and name in bundled else Path(name).expanduser()
    if not str(name) or not path.exists():
        looks_local = not isinstance(name, str) or path.suffix in (".yaml", ".yml", ".json")
        if not looks_local and hub.HUB_ID.fullmatch(str(name)) and not path.parent.exists():
            return _from_hub(str(name), revision)
        if looks_local or len(path.parts) > 1:
            raise InputError(name, None, "no such rule file or model folder")
        raise PreorderError(f"unknown reorderer {name!r}; {suggest(str(name), [*bundled, *registered])}")
    _refuse_revision(name, revision)
    return _kind_of(path), path, None


def _refuse_revision(name: StrPath, revision: str | None) -> None:
    if revision is not None:
        raise PreorderError(f"revision is for a Hub id, but {str(name)!r} is on this machine")


def _kind_of(path: Path) -> str:
    if (path / STUDENT_CONFIG).is_file():
        return STUDENT
    document = path / RULES_MANIFEST if path.is_dir() else path
    if not document.exists():
        raise InputError(path, None, _NO_REORDERER)
    from preorder_nn.core.io.config_files import read_mapping  # pydantic is slow to import

    try:
        teacher = read_mapping(document).get("teacher")
    except EncodingError as error:
        cause = (
            "a rule file must be saved as UTF-8, or with a byte-order mark; --encoding is for the text alone"
        )
        raise InputError(document, error.line, cause) from error
    if teacher not in registered_names():
        hint = suggest(str(teacher), registered_names())
        raise InputError(document, None, f"the key 'teacher' must name who reads these rules; {hint}")
    return str(teacher)


def _from_hub(repository: str, revision: str | None) -> tuple[str, Path, str | None]:
    """Look at the small file that says what a repository holds, before fetching what may be gigabytes."""
    folder, commit = hub.download(repository, revision, only=[STUDENT_CONFIG, RULES_MANIFEST])
    if (folder / STUDENT_CONFIG).is_file():
        if (model_type := _model_type(folder / STUDENT_CONFIG)) != STUDENT_MODEL_TYPE:
            raise PreorderError(
                f"{repository!r} is not a reorderer: its model_type is {model_type!r}, "
                f"and a student's is {STUDENT_MODEL_TYPE!r}"
            )
    elif not (folder / RULES_MANIFEST).is_file():
        raise PreorderError(f"{repository!r} is {_NO_REORDERER}")
    kind = _kind_of(folder)
    # A student's digest counts every file at the top, and it reads none below, such as `resume/`.
    unused = ["*/*"] if kind == STUDENT else None
    return kind, hub.download(repository, commit, without=unused)[0], commit


def _model_type(config: Path) -> object:
    try:
        return json.loads(config.read_bytes()).get("model_type")
    except (ValueError, AttributeError):
        return None


def check_options_of(name: str, options: dict[str, Any]) -> None:
    """Raise an error for an option that the registered reorderer `name` does not take."""
    _check_options(reorderer_factory(name), options, name)


def _check_options(factory: Callable[..., Any], options: dict[str, Any], name: str) -> None:
    """Follow `**options` up the class hierarchy to find every keyword that the factory takes."""
    layers = (
        [vars(cls).get("__init__") for cls in factory.__mro__[:-1]]
        if isinstance(factory, type)
        else [factory]
    )
    known: set[str] = set()
    for layer in filter(None, layers):
        parameters = inspect.signature(layer).parameters.values()
        known |= {one.name for one in parameters if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)}
        if not any(one.kind is one.VAR_KEYWORD for one in parameters):
            known -= {"self", "path"}
            for option in sorted(options.keys() - known):
                raise PreorderError(f"{name} has no option {option!r}; {suggest(option, known)}")
            return
