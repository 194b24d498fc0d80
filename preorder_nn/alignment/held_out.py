"""The one way in which pairs are held out of training, for students and for translators."""

from collections.abc import Sequence

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.reorderer import digest

MIN_PAIRS = 100
_SHARE = 0.1

TextPair = tuple[str, str]


def hold_out(
    pairs: Sequence[TextPair], most: int = 1000, fewest: int = MIN_PAIRS
) -> tuple[list[TextPair], list[TextPair]]:
    """Training and held-out pairs. A hash of the source decides, so copies of a sentence stay on one side.

    Args:
        pairs: Those with an empty side are left out.
        most: A tenth of the different sources is held out, but no more than this.
        fewest: Fewer different sources are an error.
    """
    usable = [pair for pair in pairs if pair[0].strip() and pair[1].strip()]
    keys = [source_key(source) for source, _ in usable]
    distinct = sorted(set(keys))
    if len(distinct) < fewest:
        raise PreorderError(
            f"there are {len(distinct)} different pairs with words on both sides, which is too few; training "
            f"needs at least {fewest}, and gains little from fewer than 1,000"
        )
    held = set(distinct[: min(most, round(_SHARE * len(distinct)))])
    rows = list(zip(keys, usable, strict=True))
    # One copy of each, in the order of the hashes, which mixes the corpus's parts.
    one_of_each = dict(sorted(row for row in rows if row[0] in held))
    return [pair for key, pair in rows if key not in held], list(one_of_each.values())


def source_key(source: str) -> str:
    """What two copies of a sentence share, whatever their case and spacing."""
    return digest("".join(source.split()).casefold())
