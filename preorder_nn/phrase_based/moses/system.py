"""From a pre-ordered corpus to a tuned Moses system."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.runtime.parallel import chunked
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.phrase_based.base import Decoded, StatisticalSystem, Translator
from preorder_nn.phrase_based.escaping import escape, unescape
from preorder_nn.phrase_based.moses import training
from preorder_nn.phrase_based.moses.decoder import MAX_WORDS, Input, MosesDecoder
from preorder_nn.phrase_based.moses.features import start_weights
from preorder_nn.phrase_based.moses.filtering import SourceTest, phrase_filter, rule_filter
from preorder_nn.phrase_based.moses.installation import Moses, find_moses
from preorder_nn.phrase_based.moses.trees import parse_part, tree_line
from preorder_nn.phrase_based.moses.tuning import Tuner
from preorder_nn.phrase_based.settings import CHART_MODELS, Model
from preorder_nn.pipeline.preordering import Preordered
from preorder_nn.pipeline.settings import HELD_OUT, SplitName

# The decoder chooses its options with the tuned weights, from this many times as many frequent ones.
_SPARE_OPTIONS = 2


def _usable_in(sentences: Sequence[Sequence[str]], model: Model, max_phrase_words: int) -> SourceTest:
    if model in CHART_MODELS:
        return rule_filter(map(escape, sentences), training.MAX_RULE_SYMBOLS)
    return phrase_filter(map(escape, sentences), max_phrase_words)


def _pieces(words: Sequence[str]) -> list[str]:
    """The decoder's lines for a sentence: none for an empty one, and several for a very long one."""
    return list(map(" ".join, chunked(escape(words), MAX_WORDS)))


def _words(text: str) -> list[str]:
    return unescape(text.split())


@dataclass
class MosesTranslator(Translator):
    """Each call filters the tables for its text and starts the decoder once."""

    chunk_lines: ClassVar[int] = 2500

    def __call__(self, sentences: Sequence[Sequence[str]]) -> list[list[str]]:
        own = self.settings
        assert own.moses
        sizes = own.translation_options, own.stack_size, self.jump_limit
        decoder = MosesDecoder(
            find_moses(own), own.moses, self.model, self.tables, self.language_model, *sizes
        )
        with decoder.workspace(_usable_in(sentences, self.model, own.max_phrase_words)) as work:
            texts, _ = decoder.translate(work, [[_pieces(words)] for words in sentences], self.weights)
        return list(map(_words, texts))


@dataclass
class MosesSystem(StatisticalSystem):
    """One kind of Moses model."""

    prefix, translator_type = "moses-", MosesTranslator
    model: Model = "lexicalized"

    def tuning(self, limit: int) -> Stage:
        def work(folder: Path) -> dict[str, Any]:
            inputs, pairs = self._inputs("dev"), self.data.corpus["dev"].pairs
            usable = [line for line, offers in enumerate(inputs) if all(len(own) == 1 for own in offers)]
            if not usable:
                raise PreorderError(f"corpus.dev has no line of 1 to {MAX_WORDS} words to tune on")

            def score(best: list[str]) -> float:
                texts = dict(zip(usable, best, strict=True))
                found = (_words(texts.get(line, "")) for line in range(len(inputs)))
                return self.dev_scorer.bleu(list(map(self.dev_scorer.translation, found)))

            def bleu_tokens(text: str) -> str:
                return " ".join(escape(self.dev_scorer.bleu_tokens(text).split()))

            decoder = self._decoder(self._sentences(*HELD_OUT), limit, self.settings.tuning_stack_size)
            tuner = Tuner(
                decoder,
                self.settings.tuning,
                [inputs[line] for line in usable],
                [bleu_tokens(pairs[line].target) for line in usable],
                lambda text: bleu_tokens(self.dev_scorer.join(_words(text))),
                score,
            )
            with decoder.workspace(self._usable_in(self._sentences("dev"))) as scratch:
                return tuner.tune(scratch)

        inputs = [*self._model_inputs, *self._keys("dev"), start_weights(self.model)]
        return self._run("tuning", limit, [*inputs, self._tuning_inputs(limit)], work)

    def _folders(self) -> tuple[Path, Path]:
        if self.model == "tree-to-string" or self.data.candidates:
            raise PreorderError(f"{self.data.name}, {self.model} needs more than a sentence's words")
        return self._tables(None).folder, self._language_model.folder

    def _named(self, weights: Any) -> dict[str, float]:
        return dict(weights)

    def _decode(self, name: SplitName, tuned: dict[str, Any], limit: int, stack_size: int) -> Decoded:
        decoder, weights = self._decoder(self._sentences(*HELD_OUT), limit, stack_size), tuned["weights"]
        with decoder.workspace(self._usable_in(self._sentences(name))) as scratch:
            texts, seconds = decoder.translate(scratch, self._inputs(name), weights)
            _, loading = decoder.translate(scratch, [], weights)
        # The tuner has no bounds, and scales all weights together, so they stay only if all do.
        stuck = {} if tuned["bleu"] > tuned["rounds"][0] else dict.fromkeys(weights, "start")
        return Decoded(list(map(_words, texts)), max(seconds - loading, 0), weights, stuck)

    def _inputs(self, name: SplitName) -> list[Input]:
        orders = []
        for data in self.data.offers(name):
            own = list(map(_pieces, data.tokens(name)))
            if self.model == "tree-to-string":
                both = zip(own, self._trees(data, name), strict=True)
                own = [[tree] if len(pieces) == 1 else pieces for pieces, tree in both]
            orders.append(list(map(tuple, own)))
        return [list(dict.fromkeys(offers)) for offers in zip(*orders, strict=True)]

    def _trees(self, data: Preordered, name: SplitName) -> Iterator[str]:
        constituents = parse_part(data.corpus, name, self.stages).rows("constituents")
        return map(tree_line, map(escape, data.tokens(name)), data.results(name), constituents)

    def _usable_in(self, sentences: Sequence[Sequence[str]]) -> SourceTest:
        return _usable_in(sentences, self.model, self.settings.max_phrase_words)

    def _decoder(self, sentences: list[list[str]] | None, limit: int, size: int = 0) -> MosesDecoder:
        assert self.settings.moses
        return MosesDecoder(
            self._moses,
            self.settings.moses,
            self.model,
            self._tables(sentences).folder,
            self._language_model.folder,
            self.settings.translation_options,
            size or self.settings.stack_size,
            limit,
            self._tree_rules(sentences).folder if self.model == "tree-to-string" else None,
        )

    @cached_property
    def _moses(self) -> Moses:
        return find_moses(self.settings)

    @property
    def _model_inputs(self) -> list[Any]:
        assert self.settings.moses
        search = self.settings.moses.model_dump(exclude={"path", "threads", "discount"})
        return [*self._table_inputs(self.model), self._language_model.key, self.model, search]

    def _table_inputs(self, model: Model) -> list[Any]:
        kind: object = model if model in CHART_MODELS else self.settings.max_phrase_words
        if model == "tree-to-string":
            kind = parse_part(self.data.corpus, "train", self.stages).key
        inputs = [self._moses.fingerprint, self._links.key, kind, self.settings.translation_options]
        return [*inputs, *filter(None, [self.settings.pair_discount])]

    @cached_property
    def _language_model(self) -> Stage:
        corpus, order = self.data.corpus, self.settings.lm_order

        def work(folder: Path) -> None:
            sentences = map(escape, corpus.target_words("train"))
            training.train_language_model(self._moses, sentences, order, folder)

        inputs = [self._moses.fingerprint, corpus.key("train"), order]
        return self.stages.run("moses-language-model", f"order {order}", inputs, work)

    def _tree_rules(self, sentences: list[list[str]] | None) -> Stage:
        table = self._tables(sentences, from_trees=True).folder / training.TABLE

        def work(folder: Path) -> None:
            training.index_tree_rules(self._moses, table, self.settings.translation_options, folder)

        return self.stages.run("moses-tree-rules", self.data.name, [table.parent.name], work)

    def _tables(self, sentences: list[list[str]] | None, from_trees: bool = False) -> Stage:
        """The tables for these sentences, or for any."""
        model: Model = "hierarchical" if self.model in CHART_MODELS and not from_trees else self.model

        def work(folder: Path) -> None:
            options = _SPARE_OPTIONS * self.settings.translation_options
            is_wanted = None if sentences is None else self._usable_in(sentences)
            pairs, discount = self._escaped_pairs(), self.settings.pair_discount
            trainer = training.TableTrainer(self._moses, pairs, options, is_wanted, discount)
            if model in CHART_MODELS:
                trainer.write_rules(self._trees(self.data, "train") if from_trees else None, folder)
            else:
                trainer.write_phrases(self.settings.max_phrase_words, folder)

        label = f"{self.data.name}, {model if model in CHART_MODELS else 'phrases'}"
        return self.stages.run("moses-tables", label, [*self._table_inputs(model), sentences], work)
