"""What learning each teacher costs, against parsing its corpus, in one run. Needs PREORDER_DATA.

python benchmarks/learning.py
"""

import os
import tempfile
from pathlib import Path

from processes import run_command

from preorder_nn.core.catalog.registry import bundled_models

RECIPES = Path(__file__).parents[1] / "recipes" / "teachers"


def main() -> None:
    corpus = Path(os.environ["PREORDER_DATA"], "kyoto-aligned-ja", "train.en.gz")
    with tempfile.TemporaryDirectory() as scratch:
        # `precedence` adds next to nothing to the parse, which it leaves in the cache.
        flags = ["-m", "precedence", "--pretokenized", "--cache-dir", scratch, "-o", os.devnull]
        parsing, peak = run_command("reorder", corpus, *flags)
        print(f"{'parsing':<24}{parsing:5.0f} s{peak:6.0f} MB")
        for recipe in sorted(RECIPES.glob("*-ja.yaml")):
            output = Path(scratch, recipe.stem)
            seconds, peak = run_command(
                "train", recipe, "--set", f"cache_dir={scratch}", "--set", f"output={output}"
            )
            rules, bundled = (folder / "rules.jsonl" for folder in (output, bundled_models()[recipe.stem]))
            verdict = "equal" if rules.read_bytes() == bundled.read_bytes() else "DIFFER FROM"
            print(
                f"{recipe.stem:<24}{seconds:5.0f} s{peak:6.0f} MB  {seconds / parsing:.2f} of parsing;",
                end="",
            )
            print(f" the rules {verdict} the bundled ones")


if __name__ == "__main__":
    main()
