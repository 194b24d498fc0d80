"""Constituent reordering: Lee, Zhao and Luo (2010), sections 4.3 to 4.6, and section 5 for RO2.

A rule matches all of a phrase's children, and a label matches with any further function tags. Where the paper
is silent:

- Rules do not see punctuation. It stays at a phrase's edge, and between neighbours that stay neighbours;
  otherwise it follows the phrase that it introduced.
- Head rules 4 and 5 are tried before rule 3, which would otherwise leave them nothing to match.
- IN includes a preposition tagged TO, and RP the PRT phrase around it. RB is any adverb that stands bare in a
  VP, which in Penn trees is nearly always "not".
- Context-sensitive rule 1 looks through auxiliaries, so that Figure 2 comes out whichever VP holds the
  clause. Rule 2 is printed with a bracket that has no label and no verb beside it; here it is any phrase that
  ends the VP. Without `under_auxiliaries` in rule 1, a clause below an auxiliary is left to rule 2.

We depart in the parser: from text and CoNLL-U, the trees and their function tags are derived from
dependencies.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.config_files import load_document
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.reorderer import digest
from preorder_nn.core.reordering import Proposal
from preorder_nn.core.text.structure.layout import lay_out
from rule_baselines.handwritten.constituent_rules import FORMAT_VERSION, Rule, RuleFile, Stage
from rule_baselines.handwritten.tree_patterns import ANY, Bindings, Matcher, Pattern
from rule_baselines.syntax.dependencies.dependency import FailedParse
from rule_baselines.syntax.dependency_to_penn import as_constituency
from rule_baselines.syntax.phrases.constituency import ConstituencyTree
from rule_baselines.syntax.phrases.penn_labels import CLOSING_TAGS, OPENING_TAGS, PUNCTUATION_TAGS
from rule_baselines.teacher import Teacher

_SEPARATOR_TAGS = PUNCTUATION_TAGS - CLOSING_TAGS


class Constituent(Teacher[ConstituencyTree]):
    """The phrase-structure rules of Lee et al. (2010) for Japanese.

    They are the paper's RO1: Tables 1 to 3 and the subject marker.

    Args:
        path: A rule file to use in place of the bundled one.
        **options: The options of `Teacher` and `BaseReorderer`.
    """

    name = "constituent"
    languages = ("en", "ja")
    has_markers = True
    input_formats = ("conllu", "ptb")
    adapt = staticmethod(as_constituency)

    def __init__(self, *, path: StrPath | None = None, **options: Any) -> None:
        super().__init__(**options)
        path = Path(__file__).with_name("rules") / f"{self.name}.yaml" if path is None else path
        self.rule_file = load_document(path, RuleFile, newest_version=FORMAT_VERSION)
        if self.markers and not self.rule_file.markers:
            raise InputError(path, None, "these rules have no markers to insert; leave that option out")
        self._stages = [self._by_category(stage) for stage in self.rule_file.stages]

    def _by_category(self, stage: Stage) -> dict[str, list[Rule]]:
        """The rules that can match a phrase of each category; under ANY, of all the others."""
        classes = self.rule_file.classes
        matched = [{rule.pattern.category, *classes.get(rule.pattern.category, ())} for rule in stage.rules]
        return {
            category: [rule for rule, own in zip(stage.rules, matched, strict=True) if own & {category, ANY}]
            for category in {ANY}.union(*matched)
        }

    def settings(self) -> dict[str, str]:
        return {"rules": digest(self.rule_file.model_dump_json()), **super().settings()}

    def constituents(self, lines: Sequence[str]) -> list[list[tuple[str, list[int]]]]:
        """Each line's tags and phrases before any rule, bottom-up, as labels with their words' indices."""
        layouts = [lay_out(self.splitter(line)) for line in lines]
        trees = iter(self.parser.parse([piece for layout in layouts for piece in layout.plain_pieces()]))
        found: list[list[tuple[str, list[int]]]] = [[] for _ in lines]
        for own, layout in zip(found, layouts, strict=True):
            for piece, parse in zip(layout.pieces, trees, strict=False):
                if not isinstance(parse, FailedParse):
                    tree, words = self.adapted(parse), [[index] for index in piece]
                    for phrase in tree.phrases:
                        words.append([index for child in tree.children[phrase] for index in words[child]])
                    own += zip(tree.categories, words, strict=True)
        return found

    def propose_tree(self, tree: ConstituencyTree) -> Proposal:
        matcher = Matcher(tree, self.rule_file.classes)
        fired = []
        for stage in self._stages:
            for phrase in tree.phrases:
                for rule in stage.get(tree.categories[phrase], stage[ANY]):
                    bindings = matcher.match(rule.pattern, phrase, rule.under_auxiliaries)
                    if bindings is not None:
                        if _rewrite(matcher, rule, phrase, bindings):
                            fired.append(f"{rule.name} at {tree.words[tree.head_words[phrase]]!r}")
                        break
        markers = list(self._markers(matcher)) if self.markers else []
        return Proposal(tree.linearize(matcher.children), markers, rules=fired)

    def _markers(self, matcher: Matcher) -> Iterator[tuple[int, str]]:
        tree = matcher.tree
        for pattern, marker in self.rule_file.marked:
            # A phrase and the same phrase in quotation marks may end in the same word.
            ends = {
                _last_word(matcher, node) for node in range(tree.root + 1) if matcher.has_label(pattern, node)
            }
            yield from ((word, marker) for word in sorted(ends))


class ConstituentRO2(Constituent):
    """Lee et al.'s rules for Japanese, with the four more of the paper's RO2.

    Those are the rules of Table 8, which join the modifier rules. The arguments are those of `Constituent`.
    """

    name = "constituent-ro2"


def _last_word(matcher: Matcher, node: int) -> int:
    """In the new order, short of a closing comma."""
    while not matcher.tree.is_word(node):
        children = matcher.children[node]
        solid = [child for child in children if matcher.tree.categories[child] not in _SEPARATOR_TAGS]
        node = (solid or children)[-1]
    return node


def _rewrite(matcher: Matcher, rule: Rule, phrase: int, bindings: Bindings) -> bool:
    """Give each phrase that the rule opens its new children. False if they are the old ones."""
    brackets: list[tuple[int, Pattern]] = [(phrase, rule.result)]
    brackets += [
        (bindings[f"({part.symbol}"][0], part) for part in rule.result.descendants() if part.children
    ]
    contents = {
        node: [child for part in bracket.children for child in bindings[part.symbol]]
        for node, bracket in brackets
    }
    # An XP* that matched nothing must not leave a phrase without words.
    if not all(contents.values()) or all(matcher.content(node) == new for node, new in contents.items()):
        return False
    punctuation = _Punctuation(matcher.tree)
    edges = {node: punctuation.take_from(matcher.children[node]) for node in contents}
    punctuation.settle(list(contents.values()))
    for node, content in contents.items():
        leading, trailing = edges[node]
        matcher.children[node] = [*leading, *punctuation.around(content), *trailing]
    return True


class _Punctuation:
    """Ties the marks inside the rewritten phrases to the children that they move with."""

    def __init__(self, tree: ConstituencyTree) -> None:
        self._categories = tree.categories
        self._before: dict[int, list[int]] = {}
        self._after: dict[int, list[int]] = {}
        self._separators: list[tuple[int, list[int], int]] = []

    def take_from(self, children: Sequence[int]) -> tuple[Sequence[int], Sequence[int]]:
        """Note the inner marks. Returns those that stay at the two edges."""
        tags = [self._categories[child] for child in children]
        places = [place for place, tag in enumerate(tags) if tag not in PUNCTUATION_TAGS]
        if not places:
            return children, ()
        first, last = places[0], places[-1]
        for left, right in pairwise(places):
            start = max((at for at in range(left, right) if tags[at] in CLOSING_TAGS), default=left) + 1
            end = min((at for at in range(start, right) if tags[at] in OPENING_TAGS), default=right)
            self._after[children[left]] = list(children[left + 1 : start])
            self._before[children[right]] = list(children[end:right])
            self._separators.append((children[left], list(children[start:end]), children[right]))
        # A mark at the edge goes with its neighbour if its partner is inside.
        unclosed = sum((tag in OPENING_TAGS) - (tag in CLOSING_TAGS) for tag in tags[first:last])
        start, end = first, last + 1
        if unclosed > 0:
            end = next((at for at in range(last, len(tags)) if tags[at] in CLOSING_TAGS), last) + 1
        elif unclosed < 0:
            start = max((at for at in range(first) if tags[at] in OPENING_TAGS), default=first)
        self._before[children[first]] = list(children[start:first])
        self._after[children[last]] = list(children[last + 1 : end])
        return children[:start], children[end:]

    def settle(self, contents: list[list[int]]) -> None:
        neighbours = {pair for content in contents for pair in pairwise(content)}
        last = {content[-1] for content in contents}
        for left, marks, right in self._separators:
            if (left, right) in neighbours or right in last:
                self._before[right][:0] = marks
            else:
                self._after[right] += marks

    def around(self, content: list[int]) -> list[int]:
        return [node for child in content for node in (*self._before[child], child, *self._after[child])]
