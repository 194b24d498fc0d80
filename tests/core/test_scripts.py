"""Text in another script than a reorderer reads is refused."""

from types import SimpleNamespace

import pytest

from preorder_nn import InputError, load
from preorder_nn.core.languages.scripts import check_script

ENGLISH, KOREAN = "She reads the book.", "그녀는 Python 책을 읽는다."
JAPANESE, CHINESE = "彼女はPythonの本を読む。", "她每天晚上都在图书馆里读一本很有意思的关于历史的书。"
RUSSIAN = "Она читает книгу."


@pytest.mark.parametrize(
    ("name", "line", "script"),
    [
        ("en-sov-v2", KOREAN, "Hangul"),
        ("en-sov-v2", CHINESE, "Han"),
        ("en-sov-v2", RUSSIAN.split(), "Cyrillic"),
        ("precedence", JAPANESE, "(Japanese|Han)"),
        ("ja-en", ENGLISH, "Latin"),
        ("ja-en", CHINESE, "Han"),
    ],
)
def test_another_script_is_an_error_that_names_the_file(name, line, script):
    with pytest.raises(InputError, match=f"a.txt: the text is mostly in {script} script, but {name} reads"):
        check_script(load(name), ["", "12", line], "a.txt")


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("en-sov-v2", [KOREAN, ENGLISH, "He wrote 京都 on the café’s wall."]),
        ("en-sov-v2", ["", "1 2"]),
        ("ja-en", [JAPANESE, "京都大学", "os.path.join(a, b) を使う"]),
        ("identity", [KOREAN]),
        ("sov-en", [KOREAN]),
    ],
)
def test_its_own_script_passes(name, lines):
    assert check_script(load(name), lines) is None


def test_a_vocabulary_or_a_second_script_overrules_the_language():
    trained_as_english = SimpleNamespace(own_language="en", known_words=lambda: ["▁она", "▁the", "ет"])
    assert check_script(trained_as_english, [RUSSIAN]) is None
    assert check_script(SimpleNamespace(own_language="sr"), ["Ona čita knjigu."]) is None
    with pytest.raises(InputError, match="Hangul"):
        check_script(trained_as_english, [KOREAN], "a.txt")
