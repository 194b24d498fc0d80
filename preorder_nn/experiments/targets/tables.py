"""Tables with a column for each target language, and their mean."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import NamedTuple

from preorder_nn.core.languages import ENGLISH, language
from preorder_nn.experiments.base.cells import BOOTSTRAP, METRIC_NAMES, Table, label
from preorder_nn.experiments.base.records import System
from preorder_nn.experiments.report.published import pair_gains
from preorder_nn.experiments.results import Results

Row = tuple[str, ...]  # its text columns
RowNames = Mapping[str, Mapping[str, str]]


class Cell(NamedTuple):
    score: float | None
    gain: float | None = None
    is_clear: bool = False

    def __str__(self) -> str:
        score = "" if self.score is None else f"{self.score:.1f}"
        gain = "" if self.gain is None else f"({self.gain:+.1f}{'*' * self.is_clear})"
        return f"{score} {gain}".strip()


def tables_of_targets(results: Mapping[str, Results], row_names: RowNames) -> list[Table]:
    """The main metric first, then the others that papers give, then word order."""
    main = next(iter(results.values())).metric
    wanted = dict.fromkeys([main, "bleu", "chrf++"])  # results before version 4 have no chrF++
    metrics = [metric for metric in wanted if all(metric in own.signatures for own in results.values())]
    scores = [_scores(results, row_names, metric) for metric in metrics]
    return [table for table in (*scores, _word_order(results, row_names)) if table.rows]


def _scores(results: Mapping[str, Results], row_names: RowNames, metric: str) -> Table:
    ours: dict[Row, dict[str, Cell]] = defaultdict(dict)
    theirs: dict[Row, dict[str, Cell]] = defaultdict(dict)
    for code, own in results.items():
        for system in own.systems:
            score, name = system.scores[metric], row_names[code].get(system.reorderer, system.reorderer)
            cell = (
                Cell(score.value, score.gain.value, score.gain.is_clear) if score.gain else Cell(score.value)
            )
            ours[_describe(system, own), label(name, system.is_oracle)][code] = cell
        for row, gain in _published(own) if metric == "bleu" else ():
            theirs[row][code] = Cell(None, gain)
    note = (
        "In brackets is the gain over the baseline of that row's system, which reads source order. "
        f"{BOOTSTRAP.replace('Intervals and p are', 'p is')} The mean is not tested."
    )
    if metric == "bleu":
        tokenizers = (f"{code} {_tokenizer(own)}" for code, own in results.items())
        note += f" Tokenisers: {', '.join(tokenizers)}."
    if theirs:
        note += " The papers had other and far larger corpora: compare a gain's direction and rough size."
    return _table(METRIC_NAMES[metric], note, ["System", "Reorderer"], ours | theirs, results)


def _describe(system: System, results: Results) -> str:
    """What tells it from its reorderer's other systems, in words that hold for every language."""
    parts = [*dict.fromkeys([system.kind, system.setting])]
    if system.augment:
        parts.append(f"synthetic pairs by {' + '.join(system.augment)}")
    if system.direction == "reverse":
        parts.append("reverse")
    if system.train_pairs not in (None, results.corpus["train"].pairs):
        parts.append(f"{system.train_pairs:,} pairs")
    return ", ".join(parts)


def _published(results: Results) -> Iterator[tuple[Row, float]]:
    """The papers' gains for this language, with a teacher, a system and a BLEU that we have too."""
    metric = "char_bleu" if _tokenizer(results) == "char" else "bleu"
    for pair in pair_gains(results) if results.source_language == ENGLISH else ():
        if not pair.stands_in and (pair.group.language, pair.group.metric) == (
            results.target_language,
            metric,
        ):
            paper = f"{pair.table.paper}, Table {pair.table.table}"
            yield (paper, f"{pair.row.system} over {pair.row.baseline}"), pair.their_gain


def _tokenizer(results: Results) -> str:
    return results.signatures["bleu"].partition("tok:")[2].partition("|")[0]


def _word_order(results: Mapping[str, Results], row_names: RowNames) -> Table:
    rows: dict[Row, dict[str, Cell]] = defaultdict(dict)
    for code, own in results.items():
        for one in own.word_order:
            name = label(row_names[code].get(one.reorderer, one.reorderer), one.is_oracle)
            rows[(name,)][code] = Cell(one.tau)
    note = "tau on the test sets, against automatic links. 50 is chance."
    return _table("Word order", note, ["Reorderer"], rows, results)


def _table(
    title: str, note: str, header: list[str], rows: dict[Row, dict[str, Cell]], results: Mapping[str, Results]
) -> Table:
    """A row that lacks a language has no mean, which could not be compared with the others."""
    names = [language(own.target_language).name for own in results.values()]
    columns = names if len(set(names)) == len(names) else list(results)
    lines = []
    for row, cells in rows.items():
        mean = str(_mean(list(cells.values()))) if len(cells) == len(results) else ""
        lines.append([*row, *(str(cells.get(code, "")) for code in results), mean])
    return Table(title, note, [*header, *columns, "Mean"], lines, len(header))


def _mean(cells: list[Cell]) -> Cell:
    scores = [cell.score for cell in cells if cell.score is not None]
    gains = [cell.gain for cell in cells if cell.gain is not None]
    return Cell(fmean(scores) if scores else None, fmean(gains) if len(gains) == len(cells) else None)
