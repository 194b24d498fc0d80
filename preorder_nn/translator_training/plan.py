"""Which candidates are trained, in which order, and with how much of the time."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from preorder_nn.alignment.choice import FEW_PAIRS
from preorder_nn.alignment.held_out import TextPair
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.runtime.stages import write_rows
from preorder_nn.phrase_based.settings import PhraseBasedSettings
from preorder_nn.pipeline.preordering import BASELINE
from preorder_nn.translator_training.contest import Contest, Order
from preorder_nn.translator_training.orders import rank_orders
from preorder_nn.translator_training.students import STUDENT, make_student
from preorder_nn.translators.hugging_face import NEURAL
from preorder_nn.translators.phrase_based import PhraseBased, PhraseBasedTraining
from preorder_nn.translators.registry import translate_lines, translator_kind

if TYPE_CHECKING:  # torch loads only when a neural model is trained
    from preorder_nn.translators.neural.settings import ModelSettings, NeuralTranslatorSettings

_ORDERS_TO_TRAIN = 2
_LEAST_GAIN_IN_TAU = 0.5
_TAU_WITH_NO_ROOM = 88  # above it in source order, a student has little to mend
# Tables are counted in memory, and their time must leave room for the other candidates.
_PHRASE_BASED_PAIRS, _PHRASE_BASED_PAIRS_A_SECOND = (10_000, 100_000), 30
_FEWEST_FOR_A_NETWORK = 1000  # pairs, for a student or a new neural model
_MOST_FOR_ADAPTING = 10_000  # pairs; with more, the student would take the neural model's time
_STUDENT_SECONDS, NEURAL_SECONDS = 600, 300  # the least that is worth starting with
_SYNTHETIC_FOR_A_REAL_PAIR, _SYNTHETIC_LINES_A_SECOND = 10, 40
# Shares of the time.
_FOR_TRYING_ORDERS, _FOR_PHRASE_BASED, _FOR_SCORING = 0.05, 0.5, 0.1


@dataclass
class Plan:
    """
    Attributes:
        contest: Has the pairs and the clock.
        given: The user's order, in place of a search.
        pretrained: The model to fine-tune, in place of all other candidates.
        text: Source lines with no translations.
    """

    contest: Contest
    given: Order | None
    pretrained: "ModelSettings | None"
    text: list[str]

    def check(self) -> None:
        """Raise an error for whatever is missing."""
        if self.text or not self.pretrained:
            PhraseBased().check(self._phrase_based)
        if self.pretrained or self.contest.device != "auto":
            translator_kind(NEURAL).check(self._neural_settings())

    def run(self) -> None:
        contest, plain = self.contest, self.contest.order(BASELINE)
        orders = [self.given] if self.given else self._find_orders(plain)
        if self.pretrained and not self.text:
            self._train_neural(orders[0] if orders else plain, [])
            return
        turns = {one.name: one for one in [*orders[:1], plain, *orders[1:]]}
        for order in islice(turns.values(), 1 if self.pretrained else None):
            if contest.candidates and not self._has_time_for_another():
                contest.note(f"There was no time for a phrase-based translator in the order {order.name}.")
                continue
            seconds = contest.seconds_left * _FOR_PHRASE_BASED
            contest.enter("phrase-based", PhraseBased(), self._phrase_based, order, seconds, self._most_pairs)
        if self._most_pairs < len(contest.train):
            contest.note(f"The phrase-based translators learned from {self._most_pairs:,} of the pairs.")
        if not self.pretrained and (obstacle := self._against_a_new_model()):
            contest.note(
                f"No neural model was trained{', so the text was not used' * bool(self.text)}: {obstacle}."
            )
            return
        teacher, synthetic = contest.best, self._synthetic_pairs()
        if self.pretrained:  # the user has asked for that model
            contest.withdraw(teacher)
        order = turns[teacher.order]
        self._train_neural(order if synthetic else self._adapted(order), synthetic)

    @property
    def _most_pairs(self) -> int:
        low, high = _PHRASE_BASED_PAIRS
        return min(max(low, int(self.contest.seconds * _PHRASE_BASED_PAIRS_A_SECOND)), high)

    @property
    def _phrase_based(self) -> PhraseBasedTraining:
        is_few = min(len(self.contest.train), self._most_pairs) <= FEW_PAIRS
        settings = {"engine": "monotone", "aligner": {"stem": 5} if is_few else {}}
        return PhraseBasedTraining(PhraseBasedSettings.model_validate(settings))

    def _find_orders(self, plain: Order) -> list[Order]:
        """Those that fit the links better than source order does, the best first."""
        contest = self.contest
        contest.say("Looking for the target's word order.")
        corpus = contest.data(plain, min(self._most_pairs, FEW_PAIRS)).corpus
        fits = rank_orders(corpus, contest.stages, contest.seconds * _FOR_TRYING_ORDERS)
        [own] = [fit.tau for fit in fits if fit.name == BASELINE]
        better = [fit for fit in fits if fit.tau > own + _LEAST_GAIN_IN_TAU][:_ORDERS_TO_TRAIN]
        if better:
            found = ", ".join(f"{fit.name} {fit.tau:.1f}" for fit in better)
            contest.say(
                f"Of {len(fits)} orders, these have the best tau: {found}. Source order has {own:.1f}."
            )
            return [contest.order(fit.name) for fit in better]
        contest.note(f"No bundled order fits the links better than source order, whose tau is {own:.1f}.")
        return [] if own > _TAU_WITH_NO_ROOM or self.pretrained else self._student()

    def _student(self) -> list[Order]:
        contest = self.contest
        if len(contest.train) < _FEWEST_FOR_A_NETWORK or contest.seconds < 2 * _STUDENT_SECONDS:
            needs = f"{_FEWEST_FOR_A_NETWORK:,} pairs and --minutes {2 * _STUDENT_SECONDS // 60}"
            contest.note(f"No student was made of the pairs, which takes {needs}.")
            return []
        return [make_student(contest, min(self._most_pairs, FEW_PAIRS))]

    def _adapted(self, order: Order) -> Order:
        """A bundled student goes on with the pairs. CTC gains from orders that fit its targets closely."""
        contest = self.contest
        is_bundled = order.name not in (BASELINE, STUDENT) and not self.given
        has_time = contest.seconds >= 2 * _STUDENT_SECONDS and contest.seconds_left >= _STUDENT_SECONDS
        if is_bundled and has_time and len(contest.train) <= _MOST_FOR_ADAPTING:
            return make_student(contest, _MOST_FOR_ADAPTING, start=order.name)
        return order

    def _has_time_for_another(self) -> bool:
        """The first two tell what pre-ordering adds. A third must not crowd out the neural model."""
        contest = self.contest
        reserved = contest.seconds * _FOR_PHRASE_BASED * (len(contest.candidates) > 1)
        return contest.seconds_left - reserved > contest.training_seconds(contest.candidates[-1])

    def _against_a_new_model(self) -> str | None:
        if len(self.contest.train) < _FEWEST_FOR_A_NETWORK and not self.text:
            return f"it needs {_FEWEST_FOR_A_NETWORK:,} pairs, or --text"
        if self.contest.seconds_left < NEURAL_SECONDS:
            return f"less than {NEURAL_SECONDS // 60} minutes were left; raise --minutes"
        return None

    def _synthetic_pairs(self) -> list[TextPair]:
        """The text as the best phrase-based translator renders it."""
        contest, teacher = self.contest, self.contest.folder(self.contest.best)
        most = min(
            _SYNTHETIC_FOR_A_REAL_PAIR * len(contest.train), _SYNTHETIC_LINES_A_SECOND * contest.seconds
        )
        lines = self.text[: max(int(most), 1)]
        if not lines:
            return []
        if len(lines) < len(self.text):
            contest.note(f"The first {len(lines):,} of the text's {len(self.text):,} lines were used.")

        def work(folder: Path) -> None:
            write_rows(folder, "texts", translate_lines(teacher, lines, contest.workers))

        stage = contest.stages.run("synthetic", "the text", [teacher.parent.name, lines], work)
        return list(zip(lines, stage.rows("texts"), strict=True))

    def _neural_settings(self) -> "NeuralTranslatorSettings":
        from preorder_nn.alignment.pretrained.devices import resolve_device
        from preorder_nn.translators.neural.defaults import settings_for

        device = resolve_device(self.contest.device)
        if self.contest.device not in ("auto", "cpu", "cuda"):
            raise PreorderError("the device is auto, cpu or cuda; choose a GPU with CUDA_VISIBLE_DEVICES")
        pairs = len(self.contest.train) + min(
            len(self.text), _SYNTHETIC_FOR_A_REAL_PAIR * len(self.contest.train)
        )
        return settings_for(pairs, self.pretrained, on_gpu=device.type == "cuda")

    def _train_neural(self, order: Order, synthetic: list[TextPair]) -> None:
        from preorder_nn.hf.modes.registry import PLAIN

        contest, settings = self.contest, self._neural_settings()
        if synthetic:  # their targets carry the order, and the model reads ordinary text
            order = contest.order(BASELINE)
        if order.name == BASELINE and self.pretrained:
            settings.mode = PLAIN
        elif self.pretrained:
            contest.note(
                "The model was not also trained in source order; `compare` measures what the order adds."
            )
        name = "neural" if self.pretrained is None else Path(str(self.pretrained.pretrained)).name
        title = f"{name}, {settings.mode}" + f", {len(synthetic):,} synthetic pairs" * bool(synthetic)
        seconds = contest.seconds_left * (1 - _FOR_SCORING)
        contest.enter(title, translator_kind(NEURAL), settings, order, seconds, synthetic=synthetic)
