"""Phrase pairs that agree with the links (Koehn et al. 2003), and word translation tables from them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from preorder_nn.alignment.links import Link
from preorder_nn.alignment.thot import import_thot
from preorder_nn.core.io.output import write_lines

Words = Sequence[str]
AlignedPair = tuple[Words, Words, Sequence[Link]]
Spans = tuple[int, int, int, int]  # the source's start and end, then the target's


def phrases_of(words: Words, limit: int) -> Iterator[str]:
    return (" ".join(words[start : start + 1 + more]) for start in range(len(words)) for more in range(limit))


def phrase_spans(
    links: Sequence[Link], source_length: int, target_length: int, limit: int
) -> Iterator[Spans]:
    """Every pair of spans, of up to `limit` words each, that holds a link and that no link leaves.

    >>> list(phrase_spans([(0, 1), (1, 0)], 2, 2, limit=1))
    [(0, 1, 1, 2), (1, 2, 0, 1)]
    """
    targets_of: list[list[int]] = [[] for _ in range(source_length)]
    links_before = [0] * (target_length + 1)
    for source, target in links:
        targets_of[source].append(target)
        links_before[target + 1] += 1
    is_free = [count == 0 for count in links_before[1:]]
    for target in range(target_length):
        links_before[target + 1] += links_before[target]
    for start in range(source_length):
        low, high, inside = target_length, 0, 0
        for end in range(start + 1, min(start + limit, source_length) + 1):
            if targets := targets_of[end - 1]:
                low, high, inside = min(low, *targets), max(high, max(targets) + 1), inside + len(targets)
            if high - low > limit:
                break
            if not inside or links_before[high] - links_before[low] != inside:
                continue
            for left in range(low, max(high - limit, 0) - 1, -1):
                if left < low and not is_free[left]:
                    break
                for right in range(high, min(left + limit, target_length) + 1):
                    if right > high and not is_free[right - 1]:
                        break
                    yield start, end, left, right


def write_phrase_table(
    pairs: Sequence[AlignedPair],
    inputs: Iterable[Words] | None,
    limit: int,
    options: int,
    prefix: Path,
    discount: float = 0,
) -> int:
    """Write the `options` most frequent translations of each phrase of `inputs`; return how many.

    All pairs are counted, so leaving out the phrases that no input holds changes no probability.
    Without `inputs`, every phrase is kept. Thot normalises a phrase's translations over those that are kept.
    """
    wanted = {phrase for words in inputs or () for phrase in phrases_of(words, limit)}
    target_counts: Counter[str] = Counter()
    translations: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for source, target, links in pairs:
        for start, end, left, right in phrase_spans(links, len(source), len(target), limit):
            phrase, translation = " ".join(source[start:end]), " ".join(target[left:right])
            target_counts[translation] += 1
            if inputs is None or phrase in wanted:
                translations[phrase][translation] += 1
    rows = [
        f"{translation} ||| {phrase} ||| {target_counts[translation]} {count - discount}"
        for phrase, counts in translations.items()
        for translation, count in counts.most_common(options)
    ]
    write_lines(f"{prefix}.ttable", rows)
    return len(rows)


def write_lexicons(pairs: Sequence[AlignedPair], prefix: Path) -> None:
    """Relative frequencies of linked words, both ways, with which Thot smooths the phrase probabilities."""
    linked = Counter((source[i], target[j]) for source, target, links in pairs for i, j in links)
    for suffix, step in (("swm", 1), ("invswm", -1)):
        # One pass of Model 1 over one-word sentences yields just these frequencies, in Thot's own files.
        model = import_thot().alignment.Ibm1AlignmentModel()
        for words, count in linked.items():
            given, word = words[::step]
            model.add_sentence_pair([given], [word], count)
        model.start_training()
        model.train()
        model.end_training()
        model.print(f"{prefix}_{suffix}")
