import random
from collections import Counter
from itertools import pairwise

import pytest
from datasets import ClassLabel, Dataset, Features, List, Value

from preorder_nn import Preorder, PreorderError, PreorderWarning, Reordering

SENTENCES = [
    "She joined the Bank of America in New York last year .",
    'He said " I saw the old man ( twice ) at home "',
    "Remind me to buy milk for the cat when I leave work",
    "Hi",
]
SCHEMES = {"bio": "BIIB", "iob1": "IIII", "bioes": "BIES", "bilou": "BILU"}
NAMES = ["O", "B-ORG", "I-ORG", "B-LOC", "I-LOC"]
CONTEXT = "She joined (in 1990) the Bank of America's office. It paid $5,000 a month."


def random_spans(dice, length):
    cuts = sorted({0, length, *dice.choices(range(length), k=5)})
    spans = [(start, end, dice.choice("XY-")) for start, end in pairwise(cuts)]
    return [span for span in spans if span[2] != "-"]


def tags_of(spans, length, scheme):
    tags, (first, middle, last, single) = ["O"] * length, SCHEMES[scheme]
    for start, end, name in sorted(spans):
        prefixes = [single] if end - start == 1 else [first, *middle * (end - start - 2), last]
        if scheme == "iob1" and start and tags[start - 1][2:] == name:
            prefixes[0] = "B"
        tags[start:end] = [f"{prefix}-{name}" for prefix in prefixes]
    return tags


def random_heads(dice, length):
    joined, heads = dice.sample(range(length), length), [0] * length
    for count, word in enumerate(joined[1:], 1):
        heads[word] = dice.choice(joined[:count]) + 1
    return heads


@pytest.mark.parametrize("inside", ["keep", "reorder"])
def test_no_span_label_or_dependency_is_lost(any_reorderer, inside):
    dice, words = random.Random(inside), [sentence.split() for sentence in SENTENCES]
    spans = [random_spans(dice, len(one)) for one in words]
    batch = {"tokens": words, "ids": [list(range(len(one))) for one in words]}
    batch["heads"] = [random_heads(dice, len(one)) for one in words]
    for scheme in SCHEMES:
        batch["tags"] = [tags_of(own, len(one), scheme) for own, one in zip(spans, words, strict=True)]
        labels = {
            "tags": "tags",
            "heads": "heads",
            "carry": "ids",
            "scheme": scheme if scheme == "iob1" else None,
        }
        out = Preorder(any_reorderer, "tokens", inside=inside, **labels)(batch)
        for row, ids in enumerate(out["ids"]):
            assert out["tokens"][row] == [words[row][index] for index in ids]
            moved = []
            for start, end, name in spans[row]:
                place = min(map(ids.index, range(start, end)))
                placed = ids[place : place + end - start]
                assert (placed if inside == "keep" else sorted(placed)) == list(range(start, end))
                moved.append((place, place + end - start, name))
            assert out["tags"][row] == tags_of(moved, len(ids), scheme)
            arcs = {ids[at]: head and ids[head - 1] + 1 for at, head in enumerate(out["heads"][row])}
            assert arcs == dict(enumerate(batch["heads"][row]))


@pytest.mark.parametrize("spacing", ["tokens", "natural"])
def test_no_span_of_characters_is_lost(any_reorderer, spacing):
    texts = ["Bank of America", "1990", "America's office. It", "ank of Am", "5,0", "$5,000 a month."]
    answers = {"text": texts, "answer_start": [CONTEXT.index(text) for text in texts]}
    rows = {"context": [CONTEXT] * 7, "answers": [answers]}
    rows["answers"] += [{key: [values[at]] for key, values in answers.items()} for at in range(6)]
    out = Preorder(any_reorderer, "context", in_place=True, char_spans="answers", spacing=spacing)(rows)
    for context, old, new in zip(out["context"], rows["answers"], out["answers"], strict=True):
        for before, text, start in zip(old["text"], new["text"], new["answer_start"], strict=True):
            assert context[start : start + len(text)] == text
            assert (
                text == before if spacing == "natural" else text.replace(" ", "") == before.replace(" ", "")
            )


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ([[0, 3, "X"], [4, 5, "Y"]], [[2, 5, "X"], [0, 1, "Y"]]),
        ([0, 3], [2, 5]),
        ([{"start": 0, "end": 4, "label": "X"}], [{"start": 2, "end": 5, "label": "X"}]),
        ({"start": [0], "end": [3], "text": ["a b"]}, {"start": [2], "end": [5], "text": ["b a"]}),
        ({"answer_start": 4, "text": "c"}, {"answer_start": 0, "text": "c"}),
        ({"answer_start": [], "text": []}, {"answer_start": [], "text": []}),
        ({"answer_start": [-1], "text": [""]}, {"answer_start": [-1], "text": [""]}),
        ([], []),
        (None, None),
    ],
)
def test_the_shapes_of_character_spans(mirror, cell, expected):
    out = Preorder(mirror, char_spans="spans", inside="reorder")({"text": "a b c", "spans": cell})
    assert (out["preordered"], out["spans"]) == ("c b a", expected)


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("streaming", [False, True])
def test_class_labels_stay_class_labels(mirror, batched, streaming):
    features = Features({"tokens": List(Value("string")), "ner": List(ClassLabel(names=NAMES))})
    rows = {"tokens": [[], ["a", "b", "c", "d"], ["a", "b"], None], "ner": [[], [1, 2, 0, 3], [-1, 0], None]}
    data = Dataset.from_dict(rows, features)
    options = {"features": features} if streaming else {}
    preorder = Preorder(mirror, "tokens", in_place=True, tags="ner", inside="reorder", **options)
    mapped = (data.to_iterable_dataset() if streaming else data).map(preorder, batched=batched, batch_size=1)
    assert [row["ner"] for row in mapped] == [[], [3, 0, 1, 2], [0, -1], None]
    assert streaming or mapped.features["ner"] == features["ner"]


def test_ids_in_a_nested_or_formatted_column(mirror):
    features = Features({"x": {"tokens": List(Value("string")), "ner": List(ClassLabel(names=NAMES))}})
    data = Dataset.from_list([{"x": {"tokens": ["a", "b", "c"], "ner": [1, 2, 0]}}], features)
    for one, named in ((data, None), (data.with_format("numpy"), features)):
        mapped = one.map(
            Preorder(mirror, "x.tokens", in_place=True, tags="x.ner", features=named), batched=True
        )
        assert mapped.with_format(None)[0]["x"] == {"tokens": ["c", "a", "b"], "ner": [0, 1, 2]}
        assert mapped.features["x"] == features["x"]


def test_a_type_with_no_id_for_b_survives_until_it_meets_its_like(mirror):
    with pytest.warns(PreorderWarning, match="opens with I-"):
        preorder = Preorder(mirror, tags="x", features={"x": ["O", "I-X"]})
        assert preorder({"text": "a b c", "x": [1, 1, 0]})["x"] == [0, 1, 1]
        mirror.reorder = lambda _: [Reordering(["a", "b", "c"], [0, 2, 1])]
        with pytest.raises(PreorderError, match="'B-X', which has no id"):
            preorder({"text": "a b c", "x": [1, 0, 1]})


def test_odd_tags_survive(mirror):
    rows = {
        "tokens": [["-DOCSTART-"], ["-DOCSTART-", "a", "b"], ["a", "b", "c"], ["a", "b", "c", "d"]],
        "tags": [["O"], ["-X-", "B-X", "O"], ["I-X", "I-X", "O"], ["B-X", "I-X", "B-X", "I-X"]],
    }
    with pytest.warns(PreorderWarning, match="scheme='iob1'"):
        out = Preorder(mirror, "tokens", in_place=True, tags="tags")(rows)
    assert out["preordered"] == ["-DOCSTART-", "-DOCSTART- b a", "c a b", "c d a b"]
    assert out["tags"] == [["O"], ["-X-", "O", "B-X"], ["O", "B-X", "I-X"], ["B-X", "I-X", "B-X", "I-X"]]


@pytest.mark.parametrize(
    ("heads", "first", "expected"),
    [(["2", "0", "1"], 1, ["3", "0", "2"]), ([1, -1, 0], 0, [2, -1, 1]), ([1, 1, 0], 0, [2, 1, 1])],
)
def test_the_ways_to_number_heads(mirror, heads, first, expected):
    assert Preorder(mirror, heads="h", heads_from=first)({"text": "a b c", "h": heads})["h"] == expected


def test_the_share_depends_on_the_seed_alone(shuffle):
    data = Dataset.from_dict({"text": [f"{number} a b c d e f g" for number in range(400)]})

    def chosen(seed=1, probability=0.3, **call):
        mapped = data.map(Preorder(shuffle, probability=probability, seed=seed), **call)
        return [order != sorted(order) for order in mapped["order"]]

    once = chosen(batched=True)
    assert once == chosen(batched=True, batch_size=7, num_proc=2) == chosen() != chosen(2, batched=True)
    assert 90 < Counter(once)[True] < 150
    assert not any(chosen(probability=0, batched=True))


@pytest.mark.parametrize(
    ("options", "good", "bad", "cause"),
    [
        ({"tags": "x"}, ["O", "O"], ["O"], "needs one value for each of the 2 words"),
        ({"carry": "x"}, [1, 2], [1], "needs one value"),
        ({"tags": "x"}, ["O", "O"], ["O", "NOUN"], "'NOUN' is no tag of a span"),
        ({"tags": "x", "scheme": "bio"}, ["O", "O"], ["O", "S-X"], "belongs to the scheme 'bioes'"),
        ({"tags": "x"}, None, [0, 1], "names are unknown"),
        ({"tags": "x", "features": {"x": NAMES}}, [0, 1], [0, 9], "not all ids of the 5 tags"),
        ({"heads": "x"}, [0, 1], [0, 3], "the head 3 is not a number from 0 to 2"),
        ({"heads": "x"}, [0, 1], [1, 1], "own head.*heads_from=0"),
        ({"heads": "x"}, [0, 1], [-1, 0], "heads_from=0"),
        ({"char_spans": "x"}, [[0, 1]], [[2, 9]], "not a range within the 3 characters"),
        ({"char_spans": "x"}, [[0, 1]], [[1, 2]], "holds no word"),
        ({"char_spans": "x"}, None, {"answer_start": [0], "text": ["d"]}, "the text at 0 is 'c', not 'd'"),
        ({"char_spans": "x"}, None, ["c"], "is no span of characters"),
    ],
)
@pytest.mark.filterwarnings("ignore:a span that opens with I-")
def test_labels_that_do_not_fit_name_their_row(shuffle, options, good, bad, cause):
    data = Dataset.from_dict({"id": ["one", "two"], "text": ["a b", "c d"], "x": [good, bad]})
    with pytest.raises(PreorderError, match=rf"row 1 with the id 'two' \('c d'\): 'x' .*{cause}"):
        data.map(Preorder(shuffle, **options), batched=True, with_indices=True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tags": "x", "carry": ["x"]}, "each column once"),
        ({"inside": "reorder"}, "inside is for spans"),
        ({"scheme": "iob1"}, "are for tags"),
        ({"tags": "x", "scheme": "bios"}, "did you mean 'bioes'"),
        ({"heads": "x", "heads_from": 2}, "1 or 0"),
        ({"char_spans": "x", "text_column": None, "in_place": False}, "point into the new text"),
        ({"probability": 50}, "from 0 to 1"),
    ],
)
def test_no_option_is_ignored(mirror, options, cause):
    with pytest.raises(PreorderError, match=cause):
        Preorder(mirror, **options)
