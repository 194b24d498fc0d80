"""One training run through the collator and `Seq2SeqTrainer`. `torchrun` can start this module."""

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import torch
import transformers

from preorder_nn.core.errors import PreorderWarning
from preorder_nn.core.io.files import read_text
from preorder_nn.core.io.output import write_lines
from preorder_nn.hf.loss import TokenMeanLoss
from preorder_nn.hf.modeling.equipped import equipped_mode
from preorder_nn.translators.neural.arguments import training_arguments
from preorder_nn.translators.neural.batches import Step, plan_steps
from preorder_nn.translators.neural.decoding import translate_examples
from preorder_nn.translators.neural.examples import Example
from preorder_nn.translators.neural.job import HISTORY, Job
from preorder_nn.translators.neural.optimizers import make_optimizer
from preorder_nn.translators.neural.settings import TrainingSettings
from preorder_nn.translators.neural.snapshots import Snapshots
from preorder_nn.translators.neural.start import make_collator, open_tokenizer, save_model, starting_model
from preorder_nn.translators.neural.supervisor import Supervisor


class _WatchedTrainer(transformers.Seq2SeqTrainer):
    note_loss: Callable[[torch.Tensor], None]

    def training_step(self, *args: Any, **kwargs: Any) -> Any:
        loss = super().training_step(*args, **kwargs)
        self.note_loss(loss)
        return loss


@dataclass
class _Parts(torch.utils.data.Dataset[list[dict[str, Any]]]):
    """The parts of all steps, from where the run has come to."""

    rows: list[Example]
    plan: list[Step]
    supervisor: Supervisor

    def __len__(self) -> int:
        return len(self.plan) * len(self.plan[0])

    def __getitem__(self, index: int) -> list[dict[str, Any]]:
        step, part = divmod(index, len(self.plan[0]))
        step = min(step + self.supervisor.skipped, len(self.plan) - 1)  # the loader reads ahead
        return [self.rows[row].for_collator() for row in self.plan[step][part]]


def train(job: Job) -> None:
    """Continues from `job.snapshots`, and writes the model that was best on dev."""
    settings, training = job.settings, job.settings.training
    arguments = training_arguments(training, settings.seed, job.output, job.label)
    transformers.set_seed(settings.seed)
    tokenizer = open_tokenizer(settings.model, job.tokenizer)
    model = starting_model(settings, tokenizer).to(arguments.device)
    collator = make_collator(settings, tokenizer, model)
    optimizer = make_optimizer(model, training, settings.learning_rate)
    snapshots = Snapshots(job.snapshots, model)
    snapshots.restore(optimizer)
    real, synthetic, dev = map(job.examples, ("train", "synthetic", "dev"))
    scorer = job.scorer(dev)

    def score_dev() -> float:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PreorderWarning)  # an early model rambles up to the length limit
            score = scorer.main_score(translate_examples(model, tokenizer, dev, settings.decoding))
        trainer.log({f"eval_{job.scoring.metric}": score})
        return score

    supervisor = Supervisor(job, snapshots, score_dev)
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimizer, lambda step: _rate(step + supervisor.skipped, training)
    )
    trainer = _WatchedTrainer(
        model,
        arguments,
        data_collator=partial(_collate_part, collator),
        train_dataset=_Parts(real + synthetic, plan_steps(real, synthetic, tokenizer, settings), supervisor),
        processing_class=tokenizer,
        optimizers=(optimizer, schedule),
        compute_loss_func=TokenMeanLoss(training.label_smoothing, not model.config.is_encoder_decoder),
        callbacks=[supervisor],
    )
    trainer.note_loss = supervisor.note_loss
    trainer.remove_callback(transformers.PrinterCallback)
    if not supervisor.is_done:
        trainer.train()
    if trainer.is_world_process_zero():
        history = supervisor.history
        snapshots.restore_best(history)
        if mode := equipped_mode(model.config):
            history.counts = mode.counts(model)
        if settings.model.lora_rank:  # so that the folder does not depend on where the base model is
            model = model.merge_and_unload()
        model.generation_config.num_beams = settings.decoding.beams
        save_model(model, tokenizer, job.output)
        write_lines(job.output / HISTORY, [history.model_dump_json()])


def _collate_part(collator: Any, parts: list[list[dict[str, Any]]]) -> Any:
    [rows] = parts
    return collator(rows)


def _rate(step: int, settings: TrainingSettings) -> float:
    """The learning rate's share: straight up, then straight down to zero."""
    warmup = int(settings.steps * settings.warmup)
    if step < warmup:
        return (step + 1) / warmup
    return max(settings.steps - step, 0) / max(settings.steps - warmup, 1)


if __name__ == "__main__":
    train(Job.model_validate_json(read_text(sys.argv[1])))
    torch.distributed.destroy_process_group()
