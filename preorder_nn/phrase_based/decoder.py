"""Thot's stack decoder, and the forms in which it takes words and weights."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from preorder_nn.alignment.thot import import_thot
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.runtime.parallel import chunked
from preorder_nn.core.runtime.progress import progress
from preorder_nn.phrase_based.escaping import escape, unescape
from preorder_nn.phrase_based.mert import Candidate, Feature
from preorder_nn.phrase_based.settings import PhraseBasedSettings

# In Thot's order. Each is a log-probability, so a negative weight on the first rewards length. The language
# model's weight fixes the scale. The lexicons know no sentence lengths, so the last feature is off.
# A jump may be rewarded too: in source order, a language pair such as English and Japanese needs long ones.
FEATURES = (
    Feature("word_penalty", -1.8, -4.5, 1),
    Feature("language_model", 1, 1, 1),
    Feature("target_phrase_length", 0, -1.2, 0.8),
    Feature("jump", 0.02, -0.1, 0.25),
    Feature("source_phrase_length", 0.2, -1, 1),
    Feature("target_given_source", 0.7, 0.05, 2),
    Feature("source_given_target", 0.6, 0.05, 2),
    Feature("sentence_length", 0, 0, 0),
)
MAX_WORDS = 200  # Thot gives an empty translation for more

_SIDE_FILES = {
    "lambda": "0.7 0.7",  # the phrase table's share beside the lexicon's
    "srcsegmlentable": "Uniform",
    "trgsegmlentable": "Geometric",
    "trgcutstable": "0.999",
}
_NO_FUTURE_COST, _FUTURE_COST_WITH_DISTORTION = 0, 6


def write_side_files(prefix: Path) -> None:
    for suffix, content in _SIDE_FILES.items():
        write_lines(f"{prefix}.{suffix}", [content])


class Decoder:
    """Takes and gives plain words. A word without a translation is copied."""

    def __init__(self, tables: Path, language_model: Path, settings: PhraseBasedSettings) -> None:
        thot = import_thot()
        self._model = thot.translation.SmtModel(thot.alignment.AlignmentModelType.IBM1)
        for path, load in [
            (tables, self._model.load_translation_model),
            (language_model, self._model.load_language_model),
        ]:
            if not load(str(path)):
                raise InputError(
                    path.parent, None, "Thot cannot load these files; delete them and train again"
                )
        self._model.w, self._model.a = settings.translation_options, settings.max_phrase_words

    def n_best(
        self,
        sentences: Sequence[Sequence[str]],
        weights: Sequence[float],
        jump_limit: int,
        stack_size: int,
        size: int,
    ) -> list[list[Candidate]]:
        """At least one candidate a sentence, with unweighted features."""
        self._model.weights, self._model.non_monotonicity = list(weights), jump_limit
        # Without jumps, rival hypotheses have the same words left, so estimating their cost is waste.
        self._model.heuristic = _FUTURE_COST_WITH_DISTORTION if jump_limit else _NO_FUTURE_COST
        search = import_thot().translation.SmtDecoder(self._model)
        search.s, search.is_breadth_first = stack_size, True
        lists = []
        for number, words in enumerate(progress(sentences, "decoding") if size > 1 else sentences, start=1):
            pieces = list(chunked(escape(words), MAX_WORDS))
            found = [search.translate_n(" ".join(piece), size if len(pieces) == 1 else 1) for piece in pieces]
            if not all(found):
                raise PreorderError(f"Thot found no translation of sentence {number}; raise stack_size")
            if len(found) == 1:
                lists.append([Candidate(_text(one.target), tuple(one.score_components)) for one in found[0]])
            else:  # empty, or translated in pieces: there is no choice to learn from
                text = _text(word for (best,) in found for word in best.target)
                lists.append([Candidate(text, (0.0,) * len(FEATURES))])
        return lists


def _text(words: Iterable[str]) -> str:
    return " ".join(unescape(words))
