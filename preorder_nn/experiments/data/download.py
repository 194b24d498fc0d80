"""Download public corpora, and lay them out as the recipes expect."""

import hashlib
import shutil
import tarfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from preorder_nn.core.errors import InputError, PreorderError, suggest
from preorder_nn.core.io.drafts import draft_beside
from preorder_nn.core.io.files import StrPath, encoding_advice, read_lines, read_text
from preorder_nn.core.io.folders import own_folder
from preorder_nn.core.io.output import output_folder, write_lines
from preorder_nn.core.runtime.progress import progress
from preorder_nn.experiments.data.public_corpora import CORPORA, CorpusFile, PublicCorpus, RemoteFile
from preorder_nn.experiments.data.transfer import BLOCK_BYTES, AbsentFileError, transfer

SOURCES_FILE = "SOURCES.txt"
# SHA-256 by address. An archive's is that of its bytes. A text file's is that of its lines, each with "\n"
# after it, so that it also fits a copy that is compressed or has other line ends.
CHECKSUMS = dict(line.split("\t") for line in read_lines(Path(__file__).with_name("checksums.tsv")))


def download_corpora(
    names: Sequence[str], root: StrPath, mirror: str | None = None
) -> Iterator[tuple[Path, bool]]:
    """Make one folder for each corpus. It appears whole or not at all, and nothing is overwritten.

    Args:
        names: Keys of `CORPORA`.
        root: The folder that gets the corpora's folders; recipes know it as `PREORDER_DATA`.
        mirror: An address or a folder to use in place of the makers' addresses. It holds their files
            under their own names, with or without ".gz", or what this function wrote: a root, or
            one corpus's folder.

    Yields:
        Each corpus's folder once it is complete, and whether it had to be downloaded.
    """
    for name in names:
        if name not in CORPORA:
            raise PreorderError(f"unknown corpus {name!r}; {suggest(name, CORPORA)}")
    root = Path(root).expanduser()
    missing = [name for name in dict.fromkeys(names) if not _is_present(CORPORA[name], root / name)]
    yield from ((root / name, False) for name in dict.fromkeys(names) if name not in missing)
    if not missing:
        return
    with own_folder(root), draft_beside(root / "download", is_folder=True) as scratch:
        downloads = _Downloads(scratch, _base_address(mirror))
        for name in missing:
            is_new = not _is_present(CORPORA[name], root / name)  # another run may have just made it
            if is_new:
                _lay_out(downloads.get_corpus(name), downloads, root / name)
            yield root / name, is_new


def _is_present(corpus: PublicCorpus, folder: Path) -> bool:
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        return False
    for file in corpus.files:
        with encoding_advice("a corpus's files must be UTF-8"):
            lines = sum(1 for _ in read_lines(folder / file.name)) if (folder / file.name).is_file() else None
        if lines != file.lines:
            fault = "is missing" if lines is None else f"has {lines:,} lines, not {file.lines:,}"
            advice = "nothing was changed, so move the folder away or choose another --root"
            raise InputError(folder, None, f"it exists, but {file.name} {fault}; {advice}")
    return True


def _base_address(mirror: str | None) -> str | None:
    if mirror is None:
        return None
    if mirror.lower().startswith(("http://", "https://", "file://")):
        return mirror.rstrip("/")
    folder = Path(mirror).expanduser()
    if not mirror or not folder.is_dir():
        raise PreorderError(f"the mirror {mirror!r} is neither a folder nor an http or https address")
    return folder.resolve().as_uri()


class _Downloads:
    """Local copies of remote files. A file that two corpora share is fetched once."""

    def __init__(self, scratch: Path, mirror: str | None) -> None:
        self._scratch, self._mirror = scratch, mirror
        self._expected = dict(CHECKSUMS)
        self._used: dict[str, str] = {}  # for each address that was fetched, where its file came from
        self.paths: dict[RemoteFile, Path] = {}

    def name_of(self, source: RemoteFile) -> str:
        return str(RemoteFile(self._used.get(source.address, source.address), source.member))

    def origin_of(self, address: str) -> str:
        return f"sha256 {_checksum(self.paths[RemoteFile(address)])}  {self._used[address]}"

    def get_corpus(self, name: str) -> PublicCorpus:
        """Fetch a corpus's files, and return it with the sources that were found."""
        forms = [CORPORA[name]]
        if self._mirror is not None:
            forms += [self._as_laid_out(forms[0], base) for base in (f"{self._mirror}/{name}", self._mirror)]
        faults = []
        for corpus in forms:
            try:
                self._get(corpus.sources)
                return corpus
            except AbsentFileError as error:
                faults.append((sum(source.address in self._used for source in corpus.sources), error))
        # The form of which most was found is the one that the user meant.
        raise max(faults, key=lambda fault: fault[0])[1]

    def _as_laid_out(self, corpus: PublicCorpus, base: str) -> PublicCorpus:
        """The corpus as a copy of a folder that we wrote. A file that was one download keeps its checksum."""
        files = []
        for file in corpus.files:
            copy = RemoteFile(f"{base}/{file.name}")
            if not file.sources[0].member and (checksum := CHECKSUMS.get(file.sources[0].address)):
                self._expected[copy.address] = checksum
            files.append(CorpusFile(file.name, file.lines, [copy]))
        return PublicCorpus(corpus.summary, corpus.credit, files)

    def _get(self, sources: Sequence[RemoteFile]) -> None:
        for address in dict.fromkeys(source.address for source in sources):
            members = {one.member for one in sources if one.address == address and one.member}
            if address not in self._used:
                self._fetch(address, is_archive=bool(members))
            if members:
                self._unpack(address, members)

    def _new_path(self, source: RemoteFile) -> Path:
        # The name is ours, so an archive has no say in where anything is written.
        return self.paths.setdefault(source, self._scratch / str(len(self.paths)))

    def _fetch(self, address: str, is_archive: bool) -> None:
        path, place = self._new_path(RemoteFile(address)), address
        if self._mirror is not None and not address.startswith(f"{self._mirror}/"):
            place = f"{self._mirror}/{PurePosixPath(address).name}"
        try:
            transfer(place, path)
        except AbsentFileError as absent:
            if place == address or place.endswith(".gz"):
                raise
            try:
                transfer(place := f"{place}.gz", path)
            except AbsentFileError:
                raise absent from absent.__cause__
        self._used[address] = place
        expected = self._expected.get(address)
        if expected and (found := _checksum(path, as_text=not is_archive)) != expected:
            cause = f"it is damaged or another version: its SHA-256 is {found}, not {expected}"
            raise InputError(place, None, f"{cause}; the corpus was not kept")

    def _unpack(self, address: str, members: set[str]) -> None:
        used, missing = self._used[address], set(members)
        try:
            with tarfile.open(self.paths[RemoteFile(address)]) as archive:
                for entry in archive:
                    member = str(PurePosixPath(entry.name))  # without a leading "./"
                    if member in missing and entry.isfile() and (content := archive.extractfile(entry)):
                        with self._new_path(RemoteFile(address, member)).open("wb") as stream:
                            shutil.copyfileobj(content, stream)
                        missing.remove(member)
                # gzip compares its checksum only at the very end, which tar does not read.
                while archive.fileobj.read(BLOCK_BYTES):
                    pass
        except (tarfile.TarError, EOFError, zlib.error, OSError) as error:
            reason = str(error).partition("\n")[0].rstrip(":")
            raise InputError(used, None, f"cannot unpack it as a tar archive: {reason}") from error
        if missing:
            raise InputError(used, None, f"the archive has no file {min(missing)}")


def _checksum(path: Path, as_text: bool = False) -> str:
    if as_text:
        with suppress(InputError):  # what is not text cannot be the right file either
            return hashlib.sha256(read_text(path).encode()).hexdigest()
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _lay_out(corpus: PublicCorpus, downloads: _Downloads, folder: Path) -> None:
    with output_folder(folder) as draft:
        for file in corpus.files:
            write_lines(draft / file.name, _checked_lines(file, downloads))
        addresses = dict.fromkeys(source.address for source in corpus.sources)
        origins = map(downloads.origin_of, addresses)
        write_lines(draft / SOURCES_FILE, [f"{corpus.summary}.", f"{corpus.credit}.", "", *origins])


def _checked_lines(file: CorpusFile, downloads: _Downloads) -> Iterator[str]:
    count = 0
    try:
        with encoding_advice("the makers' files are UTF-8, so this is not the right file"):
            for line in progress(file.convert(file.sources, downloads.paths), file.name, file.lines):
                count += 1
                yield line
    except InputError as error:  # it names a scratch file or the makers' address; say what was fetched
        for source, path in downloads.paths.items():
            if error.path in (str(path), str(source)):
                raise InputError(downloads.name_of(source), error.line, error.cause) from error
        raise
    if count != file.lines:
        cause = f"{file.name} should get {file.lines:,} lines, but got {count:,}; the corpus was not kept"
        raise InputError(downloads.name_of(file.sources[0]), None, cause)
