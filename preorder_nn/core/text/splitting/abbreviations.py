"""English abbreviations in context: labels that belong to a number, and dots that also end a sentence."""

import re
from collections.abc import Iterator

from preorder_nn.core.text.line import Span


def _spellings(words: str, *endings: str) -> frozenset[str]:
    stems = [stem for word in words.split() for stem in (word, word.capitalize(), word.upper())]
    return frozenset(stem + ending for stem in stems for ending in endings)


_SHORT_LABELS = """
    fig figs no nos nr art arts sec secs sect subsec ch chap chaps para paras par pars cl tab tabs tbl eq
    eqs eqn eqns ref refs vol vols pp pg pt pts ex exh app appl pat pub publ ser reg rec rev ver op tel
    ext est sch sched suppl supp thm def prop lem cor alg ann doc std spec apt ste rm bldg ed ep
    comp prov mar
"""
# They label a number even in lower case, where the rest are more often words that end a sentence.
_LOWER_CASE_LABELS = """
    fig figs no nos nr art arts sec secs sect subsec ch chap para paras cl tbl eq eqs eqn eqns ref refs
    vol vols p pp pg pt ver op tel ext est suppl
"""
_ONLY_SHARES = _spellings("wt mol", "", ".")  # "5 wt. %"
_SHARES = _ONLY_SHARES | {"vol."}
_DOTTED = _ONLY_SHARES | frozenset(
    word
    for word in _spellings(f"{_SHORT_LABELS} p", "", ".")
    if not word.islower() or word.rstrip(".") in _LOWER_CASE_LABELS.split()
) - {"P", "P."}
_UNDOTTED = _spellings("fig figs figure figures claim claims § §§ ¶ №", "") | frozenset(
    word
    for word in _spellings("table tables article articles section equation formula", "")
    if not word.islower()
)
LABELS = _DOTTED | _UNDOTTED
_NUMBER = re.compile(r"#?(?:[A-Z]{1,3}[-.]?)?\d\S*|\(\d{1,3}[a-z]?\)\S*|[IVX]{2,6}[a-z]?")
_LETTER = re.compile(r"[A-Z]")
_TAKE_LETTERS = _spellings("fig figs eq eqs eqn ref refs vol tab", "", ".")
_BETWEEN_NUMBERS = frozenset([",", "and", "or", "to", "through", "-", "–", "&"])

# A name or an example follows these, even if it looks like the start of a sentence: "Dr. He", "e.g. The".
_TITLES_AND_CONNECTIVES = """
    mr mrs ms messrs mme mlle dr prof rev fr mt gen col lt sgt capt cmdr adm maj gov sen rep pres hon vs v
    cf viz e.g i.e esp incl approx ca
"""
_NEVER_LAST = _spellings(_TITLES_AND_CONNECTIVES, ".")
_PHRASE_OPENERS = """
    In On At By For From To With Without After Before During Since Until If When While Although Though
    Because As Once Unless
"""
_OTHER_STARTERS = """
    I He She It We They You The A An This That These Those There Here His Her Its Our Their My Your Some
    Many Most Each Every All Both Such Another Nobody Nothing Everyone Everybody Everything Someone
    Somebody Something Neither None What Who Why How Where Which But And Or So Yet Then However Therefore
    Thus Also Still Later Now Today Yesterday Tomorrow Meanwhile Moreover Furthermore Nevertheless
    Otherwise Instead Finally Afterwards Sometimes Perhaps Maybe Yes Is Are Was Were Do Does Did Has Have
    Had Can Could Would Should Please Let See Note Use Click Select Make Thank Thanks
"""
STARTERS = frozenset([*_PHRASE_OPENERS.split(), *_OTHER_STARTERS.split()])
_OPENS_PHRASE = frozenset([*_PHRASE_OPENERS.split(), "if", "when", "because", "that", "while", "but"])
_CLOSERS = frozenset("\"')]")
_STOPS = frozenset(".?!")
_LOOK_BACK = 12


def find_labels(plain: list[str]) -> Iterator[tuple[Span, bool]]:
    """Each label with its number, and whether the label's dot is a word by itself.

    >>> list(find_labels("in Fig . 3 , or Figs. 4 and 5".split()))
    [((1, 4), True), ((6, 10), False)]
    """
    for index, word in enumerate(plain):
        if word not in LABELS:
            continue
        has_loose_dot = word in _DOTTED and word[-1] != "." and plain[index + 1 : index + 2] == ["."]
        if not (has_loose_dot or word[-1] == "." or word in _UNDOTTED):
            continue
        start = index + 1 + has_loose_dot
        end = start if word in _ONLY_SHARES else _end_of_number(plain, start, word in _TAKE_LETTERS)
        if word in _SHARES and plain[start : start + 1] == ["%"]:
            end = start + 1
        elif end == start and word[0].isupper() and word.rstrip(".") != "No" and _is_label(plain, start):
            end = start + 1  # "Pat. No. 5": the two overlap, and so become one
        elif end > start and word.rstrip(".")[-1] in "sS":
            end = _end_of_list(plain, end)
        if end > start:
            yield (index, end), has_loose_dot


def _is_label(plain: list[str], index: int) -> bool:
    if index + 1 >= len(plain) or plain[index] not in _DOTTED or not plain[index][0].isupper():
        return False
    number = index + 1 + (plain[index + 1] == ".")
    return _end_of_number(plain, number, False) > number


def _end_of_number(plain: list[str], start: int, may_be_letter: bool) -> int:
    following = plain[start : start + 3]
    if following and (_NUMBER.fullmatch(following[0]) or (may_be_letter and _LETTER.fullmatch(following[0]))):
        return start + 1
    is_bracketed = following[::2] in (["(", ")"], ["[", "]"]) and _NUMBER.fullmatch(following[1])
    return start + 3 if is_bracketed and may_be_letter else start


def _end_of_list(plain: list[str], end: int) -> int:
    """The end of "3 , 4 and 5". A number after a last comma may begin the next phrase, and is left out."""
    last = end
    while last < len(plain) and plain[last] in _BETWEEN_NUMBERS:
        start = last + 1 + (plain[last : last + 2] in ([",", "and"], [",", "or"]))
        after = _end_of_number(plain, start, False)
        if after == start:
            break
        if plain[start - 1] != ",":
            end = after
        last = after
    return end


def ends_sentence(plain: list[str], index: int) -> bool:
    """Whether the word at `index`, which ends with its own dot, stands before a plain start of a sentence."""
    word, start = plain[index], index + 1
    while start < len(plain) and plain[start] in _CLOSERS:
        start += 1
    if index == 0 or start + 1 >= len(plain) or word in _NEVER_LAST or not plain[start][0].isupper():
        return False
    first, second = plain[start : start + 2]
    is_negation = second == "n't" or (first == "No" and second.islower())
    if first not in STARTERS and not is_negation and word != "etc.":
        return False
    if len(word) == 2 and (plain[index - 1][-1] == "." or second in (",", "et", "and", "(")):
        return first in ("However", "Then")  # an initial: "Dr. J. He", "by K. He et al."
    if first == "I":  # it has a capital anyway: "At 5 p.m. I left"
        return not _is_in_opening_phrase(plain, index)
    # In a headline every word has a capital: "U.S. To Raise Taxes".
    return not second[0].isupper() or any(one.islower() for one in plain[start : start + _LOOK_BACK])


def _is_in_opening_phrase(plain: list[str], index: int) -> bool:
    for place in range(index - 1, max(index - _LOOK_BACK, -1), -1):
        if plain[place] in _OPENS_PHRASE:
            return True
        if plain[place] == "," or plain[place] in _STOPS:
            break
    return index < 3
