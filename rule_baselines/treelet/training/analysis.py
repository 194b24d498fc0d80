"""The slow steps that no training setting changes: parsing, aligning in both directions, and Model 1."""

import json
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from safetensors.numpy import load_file, save

from preorder_nn.alignment.aligner import Aligner
from preorder_nn.alignment.thot import MAX_SENTENCE_WORDS, Direction, align_direction, import_thot
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.languages import NONE
from preorder_nn.core.ngrams.vocabulary import EMPTY, Vocabulary
from preorder_nn.core.runtime.parallel import map_in_order
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.streaming import corpus_chunks
from preorder_nn.core.text.plain import plain_form
from rule_baselines.syntax.dependencies.dependency import DependencyTree
from rule_baselines.treelet.sentences import SourceReader, join_sentences
from rule_baselines.treelet.settings import WordAligner

_PAIRS, _TARGETS, _LEXICONS = "pairs.jsonl", "targets.jsonl", "lexicons.safetensors"
_MODEL_1_PASSES = 5
LEAST_WORD_PROBABILITY = 1e-5


class AnalysedPair(NamedTuple):
    """`source_of` and `target_of` give each word's partner, counted from 1, or 0 for none."""

    tree: DependencyTree
    target: list[str]
    source_of: list[int]
    target_of: list[int]


class Lexicon(NamedTuple):
    """Model 1's probabilities of a word given another, or given `EMPTY`."""

    given: np.ndarray
    words: np.ndarray
    probabilities: np.ndarray


class Analysis(NamedTuple):
    pairs: list[AnalysedPair]
    targets: list[list[str]]  # for the language model: those of the pairs that were left out too
    source_words: Vocabulary
    target_words: Vocabulary
    direct: Lexicon  # target given source
    inverse: Lexicon


def analyse(
    sources: Sequence[str],
    targets: Sequence[list[str]],
    reader: SourceReader,
    aligner: WordAligner,
    folder: Path,
    workers: int | None = None,
) -> dict[str, int]:
    """Write what `read_analysis` reads. Returns how many pairs were left out, by cause."""
    chunks = map_in_order(partial(_parse, reader), corpus_chunks(sources), workers)
    trees = progress((tree for chunk in chunks for tree in chunk), "parsing", len(sources))
    parsed = [(tree, target) for tree, target in zip(trees, targets, strict=True) if tree]
    pairs = [(tree, target) for tree, target in parsed if _can_align(tree.words) and _can_align(target)]
    if not pairs:
        raise PreorderError(
            f"there is nothing to learn from: no pair has a parse and 1 to {MAX_SENTENCE_WORDS} words a side"
        )
    sides = [tree.words for tree, _ in pairs], [target for _, target in pairs]
    links = _align(*sides, aligner, workers)
    rows = (
        [tree.words, tree.tags, tree.heads, tree.labels, target, *own]
        for (tree, target), *own in zip(pairs, *links, strict=True)
    )
    write_lines(folder / _PAIRS, map(json.dumps, rows))
    write_lines(folder / _TARGETS, map(json.dumps, targets))

    source_words, target_words = _number_words(sides[0]), _number_words(targets)
    numbered = list(map(source_words.numbers, sides[0])), list(map(target_words.numbers, sides[1]))
    lexicons = map_in_order(_train_model_1, [numbered, numbered[::-1]], workers)
    arrays = {
        f"{name}.{field}": array
        for name, lexicon in zip(("direct", "inverse"), lexicons, strict=True)
        for field, array in lexicon._asdict().items()
    }
    (folder / _LEXICONS).write_bytes(save(arrays))
    return {"failed_parses": len(sources) - len(parsed), "not_aligned": len(parsed) - len(pairs)}


def read_analysis(folder: Path) -> Analysis:
    rows = map(json.loads, read_lines(folder / _PAIRS))
    pairs = [AnalysedPair(DependencyTree(*row[:4]), *row[4:]) for row in rows]
    targets = list(map(json.loads, read_lines(folder / _TARGETS)))
    arrays = load_file(folder / _LEXICONS)
    lexicons = (
        Lexicon(*(arrays[f"{name}.{field}"] for field in Lexicon._fields)) for name in ("direct", "inverse")
    )
    words = _number_words([pair.tree.words for pair in pairs]), _number_words(targets)
    return Analysis(pairs, targets, *words, *lexicons)


def _parse(reader: SourceReader, lines: list[str]) -> list[DependencyTree | None]:
    return [None if any(one.failed for one in line) else join_sentences(line) for line in reader(lines)]


def _can_align(words: list[str]) -> bool:
    return 0 < len(words) <= MAX_SENTENCE_WORDS


def _number_words(sentences: Sequence[list[str]]) -> Vocabulary:
    return Vocabulary(word for words in sentences for word in words)


def _align(
    sources: list[list[str]], targets: list[list[str]], aligner: WordAligner, workers: int | None
) -> Iterator[list[list[int]]]:
    if aligner.model in ("neural", "joint"):
        pairs = list(zip(map(" ".join, sources), map(" ".join, targets), strict=True))
        source_of, target_of = ([[0] * len(words) for words in side] for side in (targets, sources))
        for line, links in enumerate(Aligner(NONE, True, aligner.of_links(), workers=workers).align(pairs)):
            for source, target in links:
                source_of[line][target], target_of[line][source] = source + 1, target + 1
        return iter([source_of, target_of])
    sides = [
        [" ".join([plain_form(word).lower()[: aligner.stem] for word in words]) for words in side]
        for side in (sources, targets)
    ]
    common = (len(sources), 0, aligner.model, aligner.samplers, aligner.seed)
    jobs = [Direction(sides[0], sides[1], *common), Direction(sides[1], sides[0], *common)]
    return map_in_order(align_direction, jobs, workers)


def _train_model_1(sides: tuple[list[list[int]], list[list[int]]]) -> Lexicon:
    model = import_thot().alignment.Ibm1AlignmentModel()
    for given, words in zip(*sides, strict=True):
        model.add_sentence_pair(list(map(str, given)), list(map(str, words)))
    model.start_training()
    for _ in progress(range(_MODEL_1_PASSES), "Model 1", unit="passes"):
        model.train()
    model.end_training()

    def ours(word: str) -> int:
        return int(word) if word.isdigit() else EMPTY if word == "NULL" else -1

    given_numbers = np.array([ours(model.get_src_word(index)) for index in range(model.src_vocab_size)])
    word_numbers = np.array([ours(model.get_trg_word(index)) for index in range(model.trg_vocab_size)])
    found = [
        np.array(model.get_translations(index, LEAST_WORD_PROBABILITY)).reshape(-1, 2)
        for index in range(len(given_numbers))
    ]
    indices, probabilities = np.concatenate(found).T
    columns = np.repeat(given_numbers, list(map(len, found))), word_numbers[indices.astype(int)]
    kept = (columns[0] >= 0) & (columns[1] >= 0)
    given, words = (column[kept].astype(np.int32) for column in columns)
    return Lexicon(given, words, probabilities[kept].astype("f4"))
