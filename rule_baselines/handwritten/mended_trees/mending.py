"""Mend attachments that parsers often get wrong, or that would tear a phrase once words move."""

from rule_baselines.handwritten.mended_trees import lexicon
from rule_baselines.handwritten.mended_trees.editor import Editor
from rule_baselines.syntax.dependencies.dependency import ROOT

_AFTER_THE_CLAUSE = ("punct", "cc", "conj", "parataxis", "tag", "condition", "aside", "etc", "speech")


def reporting_verbs(tree: Editor) -> None:
    """In '" Yes , " says Mike', the noun after the verb is its subject."""
    for speech in tree.labelled("speech"):
        verb = tree.heads[speech]
        if speech > verb:
            continue
        if not tree.is_verb(verb) or tree.labels[verb] in ("amod", "nn"):
            tree.tags[verb] = "VBD"
            if tree.heads[verb] > verb:
                tree.attach(tree.heads[verb], verb, "nsubj")
        if not tree.subjects(verb):
            for noun in tree.dependents(verb, "dobj")[:1]:
                tree.labels[noun] = "nsubj"


def list_items(tree: Editor) -> None:
    """After "comprising:", "a sensor disposed in it" is a noun phrase, not a sentence."""
    for item in tree.labelled("item"):
        nouns = tree.dependents(item, "nsubj", "nsubjpass")
        if nouns and tree.tags[item] in ("VBN", "VBD", "VBG") and not tree.dependents(item, "aux", "auxpass"):
            tree.attach(item, nouns[0], "partmod")
            for word in tree.dependents(item):
                if word < nouns[0] or tree.labels[word] == "condition":
                    tree.attach(word, nouns[0])


def mistagged_verbs(tree: Editor) -> None:
    """What has a subject and "does" or a modal is a verb, whatever its tag."""
    for word in tree.labelled("aux"):
        head = tree.heads[word]
        if (
            tree.lowered[word] in lexicon.DO | lexicon.MODALS
            and not tree.is_clause(head)
            and tree.subjects(head)
        ):
            tree.tags[head] = "VB"


def fronted_auxiliaries(tree: Editor) -> None:
    """In a question, "does" is the auxiliary of the verb after the subject, and no verb of its own."""
    root = tree.root
    if tree.lowered[root] in lexicon.DO | lexicon.MODALS and "?" in tree.words[root:]:
        verbs = [word for word in tree.children[root] if word > root and tree.tags[word] in ("VB", "VBP")]
        if verbs and all(subject > root for subject in tree.subjects(root)):
            tree.replace(root, verbs[0], "aux")


def prepositions(tree: Editor) -> None:
    """Whatever has the object of a preposition is one, as "near" or "due" may be."""
    for word in tree.labelled("prep"):
        if not tree.is_verb(word) and tree.dependents(word, "pobj", "pcomp", "advmod"):
            tree.tags[word] = "IN"


def conjuncts(tree: Editor) -> None:
    """What follows a conjunction is a conjunct, as in "good, but far from perfect"."""
    for conjunction in tree.labelled("cc"):
        head = tree.heads[conjunction]
        later = [word for word in tree.children[head] if word > conjunction and tree.labels[word] != "punct"]
        if head < conjunction and later and not any(tree.labels[word] == "conj" for word in later):
            first = next((word for word in later if tree.labels[word] not in ("neg", "advmod")), later[0])
            if tree.labels[first] not in _AFTER_THE_CLAUSE:
                tree.labels[first] = "conj"
                for word in later[: later.index(first)]:
                    tree.attach(word, first, "advmod")


def main_clauses(tree: Editor) -> None:
    """A clause with a subject of its own, after ", and" or ", but", is joined to the main clause."""
    for clause in tree.labelled("conj"):
        head = top = tree.heads[clause]
        links = [word for word in tree.dependents(head, "cc") if head < word < clause][-1:]
        if not links or tree.word(links[0] - 1) != "," or not tree.subjects(clause):
            continue
        while tree.heads[top] != ROOT and tree.labels[top] not in ("speech", "aside", "parataxis", "ccomp"):
            if tree.heads[top] > top:
                break
            top = tree.heads[top]
        if top != head and tree.is_clause(top) and tree.subtree(top)[-1] <= tree.subtree(clause)[-1] + 2:
            for word in (*links, clause):
                tree.attach(word, top)


def late_modifiers(tree: Editor) -> None:
    """What follows the second of two clauses belongs to the second."""
    for clause in tree.labelled("conj"):
        head = tree.heads[clause]
        if head < clause and tree.is_clause(head):
            for word in tree.dependents(head):
                if word > clause and tree.labels[word] == "conj":
                    break
                if word > clause and tree.labels[word] not in _AFTER_THE_CLAUSE:
                    tree.attach(word, clause)


def shared_objects(tree: Editor) -> None:
    """In "buys and sells cars", the object is that of both verbs."""
    for second in tree.labelled("conj"):
        first = tree.heads[second]
        is_alike = tree.is_verb(first) and tree.tags[first] == tree.tags[second]
        is_next = second == first + 2 and tree.labels[first + 1] == "cc"
        if is_next and is_alike and tree.lowered[first] not in lexicon.LEAD_IN_VERBS:
            for word in tree.dependents(second, "dobj", "prep", "advcl"):
                tree.attach(word, first)


def asides_of_phrases(tree: Editor) -> None:
    """A bracket after "the Battle of Sekigahara" explains the whole name."""
    for aside in tree.labelled("aside"):
        noun = tree.heads[aside]
        while tree.labels[noun] == "pobj" and tree.lowered[preposition := tree.heads[noun]] == "of":
            above = tree.heads[preposition]
            if (
                above == ROOT
                or not tree.tags[above].startswith("NNP")
                or tree.subtree(noun)[-1] > tree.subtree(aside)[-1]
            ):
                break
            noun = above
        tree.attach(aside, noun)


def closing_asides(tree: Editor) -> None:
    """A whole clause in brackets at the end of a sentence stays there."""
    for aside in tree.labelled("aside"):
        if tree.subjects(aside) and tree.subtree(aside)[-1] >= len(tree.words) - 3:
            tree.attach(aside, tree.root, "parataxis")
