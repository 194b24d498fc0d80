"""Train the language model, and extract and score the phrase, reordering and rule tables."""

import gzip
import shutil
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from heapq import nlargest
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.output import write_lines
from preorder_nn.phrase_based.moses.filtering import SEPARATOR, SourceTest, filter_table
from preorder_nn.phrase_based.moses.installation import Moses, run_step
from preorder_nn.phrase_based.phrase_table import AlignedPair

LANGUAGE_MODEL, TABLE, REORDERING_TABLE, GLUE_RULES = "lm", "table", "reordering", "glue"
TREE_TABLE = "tree-table"  # what the decoder calls the table of tree rules, beside the hierarchical one
REORDERING_TYPE = "wbe-msd-bidirectional-fe"
MAX_RULE_SYMBOLS = 5

_FILES = ("target", "source", "links", "extract")
_MEMORY = "512M"  # for sorting; the rest goes to disk
_REORDERING_SMOOTHING = 0.5
_HIERARCHICAL_RULES = ("--MaxSpan", 10)  # Chiang's limits, with Moses's defaults for the rest
# Constituents already keep the rules few, so the limits that a hierarchical grammar needs are lifted.
_TREE_RULES = (
    *("--SourceSyntax", "--MaxSpan", 999, "--MinHoleSource", 1, "--MinWords", 0, "--MaxNonTerm", 3),
    *("--NonTermConsecSource", "--AllowOnlyUnalignedWords"),
)


def train_language_model(moses: Moses, sentences: Iterable[Sequence[str]], order: int, folder: Path) -> None:
    """A Kneser-Ney model of escaped `sentences`, in KenLM's binary form."""
    with TemporaryDirectory(dir=folder) as scratch:
        work = Path(scratch)
        write_lines(work / "text", map(" ".join, sentences))
        options = ("-o", order, "-S", _MEMORY, "-T", "./", "--discount_fallback")  # a tiny corpus needs it
        moses.run("lmplz", *options, cwd=work, stdin="text", stdout="arpa")
        moses.run("build_binary", "arpa", f"../{LANGUAGE_MODEL}", cwd=work)


def index_tree_rules(moses: Moses, table: Path, options: int, folder: Path) -> None:
    """Store the rules as a table on disk. From one in memory, Moses would apply them whatever the tree."""
    factors, scores, rank_by = (1, 1), 4, 2  # the third score is target given source
    moses.run("CreateOnDiskPt", *factors, scores, options, rank_by, table.absolute(), TREE_TABLE, cwd=folder)


@dataclass
class TableTrainer:
    """Writes a model's tables. Every pair is counted, so what is left out changes no probability."""

    moses: Moses
    pairs: Sequence[AlignedPair]  # escaped
    options: int  # how many translations of a source side are kept, the most frequent first
    is_wanted: SourceTest | None  # tells the source sides to keep; None keeps all
    discount: float | None = None  # taken off the count of each rare pair

    def write_phrases(self, max_words: int, folder: Path) -> None:
        """The phrase table and the lexicalised reordering table."""
        with TemporaryDirectory(dir=folder) as scratch:
            work = Path(scratch)
            self._write_corpus(work, None)
            self.moses.run("extract", *_FILES, max_words, "orientation", "--model", "wbe-msd", cwd=work)
            self._score(work, ())
            self._score_orientations(work)

    def write_rules(self, trees: Iterable[str] | None, folder: Path) -> None:
        """The rule table and the glue rules: tree-to-string with the sources' `trees`, else hierarchical."""
        with TemporaryDirectory(dir=folder) as scratch:
            work = Path(scratch)
            self._write_corpus(work, trees)
            limits = _HIERARCHICAL_RULES if trees is None else _TREE_RULES
            options = (*limits, "--MaxSymbolsSource", MAX_RULE_SYMBOLS, "--GlueGrammar", f"../{GLUE_RULES}")
            self.moses.run("extract-rules", *_FILES, *options, cwd=work)
            self._score(work, ("--Hierarchical",))

    def _write_corpus(self, work: Path, trees: Iterable[str] | None) -> None:
        write_lines(work / "source", trees or (" ".join(source) for source, _, _ in self.pairs))
        write_lines(work / "target", (" ".join(target) for _, target, _ in self.pairs))
        write_lines(work / "links", (" ".join(f"{i}-{j}" for i, j in links) for *_, links in self.pairs))
        write_lexicons(self.pairs, work / "lexicon", work / "lexicon.inv")

    def _score(self, work: Path, flags: tuple[str, ...]) -> None:
        if not (work / "extract").stat().st_size:
            raise PreorderError("no phrase pair agrees with the word links; the training set is too small")
        _sort(work, "extract", self.is_wanted)
        if not (work / "extract").stat().st_size:  # the text shares no word with the training set
            (work.parent / TABLE).touch()
            return
        self.moses.run("score", "extract", "lexicon", "direct.all", *flags, cwd=work)
        _write(work / "direct", _most_frequent(_read(work / "direct.all"), self.options))
        _sort(work, "direct")
        targets = {_pair(line)[1] for line in _read(work / "direct")} if self.is_wanted else None
        _sort(work, "extract.inv", targets.__contains__ if targets else None)
        self.moses.run("score", "extract.inv", "lexicon.inv", "inverse.all", "--Inverse", *flags, cwd=work)
        _sort(work, "inverse.all", self.is_wanted)
        _write(work / "inverse", _matching(_read(work / "inverse.all"), _read(work / "direct")))
        if self.discount:
            write_lines(work / "counts", map(str, _counts_of_counts(self.discount)))
            flags = (*flags, "--GoodTuring", "counts")
        self.moses.run("consolidate", "direct", "inverse", f"../{TABLE}", *flags, cwd=work)

    def _score_orientations(self, work: Path) -> None:
        _sort(work, "extract.o", self.is_wanted)
        _write(work / "orientations", _matching(_read(work / "extract.o"), _read(work.parent / TABLE)))
        with (work.parent / REORDERING_TABLE).open("wb") as table:
            if (work / "orientations").stat().st_size:
                options = (_REORDERING_SMOOTHING, "scored.", "--model", f"wbe msd {REORDERING_TYPE}")
                self.moses.run("lexical-reordering-score", "orientations", *options, cwd=work)
                with gzip.open(work / f"scored.{REORDERING_TYPE}.gz") as scored:
                    shutil.copyfileobj(scored, table)


def write_lexicons(pairs: Iterable[AlignedPair], direct: Path, inverse: Path) -> None:
    """Rows of a word, the word that it is given, and its relative frequency. NULL stands for no link."""
    counts: Counter[tuple[str, str]] = Counter()
    for source, target, links in pairs:
        counts.update([(source[i], target[j]) for i, j in links])
        linked_sources, linked_targets = {i for i, _ in links}, {j for _, j in links}
        counts.update([(word, "NULL") for i, word in enumerate(source) if i not in linked_sources])
        counts.update([("NULL", word) for j, word in enumerate(target) if j not in linked_targets])
    for path, given in ((direct, 0), (inverse, 1)):
        totals: Counter[str] = Counter()
        for words, count in counts.items():
            totals[words[given]] += count
        rows = (f"{w[1 - given]} {w[given]} {count / totals[w[given]]:.6g}" for w, count in counts.items())
        write_lines(path, rows)


def _counts_of_counts(discount: float) -> list[int]:
    """A total, then counts of counts for which Good-Turing takes `discount` off each count up to 8.

    The true ones would need the whole table, and a filtered one would give other probabilities.
    """
    counts = [10**9]
    for count in range(1, 10):
        counts.append(round(counts[-1] * (count - discount) / (count + 1)))
    return [sum(counts), *counts]


def _sort(work: Path, name: str, is_wanted: SourceTest | None = None) -> None:
    if is_wanted:
        filter_table(work / name, work / "filtered", is_wanted)
        (work / "filtered").replace(work / name)
    run_step(["sort", "-S", _MEMORY, "-T", ".", "-o", name, name], work)


def _pair(line: bytes) -> list[bytes]:
    return line.split(SEPARATOR, 2)[:2]


def _most_frequent(scored: Iterable[bytes], options: int) -> Iterator[bytes]:
    """Each source side's commonest translations in a direct half table; the lexical weight breaks ties."""

    def rank(lines: list[bytes]) -> tuple[float, float]:
        rows = [line.split(b"|||") for line in lines]
        return sum(float(row[4].split()[1]) for row in rows), float(rows[0][3])

    for _, lines in groupby(scored, lambda line: line[: line.find(SEPARATOR)]):
        # Rules with equal sides but other links between their gaps stay or go together.
        translations = [list(same) for _, same in groupby(lines, _pair)]
        for same in translations if len(translations) <= options else nlargest(options, translations, rank):
            yield from same


def _matching(lines: Iterable[bytes], table: Iterable[bytes]) -> Iterator[bytes]:
    """The `lines` whose first two fields `table` has too. Both are sorted."""
    prefixes = (SEPARATOR.join([*_pair(row), b""]) for row in table)
    prefix = next(prefixes, None)
    for line in lines:
        while prefix is not None and prefix < line and not line.startswith(prefix):
            prefix = next(prefixes, None)
        if prefix is None:
            return
        if line.startswith(prefix):
            yield line


def _read(path: Path) -> Iterator[bytes]:
    with path.open("rb") as lines:
        yield from lines


def _write(path: Path, lines: Iterable[bytes]) -> None:
    with path.open("wb") as stream:
        stream.writelines(lines)
