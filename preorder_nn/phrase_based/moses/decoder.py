"""Run Moses's decoder on escaped lines."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.io.output import write_lines
from preorder_nn.phrase_based.moses import training
from preorder_nn.phrase_based.moses.features import FEATURE_FUNCTIONS, Weights
from preorder_nn.phrase_based.moses.filtering import SourceTest, filter_table
from preorder_nn.phrase_based.moses.installation import Moses
from preorder_nn.phrase_based.settings import CHART_MODELS, Model, MosesSettings

MAX_WORDS = 200  # a longer line is translated in pieces, because the search grows faster than the line

_ANY_SPAN = MAX_WORDS + 2  # with the marks of start and end
_STACK_SEARCH, _CUBE_PRUNING, _CHART_SEARCH = 0, 1, 3
_TREE_INPUT = 3
_N_BEST = "n-best"

# A sentence in each order that is offered, as lines: none if it is empty, several if it is very long.
Input = Sequence[Sequence[str]]


class Hypothesis(NamedTuple):
    """An entry of an n-best list: escaped words, and the unweighted scores in the order of the weights."""

    line: int
    text: str
    scores: str
    total: float


@dataclass(frozen=True)
class MosesDecoder:
    """A trained model with the size of its search."""

    moses: Moses
    settings: MosesSettings
    model: Model
    tables: Path  # this and the next are folders
    language_model: Path
    options: int  # how many translations of a source phrase are tried
    stack_size: int  # how many hypotheses are kept, for each number of translated words or each span
    jump_limit: int  # a chart search does not read it
    tree_tables: Path | None = None  # for tree-to-string, the folder that `index_tree_rules` filled

    @contextmanager
    def workspace(self, is_wanted: SourceTest) -> Iterator[Path]:
        """A scratch folder for the other methods, with the part of the tables that a text can use."""
        with TemporaryDirectory(prefix="moses-") as scratch:
            work = Path(scratch)
            linked = {training.LANGUAGE_MODEL: self.language_model, training.TREE_TABLE: self.tree_tables}
            linked[training.GLUE_RULES] = self.tables if self.model in CHART_MODELS else None
            for name, folder in linked.items():
                if folder:
                    (work / name).symlink_to((folder / name).absolute())
            for name in [training.TABLE] + [training.REORDERING_TABLE] * (self.model == "lexicalized"):
                filter_table(self.tables / name, work / name, is_wanted)
            yield work

    def decode(
        self, work: Path, lines: Sequence[str], weights: Weights, *flags: object
    ) -> tuple[list[str], float]:
        """The best translation of each line, and the CPU seconds of loading and search."""
        write_lines(work / "input", lines)
        write_lines(work / "moses.ini", self._configuration(weights))
        seconds = self.moses.run("moses", "-f", "moses.ini", *flags, cwd=work, stdin="input", stdout="output")
        best = [line.strip() for line in read_lines(work / "output")]
        if len(best) != len(lines):
            raise PreorderError(f"Moses gave {len(best)} translations for {len(lines)} lines")
        return best, seconds

    def translate(self, work: Path, inputs: Sequence[Input], weights: Weights) -> tuple[list[str], float]:
        """The escaped translation of each sentence, and the CPU seconds of loading and search."""
        lines = [line for offers in inputs for pieces in offers for line in pieces]
        with_totals = ("-n-best-list", _N_BEST, 1) if any(len(offers) > 1 for offers in inputs) else ()
        texts, seconds = self.decode(work, lines, weights, *with_totals)
        totals = {one.line: one.total for one in self._read_n_best(work)} if with_totals else {}
        numbers, best = iter(range(len(lines))), []
        for offers in inputs:
            own = [list(islice(numbers, len(pieces))) for pieces in offers]
            chosen = max(own, key=lambda pieces: sum(totals.get(line, 0) for line in pieces))
            best.append(" ".join(texts[line] for line in chosen))
        return best, seconds

    def n_best(self, work: Path, lines: Sequence[str], weights: Weights, size: int) -> Iterator[Hypothesis]:
        """Up to `size` different translations of each line, the best first."""
        self.decode(work, lines, weights, "-n-best-list", _N_BEST, size, "distinct")
        return self._read_n_best(work)

    def _read_n_best(self, work: Path) -> Iterator[Hypothesis]:
        names = [function.name for function in FEATURE_FUNCTIONS[self.model]]
        for row in read_lines(work / _N_BEST):
            number, text, labelled, total, *_ = row.split("|||")
            scores = {}
            name, *groups = labelled.split("=")  # each group ends in the name of the next
            for group in groups:
                scores[name.strip()], _, name = group.rpartition(" ")
            yield Hypothesis(int(number), text.strip(), "".join(scores[name] for name in names), float(total))

    def _configuration(self, weights: Weights) -> Iterator[str]:
        functions = FEATURE_FUNCTIONS[self.model]
        sections: dict[str, Sequence[object]] = {
            "input-factors": [0],
            "threads": [self.settings.threads],
            "verbose": [0],
            "cube-pruning-pop-limit": [self.stack_size],
            "stack": [self.stack_size],
            **self._search(),
            "feature": [
                "UnknownWordPenalty",
                *(f"{one.definition.format(options=self.options)} name={one.name}" for one in functions),
            ],
            "weight": [
                "UnknownWordPenalty0= 1",
                *(f"{one.name}= {' '.join(str(weights[name]) for name in one.start)}" for one in functions),
            ],
        }
        for title, values in sections.items():
            yield from (f"[{title}]", *map(str, values), "")

    def _search(self) -> dict[str, Sequence[object]]:
        if self.model not in CHART_MODELS:
            return {
                "mapping": ["0 T 0"],
                "search-algorithm": [_CUBE_PRUNING if self.settings.cube_pruning else _STACK_SEARCH],
                "distortion-limit": [self.jump_limit],
            }
        spans = [self.settings.max_span, _ANY_SPAN, *([_ANY_SPAN] if self.tree_tables else [])]
        return {
            "mapping": [f"{table} T {table}" for table in range(len(spans))],
            "search-algorithm": [_CHART_SEARCH],
            "inputtype": [_TREE_INPUT],  # a plain line is a tree without nodes
            "non-terminals": ["X"],
            "max-chart-span": spans,
        }
