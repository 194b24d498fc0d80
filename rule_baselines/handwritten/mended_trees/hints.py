"""Parse commands, headlines and questions again, reworded so that the parser finds their verb.

The rewording is for the parser alone: its tree is carried back to the words as they were.
"""

from collections.abc import Callable, Sequence

from rule_baselines.handwritten.mended_trees import lexicon
from rule_baselines.handwritten.mended_trees.editor import Editor
from rule_baselines.syntax.dependencies.dependency import ROOT, DependencyTree

# What the parser sees for each word: any helper words, then the word's own stand-in.
Rewording = dict[int, list[str]]
# A hint returns nothing if the first parse gives no cause for it.
Hint = Callable[[Editor], Rewording | None]

_FINITE = ("VBZ", "VBD", "VBP", "MD")
_SUBJECT_ENDS = ("NN", "NNS", "NNP", "NNPS", "PRP", "CD")
_LONGEST_HEADLINE = 16


def _content(tree: Editor) -> list[int]:
    return [word for word in tree.indices if any(map(str.isalnum, tree.words[word]))]


def _has_main_verb(tree: Editor) -> bool:
    return tree.is_clause(tree.root)


def _is_title(tree: Editor) -> bool:
    return len(tree.words) <= _LONGEST_HEADLINE and lexicon.STOPS.isdisjoint(tree.words[-2:])


def _in_lower_case(tree: Editor) -> Rewording:
    """Title Case makes every word a name to the tagger."""
    long = [word for word in tree.words[1:] if len(word) > 3 and word.isalpha()]
    if not long or not all(word[0].isupper() for word in long):
        return {}
    return {word: [tree.lowered[word]] for word in tree.indices[1:]}


def _is_statement(tree: Editor, first: int) -> bool:
    """Whether the parse, which takes the word `first` for no command, has a main verb to be trusted."""
    root = tree.root
    if tree.tags[root] in ("VBD", "VBN") or tree.dependents(root, "aux", "auxpass", "cop"):
        return True
    if tree.lowered[root] in lexicon.AUXILIARIES or (tree.tags[first] == "VB" and tree.is_verb(root)):
        return True
    if tree.tags[root] == "VBZ":  # not "Install updates automatically"
        return bool(tree.dependents(root, "dobj", "ccomp", "xcomp")) or (
            root > first + 1 and not _is_title(tree)
        )
    return tree.tags[root] == "VBP" and root > first + 1  # not "Press Enter"


def command(tree: Editor) -> Rewording | None:
    """The command "Open file" is read as "You must open file"."""
    content = _content(tree)
    if content and tree.lowered[content[0]] == "please":
        content = content[1:]
    if len(content) < 2 or tree.lowered[verb := content[0]] not in lexicon.COMMANDS:
        return None
    if (verb == tree.root and tree.is_verb(verb)) or tree.word(verb + 1) in ("of", "not", "'s", ",", "-"):
        return None
    if _is_statement(tree, verb) or (len(content) == 2 and tree.tags[content[1]] == "JJ"):
        return None
    return _in_lower_case(tree) | {verb: ["You", "must", tree.lowered[verb]]}


def question(tree: Editor) -> Rewording | None:
    """The question "Does the train stop?" is read as "Does the train not stop?"."""
    content = _content(tree)
    if "?" not in tree.words[-2:] or not content:
        return None
    opening = content[: 4 if tree.lowered[content[0]] in lexicon.WH_WORDS else 1]
    auxiliary = next((word for word in opening if tree.lowered[word] in lexicon.DO | lexicon.MODALS), None)
    if auxiliary is None or (tree.labels[auxiliary] == "aux" and tree.is_clause(tree.heads[auxiliary])):
        return None
    for word in content:
        follows_subject = word > auxiliary + 1 and tree.tags[word - 1] in _SUBJECT_ENDS
        is_compound = tree.word(word + 1) in lexicon.VERBS and not tree.children[word]  # "the bus stop close"
        if follows_subject and tree.lowered[word] in lexicon.VERBS and not is_compound:
            return {word: ["not", tree.lowered[word]]}
    return None


def headline(tree: Editor) -> Rewording | None:
    """The headline "Firm to cut jobs" is read as "Firm will cut jobs", and "Man held" as "Man was held"."""
    if not _is_title(tree) or any(tag in _FINITE for tag in tree.tags):
        return None
    word = next((one for one in tree.indices if not tree.tags[one].startswith(("NN", "JJ", "POS", "CD"))), 0)
    is_found = tree.root in (word, tree.heads[word]) and _has_main_verb(tree)
    if not word or is_found or not tree.tags[word - 1].startswith("NN"):
        return None
    if tree.lowered[word] == "to" and tree.lowered[word - 1] not in lexicon.TAKE_INFINITIVES:
        is_verb = tree.word(word + 1) in lexicon.VERBS or tree.tags[word + 1 : word + 2] == ["VB"]
        return _in_lower_case(tree) | {word: ["will"]} if is_verb else None
    if tree.tags[word] in ("VBN", "VBD") and tree.lowered[word] in lexicon.HEADLINE_PARTICIPLES:
        return _in_lower_case(tree) | {word: ["was", tree.lowered[word]]}
    return None


def hidden_verb(tree: Editor) -> Rewording | None:
    """The statement "Storm hits coast" is read as "Storm will hit coast"."""
    if _has_main_verb(tree) or any(
        tree.tags[word] in _FINITE and tree.subjects(word) for word in tree.indices
    ):
        return None
    content, is_title = _content(tree), _is_title(tree)
    lowered = _in_lower_case(tree) if is_title else {}
    for word in content[1 : -1 if is_title else None]:
        before, text = tree.lowered[word - 1], tree.lowered[word]
        if tree.word(word + 1) in ("of", ",", "and", "'", "-") or (tree.words[word] != text and not lowered):
            continue
        if tree.tags[word - 1].startswith("NN") or before in lexicon.SUBJECT_PRONOUNS:
            is_plural = tree.tags[word - 1] in ("NNS", "NNPS") or before in ("i", "you", "we", "they")
            if stem := (text if text in lexicon.VERBS else None) if is_plural else lexicon.verb_stem(text):
                return lowered | {word: ["will", stem]}
    return None


HINTS: tuple[Hint, ...] = (command, question, headline, hidden_verb)


def find_rewording(tree: DependencyTree, hints: Sequence[Hint] = HINTS) -> Rewording | None:
    """The rewording of the first hint that has one."""
    editor = Editor(tree)
    return next(filter(None, (hint(editor) for hint in hints)), None)


def reworded(words: Sequence[str], rewording: Rewording) -> list[str]:
    return [shown for index, word in enumerate(words) for shown in rewording.get(index, [word])]


def carry_back(words: list[str], rewording: Rewording, parsed: DependencyTree) -> DependencyTree | None:
    """The tree of the reworded sentence without its helpers; None if one of them is a head."""
    index_of: dict[int, int] = {ROOT: ROOT}
    place = -1
    for index in range(len(words)):
        place += len(rewording.get(index, [""]))
        index_of[place] = index
    places = list(index_of)[1:]
    if any(parsed.heads[place] not in index_of for place in places):
        return None
    return DependencyTree(
        words,
        [parsed.tags[place] for place in places],
        [index_of[parsed.heads[place]] for place in places],
        [parsed.labels[place] for place in places],
    )
