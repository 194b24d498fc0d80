"""The one word splitter, shared by teachers, students and the aligner."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, pairwise
from typing import Any

import regex

from preorder_nn.core import languages
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.files import MAX_LINE_BYTES, is_too_long
from preorder_nn.core.languages.detection import language_of_line
from preorder_nn.core.text.line import (
    ENGLISH,
    JAPANESE,
    SPLITTER_VERSION,
    Span,
    SplitLine,
    find_spans,
    merge_spans,
)
from preorder_nn.core.text.plain import plain_form, plain_forms, plain_forms_of_line
from preorder_nn.core.text.splitting.abbreviations import LABELS, ends_sentence, find_labels
from preorder_nn.core.text.splitting.chunks import WORDS_OF_CHUNK
from preorder_nn.core.text.splitting.inner_dots import abbreviation_dots
from preorder_nn.core.text.splitting.inner_marks import word_mender
from preorder_nn.core.text.splitting.japanese import split_japanese
from preorder_nn.core.text.splitting.markup import BREAK, LANGUAGE_TOKEN, Markup, find_markup
from preorder_nn.core.text.splitting.other_languages import chunk_splitter, join_inner_dots, with_dots
from preorder_nn.core.text.splitting.subwords import (
    JOINER,
    STARTS_WORD,
    cut_off_punctuation,
    has_pieces,
    read_escapes,
    read_pieces,
)
from preorder_nn.core.text.splitting.word_patterns import SPACED_SPAN

__all__ = ["SPLITTER_VERSION", "Sentence", "Span", "SplitLine", "WordSplitter", "find_spans", "split_words"]

Sentence = str | Sequence[str]


class WordSplitter:
    """Cut a line into words in the Penn Treebank's manner, changing no character.

    >>> WordSplitter()("Dr. Lee doesn’t pay $1,000.50 (see https://a.org/x).").words
    ['Dr.', 'Lee', 'does', 'n’t', 'pay', '$', '1,000.50', '(', 'see', 'https://a.org/x', ')', '.']

    Args:
        pretokenized: Words are what white space separates. A list of words is always taken as it is.
        protect: Regular expressions whose matches are cut only at white space, and move as one.
        version: An earlier one gives the words and sentences that orders stored with it index.
        language: Any ISO 639 or FLORES code. A language whose words need a dictionary needs an extra.
            With "generic", a line in the script of such a language is split as that language.
    """

    def __init__(
        self,
        pretokenized: bool = False,
        protect: Sequence[str] = (),
        version: int = SPLITTER_VERSION,
        language: str = ENGLISH,
    ) -> None:
        if type(version) is not int or version not in WORDS_OF_CHUNK:
            raise PreorderError(f"splitter_version must be from 1 to {SPLITTER_VERSION}, not {version!r}")
        self.language = languages.language(language).code
        self.pretokenized, self.version = pretokenized or self.language == languages.NONE, version
        self.protect = (protect,) if isinstance(protect, str) else tuple(protect)
        self._patterns = [_compile(pattern) for pattern in self.protect]

    def __call__(self, sentence: Sentence) -> SplitLine:
        if isinstance(sentence, str):
            source, words = sentence, sentence.split() if self.pretokenized else None
        else:
            words = _checked_words(sentence)
            source = " ".join(words)
        if is_too_long(source):
            raise PreorderError(f"a line is longer than the limit of {MAX_LINE_BYTES:,} bytes")
        if self.version > 1 and has_pieces(source):
            return self._split_pieces(source, words)
        own = self.for_line(source) if self.language == languages.GENERIC and words is None else self
        if own is not self:
            return own(source)
        line = self._split(source, words)
        if self.version > 1 and "\\" in source and ("\\'" in source or '\\"' in source):
            spans = find_spans(source, line.words)
            after_space = [True, *(end < start for (_, end), (start, _) in pairwise(spans))]
            split = partial(self._split_spelt, pretokenized=line.pretokenized)
            line.reading = read_escapes(line.words, after_space, split)
        return line

    def with_version(self, version: int) -> "WordSplitter":
        """A splitter with the same settings, of another version."""
        return WordSplitter(self.pretokenized, self.protect, version, self.language)

    def for_line(self, text: str) -> "WordSplitter":
        """This one, unless it knows no language and the script shows that spaces do not part the words."""
        if self.language != languages.GENERIC or self.version < 4 or self.pretokenized:
            return self
        code = language_of_line(text)
        return self if code == self.language else WordSplitter(False, self.protect, self.version, code)

    @property
    def _reads_other_language(self) -> bool:
        """Only English and Japanese have earlier versions."""
        return self.language != ENGLISH and (self.version > 2 or self.language != JAPANESE)

    def _split_pieces(self, source: str, words: list[str] | None) -> SplitLine:
        pretokenized = words is not None
        # These two marks record the spaces of raw text, whereas "@@" is put on text that may be tokenised.
        spells_raw = STARTS_WORD in source or JOINER in source
        if words is None:
            words = source.split() if spells_raw else cut_off_punctuation(source.split(), self._split)
        line = SplitLine(source, words, plain_forms(words), pretokenized)
        if pretokenized and not spells_raw:
            line.reading = read_pieces(words, lambda text: self._split(text, text.split()))
        else:
            line.reading = read_pieces(words, partial(self._split_spelt, pretokenized=pretokenized))
        if self._patterns:  # they may be written for the pieces, too
            line.frozen = _Places(source, words).ranges(self._whole_spans(source))
        return line

    def _split_spelt(self, text: str, pretokenized: bool) -> SplitLine:
        line = self._split(text)
        line.pretokenized = pretokenized
        return line

    def _split(self, source: str, words: list[str] | None = None) -> SplitLine:
        is_raw = words is None
        whole = self._whole_spans(source)
        markup = find_markup(source, whole, self.version) if self.version > 1 else None
        if markup and self._reads_other_language:
            markup.frames = [span for span in markup.frames if not _ORDINAL.match(source, span[0])]
        if words is None:
            words = self._split_raw(source, merge_spans([*whole, *_own_words(markup)]) if markup else whole)
        abbreviations = self._mend(source, words) if is_raw and self.version > 3 else None
        plain = plain_forms_of_line(source, words) if is_raw else plain_forms(words)
        line = SplitLine(source, words, plain, not is_raw, version=self.version, language=self.language)
        if self.version > 1:
            if is_raw:
                _part_stops_from_letters(line, whole)
            if not LABELS.isdisjoint(line.plain):
                _freeze_labels(line)
            if abbreviations:
                _freeze_abbreviations(line, abbreviations)
            if "(s)" in source or "&" in source:
                line.plain = [_INTERFACE_MARK.sub(r"\1", word) for word in line.plain]
        if whole or markup is not None:
            places = _Places(source, line.words)
            line.frozen = merge_spans([*line.frozen, *places.ranges(whole)])
            if markup:
                _apply_markup(line, markup, places)
        return line

    def _mend(self, text: str, words: list[str]) -> set[str] | None:
        """Join the `words` that a mark of their own parted, and return those that got a dot back."""
        is_english = self.language == ENGLISH
        if not is_english or not text.isascii():
            words[:] = word_mender(self.language)(text, words)
        has_inner_dot = len(words) > 2 and words.count(".") > (words[-1] == ".")
        if not has_inner_dot or not (dots := abbreviation_dots(text, words, is_english)):
            return None
        abbreviations = {words[at - 1] + "." for at in dots}
        words[:] = with_dots(words, set(dots))
        return abbreviations

    def _whole_spans(self, text: str) -> list[Span]:
        may_have_tags = "<" in text or "{" in text
        if not self._patterns and not may_have_tags:
            return []
        token = LANGUAGE_TOKEN.match(text) if self.version > 1 else None
        skipped = token.end() if token else 0
        text = text[skipped:]
        matches = [match for pattern in self._patterns for match in pattern.finditer(text) if match[0]]
        if may_have_tags:
            found = SPACED_SPAN.finditer(text)
            matches += [one for one in found if self.version == 1 or not _IN_CODE.match(text, one.start())]
        return merge_spans([(skipped + match.start(), skipped + match.end()) for match in matches])

    def _split_raw(self, text: str, whole: list[Span]) -> list[str]:
        words: list[str] = []
        done = 0
        for start, end in whole:
            words += [*self._split_chunks(text[done:start]), *text[start:end].split()]
            done = end
        words += self._split_chunks(text[done:])
        if self._reads_other_language:
            words = join_inner_dots(text, words, languages.language(self.language))
        # "plan B." ends with a full stop, not with an initial.
        if len(words) > 1 and words[-1][-1] == "." and _is_initial(plain_form(words[-1])):
            words[-1:] = [words[-1][:-1], "."]
        return words

    def _split_chunks(self, text: str) -> Iterator[str]:
        if self._reads_other_language:
            split_chunk = chunk_splitter(languages.language(self.language), self.version)
            return chain.from_iterable(map(split_chunk, text.split()))
        split = WORDS_OF_CHUNK[self.version].__getitem__
        if self.language == JAPANESE:
            return chain.from_iterable(split_japanese(chunk, split) for chunk in text.split())
        return chain.from_iterable(map(split, text.split()))


def split_words(sentence: Sentence, pretokenized: bool = False) -> list[str]:
    """The words that every reorderer's `order` indexes."""
    return WordSplitter(pretokenized)(sentence).words


def _compile(pattern: str) -> "regex.Pattern[str]":
    try:
        return regex.compile(pattern)
    except regex.error as error:
        raise PreorderError(f"protect: {pattern!r} is not a regular expression: {error}") from error


def _checked_words(sentence: Any) -> list[str]:
    is_list = hasattr(sentence, "__iter__") and not hasattr(sentence, "keys")
    words = list(sentence) if is_list else []
    if not is_list or not all(isinstance(word, str) for word in words):
        raise PreorderError(f"a sentence is a string or a list of words, not {sentence!r:.80}")
    return words


# What looks like a tag in "List<String>" and "/home/<user>/bin" is part of the name.
_IN_CODE = regex.compile(r"(?<=\w)<[A-Z][a-z]\w*+>(?!.{0,500}</)|(?<=[\w~][/\\])<\w++>(?!.{0,500}</)")
# A reorderer sees "file(s)" as "files", and a menu's "&Open" or "E&xit" without the sign of its access key.
_INTERFACE_MARK = regex.compile(r"(?<=\p{L})\((s)\)$|&(?=\p{L}\p{Ll})")
_ORDINAL = regex.compile(r"\d++\.\s++\p{Ll}")  # at the start of a line, this is no list number
_DOT_BEFORE_WORD = re.compile(r"\.(?<![\w.]{2}\.)[\"'”’)\]]*\s")


def _is_initial(plain: str) -> bool:
    return len(plain) == 2 and plain[0].isalpha()


def _own_words(markup: Markup) -> list[Span]:
    return [*markup.frames, *markup.code, *(mark for _, *marks in markup.pairs for mark in marks)]


def _part_stops_from_letters(line: SplitLine, whole: list[Span]) -> None:
    """In "plan B. He left", as at the end of a line, the dot is a full stop."""
    if not _DOT_BEFORE_WORD.search(line.source):
        return
    plain = line.plain
    stops = {
        i for i, word in enumerate(plain) if word[-1] == "." and _is_initial(word) and ends_sentence(plain, i)
    }
    if stops and whole:
        places = _Places(line.source, line.words)
        stops -= {index for span in whole for index in range(*places.range(span))}
    if stops:
        cut = ([word[:-1], word[-1]] if index in stops else [word] for index, word in enumerate(line.words))
        line.words = list(chain.from_iterable(cut))
        line.plain = plain_forms(line.words)


def _freeze_labels(line: SplitLine) -> None:
    """In raw text, a label also takes its dot back: "Fig." is one word."""
    labels = list(find_labels(line.plain))
    dots: list[int] = []
    if not line.pretokenized and any(has_loose_dot for _, has_loose_dot in labels):
        spans = find_spans(line.source, line.words)
        dots = [at + 1 for (at, _), is_loose in labels if is_loose and spans[at][1] == spans[at + 1][0]]
        for dot in reversed(dots):
            line.words[dot - 1] += line.words.pop(dot)
        line.plain = plain_forms(line.words)
    line.frozen = merge_spans(
        [(start - bisect_left(dots, start), end - bisect_left(dots, end)) for (start, end), _ in labels]
    )


def _freeze_abbreviations(line: SplitLine, abbreviations: set[str]) -> None:
    """No reorderer knows "Smt." or "Rs.", so each is tied to the name or number that follows."""
    ties = [
        (index, index + 2)
        for index, (word, following) in enumerate(pairwise(line.words))
        if word in abbreviations and following[0].isalnum() and not following[0].islower()
    ]
    line.frozen = merge_spans([*line.frozen, *ties])


def _apply_markup(line: SplitLine, markup: Markup, places: "_Places") -> None:
    frozen = [*line.frozen, *places.ranges([*markup.code, *markup.frozen])]
    marks = []
    for name, opener, closer in markup.pairs:
        if places.is_words(opener) and places.is_words(closer):
            marks += [(places.range(opener), f"<{name}"), (places.range(closer), f"</{name}")]
            frozen += places.ranges([opener, closer] if markup.is_usfm else [closer])
        else:  # given words, such as "**strong", hold their marks
            frozen += places.ranges([(opener[0], closer[1])])
    line.frozen = merge_spans(frozen)
    frozen_ends = dict(line.frozen)
    in_frozen = {index for span in line.frozen for index in range(*span)}
    line.markup = [
        (span, name)
        for span, name in marks
        if span[0] not in in_frozen or frozen_ends.get(span[0]) == span[1]
    ]
    fixed = [places.range(span) for span in markup.frames]
    if "\\" in line.source and not markup.is_usfm:
        fixed += [(index, index + 1) for index, word in enumerate(line.words) if _holds_break(word, line)]
    line.fixed = merge_spans(
        [span for span in fixed if span[0] < span[1] and in_frozen.isdisjoint(range(*span))]
    )


def _holds_break(word: str, line: SplitLine) -> bool:
    if "\\" not in word:
        return False
    return any(map(BREAK.fullmatch, WORDS_OF_CHUNK[line.version][word] if line.pretokenized else [word]))


class _Places:
    """From spans of characters to ranges of words."""

    def __init__(self, source: str, words: list[str]) -> None:
        spans = find_spans(source, words)
        self._starts, self._ends = [start for start, _ in spans], [end for _, end in spans]

    def range(self, span: Span) -> Span:
        return bisect_right(self._ends, span[0]), bisect_left(self._starts, span[1])

    def ranges(self, spans: list[Span]) -> list[Span]:
        """Only those of several words."""
        return merge_spans([(first, last) for first, last in map(self.range, spans) if last - first > 1])

    def is_words(self, span: Span) -> bool:
        first, last = self.range(span)
        return first < last and (self._starts[first], self._ends[last - 1]) == span
