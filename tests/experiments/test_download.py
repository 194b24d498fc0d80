"""`preorder-nn data`, with made-up archives on a loopback server. No real address is ever contacted."""

import gzip
import hashlib
import io
import re
import shutil
import tarfile
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest
import requests
from typer.testing import CliRunner

from preorder_nn import PreorderError, PreorderWarning
from preorder_nn.cli.commands.data import data
from preorder_nn.cli.main import app
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.io.folders import own_folder
from preorder_nn.experiments.data import download, transfer
from preorder_nn.experiments.data.download import CHECKSUMS
from preorder_nn.experiments.data.public_corpora import CORPORA

RECIPES = Path(__file__).parents[2] / "recipes"
FLORES = ["eng_Latn", "jpn_Jpan", "kor_Hang", "hin_Deva", "urd_Arab", "tur_Latn", "spa_Latn", "fra_Latn"]
FLORES += ["deu_Latn"]


def numbered(label, count, end="\n"):
    return "".join(f"{label} {number}{end}" for number in range(count))


def pack(path, members):
    with tarfile.open(path, "w:gz", compresslevel=1) as archive:
        for name, text in members.items():
            content = text if isinstance(text, bytes) else text.encode()
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))


def flores(**changed):
    texts = {code: numbered(code, 997) for code in FLORES} | changed
    return {f"./flores200_dataset/dev/{code}.dev": text for code, text in texts.items() if text is not None}


def kyoto(train_lines):
    texts = {"train.en": "a\n" * train_lines, "train.ja": "あ\n" * train_lines}
    texts |= {"tune.en": "Kyoto's NHK (café) opened.\n" * 1235, "tune.ja": numbered("tune", 1235)}
    texts |= {"dev.en": numbered("dev\r\u2028", 1166), "dev.ja": numbered("dev", 1166)}
    return {f"kftt-data-1.0/data/orig/kyoto-{name}": text for name, text in texts.items()}


def gold(english="kyoto 's nhk ( café ) opened .", links="4-6 0-0 2-2"):
    texts = {"english": english, "japanese": "京都 \u3000 NHK が 開い", "align": links}
    return {
        f"kftt-alignments/data/{kind}-{number:03}.txt": f"{text}\n" * (84 if number == 15 else 83)
        for kind, text in texts.items()
        for number in range(1, 16)
    }


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A server of the files in `site.folder`, which notes each request. Made-up files have no checksums."""

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            if server.faults:
                self.send_error(server.faults.pop(0))
            else:
                super().do_GET()

        def send_header(self, name, value):
            super().send_header(name, int(value) + server.withheld if name == "Content-Length" else value)

        def log_request(self, *arguments):
            server.requests.append(self.path)

    def local_only(session, request, send=requests.Session.send, **options):
        assert request.url.startswith(server.address)
        return send(session, request, **options)

    folder = tmp_path / "site"
    folder.mkdir()
    server = HTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder))
    server.folder, server.requests, server.withheld, server.faults = folder, [], 0, []
    server.address = f"http://127.0.0.1:{server.server_port}/"
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(requests.Session, "send", local_only)
    monkeypatch.setattr(transfer, "RETRY", transfer.RETRY.new(backoff_factor=0))
    monkeypatch.setattr(download, "CHECKSUMS", {})
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


@pytest.fixture
def root(tmp_path):
    return tmp_path / "new" / "data"


def test_the_command_lays_out_loose_files_and_downloads_them_once(site, root):
    for part, count in {"train": 50_000, "dev": 500, "test": 500}.items():
        for language in ("en", "ja"):
            (site.folder / f"{part}.{language}").write_text(numbered(f"{part} {language}", count))
    arguments = ["data", "tanaka-ja", "--mirror", site.address]
    done = CliRunner().invoke(app, arguments, env={"PREORDER_DATA": str(root)})
    assert "downloaded. Yasuhito Tanaka" in done.stdout
    assert (root / "tanaka-ja/train.ja.gz").read_bytes().startswith(b"\x1f\x8b")
    assert list(read_lines(root / "tanaka-ja/train.ja.gz"))[-1] == "train ja 49999"
    assert (root / "tanaka-ja/test.en").read_text() == numbered("test en", 500)
    assert f"{site.address}dev.ja" in (root / "tanaka-ja/SOURCES.txt").read_text()
    data(["tanaka-ja"], root, site.address)
    assert len(site.requests) == 6
    assert [path.name for path in root.iterdir()] == ["tanaka-ja"]


def test_kyoto_and_its_links_share_one_download(site, root):
    pack(site.folder / "kftt-data-1.0.tar.gz", kyoto(440_288))
    pack(site.folder / "kftt-alignments.tar.gz", gold())
    data(["kyoto-ja", "kftt-gold-ja"], root, site.address)
    assert site.requests == ["/kftt-data-1.0.tar.gz", "/kftt-alignments.tar.gz"]
    assert (root / "kyoto-ja/test.en").read_bytes() == numbered("dev\r\u2028", 1166).encode()
    assert next(read_lines(root / "kyoto-ja/dev.ja")) == "tune 0"
    assert list(read_lines(root / "kftt-gold-ja/dev.en")) == ["Kyoto 's NHK ( café ) opened ."] * 582
    assert list(read_lines(root / "kftt-gold-ja/dev.align")) == ["0-0 2-2 6-4"] * 582


def test_a_sentence_whose_capitals_are_unknown_is_kept_and_counted(site, root):
    pack(site.folder / "kftt-data-1.0.tar.gz", kyoto(1))
    pack(site.folder / "kftt-alignments.tar.gz", gold(english="a b c d e f g"))
    with pytest.warns(PreorderWarning, match="582 aligned sentences"):
        data(["kftt-gold-ja"], root, site.address)
    assert next(read_lines(root / "kftt-gold-ja/dev.en")) == "a b c d e f g"


@pytest.mark.parametrize("link", ["6-4", "0-8", "0p1"])
def test_a_link_that_does_not_fit_is_refused(site, root, link):
    pack(site.folder / "kftt-data-1.0.tar.gz", kyoto(1))
    pack(site.folder / "kftt-alignments.tar.gz", gold(links=link))
    with pytest.raises(PreorderError, match=f"align-009.txt in {site.address}.*, line 1: '{link}'"):
        data(["kftt-gold-ja"], root, site.address)
    assert not root.exists()


def test_a_folder_can_be_the_mirror_and_only_wanted_members_are_unpacked(site, root):
    pack(site.folder / "flores200_dataset.tar.gz", flores() | {"../stray": "x"})
    for code in ("src.eng", "ref.jpn", "ref.kor", "ref.hin", "ref.urd", "ref.tur"):
        (site.folder / f"newstest2019-{code}.txt").write_bytes(numbered(code, 1997, "\r\n").encode())
    data(["flores", "ntrex"], root, str(site.folder))
    assert (root / "flores/dev.ko").read_text() == numbered("kor_Hang", 997)
    assert next(read_lines(root / "ntrex/train.ur.gz")) == "ref.urd 0"
    assert sorted(path.name for path in root.iterdir()) == ["flores", "ntrex"]


@pytest.mark.parametrize(
    ("members", "message"),
    [
        (flores(deu_Latn=numbered("x", 996)), "deu_Latn.dev in .*should get 997 lines, but got 996"),
        (flores(deu_Latn=numbered("x", 998)), "but got 998"),
        (flores(deu_Latn=b"a\n\xff\n"), "deu_Latn.dev in http://127.*, line 2: not valid"),
        (flores(deu_Latn=None), "has no file flores200_dataset/dev/deu_Latn.dev"),
    ],
)
def test_an_archive_with_other_content_leaves_nothing(site, root, members, message):
    pack(site.folder / "flores200_dataset.tar.gz", members)
    with pytest.raises(PreorderError, match=message):
        data(["flores"], root, site.address)
    assert not root.exists()


@pytest.mark.parametrize(
    ("damage", "withheld", "message"),
    [
        (None, 0, "cannot download: 404"),
        (lambda whole: whole, 10, "cannot download: .*IncompleteRead"),
        (lambda whole: whole[:2000], 0, "cannot unpack"),
        (lambda whole: whole[:-8] + bytes(4) + whole[-4:], 0, "CRC"),
        (lambda whole: b"<html>Please sign in</html>", 0, "cannot unpack"),
    ],
)
def test_a_failed_download_leaves_nothing(site, root, damage, withheld, message):
    path, site.withheld = site.folder / "flores200_dataset.tar.gz", withheld
    if damage:
        pack(path, flores())
        path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(PreorderError, match=f"flores200_dataset.tar.gz: .*{message}"):
        data(["flores"], root, site.address)
    assert not root.exists()


@pytest.fixture
def ntrex(site):
    """NTREX's files with its line ends, and the checksums of their text."""
    for source in CORPORA["ntrex"].sources:
        name = source.address.rpartition("/")[2]
        (site.folder / name).write_bytes(numbered(name, 1997, "\r\n").encode())
        download.CHECKSUMS[source.address] = hashlib.sha256(numbered(name, 1997).encode()).hexdigest()
    return site


def texts_in(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.name != "SOURCES.txt"}


@pytest.mark.parametrize("served", [True, False], ids=["address", "folder"])
@pytest.mark.parametrize("below", ["", "ntrex", "flores"])
def test_what_the_command_wrote_can_be_the_mirror(ntrex, root, served, below):
    pack(ntrex.folder / "flores200_dataset.tar.gz", flores())
    names, first = [below] if below else ["ntrex", "flores"], ntrex.folder / "first"
    data(names, first, ntrex.address)
    data(names, root, f"{ntrex.address}first/{below}" if served else str(first / below))
    for name in names:
        assert texts_in(root / name) == texts_in(first / name)


def test_a_mirror_may_compress_the_makers_files(ntrex, root):
    file = ntrex.folder / "newstest2019-ref.kor.txt"
    file.with_suffix(".txt.gz").write_bytes(gzip.compress(file.read_bytes()))
    file.unlink()
    data(["ntrex"], root, ntrex.address)
    assert next(read_lines(root / "ntrex/train.ko.gz")) == "newstest2019-ref.kor.txt 0"
    assert "ref.kor.txt.gz" in (root / "ntrex/SOURCES.txt").read_text()


def test_a_changed_or_incomplete_copy_of_our_own_folder_is_refused(ntrex, root, tmp_path):
    data(["ntrex"], tmp_path / "first", ntrex.address)
    copy = tmp_path / "first/ntrex"
    (copy / "train.tr.gz").unlink()
    with pytest.raises(PreorderError, match="ntrex/train.tr.gz: cannot download"):
        data(["ntrex"], root, str(copy.parent))
    shutil.copy(copy / "train.ur.gz", copy / "train.tr.gz")
    with pytest.raises(PreorderError, match="train.tr.gz: it is damaged or another version"):
        data(["ntrex"], root, str(copy))
    assert not root.exists()


@pytest.mark.parametrize("change", [b" 7\r", b" \xff\r"])
def test_a_file_with_the_right_length_and_other_text_is_refused(ntrex, root, change):
    file = ntrex.folder / "newstest2019-ref.hin.txt"
    file.write_bytes(file.read_bytes().replace(b" 6\r", change))
    with pytest.raises(PreorderError, match="ref.hin.txt: it is damaged or another version: its SHA-256"):
        data(["ntrex"], root, ntrex.address)
    assert not root.exists()


def test_an_archive_is_compared_with_its_checksum(site, root):
    archive, address = site.folder / "flores200_dataset.tar.gz", CORPORA["flores"].sources[0].address
    pack(archive, flores())
    download.CHECKSUMS[address] = CHECKSUMS[address]
    with pytest.raises(PreorderError, match=f"another version: .*, not {CHECKSUMS[address]}"):
        data(["flores"], root, site.address)
    download.CHECKSUMS[address] = hashlib.sha256(archive.read_bytes()).hexdigest()
    data(["flores"], root, site.address)
    assert download.CHECKSUMS[address] in (root / "flores/SOURCES.txt").read_text()


def test_a_passing_fault_is_tried_again_and_a_lasting_one_is_not(ntrex, root):
    for faults, tries in [([503] * 9, 4), ([401] * 9, 1)]:
        ntrex.faults, ntrex.requests = faults, []
        with pytest.raises(PreorderError, match=f"cannot download: {faults[0]}"):
            data(["ntrex"], root, ntrex.address)
        assert len(ntrex.requests) == tries
    ntrex.faults = [503, 429, 500]
    data(["ntrex"], root, ntrex.address)
    assert len(list(read_lines(root / "ntrex/train.en.gz"))) == 1997


def test_every_address_is_pinned_and_all_but_seed_and_one_more_have_a_checksum():
    addresses = {source.address for corpus in CORPORA.values() for source in corpus.sources}
    assert all(re.search("/[0-9a-f]{40}/", one) for one in addresses if "github" in one)
    unchecked = [one for one in addresses - CHECKSUMS.keys() if "/multitext-nllb-seed/" not in one]
    assert [one.rpartition("/")[2] for one in unchecked] == ["kftt-alignments.tar.gz"]


def test_seed_trains_on_its_own_text_and_tests_on_flores(site, root):
    codes = ["eng_Latn", "bam_Latn", "bho_Deva", "crh_Latn", "mni_Beng", "mri_Latn", "prs_Arab"]
    members = {
        f"./flores200_dataset/{part}/{code}.{part}": numbered(f"{part} {code}", count)
        for part, count in (("dev", 997), ("devtest", 1012))
        for code in codes
    }
    pack(site.folder / "flores200_dataset.tar.gz", members)
    for code in codes:
        (site.folder / code).write_text(numbered(f"seed {code}", 6193))
    data(["seed"], root, site.address)
    assert {name: next(read_lines(root / "seed" / name)) for name in texts_in(root / "seed")} == {
        f"{name}.{code}.gz": f"{origin} {code} 0"
        for name, origin in (("train", "seed"), ("dev", "dev"), ("test", "devtest"))
        for code in codes
    }


def test_one_run_at_a_time_and_nothing_of_a_killed_one_stays(ntrex, root):
    with own_folder(root), ThreadPoolExecutor(1) as other, pytest.raises(PreorderError, match="another run"):
        other.submit(data, ["ntrex"], root, ntrex.address).result()
    for left in (".download.0123abcd.part", ".many.0123abcd.part"):
        (root / left).mkdir(parents=True)
    data(["ntrex"], root, ntrex.address)
    assert [path.name for path in root.iterdir()] == ["ntrex"]


def test_many_names_each_language_alike_in_both_parts(site, root, capsys):
    sources = CORPORA["many"].sources
    texts = {one.member: Path(one.member).stem + "\n" * 997 for one in sources if one.member}
    pack(site.folder / "flores200_dataset.tar.gz", texts)
    for name in (Path(one.address).name for one in sources if not one.member):
        (site.folder / name).write_text(name + "\n" * 1997)
    data(["many"], root, str(site.folder))
    assert "and 221 more files" in capsys.readouterr().out
    for code, in_ntrex, in_flores in [
        ("eng", "src.eng", "eng_Latn"),
        ("fas", "ref.fas", "pes_Arab"),
        ("srp", "ref.srp-Cyrl", "srp_Cyrl"),
        ("zho", "ref.zho-CN", "zho_Hans"),
    ]:
        assert next(read_lines(root / f"many/train.{code}.gz")) == f"newstest2019-{in_ntrex}.txt"
        assert next(read_lines(root / f"many/dev.{code}.gz")) == in_flores
    assert (root / "many/train.tah.gz").exists() and not (root / "many/dev.tah.gz").exists()


def test_the_real_corpora_pass_their_checksums(corpora, root):
    data(["tanaka-ja", "many"], root, str(corpora))
    assert texts_in(root / "many").keys() == texts_in(corpora / "many").keys()


def test_mistakes_are_found_before_anything_is_downloaded(site, root):
    (root / "flores").mkdir(parents=True)
    (root / "flores/dev.en").write_text("my own cut\n")
    for arguments, message in [
        ((["ntrex", "flores"], root, site.address), "dev.en has 1 lines, not 997; nothing was changed"),
        ((["ntrex", "tanaka"], root, site.address), "did you mean 'tanaka-ja'"),
        ((["ntrex"], None, site.address), "set PREORDER_DATA"),
        ((["ntrex"], root, str(root / "nowhere")), "neither a folder nor"),
    ]:
        with pytest.raises(PreorderError, match=message):
            data(*arguments)
    assert not site.requests
    assert (root / "flores/dev.en").read_text() == "my own cut\n"


def test_without_a_name_the_corpora_are_listed(capsys):
    data()
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()[1:]] == list(CORPORA)


def test_the_folders_hold_every_file_that_a_recipe_asks_of_them():
    text = "".join(path.read_text() for path in RECIPES.glob("*/*.yaml"))
    asked = {pair for pair in re.findall(r"\{PREORDER_DATA\}/([\w-]+)/([\w.]+)", text) if pair[0] in CORPORA}
    assert len(asked) > 10
    assert asked <= {(name, file.name) for name, corpus in CORPORA.items() for file in corpus.files}
