"""Tell the dot of an abbreviation from a full stop, by the word's shape and by what surrounds it."""

import re

import regex

from preorder_nn.core.text.line import find_spans
from preorder_nn.core.text.splitting.abbreviations import LABELS, STARTERS

# All of this is part of splitter version 4: a change to it needs a new version.

# Titles and the like, whose shape does not give them away. A name follows.
_BEFORE_NAMES = """
    Adv Amb Assoc Atty Brig Cdre Comdr Comm Commr Const Coun Cllr Dist Dy Exec Insp Kum Lieut Pte Pty Pvt
    Secy Shri Supt Thiru Treas Ven Alh Barr Arch Dra Dña Sra Srta Sres Lic Ing Dott Sig Avv Mag Dipl Doç Av
    Mevr Dna Sta Sto Avda Mlle Ste
"""
_BEFORE_NAMES_ABROAD = "prof ing doc inż ул им св тов акад проф доц пер просп пос"
_BEFORE_NAMES_WITHOUT_CASE = """
    प्रो प्रा श्री श्रीमती सौ स्व सुश्री एड ॲड अ‍ॅड इंजी  প্রো শ্রী মোসা  પ્રો પ્રા શ્રી સ્વ  ਪ੍ਰੋ ਸ੍ਰੀ  ପ୍ର ଶ୍ରୀ
    திரு திருமதி செல்வி பேரா  ప్రొ శ్రీ  ಪ್ರೊ ಶ್ರೀ  ഡോ പ്രൊഫ പ്രഫ ശ്രീ അഡ്വ
"""
_TITLES = frozenset([*_BEFORE_NAMES.split(), *_BEFORE_NAMES.upper().split()])
_FOREIGN_TITLES = frozenset([*_BEFORE_NAMES_ABROAD.split(), *_BEFORE_NAMES_WITHOUT_CASE.split()])
_BEFORE_NUMBERS = frozenset(["max", "min", "avg", "abt", "appr", "aprox", "approx", "circ", "pág", "pag"])

_CONSONANT = "[b-df-hj-np-tv-xzçčćďłňřşšśťžżбвгджзйклмнпстфхцчшщр]"
# In Czech and Serbian, an "r" or "l" between consonants is the vowel: "smrt". So is "w" in Welsh.
_NO_VOWEL = regex.compile(rf"(?i){_CONSONANT}{{2,6}}")
_HOLDS_SYLLABLE = regex.compile(r"(?i).+[rlwр].+|[^r]{2}[rр]")
_NO_ENGLISH_ENDING = re.compile(r"[A-Za-z]{1,4}(?:[gcp]r|ddr|dv|sst|[vm]t|[tn]l|sn|[dft]g)")
_SOUNDS = re.compile(r"(?i)h*m+h*m*|s+h+|ps+t|[bg]r+|ng|tsk|pf+t?|z+|thx|pls|nth")
_AMOUNT = re.compile(r"[$€£₹]|\d[\d,.]*(?<!\.)\w{0,2}(?:/-)?")
# A number that opens a sentence is followed by what it counts, and seldom by one of these.
_AFTER_AMOUNTS = "to for per a an each in on at from and or last this lakh lakhs crore crores / ) ;"
_FOLLOW_AMOUNTS = frozenset(_AFTER_AMOUNTS.split())
_ALSO_GO_ON = "In On At By For From To With And Or Is Are Was Were Has Had"
# In careless text these open a sentence in lower case too.
_OPENERS = STARTERS - frozenset(_ALSO_GO_ON.split())
_OWN_STOP = re.compile("[।॥۔።։။]")
_WITHOUT_CASE = regex.compile(r"(?:\p{Lo}[\p{M}\p{Cf}]*+){1,3}")
_LONGEST_SHORT_WORD = 5


def abbreviation_dots(text: str, words: list[str], is_english: bool) -> list[int]:
    """The places of those dots among `words` that belong to the word before them.

    >>> abbreviation_dots("Pay Rs. 5 to Bo. Go.", "Pay Rs . 5 to Bo . Go .".split(), True)
    [2]
    """
    is_cased, has_own_stop = not text.islower(), not text.isascii() and bool(_OWN_STOP.search(text))
    dots = []
    for at in [at for at, word in enumerate(words[1:-1], 1) if word == "."]:
        if has_own_stop and _WITHOUT_CASE.fullmatch(words[at - 1]):
            is_inner = words[at + 1][0].isalnum()
        else:
            is_inner = _abbreviates(words, at - 1, is_english, is_cased)
        if is_inner:
            dots.append(at)
    spans = find_spans(text, words) if dots else []
    return [at for at in dots if spans[at - 1][1] == spans[at][0]]


def _abbreviates(words: list[str], index: int, is_english: bool, is_cased: bool) -> bool:
    word, following = words[index], words[index + 2]
    if is_english and (following in STARTERS or (not is_cased and following.capitalize() in STARTERS)):
        return False
    if word in _TITLES or (word in _FOREIGN_TITLES and not (is_english and word.isascii())):
        return following[0].isalnum() or following in ",;:()"
    if len(word) > _LONGEST_SHORT_WORD + 1 or not word.isalpha():
        return False
    if following == ",":
        return True
    is_unit = index > 0 and words[index - 1][-1].isdigit() and word.islower()  # "5 km" may end a sentence
    looks_cut = _looks_cut(word, is_english)
    is_short_name = is_english and word.istitle() and len(word) <= _LONGEST_SHORT_WORD
    if _AMOUNT.fullmatch(following):
        if word in LABELS:  # these have their own rule
            return False
        rest = words[index + 3 : index + 5]
        opens_nothing = rest in ([], ["."]) or rest[0] in _FOLLOW_AMOUNTS
        return not is_unit and (looks_cut or word in _BEFORE_NUMBERS or (is_short_name and opens_nothing))
    if following in (";", ":"):
        return looks_cut
    if following[0].islower():
        if not is_cased:
            return looks_cut and not is_unit
        return looks_cut or (is_short_name and following.isalpha() and following.capitalize() not in _OPENERS)
    return following[0].isupper() and looks_cut and (word.istitle() or not (is_english or is_unit))


def _looks_cut(word: str, is_english: bool) -> bool:
    """Whether nobody could pronounce it. Capitals throughout, as in "BBC", need no dot."""
    if not word[1:].islower() or _SOUNDS.fullmatch(word):
        return False
    if _NO_VOWEL.fullmatch(word):
        return is_english or not _HOLDS_SYLLABLE.fullmatch(word)
    return is_english and _NO_ENGLISH_ENDING.fullmatch(word) is not None
