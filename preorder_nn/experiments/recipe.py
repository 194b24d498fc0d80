"""A comparison's recipe: the common keys, and a section for each kind of system that it asks for."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pydantic import ConfigDict, create_model, model_validator

from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.io.config_files import Schema, load_document, refuse_repeats
from preorder_nn.core.io.files import StrPath
from preorder_nn.experiments.base.entries import ReordererEntry, file_name
from preorder_nn.experiments.base.kind import SystemKind
from preorder_nn.experiments.base.study import CommonRecipe
from preorder_nn.experiments.base.target_keys import for_chosen_target, read_keys, refuse_hidden_overrides
from preorder_nn.experiments.registry import KINDS
from preorder_nn.pipeline.preordering import BASELINE, ORACLE

FORMAT_VERSION = 1


def section_key(kind: str) -> str:
    return kind.replace("-", "_")


class Recipe(CommonRecipe):
    """Each registered kind has an attribute, such as `phrase_based`: its settings, or None."""

    model_config = ConfigDict(extra="allow")

    format_version: int = FORMAT_VERSION

    if TYPE_CHECKING:

        def __getattr__(self, section: str) -> Any: ...

    @classmethod
    def known_keys(cls) -> dict[str, Any]:
        sections = {section_key(name): kind.Settings for name, kind in KINDS.items()}
        return super().known_keys() | sections | {"targets": Any}

    @model_validator(mode="before")
    @classmethod
    def _read_sections(cls, content: dict[str, Any]) -> dict[str, Any]:
        """A bare key asks for the defaults, and `false` for no such system."""
        content = for_chosen_target(content)
        fields: Any = {section_key(name): (kind.Settings | None, None) for name, kind in KINDS.items()}
        own = {key: value for key, value in content.items() if key not in cls.model_fields}
        given: Any = {key: None if one is False else {} if one is None else one for key, one in own.items()}
        return content | dict(create_model("Sections", __base__=Schema, **fields).model_validate(given))

    @model_validator(mode="after")
    def _check(self) -> "Recipe":
        refuse_repeats("reorderers", [file_name(name).casefold() for name in self.names])
        others = [one for one in self.reorderers if one.name != BASELINE]
        self.reorderers = [ReordererEntry(name=BASELINE), *others]
        for entry in others:
            if entry.select:
                self._check_selection(entry.name, entry.select)
        for kind in self.kinds.values():
            kind.complete()
        return self

    def _check_selection(self, own: str, names: list[str]) -> None:
        refuse_repeats(f"reorderers: {own}: select", names)
        for name in names:
            if name not in self.names:
                hint = suggest(name, self.names)
                raise ValueError(f"{own} selects {name!r}, which is no reorderer here; {hint}")
            if name == ORACLE or self.entry(name).select:
                raise ValueError(f"{own} cannot select {name}: it must have one order, and read no reference")
        if not any(kind.selects for kind in self.kinds.values()):
            raise ValueError(f"{own} lets the decoder select, which needs phrase_based.engine: moses")

    @property
    def kinds(self) -> dict[str, SystemKind[Any]]:
        """Those that the recipe asks for, by name."""
        sections = {name: getattr(self, section_key(name), None) for name in KINDS}
        return {name: KINDS[name](settings, self) for name, settings in sections.items() if settings}

    def narrow(self, names: Sequence[str]) -> None:
        """Keep the baseline, these reorderers, and those that they select among."""
        for name in names:
            if name not in self.names:
                raise PreorderError(f"the recipe has no reorderer {name!r}; {suggest(name, self.names)}")
        kept = {BASELINE, *names, *(other for name in names for other in self.entry(name).select or ())}
        self.reorderers = [entry for entry in self.reorderers if entry.name in kept]
        for kind in self.kinds.values():
            kind.narrow(kept)


def load_recipe(path: StrPath, overrides: Sequence[str] = (), encoding: str | None = None) -> Recipe:
    """Read and check a recipe. Of one that lists `targets`, the override `target=CODE` chooses one."""
    recipe = load_document(
        path, Recipe, newest_version=FORMAT_VERSION, overrides=overrides, encoding=encoding
    )
    if "targets" in (content := read_keys(path, overrides, encoding)):
        refuse_hidden_overrides(content, overrides)
    return recipe
