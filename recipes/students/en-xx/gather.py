"""Write runs/english/hard.en: training sentences of the kinds that news has few of, for the second stage.

python recipes/students/en-xx/gather.py
"""

import os
import re
from pathlib import Path

from preorder_nn.core.io.files import read_lines
from preorder_nn.core.io.output import write_lines
from rule_baselines.handwritten.mended_trees.expressions import IDIOMS

CORPORA = ("everyday-ja", "mixed-tr", "mixed-de", "mixed-ko")
OUTPUT = Path("runs/english/hard.en")
MAX_WORDS = 20
_IDIOM = "|".join(" ".join(idiom.split()) for idiom in IDIOMS.split(","))
HARD = re.compile(rf"(?i)\b(?:{_IDIOM})\b|^(?:wh|how).*\?$|^returns? |\w,? (?:who|which) |, (?:and|but|so) ")

if __name__ == "__main__":
    data = Path(os.environ["PREORDER_DATA"])
    lines = (line for name in CORPORA for line in read_lines(data / name / "train.en.gz"))
    OUTPUT.parent.mkdir(parents=True, exist_ok=True)
    write_lines(
        OUTPUT, dict.fromkeys(one for one in lines if one.count(" ") < MAX_WORDS and HARD.search(one))
    )
