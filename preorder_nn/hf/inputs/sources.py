"""Turn a source cell into a `Reordering`: with a reorderer, or from an order that was stored."""

import warnings
from collections.abc import Sequence
from difflib import SequenceMatcher

from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.languages import language
from preorder_nn.core.reorderer import BaseReorderer, Reorderer
from preorder_nn.core.reordering import Reordering, check_permutation, invert
from preorder_nn.core.text.splitting.markup import LANGUAGE_TOKEN
from preorder_nn.core.text.words import SPLITTER_VERSION, Sentence, WordSplitter

Order = Sequence[int] | Reordering


def check_sentence(source: object) -> None:
    is_text = isinstance(source, str)
    if not is_text and not (isinstance(source, Sequence) and all(isinstance(word, str) for word in source)):
        raise PreorderError(f"a sentence is a string or a list of words, not {source!r:.80}")


def source_text(source: Sentence) -> str:
    check_sentence(source)
    return source if isinstance(source, str) else " ".join(source)


def split_language_token(source: Sentence) -> tuple[str, Sentence]:
    """
    >>> split_language_token(">>jpn<< Hello")
    ('>>jpn<<', ' Hello')
    """
    check_sentence(source)
    if isinstance(source, str):
        if match := LANGUAGE_TOKEN.match(source):
            return match[0], source[match.end() :]
    elif source and LANGUAGE_TOKEN.fullmatch(source[0]):
        return source[0], source[1:]
    return "", source


def reorder_sources(reorderer: Reorderer, sources: Sequence[Sentence]) -> list[Reordering]:
    """One result for each source. A language token stays first, even if the reorderer knows of none."""
    for source in sources:
        check_sentence(source)
    knows_tokens = isinstance(reorderer, BaseReorderer) and reorderer.splitter.version > 1
    parts = [("", source) if knows_tokens else split_language_token(source) for source in sources]
    results = reorderer.reorder([sentence for _, sentence in parts]) if parts else []
    if len(results) != len(sources):
        raise PreorderError(f"{reorderer.name} returned {len(results)} results for {len(sources)} sentences")
    return [
        _put_first(token, result, source) if token else result
        for (token, _), result, source in zip(parts, results, sources, strict=True)
    ]


def _put_first(token: str, result: Reordering, source: Sentence) -> Reordering:
    return Reordering(
        [token, *result.words],
        [0, *(index + 1 for index in result.order)],
        source_text(source),
        markers=[(index + 1, marker) for index, marker in result.markers],
        dropped=[index + 1 for index in result.dropped],
        failed=result.failed,
        keeps_spaces=result.keeps_spaces,
        unspaced=result.unspaced,
        splitter_version=result.splitter_version,
    )


def restore(
    source: Sentence, order: Order, text: str | None, splitter: WordSplitter, markers: bool = False
) -> Reordering:
    """Check a stored order, and its text if there is one, against their source.

    With `markers` the text may differ from the result's own, by inserted and dropped words. If the order fits
    the words of several splitter versions, those of `splitter` are taken, with a warning.
    """
    first, *others = possible_results(source, order, text, splitter, markers)
    if others:
        message = (
            f"{describe_doubt(source, first, others[0])}; the first were taken. "
            "To leave no doubt, give the sentence as the list of words that the order indexes"
        )
        warnings.warn(message, PreorderWarning, stacklevel=2)
    return first


def describe_doubt(source: Sentence, one: Reordering, other: Reordering) -> str:
    start = next(index for index, word in enumerate(one.words) if word != other.words[index])
    return (
        f"two versions of the word splitter cut {source!r:.80} into equally many words, with "
        f"{one.words[start : start + 2]} or {other.words[start : start + 2]}, and the order fits either"
    )


def possible_results(
    source: Sentence, order: Order, text: str | None, splitter: WordSplitter, markers: bool = False
) -> list[Reordering]:
    """The order on each different set of words that it fits, starting with those of `splitter`."""
    if isinstance(order, Reordering):  # it knows its words
        if not _are_words_of(source_text(source), order.words):
            raise PreorderError(f"{order.words!r:.80} are not the words of {source!r:.80}")
        return [order]
    if not isinstance(order, Sequence) or not all(type(index) is int for index in order):
        raise PreorderError(f"an order is a list of whole numbers, not {order!r:.80}")
    check_permutation(order, len(order))
    if isinstance(source, str) and text is not None and len(tokens := text.split()) == len(order):
        # The text shows how the words were split, so the splitter and its settings are not needed.
        words = [tokens[place] for place in invert(order)]
        if _are_words_of(source, words):
            unspaced = not splitter.pretokenized and not language(splitter.for_line(source).language).spaced
            return [
                Reordering(words, list(order), source, unspaced=unspaced, splitter_version=splitter.version)
            ]
    fits, errors = [], []
    for version in versions_from(splitter.version):
        try:
            fits.append(_fit(source, order, text, splitter.with_version(version), markers))
        except PreorderError as error:
            errors.append(error)
    if not fits:
        raise errors[0]
    results: list[Reordering] = []
    # Version 1 kept the spaces inside a word, so its text can look like a later one's natural text.
    for result in [one for one in fits if one.text == text] or fits:
        if all(result.words != other.words for other in results):
            results.append(result)
    if text is not None and len(results) > 1:  # a text with markers still shows most of the words
        tokens = text.split()
        return [max(results, key=lambda result: sum(word in tokens for word in result.words))]
    return results


def versions_from(first: int) -> list[int]:
    """All the versions of the word splitter: `first`, and then the others from the latest back."""
    return [first, *(version for version in range(SPLITTER_VERSION, 0, -1) if version != first)]


def _fit(
    source: Sentence, order: Sequence[int], text: str | None, splitter: WordSplitter, markers: bool
) -> Reordering:
    token, sentence = split_language_token(source) if splitter.version == 1 else ("", source)
    line = splitter(sentence)
    words = [token] * bool(token) + line.words
    if len(words) != len(order):
        raise PreorderError(f"the order has {len(order)} words, but {source!r:.80} has {len(words)}")
    result = Reordering(words, list(order), source_text(source), keeps_spaces=splitter.version == 1)
    result.unspaced, result.splitter_version = line.is_unspaced, splitter.version
    if text is not None and not _is_text_of(result, text, markers):
        raise PreorderError(f"{text!r:.80} is not {source!r:.80} in the stored order")
    return result


def _are_words_of(source: str, words: list[str]) -> bool:
    done = 0
    for word in words:
        start = source.find(word, done)
        if start < 0 or source[done:start].strip():
            return False
        done = start + len(word)
    return not source[done:].strip()


def _is_text_of(result: Reordering, text: str, markers: bool) -> bool:
    """In either spacing."""
    if text == result.text or text == result.natural_text:
        return True
    return markers and (_is_edit_of(result.tokens, text) or _is_edit_of(result.natural_text.split(), text))


def _is_edit_of(tokens: list[str], text: str) -> bool:
    """Edits drop a few words at most; another sentence's text shares only a few."""
    blocks = SequenceMatcher(None, tokens, text.split(), autojunk=False).get_matching_blocks()
    return sum(block.size for block in blocks) >= (len(tokens) - 1) // 2
