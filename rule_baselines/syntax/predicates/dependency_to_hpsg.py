"""Derive binary phrases and predicate-argument structures in Enju's style from a dependency tree.

Categories, schemata and predicate types follow the Enju 2.4 output specification. What dependencies do not
tell is absent: base forms, lexical entries, traces, and the subjects of infinitives. Coordination nests to
the left. A non-projective dependent is lifted until its phrase is contiguous.

    Word                     Type                        Arguments
    verb, copula             verb_arg1 to verb_arg1234   subject, then complements
    auxiliary                aux_arg12                   subject, verb phrase
    preposition              prep_arg12                  what it modifies, its complement
    subordinator             conj_arg12                  what it modifies, its complement
    "that", infinitival "to" comp_arg1                   the clause
    determiner               det_arg1                    what it modifies
    adjective, adverb        adj_arg1                    what it modifies
    modifying noun           noun_arg1                   what it modifies
    punctuation              punct_arg1                  what it modifies
    "and"                    coord_arg12                 left part, right part
    comma of an apposition   app_arg12                   left part, right part
    "'s"                     poss_arg12                  possessed, possessor
    relative pronoun         relative_arg1               the antecedent
    opening bracket          lparen_arg123               what it follows, content, closing bracket

A passive's subject is arg2, and its "by" phrase (lgs_arg2) is arg1.
"""

from dataclasses import dataclass, field

from rule_baselines.syntax.dependencies.dependency import DependencyTree
from rule_baselines.syntax.predicates.hpsg import HpsgTree, Node
from rule_baselines.syntax.predicates.hpsg_attachment import CLOSERS, Attachment, Kind, attachments, prepare
from rule_baselines.syntax.predicates.hpsg_lexicon import classify, verb_features

_SATURATED = {"PN": "PN", "PRT": "PRT", "CONJ": "CONJP"}
_PREDICATIVE = ("attr", "acomp", "oprd")
# Arguments that a predicate type has even where the sentence does not name them.
_ALWAYS = {
    "verb": "1", "adj": "1", "det": "1", "punct": "1", "comp": "1", "relative": "1",
    "aux": "12", "prep": "12", "conj": "12", "coord": "12", "app": "12", "poss": "12", "lparen": "123",
}  # fmt: skip


def to_hpsg(tree: DependencyTree) -> HpsgTree:
    """Derive a tree in the style of the Enju parser.

    Args:
        tree: Stanford's basic dependencies, as our readers and parser give them.
    """
    return _Derivation(prepare(tree)).run() if tree.words else HpsgTree([], [])


@dataclass(slots=True)
class _Phrase:
    """A word's phrase as it grows."""

    node: int
    # The (word, role) pairs that the phrase's subject fills; without one, those that its modifiee fills.
    subject_roles: list[tuple[int, str]] = field(default_factory=list)
    modifiee_roles: list[tuple[int, str]] = field(default_factory=list)
    complements: int = 0


class _Derivation:
    def __init__(self, tree: DependencyTree) -> None:
        self.tree = tree
        self.nodes: list[Node] = []  # word i is node i
        self.stems: list[str] = []
        self.phrases: dict[int, _Phrase] = {}
        for word, tag in enumerate(tree.tags):
            cat, stem = classify(tree, word)
            features = {"pos": tag, **(verb_features(tree, word) if cat == "V" else {})}
            if tree.labels[word] in _PREDICATIVE:
                features["type"] = "pred"
            self.nodes.append(Node(cat, word, word + 1, features))
            self.stems.append(stem)

    def run(self) -> HpsgTree:
        for word in reversed(self.tree.top_down()):
            self.phrases[word] = self._build(word)
        for word, stem in enumerate(self.stems):
            node = self.nodes[word]
            numbers = {*_ALWAYS.get(stem, ""), *(role[3] for role in node.arguments if role != "mod")}
            if self._is_passive(word):
                numbers.add("2")
            modifies = "_mod" if "mod" in node.arguments else ""
            node.features["pred"] = f"{stem}{modifies}_arg{''.join(sorted(numbers)) or 0}"
        return HpsgTree(self.tree.words, self.nodes)

    def _build(self, word: int) -> _Phrase:
        cat, stem = self.nodes[word].cat, self.stems[word]
        pending = list(attachments(self.tree, word)) if self.tree.children[word] else []
        complements = sum(one.kind is Kind.COMPLEMENT for one in pending)
        is_open = complements or (cat == "N" and self.tree.tags[word].startswith("NN"))
        is_open = is_open or stem in ("aux", "conj", "comp", "poss") or self.tree.labels[word] == "cop"
        phrase = _Phrase(self._project(word, _SATURATED.get(cat) or cat + ("X" if is_open else "P")))
        if cat == "V" and stem == "verb":
            phrase.subject_roles = [(word, "arg2" if self._is_passive(word) else "arg1")]
            phrase.modifiee_roles = [(word, "mod")]
        elif cat == "ADJ":
            phrase.subject_roles = [(word, "arg1")]
        if stem in ("noun", "adj", "det", "prep", "punct", "relative"):
            phrase.modifiee_roles = [(word, "arg1")]

        for attachment in pending:
            if attachment.kind is Kind.COMPLEMENT:
                complements -= 1
                self._add_complement(word, phrase, attachment.words[0], is_last=not complements)
            else:
                self._attach(word, phrase, attachment)
        self._close_noun(phrase)
        return phrase

    def _attach(self, word: int, phrase: _Phrase, attachment: Attachment) -> None:
        first, *others = attachment.words
        match attachment.kind:
            case Kind.MODIFIER:
                self._add_modifier(phrase, first)
            case Kind.SPECIFIER:
                self._fill(self.phrases[first].modifiee_roles, phrase.node)
                phrase.node = self._join("NP", "spec_head", phrase.node, self.phrases[first].node)
            case Kind.SUBJECT:
                self._add_subject(phrase, first)
            case Kind.AUXILIARY:
                for negation in others:
                    self._add_modifier(self.phrases[first], negation)
                self._add_function_word(phrase, first)
            case Kind.MARKER:
                self._add_function_word(phrase, first)
            case Kind.NAME_PART:
                part = self.phrases[first].node
                if self.stems[word] == "noun":
                    self._fill([(word, "arg1")], part)
                    phrase.modifiee_roles = self.phrases[first].modifiee_roles
                phrase.node = self._join(self._cat(phrase), "mod_head", part, phrase.node)
            case Kind.POSSESSIVE:
                self._close_noun(phrase)
                self._fill([(first, "arg2")], phrase.node)
                phrase.node = self._join("DP", "comp_head", self.phrases[first].node, phrase.node)
                phrase.modifiee_roles = [(first, "arg1")]
            case Kind.CONJUNCT:
                self._add_conjunct(phrase, attachment.words)
            case Kind.APPOSITION | Kind.PARENTHESIS:
                self._add_aside(phrase, attachment)

    def _add_complement(self, word: int, phrase: _Phrase, dependent: int, is_last: bool) -> None:
        complement = self.phrases[dependent]
        role = 2 + phrase.complements + self._is_passive(word)
        phrase.complements += 1
        if role <= 4:
            self._fill([(word, f"arg{role}")], complement.node)
        cat = self._cat(phrase)
        if is_last and cat.endswith("X") and cat != "NX":
            cat = cat[:-1] + "P"
        sem_head = complement.node if self.stems[word] == "lgs" else None
        phrase.node = self._join(cat, "head_comp", phrase.node, complement.node, sem_head)

    def _add_modifier(self, phrase: _Phrase, dependent: int) -> None:
        modifier = self.phrases[dependent]
        label, head = self.tree.labels[dependent], self.tree.heads[dependent]
        is_on_left = self.nodes[modifier.node].start < self.nodes[phrase.node].start
        schema = "mod_head" if is_on_left else "head_mod"
        if self.stems[dependent] == "lgs":
            self._fill([(head, "arg1")], modifier.node)
            schema = schema if is_on_left else "head_comp"
        elif label == "rcmod":
            relatives = [word for word in self.tree.children[dependent] if self.stems[word] == "relative"]
            self._fill([*modifier.subject_roles, *((word, "arg1") for word in relatives)], phrase.node)
            self.nodes[modifier.node].features.setdefault("xcat", "REL")
            schema = schema if is_on_left else "head_relative"
        elif label in ("partmod", "infmod", "amod") and modifier.subject_roles:
            self._fill(modifier.subject_roles, phrase.node)
        elif self.stems[dependent] != "relative":
            self._fill(modifier.modifiee_roles, phrase.node)
        phrase.node = self._join(self._cat(phrase), schema, phrase.node, modifier.node)

    def _add_subject(self, phrase: _Phrase, dependent: int) -> None:
        subject = self.phrases[dependent].node
        is_relative = self.stems[dependent] == "relative"
        if not is_relative:  # the antecedent takes a relative pronoun's roles
            self._fill(phrase.subject_roles, subject)
            phrase.subject_roles = []
        phrase.node = self._join("S", "filler_head" if is_relative else "subj_head", phrase.node, subject)

    def _add_function_word(self, phrase: _Phrase, word: int) -> None:
        """An auxiliary, copula, complementizer or conjunction heads the phrase that it depends on."""
        stem, cat = self.stems[word], self.nodes[word].cat
        self._fill([(word, "arg1" if stem == "comp" else "arg2")], phrase.node)
        sem_head = phrase.node if stem in ("aux", "comp") else None
        phrase.node = self._join(cat + "P", "head_comp", self.phrases[word].node, phrase.node, sem_head)
        if stem == "conj":
            phrase.modifiee_roles = [(word, "arg1")]
        elif stem != "comp":
            phrase.subject_roles.append((word, "arg1"))

    def _add_conjunct(self, phrase: _Phrase, words: list[int]) -> None:
        self._close_noun(phrase)
        conjunct = self.phrases[words[-1]]
        right = conjunct.node
        if len(words) == 2:
            self._relate(words[0], "coord", [phrase.node, right])
            link = self.phrases[words[0]].node
            self.nodes[words[0]].cat, self.nodes[link].cat = "CONJ", "CONJP"
            right = self._join("COOD", "coord_right", link, right)
        phrase.node = self._join(self._cat(phrase), "coord_left", phrase.node, right)
        self.nodes[phrase.node].features["xcat"] = "COOD"
        phrase.subject_roles += conjunct.subject_roles

    def _add_aside(self, phrase: _Phrase, attachment: Attachment) -> None:
        mark, *content = attachment.words
        parts = [self.phrases[word].node for word in content]
        arguments = [phrase.node, parts[0]]
        if len(content) > 1 and self.tree.words[content[-1]] in CLOSERS:
            arguments.append(parts[-1])
        self._relate(mark, "app" if attachment.kind is Kind.APPOSITION else "lparen", arguments)
        aside = self.phrases[mark].node
        for part in parts:
            aside = self._join("PN", "head_comp", aside, part)
        phrase.node = self._join(self._cat(phrase), "head_mod", phrase.node, aside)

    def _close_noun(self, phrase: _Phrase) -> None:
        if self._cat(phrase) == "NX":
            phrase.node = self._project(phrase.node, "NP")
            self.nodes[phrase.node].features["schema"] = "empty_spec_head"

    def _is_passive(self, word: int) -> bool:
        return self.nodes[word].features.get("voice") == "passive"

    def _cat(self, phrase: _Phrase) -> str:
        return self.nodes[phrase.node].cat

    def _relate(self, word: int, stem: str, arguments: list[int]) -> None:
        self.stems[word] = stem
        self.nodes[word].arguments = {f"arg{number}": node for number, node in enumerate(arguments, start=1)}

    def _fill(self, roles: list[tuple[int, str]], argument: int) -> None:
        for word, role in roles:
            self.nodes[word].arguments.setdefault(role, argument)

    def _project(self, daughter: int, cat: str) -> int:
        below = self.nodes[daughter]
        self.nodes.append(Node(cat, below.start, below.end, {}, (daughter,), daughter, daughter))
        return len(self.nodes) - 1

    def _join(self, cat: str, schema: str, head: int, other: int, sem_head: int | None = None) -> int:
        left, right = (head, other) if self.nodes[head].start < self.nodes[other].start else (other, head)
        start, end = self.nodes[left].start, self.nodes[right].end
        meaning = head if sem_head is None else sem_head
        self.nodes.append(Node(cat, start, end, {"schema": schema}, (left, right), head, meaning))
        return len(self.nodes) - 1
