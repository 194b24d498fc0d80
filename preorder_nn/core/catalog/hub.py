"""Downloads from the Hugging Face Hub, and what its client's errors mean to a user."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from preorder_nn.core.errors import PreorderError

HUB_ID = re.compile(r"\w[\w.-]*/\w[\w.-]*")
_COMMIT = re.compile(r"[0-9a-f]{40}")
_LOG_IN = "log in with `hf auth login`, or set HF_TOKEN"


def download(
    repository: str, revision: str | None, *, only: list[str] | None = None, without: list[str] | None = None
) -> tuple[Path, str | None]:
    """Fetch files of a model's repository into the Hub's cache. Returns their folder and its commit.

    Args:
        repository: The Hub id.
        revision: A branch, tag or commit; None for the main branch.
        only: Patterns for the files to fetch. By default all of them.
        without: Patterns for the files to leave out.
    """
    from huggingface_hub import constants, snapshot_download

    options: dict[str, Any] = {"revision": revision, "allow_patterns": only, "ignore_patterns": without}
    if constants.HF_HUB_OFFLINE:  # some releases of the client ask the Hub about a cached commit
        options["local_files_only"] = True
    try:
        folder = Path(snapshot_download(repository, **options))
    except Exception as error:  # the client raises its own errors, its HTTP library's and OSError
        raise hub_error(repository, error) from error
    # The cache names each snapshot for its commit.
    return folder, folder.name if _COMMIT.fullmatch(folder.name) else revision


def hub_error(name: str | Path, error: BaseException) -> PreorderError:
    """The error to raise when `name` could not be had from the Hub: one line, with the cause and the remedy.

    Args:
        name: The Hub id that the user gave.
        error: What the Hub's client raised, or what transformers or datasets made of it.
    """
    chain = list(_causes(error))
    cause = _known_cause(chain) or _first_line(error)
    return PreorderError(f"{str(name)!r} is no folder here, and the Hub did not give it: {cause}")


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def _known_cause(chain: list[BaseException]) -> str | None:
    from huggingface_hub import constants, errors

    def first(kind: type[BaseException]) -> Any:
        return next((one for one in chain if isinstance(one, kind)), None)

    if first(errors.GatedRepoError):  # a kind of RepositoryNotFoundError, so it comes first
        return f"the repository is gated; accept its terms on its page, then {_LOG_IN}"
    if first(errors.RepositoryNotFoundError):
        return f"there is no such repository, or it is private; check the name, or {_LOG_IN}"
    if first(errors.RevisionNotFoundError):
        return "the repository has no such branch, tag or commit; check the revision"
    if first(errors.DisabledRepoError):
        return "the repository has been disabled"
    if first(errors.HFValidationError):
        return "it is not a valid Hub id either, which has the form owner/name"
    if refusal := first(errors.HfHubHTTPError):
        return _refusal(refusal)
    if missing := first(errors.LocalEntryNotFoundError) or first(errors.OfflineModeIsEnabled):
        if constants.HF_HUB_OFFLINE:
            return "it is not in the cache, and HF_HUB_OFFLINE forbids a download; unset that variable"
        if missing is not chain[-1]:
            reason = _first_line(chain[-1])
            return f"it is not in the cache, and the Hub is out of reach ({reason}); check the connection"
    return None


def _refusal(error: Any) -> str:
    from huggingface_hub import errors

    status = error.response.status_code
    if isinstance(error, errors.RemoteEntryNotFoundError):
        return f"the repository has no file {error.response.url.path.rpartition('/')[2]}"
    if status == 401:
        return f"the token is not valid, or the repository is private or absent (401); {_LOG_IN}"
    if status == 403:
        return "access is forbidden (403); check what your token may read, and any proxy or mirror"
    if status == 429:
        return f"there were too many requests (429); wait and try again, or {_LOG_IN}"
    if status >= 500:
        return f"the Hub failed ({status}); try again later"
    return f"it answered {status}" + (f", {error.server_message}" if error.server_message else "")


def _first_line(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0] or type(error).__name__
