import random

import pytest

from preorder_nn import InputError
from preorder_nn.alignment.links import LinkFormat


@pytest.mark.parametrize(
    ("text", "flags", "links"),
    [
        ("2-0  0-1\t0-1 1p1 1?2", {}, [(0, 1), (2, 0)]),
        ("2-0 1p1 1?2", {"possible": True}, [(1, 1), (1, 2), (2, 0)]),
        ("3-1", {"one_based": True}, [(2, 0)]),
        ("7-2", {"swapped": True}, [(2, 7)]),
        ("3-9 ||| 2-8", {}, [(2, 8)]),
        ("9-3 ||| 8-2", {"swapped": True}, [(2, 8)]),
        ("3-9 |||", {}, []),
        ("", {}, []),
    ],
)
def test_forms(text, flags, links):
    assert LinkFormat(**flags).parse(text, "a", 1, 3) == links


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (
            "1-5 3-7",
            {},
            r"link 3-7 is out of range for 3 source words; the line would fit as 1-based \(--one-based\)$",
        ),
        ("0-0 7-2", {}, r"would fit swapped \(--swapped\)$"),
        ("1-1 7-3", {}, "1-based .* and swapped"),
        ("0-1", {"one_based": True}, "drop --one-based"),
        ("0-0 9-9", {}, "other words"),
        ("3-2 ||| 0-0 0-7", {}, "link 0-7 is out of range"),
        ("5-3 ||| 0-0", {}, "for 5 source words, but the sentence has 3; try --swapped"),
        ("0-1,1-2", {}, "is not a link"),
        ("a b ||| 0-1", {}, "expected two lengths"),
    ],
)
def test_faults_name_file_line_and_remedy(text, flags, message):
    with pytest.raises(InputError, match=f"^a.align, line 4: .*{message}"):
        LinkFormat(**flags).parse(text, "a.align", 4, 3)


def test_mutated_lines_give_links_in_range_or_our_error():
    rng, accepted = random.Random(1), 0
    for _ in range(3000):
        text = list("4-5 ||| 0-0 1p2 3-4")
        for _ in range(rng.randint(1, 3)):
            text[rng.randrange(len(text))] = rng.choice(["", " ", "-", "|", "9" * 5000, "٣", "²", "1", "\0"])
        try:
            links = LinkFormat().parse("".join(text), "a", 1, 4)
        except InputError:
            continue
        accepted += 1
        assert all(0 <= source < 4 for source, _ in links)
    assert accepted > 50
