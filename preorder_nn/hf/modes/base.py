"""What a mode must say and do."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from pydantic import ValidationError

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.config_files import Schema

_CONFIG_PREFIX = "preordered_"


class NoOptions(Schema):
    pass


class BaseMode(ABC):
    """A mode that needs nothing from the model: the order is in the text that it reads."""

    name: ClassVar[str]
    Options: ClassVar[type[Schema]] = NoOptions  # those of `equip`
    copies: ClassVar[int] = 1  # how often the model reads the sentence; a separator stands between two
    equips: ClassVar[bool] = False
    # Options that `generate` takes too, each with the values to try on dev: upwards, and then downwards.
    searches: ClassVar[Mapping[str, Sequence[Sequence[float]]]] = {}

    @abstractmethod
    def texts(self, source: str, reordered: str) -> list[str]:
        """What the model reads: as many texts as `copies`."""

    def needs_control(self, options: Schema) -> bool:
        """Whether it changes more than the order, so that `compare` also runs it in source order."""
        return False

    def check_options(self, given: Mapping[str, Any]) -> Schema:
        if unknown := given.keys() - self.Options.model_fields.keys():
            raise PreorderError(f"the mode {self.name!r} has no option {min(unknown)!r}")
        try:
            return self.Options.model_validate(dict(given))
        except ValidationError as error:
            fault = error.errors()[0]
            raise PreorderError(f"{fault['loc'][0]}: {fault['msg']}") from None


class EquippingMode(BaseMode):
    """The model reads the source as it is, and gets each token's pre-ordered place as `preordered_positions`.

    Whatever it learns must belong to the encoder's `preordered_signal`, which adapters train and save whole.
    Those weights start at zero, and there they must leave the model's outputs as they were.
    """

    equips = True

    def texts(self, source: str, reordered: str) -> list[str]:
        return [source]

    @abstractmethod
    def attach(self, model: Any) -> None:
        """Add the weights and hooks, to a model whose config holds the options."""

    def check_model(self, config: Any, options: Schema) -> None:
        """Raise a `PreorderError` if this model cannot have these options. Nothing has changed yet."""

    def needs_eager_attention(self, options: Schema) -> bool:
        return False

    def finish(self, model: Any, inputs: Mapping[str, Any], outputs: Any) -> None:
        """Add the mode's own loss to the `outputs` of `forward`, as a mean over the target tokens."""

    def generate(self, model: Any, plain_generate: Callable[..., Any], inputs: dict[str, Any]) -> Any:
        return plain_generate(**inputs)

    def counts(self, model: Any) -> dict[str, int]:
        """What the model has counted in training, for the user to see."""
        return {}

    def options_of(self, config: Any) -> Schema:
        names = (name for name in self.Options.model_fields if hasattr(config, _CONFIG_PREFIX + name))
        return self.check_options({name: getattr(config, _CONFIG_PREFIX + name) for name in names})

    def write_options(self, config: Any, options: Schema) -> None:
        """All of them, so that a stored model outlives a change of the defaults."""
        for name in [name for name in vars(config) if name.startswith(_CONFIG_PREFIX)]:
            delattr(config, name)
        for name, value in {"mode": self.name, **options.model_dump()}.items():
            setattr(config, _CONFIG_PREFIX + name, value)
