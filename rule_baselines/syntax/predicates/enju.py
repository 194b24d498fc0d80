"""Read the XML output of the Enju parser (`enju -xml`).

Enju writes one <sentence> after another with no element around them, so the file is parsed as the content
of an element of ours. No DTD can stand there, so a file can neither declare an entity nor name another file.

A <cons> is a phrase, whose `head` must name one of its daughters. A <tok> is a word, whose arguments name ids
in the sentence or are `unk`. An empty sentence gives an empty line. A DOCTYPE, stand-off output, broken XML
and nesting deeper than 10,000 are errors.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.files import StrPath, read_lines
from rule_baselines.syntax.dependencies.dependency import MAX_TREE_DEPTH, FailedParse
from rule_baselines.syntax.predicates.hpsg import ROLES, HpsgTree, Node

_DECLARATION = re.compile(r"^[\s\ufeff]*<\?xml\s[^>]*\?>")
_HINT = "is this the output of `enju -xml`?"
_UNKNOWN_ARGUMENT = ("unk", "")
_STRUCTURAL = frozenset(["id", "cat", "head", "sem_head", *ROLES])


def read_enju(path: StrPath, encoding: str | None = None) -> Iterator[HpsgTree | FailedParse]:
    """Stream the sentences, whether each has one line or many. A fragmental parse counts as failed.

    Args:
        path: The XML file, which may be compressed, or "-" for standard input.
        encoding: Its encoding if it has no byte-order mark. By default it is UTF-8.
    """
    reader = _Reader(path)
    for line in read_lines(path, encoding):
        # `read_lines` has decoded the text, so a declared encoding no longer holds.
        reader.feed_line(_DECLARATION.sub("", line))
        yield from reader.take_sentences()
    reader.close()


@dataclass(slots=True)
class _Element:
    name: str
    attributes: dict[str, str]
    line: int
    daughters: list[int] = field(default_factory=list)


class _Reader:
    """Turns XML events into sentences."""

    def __init__(self, path: StrPath) -> None:
        self._path, self._line = path, 0
        self._sentence: _Sentence | None = None
        self._finished: list[HpsgTree | FailedParse] = []
        self._depth = 0
        self._names: set[str] = set()
        self._parser = expat.ParserCreate()
        if hasattr(self._parser, "SetReparseDeferralEnabled"):
            self._parser.SetReparseDeferralEnabled(False)  # a deferred event would get a later line's number
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text
        self._parse("<enju-output>")
        self._names.clear()

    def feed_line(self, line: str) -> None:
        self._line += 1
        self._parse(line + "\n")

    def take_sentences(self) -> list[HpsgTree | FailedParse]:
        finished, self._finished = self._finished, []
        return finished

    def close(self) -> None:
        if self._sentence:
            raise InputError(self._path, self._sentence.open[0].line, "this <sentence> is never closed")
        self._parse("</enju-output>", final=True)
        if self._names and "sentence" not in self._names:
            raise InputError(self._path, self._line, f"this XML has no <sentence>; {_HINT}")

    def _parse(self, text: str, final: bool = False) -> None:
        try:
            self._parser.Parse(text, final)
        except expat.ExpatError as error:
            cause = "a DOCTYPE is not accepted" if "<!DOCTYPE" in text else expat.ErrorString(error.code)
            raise InputError(self._path, self._line, f"not valid Enju XML: {cause}") from None

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        self._names.add(name)
        if self._depth > MAX_TREE_DEPTH + 2:  # our element and <sentence> are not the tree's
            cause = f"the tree is nested deeper than the limit of {MAX_TREE_DEPTH:,}"
            raise InputError(self._path, self._line, cause)
        element = _Element(name, attributes, self._line)
        if self._sentence:
            self._sentence.start(element)
        elif name == "sentence":
            self._sentence = _Sentence(self._path, element)
        elif name in ("cons", "tok"):
            raise InputError(self._path, self._line, f"<{name}> stands outside any <sentence>")

    def _end(self, name: str) -> None:
        self._depth -= 1
        if self._sentence and name == "sentence":
            self._finished.append(self._sentence.finish())
            self._sentence = None
        elif self._sentence:
            self._sentence.end()

    def _text(self, text: str) -> None:
        if self._sentence:
            self._sentence.text.append(text)
        elif text.replace("\ufeff", "").strip():  # joined files keep their byte-order marks
            cause = f"{text.strip()!r:.40} stands outside any <sentence>; {_HINT}"
            raise InputError(self._path, self._line, cause)


class _Sentence:
    """Builds one tree, and checks it."""

    def __init__(self, path: StrPath, element: _Element) -> None:
        self.open = [element]
        self.text: list[str] = []
        self._path = path
        self._status = element.attributes.get("parse_status", "success")
        self._words: list[str] = []
        self._nodes: list[Node] = []
        self._by_id: dict[str, int] = {}
        self._loose: set[int] = set()
        self._tokens: list[tuple[Node, _Element]] = []

    def start(self, element: _Element) -> None:
        if element.name not in ("cons", "tok") or self.open[-1].name == "tok":
            raise self._fault(element, f"<{element.name}> cannot stand inside <{self.open[-1].name}>")
        self._keep_loose_words()
        self.open.append(element)

    def end(self) -> None:
        element = self.open[-1]
        node = self._token(element) if element.name == "tok" else self._phrase(element)
        node.features = {key: value for key, value in element.attributes.items() if key not in _STRUCTURAL}
        self.open.pop()
        index = self._add(node)
        if "id" in element.attributes and self._by_id.setdefault(element.attributes["id"], index) != index:
            raise self._fault(element, f"the id {element.attributes['id']!r:.40} is used twice")

    def finish(self) -> HpsgTree | FailedParse:
        sentence = self.open[0]
        self._keep_loose_words()
        parsed = [node for node in sentence.daughters if node not in self._loose]
        if not self._words:
            return HpsgTree([], [])
        if self._status != "success":
            return FailedParse(self._words)
        if len(parsed) != 1:
            raise self._fault(sentence, f"a successful parse has one top phrase, but this has {len(parsed)}")
        for node, element in self._tokens:
            self._link_arguments(node, element)
        if len(sentence.daughters) > 1:
            top = parsed[0]
            whole = Node(self._nodes[top].cat, 0, len(self._words), {}, tuple(sentence.daughters), top, top)
            self._nodes.append(whole)
        return HpsgTree(self._words, self._nodes)

    def _keep_loose_words(self) -> None:
        """Enju leaves the final full stop, and all of a failed sentence, outside any <tok>."""
        for word in self._take_words():
            self._loose.add(self._add(self._leaf(word, "PN")))

    def _take_words(self) -> list[str]:
        words = "".join(self.text).split()
        self.text.clear()
        return words

    def _leaf(self, word: str, cat: str) -> Node:
        self._words.append(word)
        return Node(cat, len(self._words) - 1, len(self._words))

    def _add(self, node: Node) -> int:
        self.open[-1].daughters.append(len(self._nodes))
        self._nodes.append(node)
        return len(self._nodes) - 1

    def _token(self, element: _Element) -> Node:
        parts = self._take_words()
        if not parts:
            raise self._fault(element, "this <tok> has no word; stand-off output (-so) is not read")
        node = self._leaf(" ".join(parts), element.attributes.get("cat", ""))
        self._tokens.append((node, element))
        return node

    def _phrase(self, element: _Element) -> Node:
        self._keep_loose_words()
        if not element.daughters:
            raise self._fault(element, "this <cons> is empty")
        head = self._daughter(element, "head", element.daughters[0] if len(element.daughters) == 1 else None)
        sem_head = self._daughter(element, "sem_head", head)
        start = self._nodes[element.daughters[0]].start
        cat = element.attributes.get("cat", "")
        return Node(cat, start, len(self._words), {}, tuple(element.daughters), head, sem_head)

    def _daughter(self, element: _Element, attribute: str, default: int | None) -> int:
        name = element.attributes.get(attribute)
        daughter = default if name is None else self._by_id.get(name)
        if daughter is None or daughter not in element.daughters:
            found = "it is missing" if name is None else f"{name!r:.40} is none"
            raise self._fault(
                element, f"the {attribute} of a <cons> must be one of its daughters, but {found}"
            )
        return daughter

    def _link_arguments(self, node: Node, element: _Element) -> None:
        for role in ROLES:
            name = element.attributes.get(role, "")
            if name in self._by_id:
                node.arguments[role] = self._by_id[name]
            elif name not in _UNKNOWN_ARGUMENT:
                raise self._fault(element, f"{role} names {name!r:.40}, which is no id in this sentence")

    def _fault(self, element: _Element, cause: str) -> InputError:
        return InputError(self._path, element.line, cause)
