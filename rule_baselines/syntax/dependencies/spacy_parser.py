"""Parse our words with any spaCy pipeline."""

import json
import threading
from collections.abc import Sequence
from functools import cache, cached_property
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.reorderer import digest
from preorder_nn.core.runtime.extras import require
from rule_baselines.syntax.dependencies.dependency import ROOT, DependencyTree, FailedParse
from rule_baselines.syntax.dependencies.parse_cache import Analysis, ParseCache
from rule_baselines.syntax.dependencies.stanford import to_stanford
from rule_baselines.syntax.tags import penn_tag

_INSTALL = "pip install spacy && python -m spacy download en_core_web_sm"
_UNUSED_COMPONENTS = ["ner", "lemmatizer", "attribute_ruler", "senter", "textcat"]
_BATCH_SIZE = 64
# All parsers share the loaded pipelines, and a memory zone that ends frees another thread's strings too.
_ONE_AT_A_TIME = threading.Lock()


class SpacyParser:
    """A spaCy pipeline, which is loaded on first use. Threads take turns at it.

    Args:
        pipeline: Its name or folder. By default it is the installed English one.
        cache_dir: Where parses are kept, so that a sentence is parsed only once.
    """

    def __init__(self, pipeline: str | None = None, cache_dir: Path | None = None) -> None:
        self._pipeline = None if pipeline is None else str(pipeline)
        self._cache_dir = cache_dir

    @cached_property
    def name(self) -> str:
        if self._pipeline is not None:
            return self._pipeline
        english = [name for name in entry_points(group="spacy_models").names if name.startswith("en_")]
        if not english:
            raise PreorderError(
                f"this teacher needs spaCy with an English pipeline; install it with: {_INSTALL}"
            )
        return min(english, key=lambda name: (not name.startswith("en_core_web_sm"), name))

    @cached_property
    def signature(self) -> str:
        installed = entry_points(group="spacy_models", name=self.name)
        if installed:
            return f"{self.name}-{next(iter(installed)).dist.version}"  # type: ignore[union-attr]
        files = sorted(file for file in Path(self.name).rglob("*") if file.is_file())
        return digest(json.dumps([digest(file.read_bytes()) for file in files])) if files else self.name

    def parse(self, sentences: Sequence[list[str]]) -> list[DependencyTree | FailedParse]:
        """One tree for each list of words, in the scheme of `stanford.py`.

        Args:
            sentences: Each is a list of words, which the parser does not split again.
        """
        store = None if self._cache_dir is None else ParseCache(self._cache_dir, self.signature)
        known = store.get(sentences) if store else [None] * len(sentences)
        missing = dict.fromkeys(
            tuple(words) for words, found in zip(sentences, known, strict=True) if not found
        )
        fresh = self._analyse(list(missing)) if missing else {}
        if store and fresh:
            store.put(fresh)
        analyses = [found or fresh.get(tuple(words)) for words, found in zip(sentences, known, strict=True)]
        return [
            to_stanford(DependencyTree(words, *analysis)) if analysis else FailedParse(words)
            for words, analysis in zip(sentences, analyses, strict=True)
        ]

    def _analyse(self, sentences: list[tuple[str, ...]]) -> dict[tuple[str, ...], Analysis]:
        with _ONE_AT_A_TIME:
            return _analyse_with(_load(self.name), sentences)


def _analyse_with(nlp: Any, sentences: list[tuple[str, ...]]) -> dict[tuple[str, ...], Analysis]:
    from spacy.tokens import Doc

    # The zone frees new words' strings, which would otherwise pile up over a corpus.
    with nlp.memory_zone():
        docs = (
            Doc(nlp.vocab, words=list(words), sent_starts=[True] + [False] * (len(words) - 1))
            for words in sentences
        )
        parsed = zip(sentences, nlp.pipe(docs, batch_size=_BATCH_SIZE), strict=True)
        return {words: _read(doc) for words, doc in parsed if len(doc) == len(words) and doc[0].dep_}


def _read(doc: Any) -> Analysis:
    tags = [penn_tag(token.tag_, token.pos_) for token in doc]
    heads = [token.head.i for token in doc]
    labels = [token.dep_ for token in doc]
    root, *strays = (index for index, head in enumerate(heads) if head == index)
    heads[root] = ROOT
    for stray in strays:
        heads[stray], labels[stray] = root, "dep"
    return tags, heads, labels


@cache
def _load(name: str) -> Any:
    spacy = require("spacy", "this teacher", _INSTALL)
    try:
        nlp = spacy.load(name, exclude=_UNUSED_COMPONENTS)
    except (OSError, ValueError) as error:
        hint = f"give a pipeline's folder, or install it with: python -m spacy download {name}"
        raise PreorderError(f"cannot load the spaCy pipeline {name!r}; {hint}") from error
    if not any("token.dep" in nlp.get_pipe_meta(component).assigns for component in nlp.pipe_names):
        raise PreorderError(f"the spaCy pipeline {name!r} has no dependency parser")
    return nlp
