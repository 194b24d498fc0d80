"""The report as Markdown."""

import re
from collections.abc import Iterable

from preorder_nn.experiments.base.cells import Table

# An underscore inside a word is no markup, and settings are full of them.
_MARKUP = re.compile(r"[\\`*\[\]<>|&~#$]|(?<![^\W_])_|_(?![^\W_])")


def escape(text: str) -> str:
    r"""
    >>> print(escape("a|b <i> _c_ max_words"))
    a\|b \<i\> \_c\_ max_words
    """
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))


def markdown_table(table: Table) -> str:
    rule = ["---" if column < table.text_columns else "---:" for column in range(len(table.header))]
    header, *rows = (list(map(escape, row)) for row in (table.header, *table.rows))
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))


def markdown_report(name: str, tables: Iterable[Table]) -> str:
    blocks = [f"# {escape(name)}"]
    for table in tables:
        blocks += [f"## {table.title}", markdown_table(table), escape(table.note)]
    return "\n\n".join(filter(None, blocks))
