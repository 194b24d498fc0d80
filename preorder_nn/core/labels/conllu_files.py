"""Write a CoNLL-U file's trees in a new word order, with all that refers to a word renewed."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import entry_points
from itertools import accumulate, chain, tee

from preorder_nn.core.catalog.registry import TREE_READER_GROUP
from preorder_nn.core.errors import InputError, warn_of_file
from preorder_nn.core.io.files import StrPath, read_lines
from preorder_nn.core.labels.bio_files import NumberedLines, paragraphs
from preorder_nn.core.labels.tags import Tagging, is_tag, read_tags
from preorder_nn.core.protocols import Tree
from preorder_nn.core.text.line import Span
from preorder_nn.core.text.natural import natural_gaps

Row = list[str]

_ID, _FORM, _HEAD, _DEPS, _MISC, _COLUMNS = 0, 1, 6, 8, 9, 10
_TEXT = re.compile(r"#\s*text\s*=")
_NO_SPACE = "SpaceAfter=No"
_SPACING_KEYS = ("SpaceAfter", "SpacesAfter", "SpacesBefore")
_TAG_KEYS = ("ner", "ne", "name")  # where treebanks and Stanza keep entity tags in MISC, in any letter case
_BARE = ""  # stands for the key of tags that have none
_NAMED_TAG = re.compile(r"[BIESLU][-_].")
_WORD_IDS = {"CopyOf": re.compile(r".+"), "CxnElt": re.compile(r"(?<![^,])[0-9.]+(?=:)")}
# These count the characters or words of the original document, and still do.
_STALE_KEYS = frozenset(["TokenRange", "start_char", "end_char", "PDTB"])


@dataclass(slots=True)
class ConlluBlock:
    """One sentence's lines. It may have no words."""

    comments: list[str]
    rows: list[Row]  # of the words
    tokens: dict[int, tuple[int, Row]]  # multiword tokens: by their first word, their end and their row
    empty_nodes: dict[int, list[Row]]  # by the word that they follow; -1 before the first
    taggings: dict[str, Tagging]  # by their key in MISC
    tree: Tree | None = None

    @property
    def words(self) -> list[str]:
        return [row[_FORM] for row in self.rows]

    @property
    def spans(self) -> list[Span]:
        return [span[:2] for tagging in self.taggings.values() for span in tagging.spans]

    @property
    def frozen(self) -> list[Span]:
        """Words that cannot change places: those of one token, of a mention, or with several tags."""
        layered = [span for tagging in self.taggings.values() for span in tagging.layered]
        return [*((start, end) for start, (end, _) in self.tokens.items()), *self._mentions(), *layered]

    def _mentions(self) -> Iterator[Span]:
        """CorefUD brackets them, as in `Entity=(e1-person` and `Entity=e1)`, on empty nodes too."""
        start = depth = 0
        for index, row in enumerate(self.rows):
            nodes = [*(() if index else self.empty_nodes.get(-1, ())), row, *self.empty_nodes.get(index, ())]
            brackets = "".join(_value(node[_MISC], "Entity") or "" for node in nodes)
            start = start if depth else index
            depth = max(0, depth + brackets.count("(") - brackets.count(")"))
            if start < index and (not depth or index == len(self.rows) - 1):
                yield start, index + 1

    def filled(self, order: Sequence[int]) -> str:
        """The sentence in an order that keeps `spans` and `frozen`, with the blank line that ends it."""
        if not self.rows:
            return "\n".join([*self.comments, ""])
        ids = self._new_ids(order)
        words = [row.copy() for row in self.rows]
        tokens = {start: row.copy() for start, (_, row) in self.tokens.items()}
        comments = self.comments
        if list(order) != list(range(len(words))):
            text = self._respace(order, words, tokens)
            comments = [f"# text = {text}" if _TEXT.match(line) else line for line in comments]
            for key, tagging in self.taggings.items():
                for index, tag in zip(order, tagging.reordered(order), strict=True):
                    if tag != tagging.tags[index]:
                        words[index][_MISC] = _with_value(words[index][_MISC], key, tag)
        rows = list(self.empty_nodes.get(-1, ()))
        for index in order:
            rows += [
                *([tokens[index]] if index in tokens else []),
                words[index],
                *self.empty_nodes.get(index, ()),
            ]
        return "\n".join([*comments, *("\t".join(_renumbered(row, ids)) for row in rows), ""])

    def _new_ids(self, order: Sequence[int]) -> dict[str, str]:
        ids = {"0": "0", "_": "_"}
        for number, index in enumerate([-1, *order]):
            ids[str(index + 1)] = str(number)
            for row in self.empty_nodes.get(index, ()):
                ids[row[_ID]] = f"{number}.{row[_ID].partition('.')[2]}"
            if index in self.tokens:
                end, row = self.tokens[index]
                ids[row[_ID]] = f"{number}-{number + end - index - 1}"
        return ids

    def _respace(self, order: Sequence[int], words: list[Row], tokens: dict[int, Row]) -> str:
        """Set `SpaceAfter` in the rows, and return the text that they then spell."""
        inner = {index for start, (end, _) in self.tokens.items() for index in range(start + 1, end)}
        firsts = [index for index in range(len(words)) if index not in inner]
        rows, numbers = (
            [tokens.get(index, words[index]) for index in firsts],
            {at: n for n, at in enumerate(firsts)},
        )
        written = [row[_FORM] + " " * (_NO_SPACE not in row[_MISC].split("|")) for row in rows]
        starts = accumulate(map(len, written), initial=0)
        offsets = [(start, start + len(row[_FORM])) for start, row in zip(starts, rows, strict=False)]
        new_order = [numbers[index] for index in order if index not in inner]
        gaps = natural_gaps("".join(written), offsets, new_order)[1:]
        for number, following, gap in zip(new_order, [*new_order[1:], len(rows)], gaps, strict=True):
            if following != number + 1:
                kept = [
                    item
                    for item in _items(rows[number][_MISC])
                    if item.partition("=")[0] not in _SPACING_KEYS
                ]
                rows[number][_MISC] = "|".join(kept + [_NO_SPACE] * (not gap)) or "_"
        return "".join(rows[number][_FORM] + gap for number, gap in zip(new_order, gaps, strict=True)).strip()


def read_conllu_blocks(path: StrPath, encoding: str | None = None) -> Iterator[ConlluBlock]:
    """Stream a file's sentences, each with the tree that teachers read."""
    blocks, copies = tee(_blocks(path, encoding))
    lines = chain.from_iterable([*lines, (0, "")] for lines, block in copies if block.rows)
    trees = entry_points(group=TREE_READER_GROUP)["conllu"].load()(path, lines=lines)
    for lines_of_block, block in blocks:
        if block.rows:
            block.tree = next(trees)
            if len(block.tree.words) != len(block.rows):
                cause = (
                    "this sentence has a token of white space, which CoNLL-U cannot hold; remove such tokens"
                )
                raise InputError(path, lines_of_block[0][0], cause)
        yield block


def _blocks(path: StrPath, encoding: str | None) -> Iterator[tuple[NumberedLines, ConlluBlock]]:
    stale: set[str] = set()
    for paragraph in paragraphs(read_lines(path, encoding)):
        if lines := [(number, line) for number, line in paragraph if line.strip()]:
            block = _block(path, lines)
            for key in sorted(_STALE_KEYS.intersection(_keys(block.rows)) - stale):
                stale.add(key)
                warn_of_file(path, lines[0][0], f"{key} in MISC moves with its word, and is not renewed")
            yield lines, block


def _block(path: StrPath, lines: NumberedLines) -> ConlluBlock:
    block, numbered = ConlluBlock([], [], {}, {}, {}), []
    for number, line in lines:
        if line.startswith("#"):
            block.comments.append(line)
            continue
        row = line.strip().split("\t") if "\t" in line else line.split()
        if len(row) != _COLUMNS:
            raise InputError(path, number, f"--format conllu needs {_COLUMNS} columns, found {len(row)}")
        count = len(block.rows)
        if row[_ID] == str(count + 1):
            block.rows.append(row)
        elif re.fullmatch(rf"{count}\.[0-9]+", row[_ID]):
            block.empty_nodes.setdefault(count - 1, []).append(row)
        elif (token := re.fullmatch(rf"{count + 1}-([0-9]{{1,9}})", row[_ID])) and _is_free(
            block, int(token[1])
        ):
            block.tokens[count] = (int(token[1]), row)
        else:
            raise InputError(path, number, f"expected word number {count + 1}, found {row[_ID]!r:.20}")
        numbered.append((number, row))
    _check_references(path, numbered, len(block.rows))
    for key in sorted({_BARE, *_keys(block.rows)}):
        tags = [_value(row[_MISC], key) or "O" for row in block.rows]
        is_for_tags = key == _BARE or key.lower() in _TAG_KEYS or any(map(_NAMED_TAG.match, tags))
        if is_for_tags and all(map(is_tag, tags)) and set(tags) != {"O"}:
            block.taggings[key] = read_tags(tags)
    return block


def _is_free(block: ConlluBlock, end: int) -> bool:
    """Whether a multiword token may run from the next word to `end`."""
    return end > len(block.rows) and all(other <= len(block.rows) for other, _ in block.tokens.values())


def _check_references(path: StrPath, numbered: list[tuple[int, Row]], words: int) -> None:
    ids = {name: name for name in ("0", "_", *(row[_ID] for _, row in numbered))}
    for number, row in numbered:
        if not words or int(row[_ID].partition("-")[2] or 0) > words:
            raise InputError(path, number, f"{row[_ID]} reaches past the sentence's {words} words")
        try:
            _renumbered(row, ids)
        except (KeyError, ValueError):
            cause = f"the head {row[_HEAD]!r:.20} or one in {row[_DEPS]!r:.60} is no word of this sentence"
            raise InputError(path, number, cause) from None


def _renumbered(row: Row, ids: dict[str, str]) -> Row:
    row = row.copy()
    row[_ID], row[_HEAD] = ids[row[_ID]], ids[row[_HEAD]]
    edges = [(ids[head], label) for head, label in (edge.split(":", 1) for edge in _items(row[_DEPS]))]
    edges.sort(key=lambda edge: tuple(map(int, edge[0].split("."))))
    row[_DEPS] = "|".join(map(":".join, edges)) or "_"
    for item in _items(row[_MISC]):
        key, _, value = item.partition("=")
        if key in _WORD_IDS:
            renewed = _WORD_IDS[key].sub(lambda old: ids.get(old[0], old[0]), value)
            row[_MISC] = _with_value(row[_MISC], key, renewed)
    return row


def _items(cell: str) -> list[str]:
    return [] if cell == "_" else cell.split("|")


def _keys(rows: Iterable[Row]) -> set[str]:
    return {item.partition("=")[0] for row in rows for item in _items(row[_MISC])}


def _is_bare_tag(item: str) -> bool:
    return "=" not in item and is_tag(item)


def _value(misc: str, key: str) -> str | None:
    if key == _BARE:
        return "|".join(filter(_is_bare_tag, _items(misc))) or None
    return next((item[len(key) + 1 :] for item in _items(misc) if item.startswith(f"{key}=")), None)


def _with_value(misc: str, key: str, value: str) -> str:
    if key == _BARE:
        return "|".join(value if _is_bare_tag(item) else item for item in _items(misc))
    return "|".join(f"{key}={value}" if item.partition("=")[0] == key else item for item in _items(misc))
