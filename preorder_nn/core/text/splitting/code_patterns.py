"""Names and code that are written without spaces: paths, shortcuts, placeholders, `C++`, `file(s)`."""

import regex

from preorder_nn.core.text.splitting.word_patterns import BRACED, CLITIC, ENDS, FLAGS, LETTER, TAG, URL

# A literal line break or tab, as resource files write it.
LINE_BREAK = r"(?-i:\\{1,2}(?:r\\{1,2}n|[ntN]|r(?![a-z])))"
PRINTF = (
    r"(?-i:%(?:\(\w{1,60}\)|<\w{1,60}>|\[\d{1,2}\]|\d{1,2}\$)?[-+#0',]{0,4}(?:\d{1,3}|\*(?:\d{1,2}\$)?)?"
    r"(?:\.(?:\d{1,3}|\*(?:\d{1,2}\$)?)?)?(?:hh|ll|I64|I32|[hlLqjztw]|[tT](?=[A-Z]))?[A-Za-z@])"
)
_PLACEHOLDER = (
    rf"%#@\w{{1,60}}+@|%[a-z_]\w{{1,60}}+(?:\(x86\))?%(?![a-z])"
    rf"|{PRINTF}(?![a-z]{{3}})|%L?\d{{1,2}}(?:![a-z]{{1,4}}!)?"
    rf"|%%|\{{\{{{BRACED}\}}\}}|[$%#]?\{{{BRACED}\}}|\$\(\w{{1,60}}+\)|\$[a-z_]\w*+\$?"
)
_INSIDE = r"[^()\[\]{}\\]"
_BRACKETED = rf"\((?:{_INSIDE}|\({_INSIDE}{{0,40}}+\)){{0,80}}+\)|\[{_INSIDE}{{0,40}}+\]"
# "file(s)", "f(x)" and "a[0]"; but not a remark or footnote that lacks its space: "Nara(Japan)", "Nara[1]".
_ARGUMENTS = (
    r"(?-i:(?!(?<=\p{L}{3})\((?:\p{Lu}\p{Ll}{2,}+|\d{3,4}+(?:[-–]\d{1,4})?|[^\x00-\u024f]{1,40}+)\))"
    rf"(?!(?<=\p{{Lu}}\p{{Ll}}{{2,30}})\[\d{{1,3}}\])(?:{_BRACKETED}))"
)
_ATOM = rf"(?:{LETTER}|{_PLACEHOLDER})"
_STARTS = r"(?<![\p{L}\p{N}\p{M}_.)\]}%*/\\])(?!(?<=[^=(][\"'!?>])\.)|(?<=\\[nrt])"

# Inside a path, `\n` starts a name, unless a capital or nothing follows it.
_BACKSLASH = r"(?-i:(?!\\{1,2}(?:r\\{1,2})?n(?![\p{Ll}\p{N}_.-])|\\+['\"])\\{1,2})"
_NAME_IN_PATH = rf"(?:{_ATOM}|[-+~*$@#=&]|\.++(?=[\w*\\/%{{$])|{_ARGUMENTS}|<\w{{1,40}}>)"
WINDOWS_ROOT = (
    rf"(?:[a-z]:|\\(?:\\\\)?\\[\w.?$-]{{1,60}}+|\.\.?|~|%\w{{2,60}}%|HK[A-Z_]{{2,30}})(?={_BACKSLASH})"
)
_PATH = (
    rf"(?:{WINDOWS_ROOT}|(?:[a-z]:|~\w{{0,30}}|\.\.?)?(?=/[\w.*$%{{<~])|(?:~|\.\.?)(?=/))"
    rf"(?:{_BACKSLASH}|/|{_NAME_IN_PATH})++"
    # A relative one shows itself by a file's extension, or by a backslash that is no escape.
    rf"|[\w-]{{1,60}}+(?=(?:{_BACKSLASH}[\w-]{{1,60}}+){{1,20}}\.[a-z]{{1,4}}{ENDS}"
    rf"|(?:{_BACKSLASH}[\w-]{{1,60}}+){{0,20}}(?!{LINE_BREAK}){_BACKSLASH})"
    rf"(?:{_BACKSLASH}|{_NAME_IN_PATH})++"
)
MODIFIER_KEY = r"(?:ctrl|control|alt|shift|cmd|command|option|opt|win|windows|meta|super|fn|[⌘⌥⇧⌃])"
_SHORTCUT = (
    rf"(?:{MODIFIER_KEY}\+|[⌘⌥⇧⌃]){{1,5}}(?:{LETTER}(?:[+/]{LETTER})*+|[^\w()\[\]{{}}])"
    rf"|(?:{MODIFIER_KEY}\+){{1,5}}[\[\]](?<![\[(].{{1,80}})"
)
_JOINT = (
    rf"(?:::|->|=>|[=!<>+:]=|[-./+=^*|@#~°×±]|(?<=\d)[,:](?=\d)|:(?=[\d%{{$])|(?<=[%}}]\w?):|(?!{CLITIC})'"
    r"|\\'|&(?!#?\w+;)|(?-i:(?<=\b[\dNOS]'?),(?=[\dNOS]'?[-,]))|(?<=\d)%?[-–](?=\d)|'-|[-/=]\.|(?<=\d)\.\.|=[-/~]{1,2}"
    r"|[./]\*\.?)"
)
# What may close a name: "C++", "C#", "A+", "Na+", "lib/", "name.*", "char*".
_SUFFIX = (
    r"(?:\+\+\d{0,2}+|(?<=\p{L})[+#](?![\p{L}\p{N}])|(?<=\d)\+(?![\p{L}\p{N}])|(?<=[\w])/(?![^.,;:)\]\"'])|\.\*"
    r"|(?<=\d%[-–][\d.]{1,6})%|[®™]"
    r"|(?-i:<[A-Z]\w{0,40}+(?:,\w{1,40}+){0,4}+>))"
)
_PREFIX = (
    rf"(?:(?:{_STARTS})(?:\*\.|(?-i:\.(?![A-QS-WYZ]\p{{Ll}}*+{ENDS}))|\*\*?(?=\p{{L}})"
    r"|&(?!#?\w+;)|[-+−±~<>≤≥](?=\d)|[@#]|--?(?<=^[(\"']?-+)))"
)
_PART = rf"(?:{_PLACEHOLDER}|{LETTER}|{_ARGUMENTS}|{_SUFFIX})"
# Letters, digits and placeholders with the signs of code between them. A match counts only if it is
# longer than the word of prose that starts at the same place.
CODE = regex.compile(
    "|".join(
        [
            rf"(?:{_STARTS})(?:{_PATH}|{_SHORTCUT})",
            LINE_BREAK,
            r"<(?:https?://|[\w.+-]{1,63}+@)[^<>()\[\]{}]{1,1000}+>|\(s\)he\b",
            r"\\(?:u[0-9a-f]{4}|x[0-9a-f]{2}|[a-z]{1,30}+|[^\w()\[\]{}])",
            r"(?-i:(?:\([a-z]{2,5}\)-?|\([\dRSEZ,+±-]{1,8}\)-)(?=[a-z]{4}|\d))"
            + rf"{LETTER}(?:{_JOINT}?{_PART})*+",
            rf"{_PREFIX}?{_ATOM}(?:{_JOINT}?{_PART})*+",
            r"^(?:[-=]>|<-|[=!<>]==?|&&|\|\||::|<<|>>|\+\+|[-+*/]=|\*{2,}+|\*\.\*)(?=[.,;:]?$)|°[CF]\b",
        ]
    ),
    FLAGS,
)
# What `CODE` may not extend, as it has an end of its own.
COMPLETE = regex.compile(rf"{TAG}|{URL}|&#?\w{{1,8}};|-[LR][RSC]B-", FLAGS)
