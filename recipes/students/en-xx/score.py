"""Score en-xx beside source order and its teacher, for each language.

python recipes/students/en-xx/score.py held-out|flores [--student NAME] [--learners] [CODE ...]

`held-out` is the news that nothing was trained on, and chooses the languages and the reorderers of `--to`.
`flores` is the test, whose table stands in the model card. With --write, it renews checkpoints/targets.tsv.
"""

import tempfile
from pathlib import Path
from statistics import mean
from typing import Annotated, Any

import typer
from grammar import read_languages
from teach import CACHE, TEACHER, TRAINING_LINES, english_lines, read_links

from preorder_nn import load
from preorder_nn.alignment.evaluation import SOURCE_ORDER, score_orders
from preorder_nn.core.catalog.recommendations import TABLE_FILE, Recommendation
from preorder_nn.core.catalog.registry import bundled_folder, learning_teacher
from preorder_nn.core.catalog.targets import target_code
from preorder_nn.core.io.output import write_lines

OWN_STUDENTS = {"ja": "en-ja-v2", "ko": "en-ko-v2", "hi": "en-hi-v2", "ur": "en-hi-v2", "tr": "en-sov-v2"}
PAPERS_LEARNERS = ("child-order", "treelet-order")
HELD_OUT, FLORES = "held-out", "flores"


class Scorer:
    def __init__(self, student: str, learners: bool) -> None:
        self._student, self._learners = student, learners
        self._teacher: Any = load(TEACHER, target="ja", cache_dir=CACHE)
        self._lines = {HELD_OUT: english_lines("train")[TRAINING_LINES:], FLORES: english_lines("dev")}

    def __call__(self, code: str, part: str, others: list[str]) -> dict[str, dict[str, Any]]:
        self._teacher.target = target_code(code)
        reorderers = {"teacher": self._teacher, **{name: load(name) for name in others}}
        if self._student:
            reorderers["student"] = load(self._student, target=code)
        for name in PAPERS_LEARNERS if self._learners else ():
            with tempfile.TemporaryDirectory() as folder:
                examples = list(zip(english_lines("train"), read_links("train", code), strict=True))
                learning_teacher(name).learn(examples[:TRAINING_LINES], folder, cache_dir=CACHE, workers=1)
                reorderers[name] = load(folder, cache_dir=CACHE)
        links = read_links("dev", code) if part == FLORES else read_links("train", code)[TRAINING_LINES:]
        texts = [line.source for line in self._lines[part]]
        orders = [[result.order for result in one.reorder(texts)] for one in reorderers.values()]
        return score_orders(list(reorderers), zip(map(list, zip(*orders, strict=True)), links, strict=True))


def cell(summary: dict[str, Any]) -> str:
    return f"{summary['tau']:.1f} / {summary['frs']:.1f}"


def main(
    part: str,
    codes: Annotated[list[str] | None, typer.Argument()] = None,
    student: Annotated[str, typer.Option(help="Empty for the teacher alone.")] = "en-xx",
    learners: Annotated[bool, typer.Option(help="Also learn the papers' rules from the same links.")] = False,
    write: bool = False,
) -> None:
    scorer, judged = Scorer(student, learners), "student" if student else "teacher"
    known = load(student or TEACHER, target="ja").targets  # type: ignore[attr-defined]
    tested, table = [], [Recommendation._fields]
    for row in read_languages():
        code = target_code(row["code"])
        if code not in known or (codes and row["code"] not in codes):
            continue
        own = part if Path(f"runs/links/many/dev.{row['code']}.align").exists() else HELD_OUT
        others = [OWN_STUDENTS[code]] if code in OWN_STUDENTS and student else []
        scores = scorer(row["code"], own, others)
        low, high = scores[judged]["gain"]["intervals"]["tau"]
        cells = [cell(scores[name]) for name in (SOURCE_ORDER, "teacher", judged)]
        more = [f"`{name}` {cell(scores[name])}" for name in scores if name in (*others, *PAPERS_LEARNERS)]
        name = f"{row['name']} `{code}`{'' if own == part else ' †'}"
        print("|", " | ".join([name, *cells, f"{low:+.1f} to {high:+.1f}", ", ".join(more)]), "|", flush=True)
        tested += [scores] if own == part else []
        if write:
            choices = scorer(row["code"], HELD_OUT, others) if others else scores
            best = max([judged, *others], key=lambda one: choices[one]["tau"] + choices[one]["frs"] / 4)
            chosen = f"{student}:{code}" if best == judged else best
            text = "FLORES" if own == FLORES else "held-out news"
            table.append((code, row["name"], chosen, cell(scores[best]), cells[0], text))
    for name in [name for name in tested[0] if all(name in one for one in tested)]:
        means = (f"{mean(one[name][key] for one in tested):.2f}" for key in ("tau", "frs"))
        print(f"mean of {len(tested)}, {name}:", " / ".join(means))
    if write:
        write_lines(bundled_folder() / TABLE_FILE, map("\t".join, table))


if __name__ == "__main__":
    typer.run(main)
