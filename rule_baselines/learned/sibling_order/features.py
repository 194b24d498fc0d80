"""What is known of two siblings, as short readable strings."""

from typing import NamedTuple

from rule_baselines.handwritten.mended_trees import lexicon
from rule_baselines.learned.sibling_order.families import Families
from rule_baselines.syntax.dependencies.dependency import DependencyTree

_CLASSES = {"VB": "verb", "MD": "verb", "JJ": "adjective", "IN": "preposition", "TO": "preposition"}
_AUXILIARIES = ("aux", "auxpass", "cop")
_RARE_LABELS = ("hortative", "polite", "condition", "item", "tag")
_CONDITIONS = ("if", "when", "unless")
_FINITE_VERB = "subject, and verb with no auxiliary"
# Where the links swap the first feature at a rate in this range, the second gets this weight too.
IMPLIED = (
    # News has too few questions, commands and claims, so there verb-final targets follow the hand rules.
    ("VERB dobj>", (0.58, 1), "settled by hand rules: swap", 10.0),
    ("VERB dobj>", (0.58, 1), "settled by hand rules: keep", -10.0),
    # A verb-first language often opens with an auxiliary that English lacks, which hides its order.
    (_FINITE_VERB, (1 / 3, 1 / 2), _FINITE_VERB, 1.2),
)
_SIZES = "0123344445555555"


class _Member(NamedTuple):
    role: str  # its label and its side of the head, or the head's class
    tag: str
    word: str
    opening: str
    size: str
    inside: str
    is_settled: bool


def describe_pairs(families: Families) -> list[list[str]]:
    """The same number of features for each of `families.pairs()`."""
    tree = families.tree
    members = [_member(tree, *one) for one in zip(families.heads, families.tops, families.words, strict=True)]
    is_question = "?" in tree.words[-2:]
    kinds = {head: _clause_kind(tree, head, is_question) for head in set(families.heads)}
    described = []
    for first, second in families.pairs():
        a, b, head = members[first], members[second], families.heads[first]
        rules = (
            "swap"
            if families.places[families.tops[first]] > families.places[families.tops[second]]
            else "keep"
        )
        kind = _class(tree.tags[head])
        gap = (
            "comma"
            if "," in tree.words[families.words[first][-1] : families.words[second][0]]
            else "no comma"
        )
        both = f"{a.role} {b.role}"
        is_condition = b.role == "advcl>" and b.opening in _CONDITIONS and a.role in ("VERB", "dobj>")
        is_settled = is_condition or a.is_settled or b.is_settled
        is_finite = (a.role, b.role) == ("nsubj<", "VERB") and kinds[head] in ("plain", "opened")
        described.append(
            [
                f"settled by hand rules: {rules}" if is_settled else _FINITE_VERB if is_finite else "open",
                "any pair",
                f"hand rules {rules}",
                f"hand rules {rules} under {kind}",
                both,
                f"{both} under {kind}",
                f"{both} under {tree.tags[head]}:{tree.labels[head]}",
                f"{both} under '{tree.words[head].lower()}'",
                f"{both} in {kinds[head]}",
                f"{both}, hand rules {rules}",
                f"{both}, {gap}",
                f"{both}, {'neighbours' if second == first + 1 else 'apart'}",
                f"{a.role} * under {kind}",
                f"* {b.role} under {kind}",
                f"{a.role}={a.word} *",
                f"* {b.role}={b.word}",
                f"{a.role}:{a.tag} *",
                f"* {b.role}:{b.tag}",
                f"{a.role}:{a.tag} {b.role}",
                f"{a.role} {b.role}:{b.tag}",
                f"{a.role}:{a.tag} {b.role}:{b.tag}",
                f"{a.role}={a.word} {b.role}",
                f"{a.role} {b.role}={b.word}",
                f"{a.role}[{a.opening}] {b.role}",
                f"{a.role} {b.role}[{b.opening}]",
                f"{a.role}#{a.size} {b.role}",
                f"{a.role} {b.role}#{b.size}",
                f"{a.role}({a.inside}) {b.role}",
                f"{a.role} {b.role}({b.inside})",
            ]
        )
    return described


def _class(tag: str) -> str:
    return _CLASSES.get(tag[:2], "noun")


def _member(tree: DependencyTree, head: int, top: int, words: list[int]) -> _Member:
    word, tag, first = tree.words[top].lower(), tree.tags[top], tree.words[words[0]].lower()
    role = _class(tag).upper() if top == head else f"{tree.labels[top]}{'<' if top < head else '>'}"
    if top < head and first in lexicon.WH_WORDS and tree.labels[top] in ("dobj", "attr", "pobj"):
        role = f"wh-{role}"
    is_open_class = tree.tags[words[0]][:2] in ("NN", "JJ", "VB", "CD", "RB")
    objects = [tree.tags[one] for one in tree.children[top] if tree.labels[one] in ("pobj", "pcomp")]
    inside = f"{word} {objects[0]}" if objects else "capital" if tree.words[top][0].isupper() else "small"
    size = _SIZES[len(words)] if len(words) < len(_SIZES) else "6"
    is_inverted = tree.labels[top] in _AUXILIARIES and any(
        top < one < head and "subj" in tree.labels[one] for one in tree.children[head]
    )
    is_asked = top < head and (role.startswith("wh-") or tree.labels[top] == "wh")
    opening = tree.tags[words[0]] if is_open_class else first
    return _Member(
        role, tag, word, opening, size, inside, is_inverted or is_asked or tree.labels[top] in _RARE_LABELS
    )


def _clause_kind(tree: DependencyTree, head: int, is_question: bool) -> str:
    """German's verb goes last after an auxiliary or a subordinator, and second after an opening phrase."""
    labels = [tree.labels[word] for word in tree.children[head] if word < head]
    parts = ["question"] if is_question else []
    if "mark" in labels or "relative" in labels:
        return " ".join([*parts, "subordinate"])
    parts += ["auxiliary"] if "aux" in labels or "auxpass" in labels else []
    subject = next((place for place, label in enumerate(labels) if "subj" in label), None)
    is_opened = subject and not {"punct", "cc"}.issuperset(labels[:subject])
    return " ".join([*parts, "subjectless" if subject is None else "opened" if is_opened else "plain"])
