"""The one check of pairs that are learned from or tested on."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from preorder_nn.alignment.pairs.lengths import mismatches_by_length
from preorder_nn.alignment.pairs.shared_words import mismatches_by_words
from preorder_nn.alignment.pairs.stretches import Mismatch
from preorder_nn.alignment.pairs.swapped_sides import are_swapped
from preorder_nn.core.errors import InputError, warn_of_file
from preorder_nn.core.io.files import StrPath

TextPair = tuple[str, str]

VERSE_RANGE = "<range>"  # in eBible, a verse that was translated as part of the line before

_NO_PAIR = ("", "")
_BLOCK = 4096  # lines; the last block takes what is left too
_LONGEST_LEFT_OUT = 1000
_SAMPLE = 200
_END_MARGIN = 50  # lines by which the end of a stretch may be misplaced


def checked_pairs(
    pairs: Iterable[Sequence[str]],
    source: StrPath,
    target: StrPath | None = None,
    *,
    source_language: str | None = None,
    target_language: str | None = None,
    compose_source: bool = True,
) -> Iterator[TextPair]:
    """Stream one pair for each of `pairs`, in composed Unicode, and raise an error where they do not match.

    A `<range>` line and the line before it come as two empty strings, so every line keeps its number. So
    does, with a warning, a short shifted stretch inside a large corpus. Swapped sides are an error.

    Args:
        pairs: All the lines of one part of a corpus, in their order, before any is left out.
        source: The file, or a name such as "the dev pairs", for errors.
        target: The file of the translations, if they have their own.
        source_language: What the source is said to be in, or None.
        target_language: Likewise.
        compose_source: False leaves the source as it is, for links that must count the words of its file.
    """
    check = _Check(source, target, source_language, target_language)
    waiting: list[TextPair] = []
    try:
        for one, other in pairs:
            if VERSE_RANGE in (one.strip(), other.strip()):
                waiting[-1:] = [_NO_PAIR] * (2 if waiting else 1)
            else:
                waiting.append((_composed(one) if compose_source else one, _composed(other)))
            if len(waiting) >= 2 * _BLOCK:
                block, waiting = waiting[:_BLOCK], waiting[_BLOCK:]
                yield from check.block(block, is_last=False)
    except InputError as error:
        # Files of unequal length: the lines may show where one was lost.
        if error.path in (str(source), str(target)) and error.line == check.lines + len(waiting) + 1:
            raise check.explained(error, waiting) from None
        raise
    yield from check.block(waiting, is_last=True)
    check.warn_of_left_out()


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


@dataclass
class _Check:
    source: StrPath
    target: StrPath | None
    source_language: str | None
    target_language: str | None
    lines: int = 0
    left_out: list[Mismatch] = field(default_factory=list)

    def block(self, pairs: list[TextPair], is_last: bool) -> list[TextPair]:
        first = self.lines
        if not first:
            self._refuse_swapped(pairs)
        for found in self._mismatches(pairs):
            near_end = found.end > first + len(pairs) - _END_MARGIN
            stretch = self._add(found._replace(end=first + len(pairs)) if near_end else found)
            if (is_last and (near_end or not first)) or stretch.end - stretch.start > _LONGEST_LEFT_OUT:
                raise self._error(stretch)
            for line in range(max(stretch.start, first), stretch.end):
                pairs[line - first] = _NO_PAIR
        self.lines += len(pairs)
        return pairs

    def explained(self, error: InputError, pairs: list[TextPair]) -> InputError:
        if not (found := self._mismatches(pairs)):
            return error
        cause = f"{error.cause}; the pairs stop matching near line {self._add(found[0]).start + 1}"
        return type(error)(error.path, error.line, cause)

    def warn_of_left_out(self) -> None:
        if self.left_out:
            shown = ", ".join(f"{one.start + 1} to {one.end}" for one in self.left_out[:5])
            count = sum(one.end - one.start for one in self.left_out)
            shown += " and more" if self.left_out[5:] else ""
            message = f"{count:,} pairs do not match, and are left out: lines {shown}"
            warn_of_file(self.target or self.source, None, message)

    def _add(self, found: Mismatch) -> Mismatch:
        """The whole stretch, which may have begun in an earlier block."""
        if self.left_out and found.start <= self.left_out[-1].end + _END_MARGIN:
            self.left_out[-1] = self.left_out[-1]._replace(end=max(found.end, self.left_out[-1].end))
        else:
            self.left_out.append(found)
        return self.left_out[-1]

    def _mismatches(self, pairs: list[TextPair]) -> list[Mismatch]:
        """By their starts, which count from the start of the corpus."""
        sources, targets = [_composed(one) for one, _ in pairs], [other for _, other in pairs]
        found = mismatches_by_words(sources, targets) or mismatches_by_length(
            list(map(len, sources)), list(map(len, targets))
        )
        return [Mismatch(one.start + self.lines, one.end + self.lines, one.offset) for one in found]

    def _error(self, stretch: Mismatch) -> InputError:
        cause = "near this line, the pairs stop matching: "
        if stretch.offset is None:
            cause += f"the targets do not seem to translate the sentences of {self.source}"
        else:
            lines = "1 line" if abs(stretch.offset) == 1 else f"{abs(stretch.offset):,} lines"
            cause += f"each translation stands {lines} {'after' if stretch.offset > 0 else 'before'} "
            cause += f"its sentence in {self.source}"
        cause += ". Look there for a line that was lost, added or split"
        return InputError(self.target or self.source, stretch.start + 1, cause)

    def _refuse_swapped(self, pairs: list[TextPair]) -> None:
        sample = pairs[:: max(1, len(pairs) // _SAMPLE)]
        sources, targets = [one[:500] for one, _ in sample], [other[:500] for _, other in sample]
        if are_swapped(sources, targets, self.source_language, self.target_language):
            own, other = (code or "another language" for code in (self.source_language, self.target_language))
            cause = (
                f"the sides seem to be swapped: the source should be in {own}, and the target in {other}. "
                "Swap them, or name their true languages"
            )
            raise InputError(self.source, None, cause)
