"""Split target sentences into words, by language."""

import warnings
from collections.abc import Callable, Iterable
from functools import cache
from itertools import islice
from pathlib import Path

import regex

from preorder_nn.core.errors import PreorderError, PreorderWarning, suggest
from preorder_nn.core.runtime.extras import require
from preorder_nn.core.text.japanese import mecab

Splitter = Callable[[str], list[str]]

# Marks and joiners stay in their word, which Devanagari and Urdu need.
_WORD = r"[\p{L}\p{N}_](?:[\p{L}\p{N}\p{M}\p{Cf}_]|(?<=\d)[.,](?=\d))*+"
_GENERIC = regex.compile(rf"{_WORD}|\S")
# Turkish sets a name's suffix off with an apostrophe, and the suffix is what a preposition aligns to.
_TURKISH = regex.compile(rf"(?:(?<=\w)['’])?{_WORD}|\S")
_CHINESE_RUN = regex.compile(r"(\p{Han}+)|(\P{Han}+)")
_WITHOUT_SPACES = regex.compile(
    r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}]"
)
_SAMPLE_LINES = 1000
_OTHER_CODES = {"jpn": "ja", "jp": "ja", "kor": "ko", "zho": "zh", "cmn": "zh"}


def _install(extra: str) -> str:
    return f'pip install "preorder-nn[{extra}]"'


def _mecab(parse: Callable[[str], str]) -> Splitter:
    # MeCab stops reading at a NUL, and rejects lone surrogates.
    return lambda text: parse(text.replace("\0", " ").encode(errors="replace").decode()).split()


def _japanese() -> Splitter:
    return _mecab(mecab())


def _korean() -> Splitter:
    return _mecab(require("mecab_ko", "splitting Korean", _install("ko")).Tagger("-Owakati").parse)


def _chinese() -> Splitter:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of jieba's own old code
        jieba = require("jieba", "splitting Chinese", _install("zh"))
    # `initialize` would log, and load a cache of the dictionary from the shared temporary folder.
    tokenizer = jieba.Tokenizer()
    tokenizer.FREQ, tokenizer.total = tokenizer.gen_pfdict(tokenizer.get_dict_file())
    tokenizer.initialized = True

    def split(text: str) -> list[str]:
        # jieba would cut "café" and all that is in another script into letters.
        runs = _CHINESE_RUN.findall(text)
        return [
            word for han, other in runs for word in (tokenizer.cut(han) if han else _GENERIC.findall(other))
        ]

    return split


def _moses(language: str) -> Splitter:
    tokenizer = require("sacremoses", f"splitting {language!r}", _install("moses")).MosesTokenizer(language)
    return lambda text: tokenizer.tokenize(text, escape=False)


_FACTORIES: dict[str, Callable[[], Splitter]] = {
    "ja": _japanese,
    "ko": _korean,
    "zh": _chinese,
    "hi": lambda: _GENERIC.findall,
    "ur": lambda: _GENERIC.findall,
    "tr": lambda: _TURKISH.findall,
    "es": lambda: _moses("es"),
    "fr": lambda: _moses("fr"),
    "de": lambda: _moses("de"),
    "en": lambda: _moses("en"),
    "generic": lambda: _GENERIC.findall,
    "none": lambda: str.split,
}
LANGUAGES = tuple(_FACTORIES)


@cache
def target_splitter(language: str) -> Splitter:
    """`generic` cuts at spaces and punctuation; `none` takes text that is already tokenised.

    >>> target_splitter("tr")("Ankara'da 3,5 gün.")
    ['Ankara', "'da", '3,5', 'gün', '.']
    """
    if language not in _FACTORIES:
        raise PreorderError(f"no word splitter for the language {language!r}; {suggest(language, LANGUAGES)}")
    return _FACTORIES[language]()


def guess_language(path: Path, sentences: Iterable[str]) -> str:
    """By the file's suffix (`train.ja.gz`), else by script."""
    return language_named(reversed([suffix[1:] for suffix in path.suffixes])) or language_of_script(sentences)


def language_named(names: Iterable[str]) -> str | None:
    """The first of some suffixes or column names that is a language with a splitter.

    >>> language_named(["gz", "zh-CN"]), language_named(["en-ja"])
    ('zh', None)
    """
    for name in names:
        code, _, region = name.lower().replace("_", "-").partition("-")
        code = _OTHER_CODES.get(code, code)
        # "de-en" is a language pair; "de-DE", "pt_BR" and "zh-hans" are languages.
        is_pair = region not in ("", code, "jp", "kr", "cn", "tw", "hk", "hans", "hant") and name.islower()
        if code in _FACTORIES and not is_pair:
            return code
    return None


def language_of_script(sentences: Iterable[str]) -> str:
    """Only Korean, Japanese and Chinese need a dictionary."""
    sample = "".join(islice(sentences, _SAMPLE_LINES))
    for language, script in (
        ("ko", r"\p{Hangul}"),
        ("ja", r"[\p{Hiragana}\p{Katakana}]"),
        ("zh", r"\p{Han}"),
    ):
        if len(regex.findall(script, sample)) > len(sample) / 20:
            return language
    return "generic"


def warn_if_unsplit(pairs: Iterable[tuple[list[str], list[str]]]) -> None:
    """Warn if, in the first of these source and target words, the target's are whole clauses."""
    sample = list(islice(filter(all, pairs), _SAMPLE_LINES))
    words = [word for _, target in sample for word in target]
    lengths = [length for word in words if (length := len(_WITHOUT_SPACES.findall(word)))]
    source_words = sum(len(source) for source, _ in sample)
    # Japanese and Chinese words average two characters, and outnumber the English ones.
    if (
        3 * len(lengths) < len(words)
        or sum(lengths) <= 3.5 * len(lengths)
        or len(lengths) > 0.6 * source_words
    ):
        return
    language = language_of_script("".join(target) for _, target in sample)
    remedy = (
        "split it with a word segmenter for its language first"
        if language == "generic"
        else f"pass --target-language {language} (a comparison needs target_language: {language} "
        "without pretokenized), or split it first"
    )
    found = f"{len(words):,} words for {source_words:,} in the source"
    message = f"the target is not split into words ({found}), so the links say little of word order; {remedy}"
    warnings.warn(message, PreorderWarning, stacklevel=3)
