"""`learn_synthesizer`: from a user's pairs to something that makes more of them."""

import json
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from preorder_nn.alignment.aligner import AlignerSettings, TextPair
from preorder_nn.augment.dictionary import Dictionary, headword, read_dictionary
from preorder_nn.augment.methods import check_phrase_based, learn_glosses, learn_phrase_based, learn_spacing
from preorder_nn.augment.synthesis import Gloss, Synthesizer
from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import PreorderError, PreorderWarning, suggest
from preorder_nn.core.io.config_files import check_options
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.languages import language
from preorder_nn.core.languages.detection import guess_language
from preorder_nn.core.reorderer import Reorderer, digest
from preorder_nn.core.runtime.stages import Stages, write_rows
from preorder_nn.core.text.words import WordSplitter
from preorder_nn.phrase_based.settings import PhraseBasedSettings, for_synthesis
from preorder_nn.pipeline.corpus import PreparedCorpus, PreparedPart, SentencePair
from preorder_nn.pipeline.preordering import Preordered, preorder_with, reading
from preorder_nn.pipeline.scoring import ScoringSettings
from preorder_nn.pipeline.settings import SPLITS, PairText
from preorder_nn.pipeline.spacing import Spacing

METHODS = ("gloss", "phrase-based")
DEFAULT_CACHE = Path("runs/cache")

_DEV_PAIRS = 500
_PAIRS_FOR_A_DEV_PAIR = 10
_ONE_DIRECTION = (
    "the method gloss suits only translation into {}, where the model reads the glosses; "
    "for the other direction, use the method phrase-based"
)


def learn_synthesizer(
    pairs: Iterable[TextPair] | None,
    reorderer: Reorderer | str,
    method: str = "gloss",
    *,
    target_language: str | None = None,
    dictionary: StrPath | Mapping[str, Sequence[str]] | None = None,
    dev: Iterable[TextPair] | None = None,
    phrase_based: Mapping[str, Any] | None = None,
    cache_dir: StrPath | None = None,
    workers: int | None = 1,
    source_language: str | None = None,
    aligner: str | Mapping[str, Any] | None = None,
) -> Synthesizer:
    """Learn to turn source lines into synthetic target lines.

    Args:
        pairs: Real (source, target) pairs. Glossing with a `dictionary` can do without.
        reorderer: A name, or what `load` returned. If it is `pretokenized`, so are both sides of the pairs.
        method: "gloss" replaces each word by a dictionary entry. "phrase-based" trains and tunes a system.
        target_language: Decides how the target is split into words. By default it is guessed by script.
        dictionary: For "gloss": a file or a mapping, whose entries take the place of the learned ones.
        dev: For "phrase-based": pairs to tune on. By default every tenth pair, and 500 at most, is held out.
        phrase_based: For "phrase-based": the settings of a recipe's section of that name, such as `engine`.
        cache_dir: Keeps what was learned, so that a second call resumes. A phrase-based system lives there,
            by default in runs/cache.
        workers: Processes for learning a dictionary, or None for one a core. With more than one, a script
            needs its `__main__` guard.
        source_language: By default that of the reorderer, which must read it. `identity` reads any.
        aligner: A model's name, such as "neural", or the settings of a recipe's `aligner`.
    """
    if method not in METHODS:
        raise PreorderError(f"unknown method {method!r}; {suggest(method, METHODS)}")
    others = {"dev pairs": dev, "phrase-based settings": phrase_based}
    for what, value in (others if method == "gloss" else {"a dictionary": dictionary}).items():
        if value is not None:
            raise PreorderError(f"the method {method} has no use for {what}")
    loaded = load(reorderer) if isinstance(reorderer, str) else reorderer
    splitter = getattr(loaded, "splitter", None) or WordSplitter()
    source = language(source_language or splitter.language)
    loaded = reading(loaded, source.code)
    given = {} if dictionary is None else _given_entries(dictionary, source.code)
    if method == "gloss":
        warnings.warn(_ONE_DIRECTION.format(source.name), PreorderWarning, stacklevel=2)
    if pairs is None:
        if not given:
            raise PreorderError("only a dictionary can replace the real pairs that are learned from")
        if unused := "aligner" if aligner else target_language and "target language":
            raise PreorderError(f"the {unused} has no effect without pairs")
        return Synthesizer(loaded, Gloss(given), Spacing())

    training = _usable(pairs, "training")
    target = language(target_language or guess_language(Path(), (line for _, line in training)))
    languages: Any = {"source_language": source.code, "target_language": target.code}
    text = PairText(**languages, pretokenized=splitter.pretokenized)
    aligning = {"model": aligner} if isinstance(aligner, str) else dict(aligner or {})
    if method == "gloss":
        links = check_options(AlignerSettings, aligning, "aligner")
        with TemporaryDirectory() as scratch:
            stages = Stages(Path(cache_dir or scratch))
            data = _preordered(loaded, text, training, [], stages)
            entries = learn_glosses(data, stages, workers, links) | given
            return Synthesizer(loaded, Gloss(entries), learn_spacing(data.corpus))

    if aligner and "aligner" in (phrase_based or {}):
        raise PreorderError("the aligner is given twice: by itself, and in the phrase-based settings")
    chosen = for_synthesis({"aligner": aligning, **(phrase_based or {})})
    settings = check_options(PhraseBasedSettings, chosen, "the phrase-based settings")
    check_phrase_based(settings)
    stages = Stages(Path(cache_dir or DEFAULT_CACHE).resolve())
    training, tuning = _hold_out(training) if dev is None else (training, _usable(dev, "dev"))
    data = _preordered(loaded, text, training, tuning, stages)
    system = learn_phrase_based(data, settings, ScoringSettings(), stages)
    return Synthesizer(loaded, system, learn_spacing(data.corpus))


def _given_entries(dictionary: StrPath | Mapping[str, Sequence[str]], source_language: str) -> Dictionary:
    if isinstance(dictionary, Mapping):
        return {
            headword(word): tuple(entry.split() if isinstance(entry, str) else entry)
            for word, entry in dictionary.items()
        }
    return read_dictionary(dictionary, source_language=source_language)


def _usable(pairs: Iterable[TextPair], purpose: str) -> list[TextPair]:
    usable = []
    for number, pair in enumerate(pairs, start=1):
        if not isinstance(pair, tuple | list) or [isinstance(side, str) for side in pair] != [True, True]:
            raise PreorderError(f"{purpose} pair {number} is not two strings: {pair!r:.120}")
        if all(side.strip() for side in pair):
            usable.append((pair[0], pair[1]))
    if not usable:
        raise PreorderError(f"no {purpose} pair has words on both sides")
    return usable


def _hold_out(pairs: list[TextPair]) -> tuple[list[TextPair], list[TextPair]]:
    """Dev pairs come from all over the corpus, which may be sorted by topic or length."""
    if len(pairs) < _PAIRS_FOR_A_DEV_PAIR:
        raise PreorderError(f"{len(pairs)} pairs are too few to train and tune a phrase-based system")
    step = max(_PAIRS_FOR_A_DEV_PAIR, -(-len(pairs) // _DEV_PAIRS))
    return [pair for index, pair in enumerate(pairs) if index % step], pairs[::step]


def _preordered(
    reorderer: Reorderer, text: PairText, train: list[TextPair], dev: list[TextPair], stages: Stages
) -> Preordered:
    split = getattr(reorderer, "splitter", text.splitter)  # it may have been told to protect some words

    def write(pairs: list[TextPair], folder: Path) -> None:
        rows = (SentencePair(*pair, split(pair[0]).words, text.split_target(pair[1])) for pair in pairs)
        write_rows(folder, "pairs", rows)

    corpus = PreparedCorpus(text, {})
    for name, pairs in zip(SPLITS, (train, dev, []), strict=True):
        inputs = [digest(json.dumps(pairs)), text.splitter_key, text.target_language, reorderer.signature]
        corpus.splits[name] = PreparedPart(name, stages.run("words", name, inputs, partial(write, pairs)))
    return preorder_with(reorderer.name, dict.fromkeys(SPLITS, reorderer), corpus, stages)
