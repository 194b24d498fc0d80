"""`preorder-nn list` and `preorder-nn explain --html`."""

import re
from functools import partial
from html.parser import HTMLParser

import pytest

from preorder_nn import PreorderError, load
from preorder_nn.cli import listing
from preorder_nn.cli.commands import catalog
from preorder_nn.cli.drawing.trees import draw_tree
from preorder_nn.core.catalog.registry import bundled_models, registered_names
from preorder_nn.core.drawing.canvas import ACCENT, text_width
from preorder_nn.core.drawing.links import draw_links
from preorder_nn.core.drawing.outline import Arc, Outline
from rule_baselines.teacher import Teacher


def test_the_list_is_a_table_for_choosing(capsys):
    catalog.list_reorderers(everything=True)
    heading, *lines = capsys.readouterr().out.splitlines()
    rows = {name: rest for name, *rest in (re.split("  +", line) for line in lines)}
    assert heading.split()[:5] == ["NAME", "FROM", "TO", "KIND", "PARSER"]
    assert set(rows) == {*registered_names(), *bundled_models()}
    assert rows["en-ja"][:4] == ["en", "ja", "student", "no"]
    assert rows["en-sov"][:2] == ["en", "SOV"]
    assert rows["head-final"][:4] == ["en", "ja", "rules", "yes"]
    assert rows["child-order"][:4] == ["en", "any", "learner", "yes"]
    assert rows["child-order-hi"][:4] == ["en", "hi", "learned rules", "yes"]
    for *_, summary in rows.values():
        assert re.fullmatch(r"[A-Z][^/]{20,}\.", summary)


def test_third_parties_and_newer_versions_in_the_list(monkeypatch):
    class Described(Teacher):
        """Verbs go first, as in Smith et al.
        (2020). More follows.

        Args:
            parser: A pipeline.
        """

        languages = ("en", "ar")

    class Silent(Teacher):
        pass

    factories = {"vso": Described, "vso-v2": partial(Described), "vso-v10": Silent, "plain": lambda: None}
    monkeypatch.setattr(listing, "registered_names", lambda: [*factories, "gone"])
    monkeypatch.setattr(listing, "reorderer_factory", factories.__getitem__)
    rows = {row.name: row[1:] for row in listing.reorderer_rows()}
    summary = "Verbs go first, as in Smith et al. (2020). Newer: vso-v10."
    assert rows["vso"] == rows["vso-v2"] == ("en", "ar", "rules", "yes", summary)
    assert rows["vso-v10"] == ("?", "?", "rules", "yes", "")
    assert rows["plain"] == ("?", "?", "other", "?", "")
    assert rows["gone"] == ("?", "?", "broken", "?", "It cannot be imported. KeyError: 'gone'")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= dict(attributes).keys()

    def handle_data(self, text):
        self.texts.append(text)


@pytest.fixture
def explain(tmp_path):
    def run(sentence, *models, **options):
        catalog.explain(sentence, list(models), html=True, output=tmp_path / "page.html", **options)
        return Page(tmp_path / "page.html")

    return run


def test_the_page_shows_each_teachers_own_tree_and_its_rules(explain):
    page = explain("John hit the ball. He left.", "precedence", "precedence-tuned", "constituent", "identity")
    assert {"John the ball hit . He left .", "verb at 'hit'", "dobj", "NP-SBJ"} <= set(page.texts)
    assert page.texts.count("nsubj") == 2
    assert "It is the same as for precedence." in page.texts
    assert not page.tags & {"script", "link", "img"}
    assert not page.attributes & {"src", "href"}


def test_a_users_text_stays_text(explain):
    sentence = '</title></svg><b class="x">A&amp;B</b> " id="y 本'
    page = explain(sentence, "identity", "head-final", pretokenized=True)
    assert {sentence, *sentence.split()} <= set(page.texts)
    assert "b" not in page.tags
    assert not page.attributes & {"class", "id"}


@pytest.mark.parametrize(("sentence", "is_drawn"), [("", False), ("Go", True)])
def test_a_sentence_with_nothing_to_reorder(explain, sentence, is_drawn):
    assert ("svg" in explain(sentence, "precedence", "constituent", "head-final").tags) == is_drawn


def test_a_missing_default_is_noted_but_a_named_one_is_an_error(explain, monkeypatch):
    monkeypatch.setattr(catalog, "_EXPLAINED", ["identity", "absent"])
    assert any(text.startswith("Not available: unknown reorderer") for text in explain("Go").texts)
    with pytest.raises(PreorderError, match="unknown reorderer"):
        explain("Go", "absent")
    with pytest.raises(PreorderError, match="not valid UTF-8"):
        explain("caf\udce9", "identity")


def test_a_line_joins_each_word_to_its_new_place():
    upper, lower = ["John", "hit", "the", "ball"], ["John", "the", "ball", "hit"]
    picture = draw_links(upper, lower, [(0, 0), (1, 3), (2, 1), (3, 2)])
    texts = picture.findall("text")
    at = [{text.get("x"): text.text for text in row} for row in (texts[:4], texts[4:])]
    lines = {}
    for line in picture.findall("polyline"):
        start, end = (point.partition(",")[0] for point in line.get("points").split())
        lines[at[0][start], at[1][end]] = line.get("stroke") == ACCENT
    assert lines == {("John", "John"): False, **{(word, word): True for word in upper[1:]}}


def test_an_arc_stands_above_those_that_it_spans():
    arcs = [Arc(0, 3, "outer"), Arc(3, 1, "middle"), Arc(3, 2, "inner"), Arc(3, 4, "beside")]
    picture = draw_tree(Outline(list("abcde"), list("ABCDE"), arcs=arcs))
    y = {text.text: float(text.get("y")) for text in picture.findall("text")}
    assert 0 < y["outer"] < y["middle"] < y["inner"] == y["beside"] < y["a"]


@pytest.mark.parametrize("name", ["precedence", "constituent", "head-final"])
def test_no_label_leaves_its_picture(name):
    (tree,) = load(name).outlines("I said that, if it rains, we (all of us) stay in 京都")
    picture = draw_tree(tree)
    for text in picture.findall("text"):
        size = int(text.get("font-size"))
        half = text_width(text.text, size) / 2
        assert half <= float(text.get("x")) <= int(picture.get("width")) - half
        assert size <= float(text.get("y")) <= int(picture.get("height"))
