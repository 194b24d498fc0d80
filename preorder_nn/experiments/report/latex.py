"""Tables as LaTeX, to paste into a paper."""

import re
from collections.abc import Iterable

from preorder_nn.experiments.base.cells import Table

_ESCAPES = str.maketrans(
    {
        **{mark: f"\\{mark}" for mark in "#$%&_{}"},
        # At the start of a row, the line break before it would take these for its own.
        **{mark: f"{{{mark}}}" for mark in "[*"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "`": r"\textasciigrave{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "†": r"\dag{}",
        "±": r"$\pm$",
        "≤": r"$\leq$",
        "≥": r"$\geq$",
        "→": r"$\rightarrow$",
        "τ": r"$\tau$",
    }
)
_MINUS = re.compile(r"(?<![^ (])-(?=\d)")
_HYPHEN_OF_A_DASH = re.compile("-(?=-)")
_AT_MOST_THE_LINE = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"


def escape(text: str) -> str:
    r"""
    >>> print(escape("R&D_1: -0.5, 95% ≤ en-1"))
    R\&D\_1: $-$0.5, 95\% $\leq$ en-1
    """
    plain = " ".join(text.split()).translate(_ESCAPES)
    return _HYPHEN_OF_A_DASH.sub("-{}", _MINUS.sub("$-$", plain))


def latex_table(table: Table, caption: str) -> str:
    columns = "l" * table.text_columns + "r" * (len(table.header) - table.text_columns)
    header, *rows = (" & ".join(map(escape, row)) + r" \\" for row in (table.header, *table.rows))
    lines = [r"\begin{table*}", r"\centering", _AT_MOST_THE_LINE + "{%", rf"\begin{{tabular}}{{{columns}}}"]
    lines += [r"\toprule", header, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}}"]
    return "\n".join([*lines, rf"\caption{{{escape(caption)}}}", r"\end{table*}"])


def latex_report(name: str, tables: Iterable[Table]) -> str:
    blocks = (latex_table(table, f"{name}. {table.title}. {table.note}") for table in tables)
    return "\n\n".join([r"% Needs \usepackage{booktabs,graphicx}", *blocks])
