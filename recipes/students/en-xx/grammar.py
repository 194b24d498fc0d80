"""Check a reorderer's targets against the word orders in languages.tsv, on plain sentences.

python recipes/students/en-xx/grammar.py [NAME]
"""

import csv
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from preorder_nn import Reorderer, load
from preorder_nn.core.errors import PreorderError

# A sentence, and the two words whose order is asked for. English has the first before the second.
_CLAUSES = [
    ("The doctor examined the patient.", "doctor", "examined", "patient"),
    ("The farmer sold a horse.", "farmer", "sold", "horse"),
    ("The police arrested the driver.", "police", "arrested", "driver"),
    ("The teacher wrote a letter.", "teacher", "wrote", "letter"),
    ("The children eat rice.", "children", "eat", "rice"),
]
PROBES = {
    "subject": [(text, subject, verb) for text, subject, verb, _ in _CLAUSES],
    "object": [(text, verb, thing) for text, _, verb, thing in _CLAUSES],
    "adposition": [
        ("The girl lives in the village.", "in", "village"),
        ("He travelled with his brother.", "with", "brother"),
        ("The cat slept under the table.", "under", "table"),
        ("They came from the city.", "from", "city"),
        ("She bought a gift for her mother.", "for", "mother"),
    ],
    "adjective": [
        ("She bought a red car.", "red", "car"),
        ("The tall man opened the door.", "tall", "man"),
        ("They live in a wooden house.", "wooden", "house"),
        ("He asked a difficult question.", "difficult", "question"),
        ("The black dog is sleeping.", "black", "dog"),
    ],
    "relative": [
        ("The man who wrote the book died.", "man", "wrote"),
        ("I read the letter that she sent.", "letter", "sent"),
        ("The woman who sells fish is here.", "woman", "sells"),
        ("We saw the house that he built.", "house", "built"),
        ("They helped the people who lost their homes.", "people", "lost"),
    ],
}
_AS_IN_ENGLISH = {"adposition": "before", "adjective": "before", "relative": "after"}


def read_languages() -> list[dict[str, str]]:
    lines = Path(__file__).with_name("languages.tsv").read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader((line for line in lines if not line.startswith("#")), delimiter="\t"))


def expected_turns(row: dict[str, str]) -> dict[str, bool]:
    """For each order that the language has a usual form of, whether it is the opposite of English's."""
    turns = {key: row[key] != english for key, english in _AS_IN_ENGLISH.items() if row[key] != "-"}
    if (clause := row["clause"]) != "-":
        turns |= {
            "subject": clause.index("V") < clause.index("S"),
            "object": clause.index("O") < clause.index("V"),
        }
    return turns


def found_turns(reorderer: Reorderer) -> dict[str, bool]:
    """Whether it turns each order round in most of its sentences."""
    turns = {}
    for key, probes in PROBES.items():
        results = reorderer.reorder([text for text, _, _ in probes])
        turned = [
            result.tokens.index(first) > result.tokens.index(second)
            for result, (_, first, second) in zip(results, probes, strict=True)
        ]
        turns[key] = 2 * sum(turned) > len(turned)
    return turns


def main(name: Annotated[str, typer.Argument()] = "en-xx") -> None:
    counts: Counter[tuple[bool, bool]] = Counter()
    for row in read_languages():
        try:
            found = found_turns(load(name, target=row["code"]))
        except PreorderError:
            continue
        expected = expected_turns(row)
        counts.update((turn, found[key] == turn) for key, turn in expected.items())
        if wrong := [key for key, turn in expected.items() if found[key] != turn]:
            print(f"{row['name']}: wrong {', '.join(wrong)}")
    for turn, verb in ((True, "turned"), (False, "kept")):
        right, total = counts[turn, True], counts[turn, True] + counts[turn, False]
        print(f"{verb}: {right} of {total} orders that should be, {right / total:.0%}")


if __name__ == "__main__":
    typer.run(main)
