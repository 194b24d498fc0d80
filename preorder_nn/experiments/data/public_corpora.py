"""The public corpora that `preorder-nn data` knows: their addresses, and how each becomes a folder."""

import csv
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from preorder_nn.core.errors import InputError, PreorderWarning
from preorder_nn.core.io.files import read_lines


@dataclass(frozen=True)
class RemoteFile:
    """The file at `address`, or the one named `member` inside the tar archive there."""

    address: str
    member: str | None = None

    def __str__(self) -> str:
        return self.address if self.member is None else f"{self.member} in {self.address}"


Downloaded = Mapping[RemoteFile, Path]


def _concatenate(sources: Sequence[RemoteFile], downloaded: Downloaded) -> Iterable[str]:
    return chain.from_iterable(read_lines(downloaded[source]) for source in sources)


@dataclass(frozen=True)
class CorpusFile:
    """One file of a corpus's folder. `convert` makes its lines from the makers' files."""

    name: str
    lines: int  # how many it must have
    sources: Sequence[RemoteFile]
    convert: Callable[[Sequence[RemoteFile], Downloaded], Iterable[str]] = _concatenate


@dataclass(frozen=True)
class PublicCorpus:
    summary: str  # what it holds, in one line
    credit: str  # its makers and its licence
    files: Sequence[CorpusFile]

    @property
    def sources(self) -> list[RemoteFile]:
        return list(dict.fromkeys(source for file in self.files for source in file.sources))


_GITHUB = "https://raw.githubusercontent.com"
_TANAKA = f"{_GITHUB}/odashi/small_parallel_enja/312408a11c5fbcbc09443bebb18121f7efdcd61e"
_NTREX = f"{_GITHUB}/MicrosoftTranslator/NTREX/8561f6a622db9edad1217683e5c83daefd8bb2bf/NTREX-128"
_KFTT = "https://www.phontron.com/kftt/download"
_FLORES = "https://dl.fbaipublicfiles.com/nllb/flores200_dataset.tar.gz"
_SEED = (
    f"{_GITHUB}/common-parallel-corpora/common-parallel-corpora/c08e6d28c2aa23679c1957b616092fbe95f19da9"
    "/data/common-parallel-corpora/multitext-nllb-seed"
)
_IN_SEED = ("eng_Latn", "bam_Latn", "bho_Deva", "crh_Latn", "mni_Beng", "mri_Latn", "prs_Arab")

# For each language of `many`: its name in NTREX, and its name in FLORES or "-".
_MANY = {
    row["code"]: row
    for row in csv.DictReader(read_lines(Path(__file__).with_name("many_languages.tsv")), delimiter="\t")
}
_IN_NTREX = {"en": "eng", "ja": "jpn", "ko": "kor", "hi": "hin", "ur": "urd", "tr": "tur"}
_IN_FLORES = _IN_NTREX | {"es": "spa", "fr": "fra", "de": "deu"}


def _ntrex(code: str) -> RemoteFile:
    return RemoteFile(f"{_NTREX}/newstest2019-{_MANY[code]['ntrex']}.txt")


def _flores(code: str) -> RemoteFile:
    return _flores_part("dev", _MANY[code]["flores"])


def _flores_part(part: str, flores_code: str) -> RemoteFile:
    return RemoteFile(_FLORES, f"flores200_dataset/{part}/{flores_code}.{part}")


_LETTER = re.compile("[A-Za-z]")
_LINK = re.compile("([0-9]+)-([0-9]+)")


def _kyoto(part: str, language: str) -> RemoteFile:
    return RemoteFile(f"{_KFTT}/kftt-data-1.0.tar.gz", f"kftt-data-1.0/data/orig/kyoto-{part}.{language}")


def _gold(kind: str) -> list[RemoteFile]:
    """The last seven of the fifteen aligned files, which papers on word alignment use as their test set."""
    archive = f"{_KFTT}/kftt-alignments.tar.gz"
    return [RemoteFile(archive, f"kftt-alignments/data/{kind}-{number:03}.txt") for number in range(9, 16)]


def _letters(line: str) -> str:
    return "".join(_LETTER.findall(line))


def _restore_case(sources: Sequence[RemoteFile], downloaded: Downloaded) -> Iterator[str]:
    """Give lower-case tokens the capitals of the raw text in the last source; the reorderers rely on them."""
    *aligned, raw = sources
    cased = {letters.lower(): letters for letters in map(_letters, read_lines(downloaded[raw]))}
    unmatched = 0
    for line in _concatenate(aligned, downloaded):
        own = _letters(line)
        unmatched += bool(own) and own.lower() not in cased
        between = _LETTER.split(line)
        yield "".join(chain(*zip(between, [*cased.get(own.lower(), own), ""], strict=True)))
    if unmatched:
        message = f"{unmatched} aligned sentences are not in {raw}, so their capitals were not restored"
        warnings.warn(message, PreorderWarning, stacklevel=2)


def _english_first(sources: Sequence[RemoteFile], downloaded: Downloaded) -> Iterator[str]:
    """KFTT's links are Japanese-English. Each is checked against its sentence, and turned round."""
    for links, english, japanese in zip(sources, _gold("english"), _gold("japanese"), strict=True):
        columns = [list(read_lines(downloaded[source])) for source in (links, english, japanese)]
        if len({len(column) for column in columns}) > 1:
            raise InputError(str(links), None, "it does not have as many lines as its English and Japanese")
        for number, (line, *sentences) in enumerate(zip(*columns, strict=True), start=1):
            # Not `split()`: an ideographic space is a word here, and the links count it.
            english_words, japanese_words = (len(one.strip(" ").split(" ")) for one in sentences)
            turned = []
            for link in line.split():
                match = _LINK.fullmatch(link)
                if not match or int(match[1]) >= japanese_words or int(match[2]) >= english_words:
                    cause = f"{link!r} does not link one of {japanese_words} Japanese words"
                    raise InputError(str(links), number, f"{cause} to one of {english_words} English ones")
                turned.append((int(match[2]), int(match[1])))
            yield " ".join(f"{source}-{target}" for source, target in sorted(turned))


CORPORA = {
    "tanaka-ja": PublicCorpus(
        "50,000 short English-Japanese pairs, tokenised and in lower case",
        "Yasuhito Tanaka's corpus, as cut by Yusuke Oda (small_parallel_enja); CC BY",
        [
            CorpusFile(f"{part}.{language}{suffix}", lines, [RemoteFile(f"{_TANAKA}/{part}.{language}")])
            for part, suffix, lines in (("train", ".gz", 50_000), ("dev", "", 500), ("test", "", 500))
            for language in ("en", "ja")
        ],
    ),
    "kyoto-ja": PublicCorpus(
        "440,288 raw English-Japanese pairs from Wikipedia's articles on Kyoto",
        "NICT's Japanese-English Bilingual Corpus of Wikipedia's Kyoto Articles, as cut by Graham Neubig "
        "for the Kyoto Free Translation Task; CC BY-SA 3.0",
        [
            CorpusFile(name.format(language), lines, [_kyoto(part, language)])
            for name, part, lines in (
                ("train.{}.gz", "train", 440_288),
                ("dev.{}", "tune", 1_235),
                ("test.{}", "dev", 1_166),
            )
            for language in ("en", "ja")
        ],
    ),
    "kftt-gold-ja": PublicCorpus(
        "582 tokenised English-Japanese pairs with human word alignments",
        "Graham Neubig, Kyoto Free Translation Task, on NICT's corpus; CC BY-SA 3.0",
        [
            CorpusFile("dev.en", 582, [*_gold("english"), _kyoto("tune", "en")], _restore_case),
            CorpusFile("dev.ja", 582, _gold("japanese")),
            CorpusFile("dev.align", 582, _gold("align"), _english_first),
        ],
    ),
    "flores": PublicCorpus(
        "997 news and travel sentences in nine languages, for testing only",
        "NLLB Team, FLORES-200; CC BY-SA 4.0",
        [CorpusFile(f"dev.{language}", 997, [_flores(code)]) for language, code in _IN_FLORES.items()],
    ),
    "ntrex": PublicCorpus(
        "1,997 news sentences in six languages",
        "Federmann, Kocmi and Xin, NTREX-128; CC BY-SA 4.0",
        [CorpusFile(f"train.{language}.gz", 1_997, [_ntrex(code)]) for language, code in _IN_NTREX.items()],
    ),
    "many": PublicCorpus(
        "1,997 news sentences in 120 languages, and 997 others in 111 of them for testing only",
        "Federmann, Kocmi and Xin, NTREX-128, and NLLB Team, FLORES-200; both CC BY-SA 4.0",
        [CorpusFile(f"train.{code}.gz", 1_997, [_ntrex(code)]) for code in _MANY]
        + [
            CorpusFile(f"dev.{code}.gz", 997, [_flores(code)])
            for code, row in _MANY.items()
            if row["flores"] != "-"
        ],
    ),
    "seed": PublicCorpus(
        "6,193 Wikipedia sentences in English and six languages with little text, and FLORES to test on",
        "NLLB Team, NLLB-Seed (Maillard et al. 2023) in the multi-way edition of Doumbouya et al., "
        "and FLORES-200; both CC BY-SA 4.0",
        [CorpusFile(f"train.{code}.gz", 6_193, [RemoteFile(f"{_SEED}/{code}")]) for code in _IN_SEED]
        + [
            CorpusFile(f"{name}.{code}.gz", lines, [_flores_part(part, code)])
            for name, part, lines in (("dev", "dev", 997), ("test", "devtest", 1_012))
            for code in _IN_SEED
        ],
    ),
}
