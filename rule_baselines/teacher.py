"""What every teacher shares: parsing, and taking the trees that users already have."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from preorder_nn.core.drawing.outline import Outline
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.languages import ENGLISH
from preorder_nn.core.reorderer import BaseReorderer, Tree
from preorder_nn.core.reordering import Proposal
from preorder_nn.core.text.structure.layout import lay_out
from preorder_nn.core.text.words import Sentence
from rule_baselines.syntax.dependencies.dependency import FailedParse
from rule_baselines.syntax.dependencies.spacy_parser import SpacyParser
from rule_baselines.syntax.outlines import outline

T = TypeVar("T")


class Teacher(BaseReorderer, Generic[T]):
    """A reorderer that works on parse trees of the kind `T`.

    A subclass sets `name`, and writes `adapt` and `propose_tree`. `preorder-nn list` shows the first sentence
    of its docstring, and its attribute `languages`, a pair such as `("en", "ja")`.

    Args:
        parser: The name or folder of the spaCy pipeline that parses text. By default it is the installed
            English one.
        **options: The options of `BaseReorderer`.
    """

    input_formats: tuple[str, ...] = ("conllu",)
    needs_parser = True

    def __init__(self, *, parser: str | None = None, **options: Any) -> None:
        super().__init__(**options)
        self.parser = SpacyParser(parser, self.cache_dir)
        source, target = getattr(self, "languages", (ENGLISH, "any"))
        if parser is None and source == ENGLISH:
            self.own_language = ENGLISH
        # Rules for any target may as well have been learned with another language's parser.
        if options.get("source_language") is not None and (parser is None or target != "any"):
            self.read_language(source)

    @staticmethod
    @abstractmethod
    def adapt(tree: Tree) -> T | None:
        """Convert a tree to the kind that this teacher reads, or return None if that is impossible.

        Args:
            tree: A tree from a file or from the parser. The parser gives `DependencyTree`s, so every teacher
                must take those.
        """

    @abstractmethod
    def propose_tree(self, tree: T) -> Proposal:
        """Reorder one sentence.

        Args:
            tree: What `adapt` returned. It has at least one word.
        """

    def settings(self) -> dict[str, str]:
        return {"parser": self.parser.signature}

    def propose(self, sentences: list[list[str]]) -> list[Proposal]:
        return self.propose_from_trees(self.parser.parse(sentences))

    def propose_from_trees(self, trees: Sequence[Tree]) -> list[Proposal]:
        proposals = []
        for tree in trees:
            if isinstance(tree, FailedParse) or not tree.words:
                proposals.append(Proposal(range(len(tree.words)), failed=isinstance(tree, FailedParse)))
            else:
                proposals.append(self.propose_tree(self.adapted(tree)))
        return proposals

    def outlines(self, sentence: Sentence) -> list[Outline]:
        """The trees that this teacher reads in a line, for drawing.

        Args:
            sentence: A line of text, or a list of words.
        """
        parses = self.parser.parse(lay_out(self.splitter(sentence)).plain_pieces())
        usable = [tree for tree in parses if not isinstance(tree, FailedParse)]
        # For a third party's own kind of tree, the parse that it was derived from is shown.
        return [drawn for tree in usable if (drawn := outline(self.adapted(tree)) or outline(tree))]

    @classmethod
    def adapted(cls, tree: Tree) -> T:
        """Like `adapt`, but a tree that cannot be converted is an error.

        Args:
            tree: A tree from a file or from the parser.
        """
        adapted = cls.adapt(tree)
        if adapted is None:
            formats = " or ".join(["text", *cls.input_formats])
            raise PreorderError(f"{cls.name} cannot use this kind of tree; its input formats are {formats}")
        return adapted
