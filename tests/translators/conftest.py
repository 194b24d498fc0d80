import random
from types import SimpleNamespace

import pytest

NOUNS = {"farmer": "bumatu", "child": "kemabu", "woman": "besubu", "teacher": "bamobe", "dog": "tekodu"}
THINGS = {"key": "bemoli", "map": "balodi", "letter": "misoku", "pot": "lamadi", "boat": "de²³mo¹"}
VERBS = {"wanted": "desebo", "found": "dotuko", "bought": "dolilu", "saw": "tudika", "washed": "kesula"}
PLACES = {"park": "ranabi", "market": "lakuba", "river": "telodi", "school": "kukoba"}


@pytest.fixture(scope="session")
def toy(tmp_path_factory):
    """English and a verb-final language with capitals. `new` has 10 pairs that the files have not."""
    pairs = [
        (
            f"The {noun} {verb} the {thing} in the {place}.",
            f"{NOUNS[noun].title()} {PLACES[place]} bebisi, {THINGS[thing]} {VERBS[verb]}.",
        )
        for noun in NOUNS
        for thing in THINGS
        for verb in VERBS
        for place in PLACES
    ]
    random.Random(0).shuffle(pairs)
    folder = tmp_path_factory.mktemp("toy")
    for side, name in enumerate(("train.en", "train.txt")):
        (folder / name).write_text("".join(pair[side] + "\n" for pair in pairs[10:210]), encoding="utf-8")
    return SimpleNamespace(
        source=folder / "train.en",
        target=folder / "train.txt",
        pairs=pairs[10:210],
        new=pairs[:10],
        more=pairs[210:],
    )
