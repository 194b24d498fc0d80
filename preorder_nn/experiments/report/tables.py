"""The report's tables as plain text, which Markdown and HTML each escape in their own way."""

from collections.abc import Iterator, Mapping
from typing import Any

from preorder_nn.core.languages import ENGLISH
from preorder_nn.experiments.base.cells import METRIC_NAMES, Table, label, metric_name
from preorder_nn.experiments.registry import KINDS
from preorder_nn.experiments.report.published import pair_gains
from preorder_nn.experiments.results import Results

SIGNATURES = "Signatures and settings"
_STUCK = {"start": "never left the start", "bound": "on a bound"}


def tables(results: Results) -> list[Table]:
    own = [table for kind in KINDS.values() if results.of_kind(kind.name) for table in kind.report(results)]
    common = (tuning_warnings, word_order_table, _origins, _published, _corpus, _signatures)
    return [table for table in (*own, *(make(results) for make in common)) if table.rows]


def tuning_warnings(results: Results) -> Table:
    """The tuned systems with a weight that ended on a bound or never moved."""
    rows = []
    for system in results.systems:
        for place, words in _STUCK.items():
            names = [name for name, own in (system.stuck_weights or {}).items() if own == place]
            if names and system.dev_bleu is not None:
                listed = "all" if len(names) == len(system.weights or ()) else ", ".join(names)
                rows.append([system.reorderer, system.setting, words, listed])
    note = (
        "These systems may be under-tuned, and a gain over such a baseline too large. A weight stays at its "
        "start when no round decodes the dev set better than the first: try more tuning.rounds, a larger "
        "tuning.stack_size or a larger dev set. A weight on a bound might have done better beyond it."
    )
    return Table("Warnings from tuning", note, ["Reorderer", "System", "Warning", "Weights"], rows, 4)


def word_order_table(results: Results) -> Table:
    size, rows = results.corpus["test"].pairs, []
    for one in results.word_order:
        scores = (f"{figure:.1f}" for figure in (one.tau, one.frs, one.crossing))
        seconds = "" if one.cpu_seconds is None else f"{1000 * one.cpu_seconds / size:.2f}"
        rows.append([label(one.reorderer, one.is_oracle), *scores, seconds, f"{one.failed_parses:,}"])
    note = (
        "On the test set, against one set of automatic links. A tau of 50 is chance, and fewer crossings "
        "are better. Times include parsing, but not loading. Failed parses are counted over the whole corpus."
    )
    header = ["Reorderer", "tau", "FRS", "Crossings", "CPU seconds for 1,000 lines", "Failed parses"]
    return Table("Word order", note, header, rows, 1)


def _origins(results: Results) -> Table:
    pairs, rows = results.corpus["train"].pairs, []
    for name, origin in results.origins.items():
        if origin.learned == "here":
            rows.append([name, origin.method, "this run's training set", "no"])
        elif origin.learned and origin.sentences is None:
            rows.append([name, origin.method, "text from outside this run", "likely; see its model card"])
        elif origin.learned and origin.sentences:
            text = f"{origin.sentences:,} sentences from outside this run"
            rows.append([name, origin.method, text, "yes" if origin.sentences > pairs else "no"])
    note = (
        f"The translation systems learned from {pairs:,} pairs. A reorderer that learned from more text, or "
        "from other text, brings knowledge that the baseline lacks, which may explain a part of its gain."
    )
    header = ["Reorderer", "Method", "Learned from", "More text than the translation system"]
    return Table("What the reorderers learned from", note, header, rows, 4)


def _published(results: Results) -> Table:
    rows = []
    for pair in pair_gains(results) if results.source_language == ENGLISH else ():
        digits = 2 if pair.group.metric.startswith("isozaki") else 1
        ours = ", ".join(filter(None, [pair.reorderer, pair.our_system, "standing in" * pair.stands_in]))
        row = {
            "Paper": f"{pair.table.paper}, Table {pair.table.table}",
            "Their systems": f"{pair.row.system} over {pair.row.baseline}",
            "Their corpus": f"en-{pair.group.language}, {pair.group.size}, {pair.table.corpus}",
            "Metric": METRIC_NAMES[pair.group.metric],
            "Our system": ours,
            "Their baseline": f"{pair.their_baseline:.{digits}f}",
            "Their gain": f"{pair.their_gain:+.{digits}f}",
            "Our baseline": f"{pair.our_baseline:.{digits}f}",
            "Our gain": f"{pair.our_gain:+.{digits}f}",
        }
        rows.append(row)
    note = (
        "The corpora, their sizes, the parsers and the decoders differ, so only the direction and rough size "
        "of a gain can be compared, never the scores. As in the papers, each gain is over the same system in "
        "source order, which need not be the best baseline. A row says standing in unless both the "
        "reorderer, with its options, and the kind of translation model are the paper's."
    )
    return Table.of("Beside the papers", note, rows, 5)


def _corpus(results: Results) -> Table:
    rows = []
    for name, part in results.corpus.items():
        counts = (part.pairs, part.source_words, part.empty, part.too_long)
        seen = (part.sources_in_training, part.pairs_in_training)
        figures = ["" if count is None else f"{count:,}" for count in (*counts, *seen)]
        rows.append([name, ", ".join(_flatten(part.cuts)) or "none", *figures])
    header = ["Part", "Cuts", "Pairs", "Source words", "Left out: empty", "Left out: too long"]
    note = "Sentences that also occur in training, in any case and spacing, are scored like all others."
    return Table("Corpus", note, [*header, "Sources in training", "Pairs in training"], rows, 2)


def _signatures(results: Results) -> Table:
    rows = [[metric_name(results, name), signature] for name, signature in results.signatures.items()]
    rows += [[one.reorderer, one.signature] for one in results.word_order]
    rows += [[name, ", ".join(_flatten(part))] for name, part in results.settings.items()]
    rows.append(["versions", ", ".join(_flatten(results.versions))])
    return Table(SIGNATURES, "", ["Of", "Value"], rows, 2)


def _flatten(settings: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        elif value != "":
            yield f"{prefix}{key}={value}"
