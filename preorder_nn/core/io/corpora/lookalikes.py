"""Notice that a file which is read as plain text is something else."""

import csv
import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.corpora.cells import declared_separator, is_punctuation
from preorder_nn.core.io.corpora.formats import ANNOTATED, UNREAD, format_suffix
from preorder_nn.core.io.files import StrPath

_SAMPLE_LINES = 100
_TREE_ROW = re.compile(r"[0-9]+(?:[-.][0-9]+)?(?:\t[^\t]*){4}(?:\t[^\t]*)?\t(?:[0-9]+|_)\t")
_OPENS_TREE = re.compile(r"\(\s*(?:[A-Z][\w-]*\s*)?(?:\(|$)")
_TAGGED_WORD = re.compile(r"\([A-Z.,:$-]+ [^()\s]+\)")
_BIO_ROW = re.compile(r"\S+(?:[ \t]+\S+){0,9}[ \t]+(?:O|[BIESLU]-\S+)$")
_WORD_ROW = re.compile(r"\S+(?:[ \t]+\S+){0,9}[ \t]+(?:[A-Z]{2,5}\$?|_)$")
_OPENS_ARRAY = re.compile(r'\[\s*(?:\{\s*"|\[\s*"|"(?:[^"\\\n]|\\.)*"\s*,\s*")')
_OPENS_OBJECT = re.compile(r'\{\s*"(?:[^"\\\n]|\\.)*"\s*:')
_OPENS_XML = re.compile(r"<\?xml\s|<!DOCTYPE\s|<(?:html|resources|srcset|refset|mteval|doc|TS)[\s>]", re.I)
_ELEMENT = re.compile(r"</?[A-Za-z][\w:.-]*(?:\s[^<>]*)?/?>")
_PO_ENTRY = re.compile(r'^msgid\s+".*"$', re.MULTILINE)
_CUE_TIMES = re.compile(r"^[\d:]{5,9}[,.]\d{3} --> [\d:]{5,9}[,.]\d{3}", re.MULTILINE)


def unless_other_format(lines: Iterator[str], path: StrPath) -> Iterator[str]:
    """The same lines, or an error if the suffix or the first of them show another format."""
    return chain.from_iterable(_sample_and_rest(lines, path))  # no Python step for each line


def _sample_and_rest(lines: Iterator[str], path: StrPath) -> Iterator[Iterator[str]]:
    sample, suffix = list(islice(lines, _SAMPLE_LINES)), format_suffix(path)
    found = (f"a {suffix} file", ANNOTATED[suffix]) if suffix in ANNOTATED else lookalike(sample)
    if not found and suffix in UNREAD:
        found = UNREAD[suffix], ""
    if found:
        kind, name = found
        cure = f"pass --input-format {name}" if name else "convert it to TMX, a table or plain text"
        cure += f", and --format {name} to keep the columns" * (name in ("bio", "conllu"))
        raise InputError(
            path, None, f"this looks like {kind}; {cure}, or --input-format text if each line is a sentence"
        )
    yield iter(sample)
    yield lines


def lookalike(sample: list[str]) -> tuple[str, str] | None:
    """What the lines look like, and the name of that format, which is "" if it is not read.

    >>> lookalike(["a b ||| c d"]), lookalike(["\\t(A) An indented line."])
    (('source ||| target', 'fast-align'), None)
    """
    lines = [line.strip() for line in sample if line.strip()]
    if not lines:
        return None
    text = "\n".join(lines)

    def most(test: Callable[[str], object], among: list[str] = lines) -> bool:
        return 2 * sum(bool(test(line)) for line in among) > len(among)

    if text.startswith("<") and "<tmx" in text:
        return "TMX", "tmx"
    if text.startswith("<") and "<sentence" in text and "<cons " in text:
        return "Enju's XML", "enju"
    if text.startswith("<") and "<xliff" in text:
        return "XLIFF", ""
    if _OPENS_XML.match(text) or _is_nested_xml(lines):
        return "XML", ""
    if _PO_ENTRY.search(text) and "\nmsgstr" in text:
        return "a gettext catalogue (PO)", ""
    if _CUE_TIMES.search(text):
        return "subtitles with their times", ""
    if most(_TREE_ROW.match, [line for line in lines if not line.startswith("#")]):
        return "CoNLL-U", "conllu"
    if _OPENS_TREE.match(lines[0]) and _TAGGED_WORD.search(text):
        return "trees in brackets", "ptb"
    if most(_is_json) and not (len(lines) == 1 and text.startswith("[")) and lines[0] != "[":
        return "JSON Lines", "jsonl"
    if _OPENS_ARRAY.match(text):
        return "a JSON array", "json"
    if _OPENS_OBJECT.match(text):
        return "a JSON document", ""
    rows = [line for line in lines if not line.startswith("# ")]
    if len(rows) > 1 and most(_BIO_ROW.match, rows):
        return "CoNLL columns of words and tags", "bio"
    is_even = len({len(row.split()) for row in rows}) == 1
    if (
        "" in sample[1:-1]
        and len(rows) > 3
        and is_even
        and most(_WORD_ROW.match, rows)
        and not text.isupper()
    ):
        return "CoNLL columns, with one word a line", ""
    if most(lambda line: "|||" in line):
        return "source ||| target", "fast-align"
    if most(lambda line: "\t" in line):
        return "tab-separated columns", "tsv"
    return ("CSV", "csv") if _is_csv(lines) else None


def _is_csv(lines: list[str]) -> bool:
    if declared_separator(lines[0]):
        return True
    for separator in ",;":
        with suppress(csv.Error):
            widths = [len(row) for row in csv.reader(lines, delimiter=separator, strict=True)]
            if len(widths) > 1 and min(widths) == max(widths) > 1 and not is_punctuation(separator, lines):
                return True
    return False


def _is_nested_xml(lines: list[str]) -> bool:
    """Sentences may hold tags, but then no tag stands alone on the first line."""
    if not _ELEMENT.fullmatch(lines[0]):
        return all(line.startswith("<seg ") for line in lines)
    return len(lines) > 1 and 2 * sum(line.startswith("<") for line in lines) > len(lines)


def _is_json(line: str) -> bool:
    try:
        return line.startswith(('{"', '{ "', '["')) and bool(json.loads(line))
    except (ValueError, RecursionError):
        return False
