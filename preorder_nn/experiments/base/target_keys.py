"""From the keys of a recipe that lists `targets` to those of the recipe for one of them."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.io.config_files import apply_override, lay_over, read_recipe, refuse_repeats
from preorder_nn.core.io.files import StrPath

Keys = dict[str, Any]  # of a recipe that is not yet checked

PLACEHOLDER = re.compile(r"(?<!\$)\{target\}")
_OF_THE_WHOLE_RUN = ("output", "targets", "target")


def target_code(key: object) -> str:
    """YAML reads Norwegian's code as false."""
    return "no" if key is False else str(key)


def listed_targets(content: Keys) -> dict[str, Keys]:
    """Each target, with the keys that it lays over the recipe. A fault is a `ValueError`.

    >>> listed_targets({"targets": ["hi", "ur"]})
    {'hi': {}, 'ur': {}}
    """
    listed = content["targets"]
    if not listed or not isinstance(listed, list | dict):
        raise ValueError("targets: expected a list of language codes, or a mapping from each to its own keys")
    refuse_repeats("targets", [target_code(key).casefold() for key in listed])
    targets = {target_code(key): listed[key] or {} if isinstance(listed, dict) else {} for key in listed}
    for code, own in targets.items():
        if not re.fullmatch(r"[\w-]+", code):  # it also names a folder
            raise ValueError(f"targets: {code!r} is no language code")
        if not isinstance(own, dict):
            raise ValueError(f"targets: {code} takes a recipe's keys, such as corpus")
        for key in own.keys() & _OF_THE_WHOLE_RUN:
            raise ValueError(f"targets: {code} cannot have its own {key}")
    return targets


def for_chosen_target(content: Keys) -> Keys:
    """The keys for the one that `target` names. A recipe without `targets` stays as it is."""
    corpus = content.get("corpus")
    language = corpus.get("target_language") if isinstance(corpus, dict) else None
    if isinstance(language, list):
        raise ValueError("corpus.target_language is one language; list several as targets, beside corpus")
    if "targets" not in content:
        return content
    targets, code = listed_targets(content), target_code(content.get("target"))
    if "target" not in content:
        raise ValueError("it lists targets: open it with load_targets, or choose one with target=CODE")
    if code not in targets:
        raise ValueError(f"target: {code!r} is not among the targets; {suggest(code, targets)}")
    if language is not None:
        raise ValueError("targets names the languages, so leave out corpus.target_language")
    common = {key: value for key, value in content.items() if key not in ("targets", "target")}
    if isinstance(output := common.get("output"), str | Path):
        if PLACEHOLDER.search(str(output)):
            raise ValueError("output: each target gets a folder inside it, so leave out {target}")
        common["output"] = Path(output) / code
    if "name" in common:
        common["name"] = f"{common['name']}: {code}"
    own = lay_over(lay_over(common, {"corpus": {"target_language": code}}), targets[code])
    return _filled_in(own, code)


def read_keys(path: StrPath, overrides: Sequence[str], encoding: str | None) -> Keys:
    content = read_recipe(path, encoding)
    for override in overrides:
        apply_override(content, override)
    return content


def refuse_hidden_overrides(content: Keys, overrides: Sequence[str]) -> None:
    """The chosen target's own keys win over the recipe's, and so would undo an override in silence."""
    code = target_code(content["target"])
    for key in (override.partition("=")[0] for override in overrides):
        own: Any = listed_targets(content)[code]
        for part in key.split("."):
            own = own.get(part, ...) if isinstance(own, dict) else own
        if own is not ...:
            raise PreorderError(f"{key} would not reach {code}, which has its own; set targets.{code}.{key}")


def _filled_in(value: Any, code: str) -> Any:
    if isinstance(value, dict):
        return {_filled_in(key, code): _filled_in(own, code) for key, own in value.items()}
    if isinstance(value, list):
        return [_filled_in(own, code) for own in value]
    return PLACEHOLDER.sub(code, value) if isinstance(value, str) else value
