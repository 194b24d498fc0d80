"""The `treelet` part of a recipe. The system's own settings are checked by its plugin."""

import re
from typing import Any

from pydantic import ConfigDict, Field, model_validator

from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.io.config_files import Schema, check_options, refuse_repeats
from preorder_nn.core.translation_systems import system_plugin
from preorder_nn.experiments.base.records import public_name
from preorder_nn.translators.treelet import PLUGIN, TreeletTraining, TreeletTuning

MAIN = "default"  # the name of the system that the section itself describes


class Variant(Schema):
    """A further system. Its other keys are the settings in which it differs from the main one."""

    model_config = ConfigDict(extra="allow")

    tune: bool = True  # or else it takes the weights of the main system


class TreeletSection(Schema):
    """Its other keys are the settings of the main system."""

    model_config = ConfigDict(extra="allow")

    tuning: TreeletTuning = TreeletTuning()
    variants: dict[str, Variant] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> "TreeletSection":
        refuse_repeats("variants", [name.casefold() for name in self.names])
        for name in self.variants:
            if not re.fullmatch(r"\w[\w.+-]*", name):
                raise ValueError(f"variants: {name!r} also names a file; use letters, digits and - . + _")
        try:
            plugin = system_plugin(PLUGIN)
            for name, part in {MAIN: self, **self.variants}.items():
                known = {*plugin.Settings.model_fields, *type(part).model_fields}
                for key in sorted((part.model_extra or {}).keys() - known):
                    raise ValueError(f"{_place(name)}: unknown key {key!r}; {suggest(key, known)}")
                self.settings(name)
        except PreorderError as error:
            raise ValueError(str(error)) from None
        features = [name for name, *_ in plugin.features]
        for name in self.tuning.fixed.keys() - set(features):
            raise ValueError(f"tuning.fixed: unknown feature {name!r}; {suggest(name, features)}")
        return self

    @property
    def names(self) -> list[str]:
        return [MAIN, *self.variants]

    def settings(self, name: str) -> dict[str, Any]:
        """All settings of one system, with the defaults filled in."""
        given = dict(self.model_extra or {})
        if name != MAIN:
            for key, value in (self.variants[name].model_extra or {}).items():
                is_nested = isinstance(value, dict) and isinstance(given.get(key), dict)
                given[key] = given[key] | value if is_nested else value
        return check_options(system_plugin(PLUGIN).Settings, given, _place(name)).model_dump(mode="json")

    def public_settings(self, name: str) -> dict[str, Any]:
        """Without paths, which say nothing on another machine."""
        settings = self.settings(name)
        return settings | {"parser": settings["parser"] and public_name(settings["parser"])}

    def changes(self, name: str) -> dict[str, Any]:
        """The settings in which a system differs from the main one."""
        main = self.public_settings(MAIN)
        return {key: value for key, value in self.public_settings(name).items() if value != main[key]}

    def tuned_as(self, name: str) -> str:
        """The system whose weights this one uses."""
        return name if name == MAIN or self.variants[name].tune else MAIN

    def training(self, name: str) -> TreeletTraining:
        weights_of = None if self.tuned_as(name) == name else self.training(MAIN)
        return TreeletTraining(self.settings(name), self.tuning, name, weights_of)

    def describe(self) -> dict[str, Any]:
        """The settings of the main system, as the results record them."""
        return {**self.public_settings(MAIN), "tuning": self.tuning.model_dump(mode="json")}


def _place(name: str) -> str:
    return "settings" if name == MAIN else f"variants.{name}"
