"""What happens between training steps: dev scores, snapshots, the clock and early stopping."""

import math
import sys
import time
from collections.abc import Callable
from statistics import fmean
from typing import Any

import numpy as np
import torch
import transformers

from preorder_nn.core.errors import PreorderError
from preorder_nn.translators.neural.job import Job
from preorder_nn.translators.neural.snapshots import Snapshots

_SHARE_FOR_SCORING = 0.1  # of the time, where that is limited


class Supervisor(transformers.TrainerCallback):
    """`history.step` is the place in the plan. Short of time it skips ahead, so the rate still falls."""

    log: Callable[[dict[str, float]], None]  # the trainer's

    def __init__(self, job: Job, snapshots: Snapshots, score_dev: Callable[[Any], float]) -> None:
        self._job, self._snapshots, self._score_dev = job, snapshots, score_dev
        self._settings, self.history = job.settings.training, snapshots.history()
        self._first_step, self._start = self.history.step, time.monotonic()
        self._scoring_seconds = 0.0
        self._parts: list[torch.Tensor] = []
        self._losses: list[float] = []
        self.skipped = self.history.step  # steps of the plan that this `Trainer` has not taken

    @property
    def is_done(self) -> bool:
        is_stale = bool(self.history.curve) and self.history.scores_since_best >= self._settings.patience
        return is_stale or self.history.step >= self._settings.steps

    def note_loss(self, loss: torch.Tensor) -> None:
        """Takes the loss of each part of a step."""
        self._parts.append(loss)

    def on_train_begin(self, args: Any, state: Any, control: Any, optimizer: Any = None, **_: Any) -> None:
        self._snapshots.restore(optimizer)

    def on_pre_optimizer_step(self, args: Any, state: Any, control: Any, **_: Any) -> None:
        """The loss is that of all processes, so that they stop together, before any saves ruined weights."""
        loss = _sum_over_processes(torch.stack(self._parts).float().sum(), args) / args.world_size
        self._parts.clear()
        if not math.isfinite(loss):
            advice = "lower the learning_rate" + ", or use bf16" * (self._settings.precision == "fp16")
            raise PreorderError(
                f"{self._job.label}: the loss is {loss} at step {self.history.step + 1}; {advice}"
            )
        self._losses.append(loss)

    def on_step_begin(self, args: Any, state: Any, control: Any, **_: Any) -> None:
        # With dropout seeded by the step, a resumed run needs no generator's state.
        entropy = [self._job.settings.seed, self.history.step, args.process_index]
        torch.manual_seed(int(np.random.SeedSequence(entropy).generate_state(1)[0]))

    def on_step_end(self, args: Any, state: Any, control: Any, optimizer: Any = None, **_: Any) -> None:
        before, settings = self.history.step, self._settings
        step = self.history.step = min(max(before + 1, self._step_by_the_clock()), settings.steps)
        self.skipped = step - state.global_step
        is_due = step // settings.dev_interval > before // settings.dev_interval
        is_scored = step == settings.steps or (is_due and self._has_time_to_score)
        is_saved = is_scored or step % settings.save_every == 0
        if is_saved:
            self._snapshots.gather(args.device)
        if is_scored:
            begun = time.monotonic()
            self.history.curve.append((step, self._dev_score(args)))
            self._scoring_seconds += time.monotonic() - begun
            self.log({f"eval_{self._job.scoring.metric}": self.history.curve[-1][1]})
            if state.is_world_process_zero:
                self._report()
            self._losses.clear()
        if is_saved:
            self._snapshots.save(self.history, optimizer)
        control.should_training_stop = self.is_done

    def _dev_score(self, args: Any) -> float:
        """The first process decides, or a near tie could stop one process and not another."""
        score = 0.0
        if args.process_index == 0:
            with self._snapshots.on_device(args.device) as model:
                score = self._score_dev(model)
        return _sum_over_processes(torch.tensor(score, dtype=torch.float64), args)

    @property
    def _has_time_to_score(self) -> bool:
        """Else a slow score would skip the plan to the next score, and leave no time to train."""
        elapsed = time.monotonic() - self._start
        return self._job.seconds is None or self._scoring_seconds <= _SHARE_FOR_SCORING * elapsed

    def _step_by_the_clock(self) -> int:
        if self._job.seconds is None:
            return 0
        share = (time.monotonic() - self._start) / max(self._job.seconds, 1e-9)
        return self._first_step + int(share * (self._settings.steps - self._first_step))

    def _report(self) -> None:
        (step, score), settings = self.history.curve[-1], self._settings
        scores = f"loss {fmean(self._losses):.3f}, dev {self._job.scoring.metric} {score:.2f}"
        print(
            f"{self._job.label}: step {step:,} of {settings.steps:,}, {scores}", file=sys.stderr, flush=True
        )


def _sum_over_processes(number: torch.Tensor, args: Any) -> float:
    if args.world_size > 1:
        torch.distributed.all_reduce(number := number.to(args.device))
    return float(number)
