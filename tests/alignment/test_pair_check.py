"""The check of pairs that every command shares, and the one rule for the source language."""

import gzip
import random
import unicodedata
import warnings
from pathlib import Path

import pytest

from preorder_nn import PreorderError, PreorderWarning, align, train
from preorder_nn.alignment.pairs.checking import checked_pairs
from preorder_nn.alignment.recipe_corpus import RecipeCorpus
from preorder_nn.cli.commands.evaluate import _load_for
from preorder_nn.core.errors import InputError
from preorder_nn.core.io.folders import own_folder
from preorder_nn.core.text.words import WordSplitter

NOUNS = ["child", "nurse", "horse", "farmer", "boat", "letter", "drum", "kitchen", "park", "key", "map"]
VERBS = ["bought", "dropped", "washed", "saw", "found"]


def toy(size, letters="bdklmst", vowels="aeiou"):
    """Every target has the same length, so only its words show where it belongs."""
    rng = random.Random(size)
    gloss = {word: "".join(rng.choice(letters) + rng.choice(vowels) for _ in "123") for word in NOUNS + VERBS}
    rows = [(*rng.sample(NOUNS, 3), rng.choice(VERBS)) for _ in range(size)]
    sources = [f"The {a} {verb} the {b} in the {c}." for a, b, c, verb in rows]
    return sources, [" ".join(gloss[word] for word in (a, c, b, verb)) + "." for a, b, c, verb in rows]


def by_length(size):
    """No two lines share a word, and lengths correlate about as in everyday sentences."""
    rng = random.Random(size)
    lengths = [rng.lognormvariate(4, 0.4) for _ in range(size)]
    return ["a" * round(one) for one in lengths], [
        "b" * round(one * rng.lognormvariate(0, 0.3)) for one in lengths
    ]


def check(sources, targets, **options):
    return list(checked_pairs(zip(sources, targets, strict=True), "a.src", "a.trg", **options))


def lines(texts):
    return "".join(f"{text}\n" for text in texts)


@pytest.mark.parametrize(("make", "size"), [(toy, 40), (toy, 400), (by_length, 1000), (by_length, 20_000)])
def test_sound_pairs_come_back_as_they_are(make, size):
    sources, targets = make(size)
    assert check(sources, targets) == list(zip(sources, targets, strict=True))


@pytest.mark.parametrize(
    ("make", "size", "line", "lost", "margin"),
    [
        (toy, 400, 101, 1, 2),
        (toy, 40, 1, 1, 2),
        (toy, 100, 50, 2, 3),
        (by_length, 2000, 700, 17, 30),
        (by_length, 30_000, 12_000, 1, 20),
        (by_length, 30_000, 29_800, 1, 20),
    ],
)
def test_lost_lines_are_found(make, size, line, lost, margin):
    sources, targets = make(size)
    with pytest.raises(
        InputError, match=f"stop matching: each translation stands {lost} lines? before"
    ) as error:
        check(sources, targets[: line - 1] + targets[line - 1 + lost :] + targets[:lost])
    assert error.value.path == "a.trg" and abs(error.value.line - line) <= margin


def test_a_reference_that_was_split_in_two_is_found():
    sources, targets = toy(40)
    with pytest.raises(InputError, match="line 2[0-2]: .* 1 line after"):
        check(sources, [*targets[:19], targets[19][:13], targets[19][14:], *targets[20:-1]])


def test_a_target_in_another_order_is_found():
    sources, targets = by_length(1000)
    with pytest.raises(InputError, match="do not seem to translate"):
        check(sources, targets[::-1])


def test_pairs_that_are_sorted_by_length_are_sound():
    pairs = sorted(zip(*by_length(20_000), strict=True), key=lambda pair: len(pair[0]) + len(pair[1]))
    assert check(*zip(*pairs, strict=True)) == pairs


def test_a_short_stretch_of_a_large_corpus_is_left_out():
    sources, targets = by_length(20_000)
    with pytest.warns(PreorderWarning, match="a.trg: .* are left out: lines (39|40).. to 4[23]"):
        pairs = check(sources, targets[:4000] + targets[4001:4301] + targets[4300:])
    assert len(pairs) == 20_000 and set(pairs[4020:4280]) == {("", "")}
    assert pairs[4350:] == list(zip(sources, targets, strict=True))[4350:]


def test_both_unicode_forms_give_the_same_pairs():
    decomposed = [unicodedata.normalize("NFD", text) for text in ("한국어 café", "kọ́mọ́")]
    assert check(decomposed[:1], decomposed[1:]) == check(["한국어 café"], ["kọ́mọ́"]) != [tuple(decomposed)]


def test_a_verse_range_and_the_line_before_are_no_pairs():
    sources, targets = ["<range>", "a", "b", "c", "d", "e"], ["X", "A", "B C D", "<range>", "<range> ", "E"]
    assert check(sources, targets) == [("", ""), ("a", "A"), ("", ""), ("", ""), ("", ""), ("e", "E")]


def test_align_gives_a_verse_range_no_links(run, write):
    write("a.en", "The man went home.\nHe ate bread.\nThen he slept.\n")
    write("a.it", "Andò a casa e mangiò pane.\n<range>\nPoi dormì.\n")
    links = run("align --source a.en --target a.it --aligner fast_align --workers 1").splitlines()
    assert [bool(line) for line in links] == [False, False, True]


@pytest.mark.parametrize(
    ("code", "letters", "vowels"), [("kk", "бдклмст", "аеиоу"), ("qu", "bdklmst", "aiu")]
)
def test_every_command_refuses_swapped_sides(code, letters, vowels, run, write):
    english, other = toy(200, letters, vowels)
    write("a.en", lines(other))
    write(f"a.{code}", lines(english))
    for attempt in (
        lambda: run(f"align --source a.en --target a.{code}"),
        lambda: run(f"align --source a.{code} --target a.en"),
        lambda: train("a.en", f"a.{code}", output="out"),
        RecipeCorpus(source="a.en", target=f"a.{code}", target_language=code).check_lengths,
    ):
        with pytest.raises(InputError, match="the sides seem to be swapped"):
            attempt()
    assert not Path("out").exists()
    assert check(other, english, source_language=code, target_language="en")


def test_a_recipe_checks_its_dev_set_and_says_where_a_line_was_added(write):
    sources, targets = toy(60)
    write("a.en", lines(sources))
    write("a.qu", lines(targets))
    write("dev.qu", lines([*targets[:30], "tuku.", *targets[30:]]))
    dev = {"source": "a.en", "target": "dev.qu"}
    with pytest.raises(InputError, match="dev.qu has 61; the pairs stop matching near line 3[0-2]"):
        RecipeCorpus(source="a.en", target="a.qu", target_language="qu", dev=dev).check_lengths()


@pytest.mark.parametrize(
    ("name", "text", "code"), [("a.de", "Am 3. Mai", "de"), ("a.txt", "猫が魚を食べた", "ja")]
)
def test_nothing_reads_links_as_english_where_align_would_not(name, text, code, run, write):
    write(name, text)
    write("links", "0-0")
    with pytest.raises(InputError, match=f"add source_language: {code} "):
        RecipeCorpus(source=name, align="links").check_lengths()
    for named in (code, "en"):
        RecipeCorpus(source=name, align="links", source_language=named).check_lengths()
    with pytest.raises(InputError, match="or --source-language en"):
        run(f"learn child-order --source {name} --align links -o rules")


def test_learn_replaces_only_rules(run, write):
    write("a.en", "John hit the ball .\n" * 3)
    write("links", "0-0 1-3 2-1 3-2 4-4\n" * 3)
    command = "learn child-order --source a.en --align links --workers 1 -o"
    write("rules.jsonl", "mine")
    with pytest.raises(PreorderError, match="did not write it"):
        run(f"{command} .")
    assert Path("rules.jsonl").read_text() == "mine"
    for _ in range(2):
        run(f"{command} rules", ["there are no rules"])


def test_a_second_learner_is_refused(cli, write):
    write("a.en", "John hit the ball .\n")
    write("links", "0-0 1-3 2-1 3-2 4-4\n")
    with own_folder("rules"):
        done = cli("learn", "child-order", "--source", "a.en", "--align", "links", "-o", "rules", check=False)
    assert "another run is writing" in done.stderr


def test_real_corpora_pass_in_silence(corpora):
    def read(path):
        with (gzip.open if path.suffix == ".gz" else open)(
            path, "rt", encoding="utf-8", newline="\n"
        ) as file:
            return [line.rstrip("\n") for line in file]

    checked = 0
    for english in corpora.glob("*/*.en*"):
        part, code = english.name.split(".")[:2]
        if code not in ("en", "eng", "eng_Latn") or english.parent.name in ("english", "xsid"):
            continue
        sources = read(english)
        for other in english.parent.glob(f"{part}.*"):
            if (other_code := other.name.split(".")[1]) not in (code, "align"):
                targets = read(other)
                with warnings.catch_warnings():
                    warnings.simplefilter("error")
                    pairs = zip(sources, targets, strict=True)
                    list(
                        checked_pairs(pairs, english, other, source_language=code, target_language=other_code)
                    )
                checked += 1
    assert checked


def test_align_keeps_the_marks_that_are_letters_in_the_target(run, write):
    sources, targets = toy(200, vowels="aei+")
    write("a.en", lines(sources))
    write("a.txt", lines(targets))
    links = run("align --source a.en --target a.txt --aligner fast_align --workers 1 --target-words words")
    assert Path("words").read_text() == lines(target.replace(".", " .") for target in targets)
    assert max(int(link.split("-")[1]) for link in links.split()) == 4


def test_no_english_reorderer_learns_from_or_is_scored_on_another_script(run, write):
    write("a.txt", "кошка видит птицу\n")
    write("links", "0-0 1-2 2-1\n")
    for command in ("learn child-order -o rules", "evaluate -m en-ja-v2"):
        with pytest.raises(InputError, match="a.txt: the text is mostly in Cyrillic"):
            run(f"{command} --source a.txt --align links")


def test_align_in_python_checks_its_pairs_too():
    sources, targets = toy(60)
    with pytest.raises(InputError, match="targets, line 3[0-2]: near this line"):
        align(sources, targets[:30] + targets[31:] + targets[:1], "fast_align")


def test_many_links_that_count_from_1_are_refused(run, write):
    write("a.en", "a b c d\n" * 200)
    write("links", "1-1 2-3 3-2\n" * 200)
    with pytest.raises(InputError, match="no link uses index 0.*--one-based"):
        run("oracle --source a.en --align links")
    assert run("oracle --source a.en --align links --one-based").startswith("0 2 1 3\n")


def test_evaluate_tells_a_student_of_any_language_which_it_is():
    assert _load_for("sov-en", WordSplitter(language="tr")).splitter("Ankara'da").words == ["Ankara", "'da"]
