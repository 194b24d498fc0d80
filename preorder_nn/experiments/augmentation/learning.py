"""`learn_synthesizer`: from a user's pairs to something that makes more of them."""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from preorder_nn.alignment.target_words import guess_language, target_splitter
from preorder_nn.alignment.thot import import_thot
from preorder_nn.augment.dictionary import Dictionary, headword, read_dictionary
from preorder_nn.augment.spacing import Spacing
from preorder_nn.augment.synthesis import Gloss, Synthesizer
from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.io.config_files import check_options
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.registry import load
from preorder_nn.core.reorderer import Reorderer, digest
from preorder_nn.core.runtime.stages import Stages, write_rows
from preorder_nn.core.text.words import WordSplitter
from preorder_nn.experiments.augmentation.methods import learn_glosses, learn_phrase_based, learn_spacing
from preorder_nn.experiments.data.corpus import PreparedCorpus, PreparedPart, SentencePair
from preorder_nn.experiments.data.preordering import Preordered, ReordererEntry, preorder
from preorder_nn.experiments.data.settings import CorpusSettings, SplitName
from preorder_nn.experiments.metrics.scoring import ScoringSettings
from preorder_nn.experiments.phrase_based.engines import check_engine
from preorder_nn.experiments.phrase_based.settings import PhraseBasedSettings

TextPair = tuple[str, str]

METHODS = ("gloss", "phrase-based")
DEFAULT_CACHE = Path("runs/cache")

_DEFAULT_JUMP_LIMITS = [6]
_DEV_PAIRS = 500
_PAIRS_FOR_A_DEV_PAIR = 10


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
) -> Synthesizer:
    """Learn to turn English lines into synthetic target lines.

    Args:
        pairs: Real (English, target) pairs. Glossing with a `dictionary` can do without.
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
    """
    if method not in METHODS:
        raise PreorderError(f"unknown method {method!r}; {suggest(method, METHODS)}")
    others = {"dev pairs": dev, "phrase-based settings": phrase_based}
    for what, value in (others if method == "gloss" else {"a dictionary": dictionary}).items():
        if value is not None:
            raise PreorderError(f"the method {method} has no use for {what}")
    given = {} if dictionary is None else _given_entries(dictionary)
    loaded = load(reorderer) if isinstance(reorderer, str) else reorderer
    if pairs is None:
        if not given:
            raise PreorderError(
                "synthetic pairs are learned from real ones; only a dictionary can replace them"
            )
        if target_language:
            raise PreorderError("the target language has no effect without pairs")
        return Synthesizer(loaded, Gloss(given), Spacing())

    training = _usable(pairs, "training")
    language = target_language or guess_language(Path(), (target for _, target in training))
    if method == "gloss":
        import_thot()
        with ExitStack() as stack:
            stages = Stages(Path(cache_dir or stack.enter_context(TemporaryDirectory())))
            data = _preordered(loaded, language, {"train": training, "dev": [], "test": []}, stages)
            entries = learn_glosses(data, stages, workers) | given
            return Synthesizer(loaded, Gloss(entries), learn_spacing(data.corpus))

    chosen = {"jump_limits": _DEFAULT_JUMP_LIMITS, **(phrase_based or {})}
    settings = check_options(PhraseBasedSettings, chosen, "the phrase-based settings")
    check_engine(settings)
    stages = Stages(Path(cache_dir or DEFAULT_CACHE).resolve())
    training, tuning = _hold_out(training) if dev is None else (training, _usable(dev, "dev"))
    data = _preordered(loaded, language, {"train": training, "dev": tuning, "test": []}, stages)
    system = learn_phrase_based(data, settings, ScoringSettings(), stages)
    return Synthesizer(loaded, system, learn_spacing(data.corpus))


def _given_entries(dictionary: StrPath | Mapping[str, Sequence[str]]) -> Dictionary:
    if isinstance(dictionary, Mapping):
        return {
            headword(word): tuple(entry.split() if isinstance(entry, str) else entry)
            for word, entry in dictionary.items()
        }
    return read_dictionary(dictionary)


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
    reorderer: Reorderer, language: str, parts: Mapping[SplitName, Sequence[TextPair]], stages: Stages
) -> Preordered:
    split_source = getattr(reorderer, "splitter", None) or WordSplitter()
    settings = CorpusSettings.model_construct(
        target_language=language, pretokenized=split_source.pretokenized
    )  # type: ignore[call-arg]
    target_splitter(language)  # an unknown language is an error even where it is not needed

    def work(pairs: Sequence[TextPair], folder: Path) -> dict[str, Any]:
        split = [
            SentencePair(source, target, split_source(source).words, settings.split_target(target))
            for source, target in pairs
        ]
        write_rows(folder, "pairs", split)
        return {"pairs": len(split)}

    prepared = {}
    for name, pairs in parts.items():
        inputs = [digest(json.dumps(pairs)), language, reorderer.signature]
        prepared[name] = PreparedPart(name, stages.run("words", name, inputs, partial(work, pairs)))
    return preorder(_Loaded.of(reorderer), PreparedCorpus(settings, prepared), stages)


class _Loaded(ReordererEntry):
    """A recipe's entry for a reorderer that the user has loaded already."""

    _reorderer: Reorderer

    @classmethod
    def of(cls, reorderer: Reorderer) -> "_Loaded":
        entry = cls.model_construct(name=reorderer.name)
        entry._reorderer = reorderer
        return entry

    def load(self, pretokenized: bool, cache_dir: Path | None = None) -> Reorderer:
        return self._reorderer
