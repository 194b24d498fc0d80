"""`learn_synthesizer`: from a user's pairs to something that makes more of them."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from preorder_nn.alignment.aligner import AlignerSettings, TextPair
from preorder_nn.alignment.held_out import hold_out
from preorder_nn.alignment.pairs.checking import checked_pairs
from preorder_nn.augment.base import Synthesizer
from preorder_nn.augment.dictionary import Dictionary, headword, read_dictionary
from preorder_nn.augment.glossing import Gloss, Glossing
from preorder_nn.augment.translating import Translating, check_phrase_based
from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import PreorderError, PreorderWarning, suggest
from preorder_nn.core.io.config_files import check_options
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.languages import language
from preorder_nn.core.languages.detection import guess_language
from preorder_nn.core.languages.scripts import check_script
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.core.text.words import WordSplitter
from preorder_nn.phrase_based.settings import PhraseBasedSettings, for_synthesis
from preorder_nn.pipeline.preordering import reading
from preorder_nn.pipeline.scoring import ScoringSettings
from preorder_nn.pipeline.settings import PairText
from preorder_nn.pipeline.spacing import Spacing
from preorder_nn.translators.pairs import preorder_pairs

METHODS = ("gloss", "phrase-based")
DEFAULT_CACHE = Path("runs/cache")

_DEV_PAIRS = 500
_FEWEST_PAIRS = 10
_WHICH_METHOD = (
    'only the method gloss reads a dictionary; ask for it with --method gloss, or method="gloss", '
    "or leave the dictionary out for phrase-based pairs"
)
_ONE_DIRECTION = (
    "the method gloss suits only translation into {}, where the model reads the glosses; "
    "for the other direction, use the method phrase-based"
)


def learn_synthesizer(
    pairs: Iterable[TextPair] | None,
    reorderer: Reorderer | str,
    method: str | None = None,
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
        method: "gloss" replaces each word by a dictionary entry. "phrase-based" trains and tunes a system,
            and is the default unless there is only a dictionary.
        target_language: Decides how the target is split into words. By default it is guessed by script.
        dictionary: For "gloss": a file or a mapping, whose entries take the place of the learned ones.
        dev: For "phrase-based": pairs to tune on. By default a tenth, and 500 at most, is held out.
        phrase_based: For "phrase-based": the settings of a recipe's section of that name, such as `engine`.
        cache_dir: Keeps what was learned, so that a second call resumes. A phrase-based system lives there,
            by default in runs/cache.
        workers: Processes for learning a dictionary, or None for one a core. With more than one, a script
            needs its `__main__` guard.
        source_language: By default that of the reorderer, which must read it. `identity` reads any.
        aligner: A model's name, such as "neural", or the settings of a recipe's `aligner`.
    """
    if method is None:
        if pairs is not None and dictionary is not None:
            raise PreorderError(_WHICH_METHOD)
        method = "gloss" if pairs is None else "phrase-based"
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
    given = {} if dictionary is None else _given_entries(dictionary, source.code, target_language)
    if method == "gloss":
        warnings.warn(_ONE_DIRECTION.format(source.name), PreorderWarning, stacklevel=2)
    if pairs is None:
        if not given:
            raise PreorderError("only a dictionary can replace the real pairs that are learned from")
        if aligner:
            raise PreorderError("the aligner has no effect without pairs")
        return Glossing(loaded, Gloss(given), Spacing())

    training = _usable(pairs, "training", source.code, target_language)
    check_script(loaded, (line for line, _ in training))
    target = language(target_language or guess_language(Path(), (line for _, line in training)))
    text = PairText(
        source_language=source.code, target_language=target.code, pretokenized=splitter.pretokenized
    )
    aligning = {"model": aligner} if isinstance(aligner, str) else dict(aligner or {})
    if method == "gloss":
        links = check_options(AlignerSettings, aligning, "aligner")
        with TemporaryDirectory() as scratch:
            stages = Stages(Path(cache_dir or scratch))
            data = preorder_pairs(training, [], text, loaded, stages)
            return Glossing.learn(data, loaded, links, stages, workers, given)

    if aligner and "aligner" in (phrase_based or {}):
        raise PreorderError("the aligner is given twice: by itself, and in the phrase-based settings")
    chosen = for_synthesis({"aligner": aligning, **(phrase_based or {})})
    settings = check_options(PhraseBasedSettings, chosen, "the phrase-based settings")
    check_phrase_based(settings)
    stages = Stages(Path(cache_dir or DEFAULT_CACHE).resolve())
    if dev is None:
        training, tuning = hold_out(training, _DEV_PAIRS, _FEWEST_PAIRS)
    else:
        tuning = _usable(dev, "dev", source.code, target.code)
    data = preorder_pairs(training, tuning, text, loaded, stages)
    return Translating.learn(data, loaded, settings, ScoringSettings(), stages)


def _given_entries(
    dictionary: StrPath | Mapping[str, Sequence[str]], source_language: str, target_language: str | None
) -> Dictionary:
    if isinstance(dictionary, Mapping):
        return {
            headword(word): tuple(entry.split() if isinstance(entry, str) else entry)
            for word, entry in dictionary.items()
        }
    return read_dictionary(dictionary, None, source_language, target_language)


def _usable(pairs: Iterable[TextPair], purpose: str, source: str, target: str | None) -> list[TextPair]:
    pairs = list(pairs)
    for number, pair in enumerate(pairs, start=1):
        if not isinstance(pair, tuple | list) or [isinstance(side, str) for side in pair] != [True, True]:
            raise PreorderError(f"{purpose} pair {number} is not two strings: {pair!r:.120}")
    checked = checked_pairs(pairs, f"the {purpose} pairs", source_language=source, target_language=target)
    if usable := [pair for pair in checked if all(side.strip() for side in pair)]:
        return usable
    raise PreorderError(f"no {purpose} pair has words on both sides")
