import pytest
import typer.main

from preorder_nn import PreorderError
from preorder_nn.cli.main import app

COMMANDS = typer.main.get_command(app).commands


@pytest.mark.parametrize("name", COMMANDS)
def test_no_command_drops_the_first_of_two_values(run, name):
    options = [one for one in COMMANDS[name].params if one.param_type_name == "option"]
    single = [one for one in options if not one.is_flag and not one.multiple]
    for option in single[:: len(single) // 3 + 1]:
        with pytest.raises(PreorderError, match=f"{option.opts[0]}.* is given 2 times"):
            run(f"{name} {option.opts[0]}=1 {option.opts[-1]} 2")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("reorder a.csv -m identity --column premise --column hypothesis", "--column .* 2 times"),
        ("reorder a.csv --to ja --to ko", "--to is given 2 times"),
        ("reorder a.csv -midentity --model en-ja", "--model / -m is given 2 times"),
        ("reorder a.csv -m identity --header --no-header", "--header / --no-header"),
        ("reorder -m en-xx --option target=ja --option target=ko", "--option sets target 2 times"),
        ("reorder -m identity --source-language de --option source_language=fr", "source_language is given"),
        ("augment a --dictionary b --dictionary c", "--dictionary is given 2 times"),
        ("compare a.yaml --set output=a --set output=b", "--set sets output 2 times"),
    ],
)
def test_the_error_names_the_option(run, command, message):
    with pytest.raises(PreorderError, match=message):
        run(command)


def test_an_option_that_uses_all_its_values_may_repeat(run, write):
    write("in", "a+b c+d e\n")
    assert run(r"reorder in -m identity --protect a\+b --protect c\+d --format order") == "0 1 2\n"
