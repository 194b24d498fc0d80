"""Steps for `sibling-order` alone, since the orders of `precedence-tuned-v2` may not change."""

from rule_baselines.handwritten.mended_trees import lexicon
from rule_baselines.handwritten.mended_trees.editor import Editor
from rule_baselines.syntax.dependencies.dependency import ROOT
from rule_baselines.syntax.dependencies.projective import projective_families

# A translator takes each of these as one word.
IDIOMS = """
    above all, after all, as well, at all, at best, at first, at large, at last, at least, at most, at once,
    at present, at times, at worst, by far, by now, by the way, for example, for good, for instance, for now,
    for sure, in fact, in general, in particular, in short, in turn, in vain, of course, on purpose, so far
"""
_IDIOMS_BY_OPENING = {tuple(idiom.split()[:2]): idiom.split() for idiom in IDIOMS.split(",")}
GLUED = "glued"
_VALUES = ("true", "false", "none", "null")


def idioms(tree: Editor) -> None:
    """`glued`: the rest of "at once", but not of "at first sight". The whole is an adverb."""
    for start in tree.indices:
        idiom = _IDIOMS_BY_OPENING.get(tuple(tree.lowered[start : start + 2]))
        if not idiom or tree.lowered[start : start + len(idiom)] != idiom:
            continue
        words = range(start, start + len(idiom))
        tops = [word for word in words if tree.heads[word] not in words]
        if tree.word(words.stop) in ("as", "of") or len({tree.heads[word] for word in tops}) > 1:
            continue
        if any(one > words[-1] for word in words for one in tree.dependents(word, "pobj", "conj", "prep")):
            continue
        top = tops[0]
        for word in words:
            if word != top:
                tree.attach(word, top, GLUED)
                for dependent in tree.dependents(word):
                    tree.attach(dependent, top)
        if tree.heads[top] != ROOT:
            tree.tags[top], tree.labels[top] = "RB", "advmod"


def unbroken_phrases(tree: Editor) -> None:
    """Lift what other words cut off from its head, so that a tree in which nothing swaps keeps its order."""
    for head, family in projective_families(tree.tree(), {}):
        for word in family:
            if word != head != tree.heads[word] and tree.labels[word] != "punct":
                tree.attach(word, head)


def returned_values(tree: Editor) -> None:
    """In "Return True if it exists", the first word is the verb, and the value is its object."""
    verb, value = 0, 1
    is_verb = tree.word(verb) in lexicon.COMMANDS or lexicon.verb_stem(tree.word(verb)) in lexicon.COMMANDS
    if not is_verb or tree.word(value) not in _VALUES or not tree.words[value][0].isupper():
        return
    if tree.root not in (verb, value):
        if not tree.dependents(tree.root, "mark"):
            return
        tree.attach(tree.root, verb, "advcl")
    if tree.root == value:
        tree.replace(value, verb, "dobj")
    if tree.root == verb:
        tree.tags[verb], tree.tags[value] = "VB", "NNP"
        tree.attach(value, verb, "dobj")
        for clause in tree.dependents(value, "advcl", "ccomp"):
            tree.attach(clause, verb, "advcl")
