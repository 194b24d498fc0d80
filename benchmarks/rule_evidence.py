"""What aligned training text says about each choice of `precedence-tuned-v2`.

    benchmarks/rule_evidence_links.sh FOLDER
    python benchmarks/rule_evidence.py FOLDER

Each row takes sentences with one construction, and orders them with the rules and with one alternative. Of
those whose orders differ, it counts which is nearer to the Japanese by tau, and gives the rules' mean gain.
"""

import argparse
import re
from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

from preorder_nn import BaseReorderer
from preorder_nn.alignment.links import Link, LinkFormat
from preorder_nn.alignment.metrics import score_sentence
from preorder_nn.core.io.files import read_parallel
from preorder_nn.core.text.plain import plain_forms
from rule_baselines.handwritten.mended_trees import hints, lexicon, roles
from rule_baselines.handwritten.mended_trees.teacher import PrecedenceTunedV2
from rule_baselines.handwritten.precedence import PrecedenceTuned
from rule_baselines.handwritten.precedence_rules import RuleFile

Alternative = Callable[[PrecedenceTunedV2], BaseReorderer]

# Neither language has a word for these, so a link to one is the aligner's guess.
ARTICLES, CASE_PARTICLES = ("a", "an", "the"), ("は", "が", "を")


def weighted(weight: float, *labels: str, **conditions: Any) -> Alternative:
    """The rules with another weight for some labels."""

    def build(teacher: PrecedenceTunedV2) -> BaseReorderer:
        content, other = teacher.rule_file.model_dump(), copy(teacher)
        for rule in content["rules"]:
            rule["entries"][:0] = [{"label": label, "weight": weight, **conditions} for label in labels]
        other.rule_file = RuleFile.model_validate(content)
        return other

    return build


def without(*parts: object) -> Alternative:
    """The rules without some of their cuts, hints or steps."""

    def build(teacher: PrecedenceTunedV2) -> BaseReorderer:
        other = copy(teacher)
        for name in ("cuts", "hints", "steps"):
            setattr(other, name, [part for part in getattr(teacher, name) if part not in parts])
        return other

    return build


def stop_inside(teacher: PrecedenceTunedV2) -> BaseReorderer:
    other = copy(teacher)
    other._join = partial(BaseReorderer._join, other)  # type: ignore[method-assign]
    return other


def first_version(teacher: PrecedenceTunedV2) -> BaseReorderer:
    return PrecedenceTuned(cache_dir=teacher.cache_dir)


class Question(NamedTuple):
    choice: str
    other_choice: str
    sentences: str  # a regular expression
    alternative: Alternative


WH = r"^(What|Where|When|How|Which|Who) .*\?$"
SPEECH = r"\b(said|says|told \w+|added|asked|stated|wrote) {} [\"'] .* \. [\"']$"
LINKS = ["comprising", "consisting", "containing", "composed"]
LIST = rf"\b({'|'.join(LINKS)})\b"
COMMAND = rf"^({'|'.join(sorted(map(str.title, lexicon.COMMANDS)))}) (?!the |an? |me |it |your )"
QUESTIONS = [
    Question("A wh-phrase follows the subject", "First", WH, weighted(8, "wh", "dobj", "attr", side="left")),
    Question("*Why* stays first", "After the subject", r"^Why .*\?$", weighted(-0.2, "wh", words=["why"])),
    Question("*Please* follows the verb", "First", r"\b[Pp]lease\b", weighted(8, "polite")),
    Question("A missed verb of a question is found", "Not", r"\?$", without(hints.question)),
    Question("A tag question stays last", "First", r", \w+ (n't )?\w+ \?$", weighted(8, "tag")),
    Question("*Let 's* follows the verb", "First", r"\b[Ll]et 's", weighted(8, "hortative")),
    Question("It stays whole", "Torn", r"\b[Ll]et 's", without(roles.lets)),
    Question("A relative pronoun ends its clause", "First", r"\w (, )?(which|who) ", weighted(8, "relative")),
    Question("Its commas move too", "`precedence-tuned`", r", (which|who) [^,]*[,.]", first_version),
    Question(
        "Speech precedes its verb", "After it", SPEECH.format(","), weighted(-5.5, "speech", side="right")
    ),
    Question("The full stop follows that verb", "In the quotation", SPEECH.format(","), stop_inside),
    Question(
        "Speech after a colon stays", "Before the verb", SPEECH.format(":"), weighted(-1.5, "announced")
    ),
    Question("A missed command is found", "Not", COMMAND, without(hints.command)),
    Question(
        "So is a headline's verb", "Not", r"^(\S+ ){2,11}[a-z]+$", without(hints.headline, hints.hidden_verb)
    ),
    Question(
        "A list precedes *comprising*",
        "After the noun",
        LIST,
        weighted(-2, "condition", "partmod", words=LINKS),
    ),
    Question(
        "*wherein* is a relative",
        "After the noun",
        r"\b(wherein|whereby)\b",
        weighted(-6, "condition", "rcmod"),
    ),
    Question("*etc.* follows its list", "Before it", r"\betc\b|and so on", weighted(8, "etc")),
    Question(
        "*a lot of* keeps its place",
        "After the noun",
        r"\b(lots?|number|thousands) of",
        without(roles.quantities),
    ),
]


def aligned(folder: Path) -> Iterator[tuple[str, str, str]]:
    for name in ("news", "everyday", "kyoto"):
        for english, japanese, links in read_parallel(
            *(folder / f"{name}.{end}" for end in ("en", "ja", "align"))
        ):
            yield " ".join(plain_forms(english.split())), japanese, links


def content_links(english: str, japanese: str, links: str) -> list[Link]:
    source, target = english.lower().split(), japanese.split()
    found = LinkFormat().parse(links, "links", 1)
    return [(i, j) for i, j in found if source[i] not in ARTICLES and target[j] not in CASE_PARTICLES]


def row(question: Question, teacher: PrecedenceTunedV2, pairs: list[tuple[str, str, str]]) -> str:
    sentences = [english.split() for english, _, _ in pairs]
    results = teacher.reorder(sentences), question.alternative(teacher).reorder(sentences)
    taus, frss = [], []
    for pair, ours, theirs in zip(pairs, *results, strict=True):
        links = content_links(*pair)
        one, other = score_sentence(links, ours.order), score_sentence(links, theirs.order)
        if one and other and ours.order != theirs.order:
            taus.append(one.tau - other.tau)
            frss.append(one.frs - other.frs)
    counts = [len(taus), sum(gain > 0 for gain in taus), sum(gain < 0 for gain in taus)]
    gains = [f"{mean(values):+.1f}" if values else "" for values in (taus, frss)]
    return "| " + " | ".join([question.choice, question.other_choice, *map(str, counts), *gains]) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "folder", type=Path, help="what rule_evidence_links.sh wrote; parses are kept there too"
    )
    parser.add_argument("--sentences", type=int, default=300, help="the most sentences for a row")
    arguments = parser.parse_args()
    teacher = PrecedenceTunedV2(cache_dir=arguments.folder)
    corpus = list(aligned(arguments.folder))
    print("| Choice | Alternative | Differ | Better | Worse | tau | FRS |\n|---|---|---|---|---|---|---|")
    for question in QUESTIONS:
        pattern = re.compile(question.sentences)
        pairs = list(islice((pair for pair in corpus if pattern.search(pair[0])), arguments.sentences))
        print(row(question, teacher, pairs), flush=True)


if __name__ == "__main__":
    main()
