"""What counts as one word of prose. Open-ended repeats are bounded or possessive, so time is linear."""

import regex

# These patterns are all of splitter version 1. They never change, because stored orders index their words.
_ABBREVIATIONS = """
    mr mrs ms messrs mme mlle dr prof rev fr sr jr st mt ft gen col lt sgt capt cmdr adm maj gov sen rep
    pres hon inc ltd co corp bros dept univ assn ave blvd rd etc vs cf viz approx ca esp incl resp misc
    ibid al jan feb apr jun jul aug sep sept oct nov dec tue tues thu thurs fri vol vols pp eq eqs figs ph.d
"""
ABBREVIATIONS = frozenset(_ABBREVIATIONS.split())
TAG = (
    r"</?[A-Za-z][\w:.-]{0,60}+(?:\s[^<>=]{0,200}+=[^<>]{0,2000}+|\s?/)?>|<!--[^<>]{0,2000}-->|</?\d{1,3}/?>"
)

LETTER = r"[\p{L}\p{N}_][\p{L}\p{N}\p{M}\p{Cf}_]*+"
ENDS = r"(?![\p{L}\p{N}\p{M}_])"
CLITIC = rf"'(?:s|re|ve|ll|d|m|t){ENDS}"
_URL_PART = r"""[^<>"()\[\]{}]"""
BRACED = r"[^{}()\[\]]{0,80}+"

# For speed alone: the commonest cases, which the rest would match alike.
_COMMON = r"""(?-i:[A-Za-z]++(?:-[A-Za-z]++)*+(?=[,;)"]|$)|[,;()"](?![^ -~])|\.$)"""
# A URL takes brackets only in pairs, and leaves closing punctuation to the sentence.
URL = (
    rf"(?:[a-z][a-z0-9+]{{1,15}}://|www\.|mailto:)"
    rf"(?:{_URL_PART}|\({_URL_PART}*+\)|\[{_URL_PART}*+\]|\{{{_URL_PART}*+\}})+(?<![.,;:!?'])"
)
_PROSE = [
    r"[\w][\w.+%-]{0,63}+@[\w-]{1,63}+(?:\.[\w-]{1,63}+)+",
    r"%(?:\(\w{1,60}\)|\d{1,2}\$)?[-+#0]?\d{0,3}(?:\.\d{1,3})?l{0,2}[a-z@](?![a-z])|%\d{1,2}|%%",
    rf"\{{\{{{BRACED}\}}\}}|[$%#]?\{{{BRACED}\}}|\$[a-z_]\w*+",
    rf"&(?:apos|#39);(?:s|re|ve|ll|d|m|t){ENDS}|&(?:[a-z]{{2,8}}|#\d{{1,7}}|#x[0-9a-f]{{1,6}});",
    r"-[LR][RSC]B-|@-@",
    rf"(?:{'|'.join(map(regex.escape, _ABBREVIATIONS.split()))})\.(?![\p{{L}}\p{{N}}.])",
    # "U.S." and initials; a lone "I" more often ends a sentence.
    r"(?:(?:\p{L}\p{M}*+\.){2,8}|(?!i)\p{L}\p{M}*+\.)(?![\p{L}\p{N}.])",
    rf"\p{{L}}{{1,9}}?(?=n't{ENDS})|n't{ENDS}|{CLITIC}",
    rf"(?:(?<![\p{{L}}\p{{N}}\p{{M}}.)\]])(?:[-+−.](?=\d)|[@#](?=\p{{L}})|--?(?=\p{{L}})(?<=^-+)))?{LETTER}"
    rf"(?:(?:[-./]|(?<=\d)[,:](?=\d)|(?!{CLITIC})'|(?<=\p{{Lu}})&(?!\w+;)){LETTER})*+",
    r"\.{2,}+|-{2,}+|[?!]{2,}+|``|''|\p{Regional_Indicator}{2}",
    # Any other character, with what joins it into one emoji or one glyph.
    r".(?:\u200d[\p{So}\p{Sm}]|[\p{M}\p{Cf}\p{Emoji_Modifier}])*+",
]
FLAGS = regex.IGNORECASE | regex.DOTALL

WORD = regex.compile("|".join([_COMMON, TAG, URL, *_PROSE]), FLAGS)

# Spans that may hold white space and must still move as one.
SPACED_SPAN = regex.compile(rf"{TAG}|\{{\{{\s{BRACED}\}}\}}|\{{%{BRACED}\}}")
