"""A student of the contest's own pairs."""

from preorder_nn.alignment.choice import choose_aligner
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.output import write_lines
from preorder_nn.pipeline.preordering import BASELINE
from preorder_nn.translator_training.contest import Contest, Order
from preorder_nn.translator_training.orders import open_reorderer

STUDENT = "a student of these pairs"

_WITHOUT_AN_ENCODER = "eflomal"


def make_student(contest: Contest, most_pairs: int, start: str | None = None) -> Order:
    """One that goes on from the bundled student `start` knows the source, and needs no slow encoder."""
    from preorder_nn.student.from_pairs.training import train

    text = contest.text
    data = contest.data(contest.order(BASELINE), most_pairs)
    pairs, place = data.corpus["train"].pairs, contest.stages.folder("student", [data.key("train"), start])
    if not (place / "done").exists():  # it is no stage, for a student resumes in its own folder
        contest.say(f"Making a student of the pairs{f', from {start}' if start else ''}.")
        place.mkdir(parents=True, exist_ok=True)
        write_lines(place / "source.txt", (pair.source for pair in pairs))
        write_lines(place / "target.txt", (pair.target for pair in pairs))
        train(
            place / "source.txt",
            place / "target.txt",
            output=place / "student",
            source_language=text.source_language,
            target_language=text.target_words_language,
            pretokenized=text.pretokenized,
            aligner=_WITHOUT_AN_ENCODER if start else _best_aligner(contest, len(pairs)),
            init=start,
            cache_dir=contest.stages.cache_dir / "student",
            workers=contest.workers,
            device=contest.device,
            input_format="text",
        )
        (place / "done").touch()
    return Order(STUDENT, open_reorderer(str(place / "student"), text))


def _best_aligner(contest: Contest, pairs: int) -> str:
    try:
        return choose_aligner(pairs).model
    except PreorderError:
        contest.note("The multilingual encoder could not be loaded, so the student learned without it.")
        return _WITHOUT_AN_ENCODER
