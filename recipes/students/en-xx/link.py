"""Link English with each language of the corpus `many`. Call it again to resume.

python recipes/students/en-xx/link.py train|dev [CODE ...]

runs/links/many gets PART.CODE.align. No reorderer takes part, and nothing is learned from dev.
"""

import os
from pathlib import Path
from typing import Annotated

import typer

from preorder_nn.alignment.links import format_links
from preorder_nn.alignment.models.base import JOINT, AlignerSettings, WordPair
from preorder_nn.alignment.models.joint import JointModel
from preorder_nn.alignment.target_words import target_splitter
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.text.plain import plain_form
from preorder_nn.core.text.words import WordSplitter

# LaBSE saw neither these nor a near relative. They get eflomal's links too, or only those.
UNKNOWN_TO_ENCODER = "bem ckb div dzo ewe fij fuc nde nso orm shi ssw tah tir ton tsn ven"


def main(
    part: str,
    codes: Annotated[list[str] | None, typer.Argument()] = None,
    folder: Path = Path("runs/links/many"),
    workers: int | None = None,
) -> None:
    data, splitter = Path(os.environ["PREORDER_DATA"]) / "many", WordSplitter()
    english = {
        name: [splitter(line).plain for line in read_lines(data / f"{name}.eng.gz")]
        for name in {"train", part}
    }

    def pairs(name: str, code: str) -> list[WordPair]:
        lines = map(target_splitter(code), read_lines(data / f"{name}.{code}.gz"))
        return list(zip(english[name], (list(map(plain_form, words)) for words in lines), strict=True))

    model = JointModel(AlignerSettings(model=JOINT, stem=5), workers)
    model.neural.remember(english[part])
    folder.mkdir(parents=True, exist_ok=True)
    for code in codes or sorted(path.name.split(".")[1] for path in data.glob(f"{part}.*.gz")):
        if code == "eng" or (path := folder / f"{part}.{code}.align").exists():
            continue
        print(code, flush=True)
        held_out = [] if part == "train" else pairs(part, code)
        if code in UNKNOWN_TO_ENCODER.split():
            links = model.align(pairs("train", code), held_out, only_held_out=bool(held_out))
        else:
            links = model.neural.stream(held_out or pairs(part, code))
        write_lines(path, map(format_links, links))


if __name__ == "__main__":
    typer.run(main)
