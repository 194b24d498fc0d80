"""Recipes, rule files and manifests: YAML or JSON, checked in full against a schema."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

import yaml
from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from preorder_nn.core.errors import InputError, PreorderError, suggest
from preorder_nn.core.io.files import StrPath, read_text
from preorder_nn.core.io.format_versions import check_format_version

Location = Sequence[str | int]

# Keys of a `training` section that earlier releases also took.
_RESPELLED = {"warmup_share": "warmup", "mixed_precision": "precision"}
_DROPPED = {"lean_steps"}  # it changed only the cost of a step
_DEEPEST_SECTION = 3  # YAML's aliases can make a document endless


class Schema(BaseModel):
    """A part of a document. An unknown key is an error, so no option is ever silently ignored."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    @classmethod
    def known_keys(cls) -> dict[str, Any]:
        """Each key's type, from which a misspelt key gets its hint."""
        return {field.alias or name: field.annotation for name, field in cls.model_fields.items()}


S = TypeVar("S", bound=Schema)


def _expand(path: Path) -> Path:
    for name in re.findall(r"\$\{(\w+)\}", str(path)):
        if name not in os.environ:
            raise ValueError(f"set the environment variable {name}")
    return Path(os.path.expandvars(path)).expanduser()


def _existing(path: Path) -> Path:
    if not path.exists() or path.is_dir():
        raise ValueError(f"no such file: {path}")
    return path


# Both expand ${VARIABLES} and ~, and are relative to the working directory.
AnyPath = Annotated[Path, AfterValidator(_expand)]
InputFile = Annotated[AnyPath, AfterValidator(_existing)]


def _known_encoding(name: str) -> str:
    try:
        "".encode(name)
    except LookupError:
        raise ValueError(f"unknown text encoding {name!r}") from None
    return name


Encoding = Annotated[str, AfterValidator(_known_encoding)]
CORPUS_ENCODING_ADVICE = "name its encoding in the recipe's corpus, such as encoding: cp1252"


def refuse_repeats(place: str, names: list[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"{place}: {name} is listed twice")


def load_document(
    path: StrPath,
    schema: type[S],
    *,
    newest_version: int,
    overrides: Sequence[str] = (),
    encoding: str | None = None,
) -> S:
    """Read and check a document. An override is "dotted.key=YAML value"; a number in it indexes a list.

    A recipe, which is a document with an `output`, may extend another, as `read_recipe` describes.
    """
    # Rule files and manifests may come from strangers, and must not lead to other files.
    is_recipe = "output" in schema.model_fields
    layers = _layers(path, encoding) if is_recipe else [(path, read_mapping(path, encoding))]
    for file, own in layers:
        check_format_version(own.get("format_version", 1), newest_version, file)
        if is_recipe:
            _migrate(own, schema, ())
    content = _merged(layers)
    for override in overrides:
        apply_override(content, override)
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        location, cause = _first_fault(error, schema)
        places = {file: _line_of(file, encoding, location) for file, _ in layers}
        nearest = max(places, key=lambda file: places[file][0])
        raise InputError(nearest, places[nearest][1], cause) from None


def _migrate(section: Any, schema: type[Schema], location: Location) -> None:
    """Give the settings of a stored recipe today's spellings, in place. `--set` knows only those."""
    if not isinstance(section, dict) or len(location) > _DEEPEST_SECTION:
        return
    if location and location[-1] == "training":
        known = _keys_at(schema, location)
        for old, new in _RESPELLED.items():
            if old in section and new not in section and old not in known and new in known:
                section[new] = section.pop(old)
        for key in _DROPPED - known:
            section.pop(key, None)
        if section.get("precision") in ("no", False):
            section["precision"] = "fp32"
    for key, value in section.items():
        _migrate(value, schema, (*location, key))


def read_recipe(path: StrPath, encoding: str | None = None) -> dict[str, Any]:
    """A recipe's keys, unchecked, laid over those of the file that its `extends` names.

    That name is relative to the recipe's own folder. Mappings are merged key by key, a list or a single value
    takes the place of the inherited one, and `null` drops an inherited key.
    """
    return _merged(_layers(path, encoding))


def _layers(path: StrPath, encoding: str | None) -> list[tuple[StrPath, dict[str, Any]]]:
    """The recipe, then the one that it extends, and so on."""
    layers = [(path, read_mapping(path, encoding))]
    while "extends" in layers[-1][1]:
        file, content = layers[-1]
        try:
            if not isinstance(name := content.pop("extends"), str):
                raise ValueError("expected the name of one recipe file")
            base = _existing(Path(file).parent / _expand(Path(name)))
            if any(base.resolve() == Path(earlier).resolve() for earlier, _ in layers):
                raise ValueError(f"{base} would extend itself")
        except ValueError as error:
            raise InputError(file, _line_of(file, encoding, ["extends"])[1], f"extends: {error}") from None
        layers.append((base, read_mapping(base, encoding)))
    return layers


def _merged(layers: Sequence[tuple[StrPath, dict[str, Any]]]) -> dict[str, Any]:
    return reduce(lay_over, (content for _, content in reversed(layers)))


def lay_over(base: Any, own: Any) -> Any:
    """Merge two parts of recipes, as `read_recipe` describes."""
    if not (isinstance(base, dict) and isinstance(own, dict)):
        return own
    merged = base | {key: lay_over(base.get(key), value) for key, value in own.items()}
    return {key: value for key, value in merged.items() if not (key in base and own.get(key, ...) is None)}


def check_options(schema: type[S], options: Mapping[str, Any], owner: str) -> S:
    """Check settings that come from no file of their own."""
    try:
        return schema.model_validate(options)
    except ValidationError as error:
        raise PreorderError(f"{owner}: {_first_fault(error, schema)[1]}") from None


def _first_fault(error: ValidationError, schema: type[Schema]) -> tuple[Location, str]:
    # A misspelt key also shows as a missing one, and the misspelling is the better clue.
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    location = fault["loc"]
    if fault["type"] == "extra_forbidden":
        cause = f"unknown key; {suggest(str(location[-1]), _keys_at(schema, location[:-1]))}"
    else:
        cause = fault["msg"].removeprefix("Value error, ")
    return location, f"{'.'.join(map(str, location))}: {cause}" if location else cause


def read_mapping(path: StrPath, encoding: str | None = None) -> dict[str, Any]:
    """A document's top-level mapping, unchecked. Builds plain data only."""
    text = read_text(path, encoding)
    try:
        content = json.loads(text) if ".json" in Path(path).suffixes else yaml.load(text, _StrictLoader)
    except json.JSONDecodeError as error:
        raise InputError(path, error.lineno, f"not valid JSON: {error.msg}") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise InputError(path, line, f"not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(path, None, f"cannot be parsed: {' '.join(str(error).split())}") from None
    if not isinstance(content, dict):
        raise InputError(path, 1, "expected keys with values, such as 'format_version: 1'")
    return content


def parse_setting(setting: str) -> tuple[str, Any]:
    """Read "key=value" from the command line.

    >>> parse_setting("beam_size=4")
    ('beam_size', 4)
    """
    key, equals, value = setting.partition("=")
    if not key or not equals:
        raise PreorderError(f"expected KEY=VALUE, not {setting!r}")
    try:
        return key, yaml.safe_load(value)
    except yaml.YAMLError:
        return key, value


class _StrictLoader(yaml.SafeLoader):
    """YAML lets a repeated key silently replace the first; here it is an error."""

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"{key.value!r} is set twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
        return node


def apply_override(content: dict[str, Any], override: str) -> None:
    """Set "dotted.key=YAML value" in a document that is not yet checked."""
    key, value = parse_setting(override)
    *parents, last = key.split(".")
    node: Any = content
    try:
        for part in parents:
            node = node[int(part)] if isinstance(node, list) else node.setdefault(part, {})
        node[int(last) if isinstance(node, list) else last] = value
    except (ValueError, IndexError, TypeError, AttributeError):
        raise PreorderError(f"cannot set {key!r}: the file has no such place") from None


def _schemas_in(annotation: Any) -> list[type[Schema]]:
    if arguments := get_args(annotation):
        return [schema for argument in arguments for schema in _schemas_in(argument)]
    return [annotation] if isinstance(annotation, type) and issubclass(annotation, Schema) else []


def _keys_at(schema: type[Schema], location: Location) -> set[str]:
    schemas = [schema]
    for part in location:
        types = [one.known_keys().get(str(part)) for one in schemas]
        schemas = [inner for annotation in types for inner in _schemas_in(annotation)] or schemas
    return {key for one in schemas for key in one.known_keys()}


def _line_of(path: StrPath, encoding: str | None, location: Location) -> tuple[int, int | None]:
    """How many steps of `location` the file has, and the line of the last."""
    try:
        node = yaml.compose(read_text(path, encoding), yaml.SafeLoader)
    except yaml.YAMLError:
        return 0, None
    depth, line = 0, None
    for part in location:
        if isinstance(node, yaml.MappingNode):
            for key, value in node.value:
                if key.value == str(part):
                    depth, line, node = depth + 1, key.start_mark.line + 1, value
        elif isinstance(node, yaml.SequenceNode) and isinstance(part, int) and part < len(node.value):
            node = node.value[part]
            depth, line = depth + 1, node.start_mark.line + 1
    return depth, line
