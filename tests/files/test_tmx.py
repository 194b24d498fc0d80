import random
import warnings
from xml.sax.saxutils import escape

import pytest

from preorder_nn import InputError
from preorder_nn.core.errors import PreorderWarning
from preorder_nn.core.io.corpora.formats import CorpusFormat
from preorder_nn.core.io.corpora.reader import read_pairs, read_sentences

pytestmark = pytest.mark.filterwarnings("error::preorder_nn.core.errors.PreorderWarning")


def tmx(units, source="en", encoding="utf-8"):
    rows = ("".join(f'<tuv xml:lang="{tag}"><seg>{text}</seg></tuv>' for tag, text in unit) for unit in units)
    body = "".join(f"<tu>{row}</tu>\n" for row in rows)
    head = f'<?xml version="1.0" encoding="{encoding}"?>'
    return f'{head}<tmx><header srclang="{source}"/><body>{body}</body></tmx>'


def code(element, content, attributes=""):
    return f"<{element}{attributes}>{escape(content)}</{element}>"


# What is written, and the text that it stands for.
PIECES = [
    (code("ph", "&amp;"), "&"),
    (code("ph", "&#8212;"), "—"),
    (code("ph", "&nbsp;"), " "),
    (code("ph", "&product;"), "&product;"),
    (code("ph", "<name>"), "<name>"),
    (code("ph", "<uicontrol>") + "OK" + code("ph", "</uicontrol>"), " OK "),
    (code("ph", "%s"), "%s"),
    (code("ut", "%1$s"), "%1$s"),
    (code("ph", '<mq:rxt displaytext="{0}" val="{0}" />'), "{0}"),
    (code("ph", '<mq:rxt displaytext="br" val="&lt;br/&gt;" />'), " "),
    (code("ph", '<mq:rxt-req val="&lt;actor&gt;" />'), "<actor>"),
    (code("ph", '<mq:ch val="\t" />'), " "),
    (code("ph", '<x id="1" equiv-text="{{count}}"/>'), "{{count}}"),
    (code("ph", "{}", ' type="fmt"'), " "),
    (code("ph", '<img src="a.png">'), " "),
    ('<ph x="1"/>', " "),
    (code("it", "<br>", ' pos="begin"'), " "),
    (code("ut", "\\par "), " "),
    (code("ept", "</li>"), " "),
    (code("bpt", "<b>") + "bold" + code("ept", "</b>"), "bold"),
    (code("bpt", "{}") + "<hi>lit</hi>" + code("ept", "{}"), "lit"),
    ('<bpt>&lt;a title="<sub>a <ph>%d</ph> note</sub>"&gt;</bpt>', ""),
    ('<ph type="fnote"><sub>A footnote.</sub></ph>', " "),
    ("<ph><sub>A footnote.</sub></ph>", " "),
    ("<![CDATA[&#xB;<b>]]>", "&#xB;<b>"),
    ("&#xD83D;&#xDE00;&#38;&#x3C;", "😀&<"),
    ("\n  ", " "),
    (" 本を ", " 本を "),
]
CONTROLS = [("&#xB;", " "), ("&#31;", " "), ("\x1e", " "), ("&#0;", " "), ("\uffff", " ")]


@pytest.mark.parametrize(("written", "text"), PIECES)
def test_what_a_code_stands_for(write, written, text):
    assert list(read_sentences(write("a.tmx", tmx([[("en", f"a{written}z")]])))) == [f"a{text}z"]


def check_memory(rng, path):
    segments = [rng.choices(PIECES + CONTROLS, k=rng.randint(0, 8)) for _ in range(rng.randint(1, 6))]
    units = [
        rng.sample(
            [(rng.choice(["en-US", "EN", "en_GB", "eng"]), "".join(one for one, _ in pieces)), ("ja", n)], 2
        )
        for n, pieces in enumerate(segments)
    ]
    encoding = rng.choice(["utf-8", "utf-16"])
    path.write_bytes(tmx(units, "en-US", encoding).encode(encoding))
    expected = [("".join(text for _, text in pieces).split(), str(n)) for n, pieces in enumerate(segments)]
    assert [(source.split(), target) for source, target in read_pairs(path)] == expected, units


def test_any_memory_gives_its_words_wherever_its_blocks_end(tmp_path, monkeypatch):
    warnings.filterwarnings("ignore", ".*control characters")
    rng = random.Random(5)
    for _ in range(150):
        monkeypatch.setattr("preorder_nn.core.io.files._BLOCK_CHARACTERS", rng.randint(1, 300))
        check_memory(rng, tmp_path / "a.tmx")


def test_a_control_character_is_a_space_with_a_warning(write):
    path = write("a.tmx", tmx([[("en", "a")], [("en", "Open.&#xB;Close.")], [("en", "b\x01c")]]))
    with pytest.warns(PreorderWarning, match="line 2: .*control") as caught:
        assert list(read_sentences(path)) == ["a", "Open. Close.", "b c"]
    assert len(caught) == 1


def test_regions_stand_in_for_each_other_unless_one_is_named(write):
    tags = [("en-US", "ja-JP"), ("EN", "ja_JP"), ("en-GB", "ja")]
    path = write("a.tmx", tmx([[(one, "a"), (other, "b")] for one, other in tags], "en-US"))
    assert (
        list(read_pairs(path))
        == list(read_pairs(path, None, CorpusFormat(None, "en", "ja")))
        == [("a", "b")] * 3
    )
    with pytest.warns(PreorderWarning, match="line 3: 1 units, .*lack en-us"):
        assert list(read_sentences(path, CorpusFormat(column="en-US"))) == ["a", "a", ""]


def test_one_side_never_stands_in_for_the_other(write):
    path = write("a.tmx", tmx([[("en-US", "color"), ("en-GB", "colour")], [("en-GB", "tyre")]], "en-US"))
    with pytest.warns(PreorderWarning, match="lack"):
        assert list(read_pairs(path)) == [("color", "colour"), ("", "tyre")]


def test_two_scripts_are_two_languages(write):
    path = write("a.tmx", tmx([[("en", "a"), ("zh-CN", "书")], [("en", "a"), ("zh-TW", "書")]]))
    with pytest.raises(InputError, match="--target-column: en, zh-cn, zh-tw"):
        list(read_pairs(path))


def test_a_second_text_in_one_language_is_reported(write):
    with pytest.warns(PreorderWarning, match="two texts in en"):
        assert list(read_sentences(write("a.tmx", tmx([[("en", "One"), ("en", "Two")]])))) == ["One"]


@pytest.mark.parametrize("declared", ["Shift_JIS", "Windows-31J"])
def test_shift_jis_as_windows_writes_it(write, declared):
    path = write("a.tmx", tmx([[("ja", "手順①髙")]], "ja", declared).encode("cp932"))
    assert list(read_sentences(path)) == ["手順①髙"]


def test_a_long_run_of_spaces_is_kept(write):
    text = "a" + " " * 800_000 + "b"  # a search from each space would take ten minutes
    assert list(read_sentences(write("a.tmx", tmx([[("en", text)]])))) == [text]
