"""The folder that a teacher's learned rules go to."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from preorder_nn.core.catalog.registry import RULES_MANIFEST, STUDENT_CONFIG
from preorder_nn.core.errors import InputError
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.io.folders import OwnedFolder, own_folder

RULES_FILE = "rules.jsonl"


@contextmanager
def own_rules_folder(output: StrPath) -> Iterator[OwnedFolder]:
    """Lock it. Earlier rules there may be replaced, and nothing else."""
    if (Path(output) / STUDENT_CONFIG).exists():
        raise InputError(output, None, "holds a model, which rules would hide; choose another output")
    with own_folder(output, writes=[RULES_FILE, RULES_MANIFEST], is_ours=_holds_rules) as folder:
        yield folder


def _holds_rules(folder: Path) -> bool:
    return all((folder / name).is_file() for name in (RULES_FILE, RULES_MANIFEST))
