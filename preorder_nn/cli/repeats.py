"""An option that is given twice is an error, in every command, unless it uses all its values."""

from collections import Counter
from typing import Any

from typer.core import TyperGroup

from preorder_nn.core.errors import PreorderError

_SETTING = "KEY=VALUE"


class RefusingRepeats(TyperGroup):
    """The parser would keep the last value, and say nothing."""

    # Typer's releases take these classes from different packages, so they have no one type.
    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None:
            lenient = command.context_class(command, parent=ctx, resilient_parsing=True)
            values, _, given = command.make_parser(lenient).parse_args(list(rest))
            for option, count in Counter(given).items():
                if count > 1:
                    _refuse_lost_values(option, count, values[option.name])
        return name, command, rest


def _refuse_lost_values(option: Any, count: int, values: Any) -> None:
    flag = " / ".join([*option.opts, *option.secondary_opts])
    if option.multiple and option.metavar == _SETTING:
        [(key, times)] = Counter(value.partition("=")[0] for value in values).most_common(1)
        if times > 1:
            raise PreorderError(f"{flag} sets {key} {times} times; give it once")
    elif not option.multiple and (option.secondary_opts or not option.is_flag):
        raise PreorderError(
            f"{flag} is given {count} times, but takes one value; give it once, and run again for the other"
        )
