import gc
import random

import pytest
import typer

from preorder_nn import BaseReorderer, Proposal, Reordering, load
from preorder_nn.cli.commands.reorder import reorder


def shuffled(words):
    return random.Random(str(words)).sample(range(len(words)), len(words))


class Shuffle(BaseReorderer):
    name = "shuffle"

    def propose(self, sentences):
        return [Proposal(shuffled(words)) for words in sentences]


class OwnReorder(Shuffle):
    """A subclass that was written before there were spans."""

    def reorder(self, sentences):
        return super().reorder(sentences)


class Mirror:
    """Only follows the protocol."""

    name = signature = "mirror"

    def __call__(self, sentence):
        words = sentence.split() if isinstance(sentence, str) else list(sentence)
        return Reordering(words, list(range(len(words)))[::-1])

    def reorder(self, sentences):
        return list(map(self, sentences))


TEACHERS = ["precedence", "precedence-tuned-v2", "constituent", "head-final", "german-verbs"]
LEARNED = ["child-order-ja", "predicate-argument-ja-v2", "treelet-order-ja"]
KINDS = {
    "shuffle": Shuffle,
    "own-reorder": OwnReorder,
    "protocol": Mirror,
    "splitter-1": lambda: Shuffle(splitter_version=1),
    **{name: lambda name=name: load("en-sov-v2", decoder=name) for name in ("bracket", "greedy", "beam")},
    **{name: lambda name=name: load(name) for name in ("identity", *TEACHERS, *LEARNED)},
}


@pytest.fixture(scope="session", params=KINDS)
def any_reorderer(request):
    return KINDS[request.param]()


@pytest.fixture
def shuffle():
    return Shuffle()


@pytest.fixture
def mirror():
    return Mirror()


@pytest.fixture
def run_reorder(tmp_path):
    """Run `reorder` on a text in this process, and return what it wrote."""
    app, thresholds = typer.Typer(), gc.get_threshold()
    app.command()(reorder)

    def run(text, *arguments):
        source, output = tmp_path / "input", tmp_path / "output"
        source.write_text(text, encoding="utf-8")
        app(list(map(str, [source, "-o", output, "--workers", 1, *arguments])), standalone_mode=False)
        return output.read_text(encoding="utf-8")

    yield run
    gc.set_threshold(*thresholds)
