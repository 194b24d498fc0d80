import bz2
import codecs
import gzip
import lzma
import os
import threading
from contextlib import suppress
from pathlib import Path

import pytest

from preorder_nn import InputError, PreorderError
from preorder_nn.core.catalog.registry import bundled_models
from preorder_nn.core.errors import PreorderWarning
from preorder_nn.core.io.files import MAX_LINE_BYTES, read_lines, read_parallel
from preorder_nn.core.io.output import (
    open_output,
    output_folder,
    refuse_overwriting,
    refuse_same_outputs,
    write_lines,
)

LINES = ["Café au lait", "", "a\rb\x85c\u2028d\u2029e\x0cf\0g\x1ch", "BZh9 日本語 😀"]
TEXT = "".join(line + "\n" for line in LINES)
FORMS = {
    "plain": TEXT.encode(),
    "mark": TEXT.encode("utf-8-sig"),
    "utf-16-le": codecs.BOM_UTF16_LE + TEXT.encode("utf-16-le"),
    "utf-16-be": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "no final newline": TEXT[:-1].encode(),
}


@pytest.fixture
def file(tmp_path):
    def write(content, name="input"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return write


@pytest.mark.parametrize("compress", [bytes, gzip.compress, lzma.compress, bz2.compress])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_lines(file, form, compress):
    assert list(read_lines(file(compress(FORMS[form])))) == LINES
    assert list(read_lines(file(compress(b"")))) == []


def test_a_pipe_that_trickles_is_read_whole(tmp_path):
    os.mkfifo(tmp_path / "pipe")

    def trickle():
        with (tmp_path / "pipe").open("wb", buffering=0) as pipe:
            for byte in gzip.compress(FORMS["utf-16-le"]):
                pipe.write(bytes([byte]))

    threading.Thread(target=trickle, daemon=True).start()
    assert list(read_lines(tmp_path / "pipe")) == LINES


def test_text_that_begins_like_bzip2_is_text(file):
    assert list(read_lines(file(b"BZh9 is a signature\n"))) == ["BZh9 is a signature"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"fine\n" * 5000 + "café\n".encode("cp1252"), "line 5001: not valid utf-8.*--encoding"),
        ("one\ntwo\n".encode("utf-16-le"), "line 1: .*UTF-16.*--encoding"),
        ("“one”\ntwo\n".encode("utf-16-le"), "line 1: .*UTF-16.*--encoding"),
        ("one\ntwo\n".encode("utf-16-be"), "line 1: .*UTF-16.*--encoding"),
        (b"a\r" + b"b" * (MAX_LINE_BYTES + 9), "line 2: .*limit"),
        ("x\n手順の①\n".encode("cp932"), "line 2: .*such as cp932"),
        (gzip.compress(bytes(range(32, 127)) * 99)[:-20], "damaged"),
        (b"ok\n" + "é".encode() * (MAX_LINE_BYTES // 2 + 1) + b"\n", "line 2: .*limit"),
    ],
    ids=range(8),
)
def test_what_cannot_be_read_names_line_and_cause(file, content, message):
    with pytest.raises(InputError, match=message):
        list(read_lines(file(content)))


def test_a_line_at_the_limit_is_one_line(file):
    assert [len(line) for line in read_lines(file(b"a" * MAX_LINE_BYTES + b"\r\nb"))] == [MAX_LINE_BYTES, 1]


def test_encoding_is_used_unless_the_file_has_a_mark(file):
    assert list(read_lines(file("café\n".encode("cp1252")), "cp1252")) == ["café"]
    assert list(read_lines(file(FORMS["mark"]), "cp1252")) == LINES
    with pytest.raises(PreorderError, match="unknown text encoding"):
        list(read_lines(file(b"a"), "klingon"))


def test_unequal_files_give_both_lengths(file):
    with pytest.raises(InputError, match=r"short, line 2: the file ends after 1 lines, but .*long has 3"):
        list(read_parallel(file(b"a\nb\nc\n", "long"), file(b"a\n", "short")))


@pytest.mark.parametrize("name", ["out.txt", "out.gz", "out.xz", "out.bz2"])
def test_written_lines_read_back(tmp_path, name):
    write_lines(tmp_path / name, LINES)
    assert list(read_lines(tmp_path / name)) == LINES
    assert ((tmp_path / name).read_bytes() == TEXT.encode()) == (name == "out.txt")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(file, tmp_path):
    old = file(b"old\n")
    with pytest.raises(KeyboardInterrupt), open_output(old) as stream:
        stream.write("new\n")
        raise KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt), output_folder(tmp_path / "folder") as draft:
        (draft / "half").touch()
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_bytes() == b"old\n"


def test_an_input_is_never_overwritten_even_through_a_link(file, tmp_path):
    source = file(b"text\n")
    (tmp_path / "link").symlink_to(source)
    with pytest.raises(InputError, match="its own input"):
        write_lines(tmp_path / "link", ["other"], inputs=[source])
    assert source.read_bytes() == b"text\n"


@pytest.mark.parametrize("name", ["model/weights", "model/deep/part", "blob", "soft", "hard", "outside/part"])
def test_a_folder_protects_every_file_that_it_holds(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    for file in map(Path, ["model/weights", "blob", "outside/part", "other"]):
        file.parent.mkdir(exist_ok=True)
        file.write_text("old")
    Path("model/linked").symlink_to("../blob")
    Path("model/deep").symlink_to("../outside")
    Path("model/circle").symlink_to(".")
    Path("model/broken").symlink_to("absent")
    Path("soft").symlink_to("model/weights")
    Path("hard").hardlink_to("model/weights")
    with pytest.raises(InputError, match="a file of its own input, model"):
        write_lines(name, ["new"], inputs=["absent", "model"])
    assert Path(name).read_text() == "old"
    for free in ("other", "model/new"):
        write_lines(free, ["new"], inputs=["model"])
        assert Path(free).read_text() == "new\n"


def test_a_bundled_name_protects_its_model_and_not_a_folder_of_that_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="its own input"):
        refuse_overwriting(bundled_models()["en-ja"] / "config.json", ["en-ja"])
    Path("en-ja").mkdir()
    for text in ("first", "second"):
        write_lines("en-ja/out", [text], inputs=["en-ja"])
    assert Path("en-ja/out").read_text() == "second\n"


def test_two_outputs_may_not_be_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("link").symlink_to("x")
    refuse_same_outputs("x", None, "y", None, "-", os.devnull, os.devnull)
    for pair in [("x", "x"), ("x", tmp_path / "x"), ("link", "./x"), ("-", "-")]:
        with pytest.raises(InputError, match="two outputs"):
            refuse_same_outputs(*pair)


@pytest.mark.parametrize("end", ["", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_without_line_feeds_ends_its_lines_in_cr(file, encoding, end):
    assert list(read_lines(file(f"one\r\rtwo{end}".encode(encoding)))) == ["one", "", "two"]


def test_a_long_file_with_cr_loses_no_line(file):
    lines = [f"line number {number}" for number in range(150_000)]
    assert list(read_lines(file("\r".join(lines).encode()))) == lines


def test_a_cr_in_a_file_with_line_feeds_starts_no_line(file):
    assert list(read_lines(file(b"a\rb\n"))) == ["a\rb"]
    with pytest.warns(PreorderWarning, match="line 2: .*several lone"):
        assert list(read_lines(file(b"a\nb\rc\rd\re\r"))) == ["a", "b\rc\rd\re"]


@pytest.mark.parametrize("compress", [gzip.compress, lzma.compress, bz2.compress])
def test_no_damage_to_a_later_stream_goes_unseen(file, compress):
    first, second = compress(b"one\n" * 3), compress(b"two\nthree\n")
    lines = ["one"] * 3 + ["two", "three"]
    assert list(read_lines(file(first + compress(b"") + second))) == lines
    for at in range(len(second)):
        with suppress(InputError):  # a header has bytes that do not count
            flipped = second[:at] + bytes([second[at] ^ 0x55]) + second[at + 1 :]
            assert list(read_lines(file(first + flipped))) == lines
        with pytest.raises(InputError, match=r"line \d: the file is damaged"):
            list(read_lines(file(first + (second[:at] or b"junk"))))


def test_xz_streams_may_be_padded(file):
    assert list(read_lines(file((lzma.compress(b"a\n") + bytes(8)) * 2))) == ["a", "a"]


def test_windows_characters_get_the_right_hint(file):
    with pytest.raises(InputError, match="such as cp932"):
        list(read_lines(file("①".encode("cp932")), "shift_jis"))
    with pytest.raises(InputError, match="such as cp1252"):
        list(read_lines(file("He’s in the café.".encode("cp1252"))))


def test_closed_standard_streams_are_clear_errors(monkeypatch):
    with monkeypatch.context() as closed:
        closed.setattr("sys.stdin", None)
        closed.setattr("sys.stdout", None)
        with pytest.raises(InputError, match="standard input: it is closed"):
            list(read_lines("-"))
        with pytest.raises(PreorderError, match="standard output is closed"):
            write_lines(None, ["a"])


def test_text_is_not_written_under_a_binary_formats_name(tmp_path):
    with pytest.raises(InputError, match="no .parquet file"):
        write_lines(tmp_path / "links.parquet", ["0-0"])
