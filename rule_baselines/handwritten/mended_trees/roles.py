"""Find the constructions that dependency labels do not tell apart, and give each a label of its own.

These steps only say what a word is. The rule file says where it goes.
"""

import re

from rule_baselines.handwritten.mended_trees import lexicon
from rule_baselines.handwritten.mended_trees.editor import Editor
from rule_baselines.syntax.dependencies.dependency import ROOT
from rule_baselines.syntax.dependencies.stanford import BE

_YEAR = re.compile(r"[12][0-9]{3}s?|[5-9][0-9]{2}")
_DAY = re.compile(r"[0-3]?[0-9](st|nd|rd|th)?")


def _clause_above(tree: Editor, word: int) -> int | None:
    return next((head for head in tree.ancestors(tree.heads[word]) if tree.is_clause(head)), None)


def please(tree: Editor) -> None:
    """`polite`: a "please" that is no verb of its own."""
    for word in tree.indices:
        if tree.lowered[word] != "please" or tree.dependents(word, "aux", "nsubj", "dobj", "mark"):
            continue
        verbs = [one for one in tree.children[word] if tree.is_verb(one)]
        if verbs:
            tree.replace(word, verbs[0], "polite")
        elif tree.heads[word] != ROOT:
            clause = _clause_above(tree, word)
            tree.attach(word, tree.heads[word] if clause is None else clause, "polite")


def lets(tree: Editor) -> None:
    """`hortative`: "Let 's" and "Let us", as one auxiliary of the verb that follows."""
    for word in tree.indices:
        us = word + 1
        if tree.lowered[word] != "let" or tree.word(us) not in ("'s", "us") or tree.heads[us] == ROOT:
            continue
        if tree.word(us) == "us" and (tree.children[word][:1] < [word] or tree.word(us + 1) == "know"):
            continue
        verbs = [one for one in tree.children[word] if one > us and tree.is_clause(one)]
        if verbs:
            tree.replace(word, verbs[0], "hortative")
        if us not in tree.ancestors(word):
            for dependent in tree.dependents(us):
                tree.attach(dependent, tree.heads[us])
            tree.attach(us, word, "bound")


def relative_pronouns(tree: Editor) -> None:
    """`relative`: the "which", "where" or "in which" that opens a relative clause."""
    clauses = tree.labelled("rcmod", "condition")
    for word in tree.indices:
        # Whatever the parser calls the clause after ", which".
        if tree.lowered[word] in ("which", "who") and tree.word(word - 1) in (",", "(", *lexicon.DASHES):
            head = tree.heads[word]
            if head > word and tree.labels[head] in ("advcl", "aside", "dep") and "?" not in tree.words:
                clauses.append(head)
    for clause in clauses:
        clauses += [word for word in tree.dependents(clause, "conj") if tree.is_clause(word)]
        before = [
            word
            for word in tree.subtree(clause)
            if word < clause and tree.labels[word] not in ("punct", "cc")
        ]
        if not before:
            continue
        first = before[0]
        if (tree.lowered[first] in lexicon.RELATIVES and tree.labels[first] != "det") or (
            tree.tags[first] in ("IN", "TO") and tree.word(first + 1) in ("which", "whom")
        ):
            tree.attach(first, clause, "relative")


def subordinators(tree: Editor) -> None:
    """`mark`: the "when" of an adverbial clause, and both words of "so that" and "even if"."""
    for clause in tree.labelled("advcl"):
        for word in tree.dependents(clause, "advmod"):
            is_part = tree.lowered[word] in ("so", "even", "only", "just") and word + 1 in tree.dependents(
                clause, "mark"
            )
            if word < clause and (tree.lowered[word] in lexicon.SUBORDINATORS or is_part):
                tree.labels[word] = "mark"


def wh_phrases(tree: Editor) -> None:
    """`wh`: a phrase that a question has moved to the front, unless it is the subject or an object."""
    for word in tree.indices:
        if tree.lowered[word] not in lexicon.WH_WORDS or tree.labels[word] in ("relative", "mark"):
            continue
        clause = _clause_above(tree, word)
        if clause is None or clause < word or tree.labels[clause] in ("rcmod", "condition"):
            continue
        phrase = next(one for one in tree.ancestors(word) if tree.heads[one] == clause)
        if tree.lowered[clause] in BE and tree.labels[phrase] == "nsubj":
            # In "What is your name?", the subject is the noun after the verb.
            for noun in tree.dependents(clause, "attr", "nsubj"):
                if noun > clause:
                    tree.labels[noun], tree.labels[phrase] = "nsubj", "attr"
        elif tree.labels[phrase] in ("advmod", "dep", "npadvmod", "tmod", "prep", "mark"):
            is_degree = phrase == word == clause - 1 and tree.tags[clause].startswith("JJ")
            tree.labels[phrase] = "degree" if is_degree else "wh"


def inverted_subjects(tree: Editor) -> None:
    """In "Is this a pen?" the first noun after the verb is the subject, whatever the parser says."""
    for verb in tree.indices:
        if tree.lowered[verb] in BE and not tree.subjects(verb):
            nouns = [word for word in tree.dependents(verb, "attr") if word > verb]
            if nouns and len(tree.dependents(verb, "attr", "wh")) > 1:
                tree.labels[nouns[0]] = "nsubj"


def list_endings(tree: Editor) -> None:
    """`etc`: "etc." or "and so on", which belongs to the whole list before it."""
    for word in tree.indices[1:]:
        is_phrase = tree.lowered[word : word + 3] in (["and", "so", "on"], ["and", "so", "forth"])
        if not is_phrase and tree.lowered[word] not in ("etc", "etc."):
            continue
        parts = range(word, word + (3 if is_phrase else 1))
        item = word - 1
        while item and tree.labels[item] in ("punct", "cc"):
            item -= 1
        if any(part in tree.ancestors(item) for part in parts):
            continue
        above = [one for one in tree.ancestors(item) if one < word]
        conjunct = next((one for one in above if tree.labels[one] == "conj"), None)
        asides = [
            tree.heads[one] for one in above if tree.labels[one] == "aside" and tree.subtree(one)[-1] < word
        ]
        owner = asides[-1] if asides else item
        if conjunct is not None and not (tree.is_clause(conjunct) and conjunct != item):
            owner = tree.heads[conjunct]
        for part in parts:
            for dependent in tree.dependents(part):
                tree.attach(dependent, tree.heads[part])
            tree.attach(part, owner, "etc")


def _links_a_claim(tree: Editor, word: int) -> bool:
    text = tree.lowered[word]
    return text == "comprising" or (text in lexicon.CLAIM_LINKS and bool(tree.dependents(word, "item")))


def claims(tree: Editor) -> None:
    """`condition`: a "comprising" or "wherein" clause, which modifies the noun that a claim is for."""
    link = tree.root
    nouns = [word for word in tree.children[link] if word < link and tree.tags[word].startswith("NN")]
    if _links_a_claim(tree, link) and nouns and not tree.dependents(link, "aux"):
        noun = nouns[-1]
        tree.attach(link, noun, "condition")
        for word in tree.dependents(link):
            if word < link or tree.labels[word] == "condition":
                is_preamble = word < noun and "," in tree.words[word:noun] and tree.children[word]
                tree.attach(word, noun, "opening" if is_preamble else None)
    root = tree.root
    for word in tree.indices:
        head = tree.heads[word]
        if word > root and _links_a_claim(tree, word) and not tree.is_clause(root):
            tree.tags[word] = "VBG"
            tree.attach(word, root, "condition")
        elif tree.lowered[word] == "wherein" and tree.dependents(word, "item"):
            tree.tags[word] = "IN"
        elif tree.lowered[word] == "wherein" and head > word > 0 and tree.labels[head] in ("rcmod", "advcl"):
            follows_noun = tree.labels[head] == "advcl" and tree.tags[word - 1].startswith("NN")
            tree.attach(head, word - 1 if follows_noun else tree.heads[head], "condition")


def shared_words(tree: Editor) -> None:
    """`shared`: an auxiliary, negation or subordinator that holds for every conjunct, not only the first."""
    for head in tree.indices:
        later = [word for word in tree.dependents(head, "conj") if word > head]
        if not later or not tree.is_clause(head):
            continue
        last = later[-1]
        if not tree.dependents(last, "mark", "relative"):
            for word in tree.dependents(head, "mark", "relative"):
                tree.labels[word] = "shared"
        is_alike = tree.tags[last] == tree.tags[head] or (
            tree.tags[head].startswith("JJ") and not tree.is_verb(last)
        )
        if is_alike and not tree.subjects(last) and not tree.dependents(last, "aux", "auxpass", "cop"):
            for word in tree.dependents(head, "aux", "auxpass", "cop", "neg", "hortative", "polite"):
                if word < head:
                    tree.labels[word] = "shared"


def times(tree: Editor) -> None:
    """`time`: a phrase that says when."""
    for word in tree.labelled("prep", "npadvmod", "tmod", "advmod"):
        head = tree.heads[word]
        if word < head or not (tree.is_clause(head) or tree.labels[word] != "prep"):
            continue
        is_point = tree.lowered[word] in ("in", "on", "at", "around")
        for noun in tree.dependents(word, "pobj") if is_point else [word]:
            if tree.lowered[noun] in lexicon.TIMES or _YEAR.fullmatch(tree.lowered[noun]):
                tree.labels[word] = "time"


def dates(tree: Editor) -> None:
    """`year` and `day`, under their month."""
    for month in tree.indices:
        if tree.lowered[month] not in lexicon.MONTHS or not tree.tags[month].startswith("NN"):
            continue
        days = [word for word in (month + 1, month - 1) if _DAY.fullmatch(tree.word(word))][:1]
        after = max([month, *days]) + 1
        after += tree.word(after) == ","
        years = [after] if _YEAR.fullmatch(tree.word(after)) else []
        for word, label in [*((day, "day") for day in days), *((year, "year") for year in years)]:
            tree.attach(word, month, label)
            for dependent in tree.dependents(word):
                tree.attach(dependent, month)


def amounts(tree: Editor) -> None:
    """`unit`: a currency sign before its number. `limit`: the "more than" or "at least" before one."""
    for word in tree.indices[:-1]:
        head = tree.heads[word]
        if tree.tags[word] == "$" and head > word and tree.tags[head] == "CD" and not tree.children[word]:
            tree.labels[word] = "unit"
        if tree.lowered[word] in ("more", "less", "fewer") and tree.word(word + 1) == "than":
            number = tree.heads[word + 1]
            if number > word + 1 and tree.tags[number] in ("CD", "$"):
                tree.attach(word, word + 1, "bound")
                tree.labels[word + 1] = "limit"


def quantities(tree: Editor) -> None:
    """`measured`: the noun after "a lot of" or "thousands of", which stays after them."""
    for word in tree.labelled("prep"):
        head, nouns = tree.heads[word], tree.dependents(word, "pobj")
        is_measure = (
            tree.lowered[word] == "of" and head == word - 1 and tree.lowered[head] in lexicon.MEASURES
        )
        if is_measure and nouns and not tree.dependents(nouns[0], "det") and tree.word(head - 1) != "the":
            tree.attach(nouns[0], head, "measured")
            tree.labels[word] = "bound"


def given_names(tree: Editor) -> None:
    """`given`: a name before a family name in capitals."""
    for word in tree.labelled("nn"):
        family = tree.words[tree.heads[word]]
        if (
            tree.heads[word] == word + 1
            and len(family) > 2
            and family.isupper()
            and tree.words[word].istitle()
        ):
            tree.labels[word] = "given"


def places(tree: Editor) -> None:
    """`region`: the "Texas" of "in Austin, Texas", or the prefecture in an address."""
    for word in tree.labelled("appos", "conj"):
        head = tree.heads[word]
        if word < head or tree.tags[word] != "NNP" or tree.tags[head] != "NNP" or tree.dependents(head, "cc"):
            continue
        kind, other = (lexicon.REGIONS.get(tree.lowered[one], 0) for one in (word, head))
        is_pair = len(tree.dependents(head, "appos", "conj")) == 1 and not tree.dependents(
            word, "det", "prep"
        )
        follows_in = tree.word(tree.heads[head]) in ("in", "at", "from", "near") and is_pair and not other
        if (kind > other or follows_in) and "," in tree.words[head:word]:
            tree.labels[word] = "region"


def descriptions(tree: Editor) -> None:
    """`description`: the common noun in "Lee, a teacher", which says who or what a name is."""
    for word in tree.labelled("appos"):
        head = tree.heads[word]
        if word > head and tree.tags[head].startswith("NNP") and tree.tags[word] == "NN":
            marks = [one for one in tree.dependents(head, "punct") if head < one < word]
            if marks and tree.words[marks[-1]] == ",":
                tree.labels[word] = "description"


def results(tree: Editor) -> None:
    """`result`: the clause after "so tired"."""
    for word in tree.labelled("ccomp", "advcl"):
        head = tree.heads[word]
        degrees = {tree.lowered[one] for one in tree.dependents(head, "advmod") if one == head - 1}
        if word > head and not tree.is_verb(head) and "so" in degrees and tree.subjects(word):
            clause = head if tree.is_clause(head) else _clause_above(tree, head)
            tree.attach(word, head if clause is None else clause, "result")


def openings(tree: Editor) -> None:
    """`opening`: an adverb or phrase before the subject."""
    for word in tree.labelled("advmod", "dobj", "attr", "xcomp", "oprd", "acomp"):
        head = tree.heads[word]
        if word < head and tree.is_clause(head):
            is_first = word < min(tree.subjects(head), default=-1) < head or tree.word(word + 1) == ","
            if is_first and lexicon.WH_WORDS.isdisjoint(tree.lowered[one] for one in tree.subtree(word)):
                tree.labels[word] = "opening"


def set_off(tree: Editor) -> None:
    """`afterthought`: a clause after the verb that a comma sets off. `announced`: speech after a colon."""
    for word in tree.labelled("advcl", "speech"):
        if word > tree.heads[word]:
            words = tree.subtree(word)
            first = next(one for one in words if tree.labels[one] != "punct")
            marks = tree.lowered[max(first - 2, 0) : first]
            if tree.labels[word] == "speech" and ":" in marks:
                tree.labels[word] = "announced"
            elif tree.labels[word] == "advcl" and marks[-1:] == [","]:
                tree.labels[word] = "afterthought"
