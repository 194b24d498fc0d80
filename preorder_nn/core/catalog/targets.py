"""Target languages: that of a reorderer which knows several, and the best bundled reorderer for one."""

from collections.abc import Sequence

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.languages import language

# Codes that name the same written language as one of ours.
_SAME = {"no": "nb", "pbt": "ps", "pbu": "ps"}


def target_code(code: object) -> str:
    """
    >>> target_code("tam"), target_code("zho_Hant"), target_code("nor")
    ('ta', 'zh', 'nb')
    """
    # YAML reads Norwegian's code as false.
    shortest = language("no" if code is False else str(code)).code
    return _SAME.get(shortest, shortest)


def choose_target(name: str, asked: str | None, known: Sequence[str]) -> str | None:
    """The one of `known` that the option `target` names. A reorderer that knows none takes none."""
    if not known:
        if asked is not None:
            raise PreorderError(f"{name} has one word order, so the option target has no effect")
        return None
    if asked is None:
        raise PreorderError(
            f"{name} must be told its target language: --option target={known[0]}, or target={known[0]!r}"
        )
    if (code := target_code(asked)) not in known:
        raise PreorderError(
            f"{name} has no target {asked!r}; make a reorderer for it with `preorder-nn train`. "
            f"Its targets are {' '.join(sorted(known))}"
        )
    return code
