"""What the learned teachers share: learning from a corpus, and the folder that holds their rules."""

import json
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from pydantic import ValidationError

from preorder_nn.alignment.links import Link, restrict
from preorder_nn.alignment.rules_folder import RULES_FILE, own_rules_folder
from preorder_nn.core.catalog.registry import RULES_MANIFEST, bundled_models
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.config_files import Schema, check_options, load_document
from preorder_nn.core.io.files import StrPath, read_lines
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.reorderer import Tree, digest, warn_of_failures
from preorder_nn.core.runtime.parallel import chunked, map_in_order
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.text.structure.layout import lay_out
from preorder_nn.core.text.words import SplitLine
from rule_baselines.syntax.dependencies.dependency import FailedParse
from rule_baselines.syntax.dependencies.spacy_parser import SpacyParser
from rule_baselines.teacher import Teacher

T = TypeVar("T")
Rule = dict[str, Any]
Example = tuple[SplitLine | Tree, list[Link]]

FORMAT_VERSION = 1
_CHUNK_SENTENCES = 1000


class Manifest(Schema):
    """The content of a rule folder's `reorderer.json`.

    Args:
        format_version: The version of this format.
        teacher: The registered name that reads the rules.
        settings: The options that they were learned with.
        sentences: How many sentences they were learned from.
        rules: How many lines `rules.jsonl` has, so that a cut file is noticed.
    """

    format_version: int
    teacher: str
    settings: dict[str, Any]
    sentences: int
    rules: int


class LearnedTeacher(Teacher[T]):
    """A teacher that `learn` makes. Its folder has a manifest, and one JSON rule a line with its `count`.

    A subclass says what it sees in one sentence (`observe`), how that becomes rules (`estimate`), how a
    rule is checked and kept (`add_rule`) and how it reads (`describe`).

    Args:
        path: The folder that `learn` wrote.
        **options: The options of `Teacher` and `BaseReorderer`.
    """

    Settings: ClassVar[type[Schema]]
    languages = ("en", "any")

    def __init__(self, *, path: StrPath | None = None, **options: Any) -> None:
        if path is None:
            bundled = ", ".join(name for name in bundled_models() if name.startswith(self.name))
            hint = f"pass the folder from `preorder-nn learn {self.name}`, or a bundled rule set: {bundled}"
            raise PreorderError(f"{self.name} has to learn its rules first; {hint}")
        super().__init__(**options)
        self.folder = Path(path)
        manifest_path = self.folder / RULES_MANIFEST
        self.manifest = load_document(manifest_path, Manifest, newest_version=FORMAT_VERSION)
        self.learned_with: Any = check_options(self.Settings, self.manifest.settings, str(manifest_path))
        self.start_rules()
        for number, rule in enumerate(self._read_rules(), start=1):
            try:
                self.add_rule(rule)
            except (KeyError, IndexError, TypeError, ValueError, AttributeError, PreorderError) as error:
                cause = error.errors()[0]["msg"] if isinstance(error, ValidationError) else repr(error)
                raise InputError(self.folder / RULES_FILE, number, f"not a valid rule: {cause}") from error
        self._rules_digest = digest((self.folder / RULES_FILE).read_bytes() + manifest_path.read_bytes())

    @classmethod
    @abstractmethod
    def observe(cls, tree: T, links: list[Link], settings: Any) -> Any:
        """Return what one aligned sentence teaches. This runs in workers, so the result must be picklable.

        Args:
            tree: The source sentence, as `adapt` returned it.
            links: Pairs of a source and a target word index.
            settings: The learning options, as an instance of `Settings`.
        """

    @classmethod
    @abstractmethod
    def estimate(cls, observations: Iterator[Any], settings: Any) -> Iterable[Rule]:
        """Make rules as plain JSON data, each with a `count`, in an order that depends on the data alone.

        Args:
            observations: What `observe` returned for each sentence.
            settings: The learning options, as an instance of `Settings`.
        """

    @abstractmethod
    def start_rules(self) -> None:
        """Set up the empty tables that `add_rule` fills."""

    @abstractmethod
    def add_rule(self, rule: Rule) -> None:
        """Keep one stored rule. A malformed one must raise here, and not when it is applied.

        Args:
            rule: One line of `rules.jsonl`, parsed.
        """

    @abstractmethod
    def describe(self, rule: Rule) -> str:
        """Put a rule into words, for `preorder-nn rules`.

        Args:
            rule: One line of `rules.jsonl`, parsed.
        """

    def settings(self) -> dict[str, str]:
        return {"rules": self._rules_digest, **super().settings()}

    def most_used_rules(self, limit: int) -> list[tuple[int, str]]:
        """Return the commonest rules, each as its count in the training data and its description.

        Args:
            limit: How many rules to return at most.
        """
        rules = sorted(self._read_rules(), key=lambda rule: -rule["count"])
        return [(rule["count"], self.describe(rule)) for rule in rules[:limit]]

    @classmethod
    def learn(
        cls,
        examples: Iterable[Example],
        output: StrPath,
        options: Mapping[str, Any] | None = None,
        *,
        cache_dir: Path | None = None,
        workers: int | None = None,
    ) -> None:
        """Learn rules from aligned text, and write them to a folder that `load` takes.

        Args:
            examples: Pairs of a split sentence, or a tree, and its links.
            output: The folder to write.
            options: The fields of `Settings`, and perhaps `parser`.
            cache_dir: Where parses are kept, so that a corpus is parsed only once.
            workers: How many processes to use. By default there is one for each core.
        """
        options = dict(options or {})
        parser = SpacyParser(options.pop("parser", None), cache_dir)
        settings = check_options(cls.Settings, options, cls.name)
        chunks = chunked(progress(examples, f"learning {cls.name}"), _CHUNK_SENTENCES)
        totals = {"lines": 0, "failed": 0}

        def observations() -> Iterator[Any]:
            for observed, lines, failed in map_in_order(
                partial(cls._observe_all, parser, settings), chunks, workers
            ):
                totals["lines"] += lines
                totals["failed"] += failed
                yield from observed

        cls.write_rules(output, observations(), settings)
        if totals["failed"]:
            warn_of_failures(totals["failed"], totals["lines"])

    @classmethod
    def write_rules(cls, output: StrPath, observations: Iterator[Any], settings: Any) -> None:
        """Estimate rules, and write their folder.

        Args:
            output: The folder to write.
            observations: What `observe` returned for each sentence.
            settings: The learning options, as an instance of `Settings`.
        """
        sentences = 0

        def counted() -> Iterator[Any]:
            nonlocal sentences
            for observation in observations:
                sentences += 1
                yield observation
            if not sentences:
                raise PreorderError("there is nothing to learn from: no sentence has both a parse and links")

        with own_rules_folder(output) as owned, owned.replacing(keep_earlier=True) as folder:
            rules = [json.dumps(rule, ensure_ascii=False) for rule in cls.estimate(counted(), settings)]
            manifest = Manifest(
                format_version=FORMAT_VERSION,
                teacher=cls.name,
                settings=settings.model_dump(mode="json"),
                sentences=sentences,
                rules=len(rules),
            )
            write_lines(folder / RULES_FILE, rules)
            write_lines(folder / RULES_MANIFEST, [manifest.model_dump_json(indent=2)])

    @staticmethod
    def parse_with(parser: SpacyParser, sentences: list[list[str]]) -> Sequence[Tree]:
        """The trees to learn from.

        Args:
            parser: The parser.
            sentences: Lists of plain words.
        """
        return parser.parse(sentences)

    @classmethod
    def _observe_all(
        cls, parser: SpacyParser, settings: Any, chunk: list[Example]
    ) -> tuple[list[Any], int, int]:
        pieces: list[tuple[list[str], list[Link]]] = []
        parsed: list[tuple[Tree, list[Link]]] = []
        for sentence, links in chunk:
            if isinstance(sentence, SplitLine):
                layout = lay_out(sentence)
                pieces += zip(
                    layout.plain_pieces(), (restrict(links, one) for one in layout.pieces), strict=True
                )
            else:
                parsed.append((sentence, links))
        pieces = [(words, links) for words, links in pieces if links]
        if pieces:
            parsed += zip(
                cls.parse_with(parser, [words for words, _ in pieces]),
                (links for _, links in pieces),
                strict=True,
            )
        usable = [(tree, links) for tree, links in parsed if not isinstance(tree, FailedParse)]
        observed = [cls.observe(cls.adapted(tree), links, settings) for tree, links in usable if links]
        return observed, len(chunk), len(parsed) - len(usable)

    def _read_rules(self) -> Iterator[Rule]:
        path, number = self.folder / RULES_FILE, 0
        for number, line in enumerate(read_lines(path), start=1):
            try:
                rule = json.loads(line)
            except (ValueError, RecursionError) as error:
                raise InputError(path, number, f"not valid JSON: {error}") from None
            if not isinstance(rule, dict) or type(rule.get("count")) is not int:
                raise InputError(path, number, "a rule is a JSON object with a whole number as its count")
            yield rule
        if number != self.manifest.rules:
            cause = f"has {number} rules, but {RULES_MANIFEST} says {self.manifest.rules}"
            raise InputError(path, None, f"{cause}; if you edited it, set that too")
