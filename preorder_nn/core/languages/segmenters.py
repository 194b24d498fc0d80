"""The dictionaries that find words where spaces do not show them. Each is an extra, imported on use."""

import threading
import warnings
from collections.abc import Callable, Iterable
from functools import cache

from preorder_nn.core.languages.table import Language, SegmenterName
from preorder_nn.core.runtime.extras import require

Segmenter = Callable[[str], Iterable[str]]


def _install(extra: str) -> str:
    return f'pip install "preorder-nn[{extra}]"'


def _one_at_a_time(parse: Callable[[str], str]) -> Callable[[str], str]:
    """A MeCab tagger keeps its result in one buffer."""
    lock = threading.Lock()

    def locked(text: str) -> str:
        with lock:
            return parse(text)

    return locked


@cache
def mecab() -> Callable[[str], str]:
    """Puts spaces between the words of IPAdic."""
    fugashi, ipadic = (require(name, "splitting Japanese", _install("ja")) for name in ("fugashi", "ipadic"))
    return _one_at_a_time(fugashi.GenericTagger(f"{ipadic.MECAB_ARGS} -Owakati").parse)


def _words_of(parse: Callable[[str], str]) -> Segmenter:
    # MeCab stops reading at a NUL, and rejects lone surrogates.
    return lambda text: parse(text.replace("\0", " ").encode(errors="replace").decode()).split()


def _korean(name: str) -> Segmenter:
    tagger = require("mecab_ko", f"splitting {name}", _install("ko")).Tagger("-Owakati")
    return _words_of(_one_at_a_time(tagger.parse))


def _jieba(name: str) -> Segmenter:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of jieba's own old code
        jieba = require("jieba", f"splitting {name}", _install("zh"))
    # `initialize` would log, and load a cache of the dictionary from the shared temporary folder.
    tokenizer = jieba.Tokenizer()
    tokenizer.FREQ, tokenizer.total = tokenizer.gen_pfdict(tokenizer.get_dict_file())
    tokenizer.initialized = True
    return tokenizer.cut


def _icu(name: str) -> Segmenter:
    breakers = require("icu4py.breakers", f"splitting {name}", _install("icu"))

    def cut(text: str) -> list[str]:
        units = text.encode("utf-16-le")  # which ICU's offsets count
        spans = breakers.WordBreaker(text, "und").segments()
        words: list[str] = []
        for word in (units[2 * start : 2 * end].decode("utf-16-le") for start, end in spans):
            if words and word in "་༌":  # Tibetan's dot closes a syllable, and is no word
                words[-1] += word
            else:
                words.append(word)
        return words

    return cut


_FACTORIES: dict[SegmenterName, Callable[[str], Segmenter]] = {
    "mecab": lambda _: _words_of(mecab()),
    "mecab-ko": _korean,
    "jieba": _jieba,
    "icu": _icu,
}


@cache
def segmenter_of(language: Language) -> Segmenter:
    """Cuts text in the language's own script into words, for a language that has a `segmenter`."""
    assert language.segmenter is not None
    return _FACTORIES[language.segmenter](language.name)
