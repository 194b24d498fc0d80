"""One training run through the collator and `Seq2SeqTrainer`. `torchrun` can start this module."""

import sys
import warnings
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any

import torch
import transformers

from preorder_nn.alignment.pretrained.devices import describe_device
from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.io.files import read_text
from preorder_nn.core.io.output import write_lines
from preorder_nn.hf.loss import TokenMeanLoss
from preorder_nn.hf.modeling.equipped import equipped_mode
from preorder_nn.hf.modeling.record import read_record
from preorder_nn.pipeline.scoring import TranslationScorer
from preorder_nn.translators.neural.arguments import training_arguments
from preorder_nn.translators.neural.batches import Step, plan_steps
from preorder_nn.translators.neural.decoding import translate_examples
from preorder_nn.translators.neural.examples import Example
from preorder_nn.translators.neural.job import HISTORY, Job, scorer_of
from preorder_nn.translators.neural.optimizers import make_optimizer
from preorder_nn.translators.neural.settings import NeuralTranslatorSettings, TrainingSettings
from preorder_nn.translators.neural.sharding import (
    ShardedSnapshots,
    embeddings_in_the_root,
    prepare_for_sharding,
)
from preorder_nn.translators.neural.snapshots import History, Snapshots
from preorder_nn.translators.neural.start import (
    frozen_dtype,
    make_collator,
    open_tokenizer,
    save_model,
    starting_model,
)
from preorder_nn.translators.neural.supervisor import Supervisor


class _WatchedTrainer(transformers.Seq2SeqTrainer):
    """It makes its optimizer only when asked, since FSDP and DeepSpeed take none that is handed in."""

    def watch(self, supervisor: Supervisor, settings: NeuralTranslatorSettings) -> None:
        self._supervisor, self._settings, supervisor.log = supervisor, settings, self.log
        self.add_callback(supervisor)
        self.remove_callback(transformers.PrinterCallback)

    def _prepare_for_training(self, *args: Any, **kwargs: Any) -> Any:
        with embeddings_in_the_root(self.model) if self.is_fsdp_enabled else nullcontext():
            return super()._prepare_for_training(*args, **kwargs)

    def create_optimizer(self, *_: Any) -> Any:
        self.optimizer = make_optimizer(self.model, self._settings.training, self._settings.learning_rate)
        return self.optimizer

    def create_scheduler(self, *_: Any, **__: Any) -> Any:
        self.lr_scheduler = torch.optim.lr_scheduler.LambdaLR(
            self.optimizer, lambda step: _rate(step + self._supervisor.skipped, self._settings.training)
        )
        return self.lr_scheduler

    def training_step(self, *args: Any, **kwargs: Any) -> Any:
        loss = super().training_step(*args, **kwargs)
        self._supervisor.note_loss(loss)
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
    transformers.set_seed(settings.seed)
    tokenizer = open_tokenizer(settings.model, job.tokenizer)
    # Before the arguments: once they name ZeRO 3, transformers loads a model in shards.
    model = starting_model(settings, tokenizer)
    collator = make_collator(settings, tokenizer, model)
    arguments = training_arguments(training, settings.seed, job.output, job.label)
    is_first = arguments.process_index == 0
    snapshots = (ShardedSnapshots if training.sharder else Snapshots)(job.snapshots, model, is_first)
    if training.sharder:
        prepare_for_sharding(model, training)
    real, synthetic, dev = map(job.examples, ("train", "synthetic", "dev"))
    supervisor = Supervisor(
        job, snapshots, partial(_score_dev, settings, tokenizer, dev, scorer_of(dev, job.text, job.scoring))
    )
    record = read_record(model.config)
    plan = plan_steps(real, synthetic, tokenizer, settings, record.prompt if record else None)
    trainer = _WatchedTrainer(
        model,
        arguments,
        data_collator=partial(_collate_part, collator),
        train_dataset=_Parts(real + synthetic, plan, supervisor),
        processing_class=tokenizer,
        compute_loss_func=TokenMeanLoss(training.label_smoothing, not model.config.is_encoder_decoder),
    )
    trainer.watch(supervisor, settings)
    if not supervisor.is_done:
        if is_first:
            _announce(job, arguments.device, supervisor.history)
        trainer.train()
    if is_first:
        snapshots.restore_best(supervisor.history)
        _finish(snapshots.model, tokenizer, job, supervisor.history)


def _announce(job: Job, device: torch.device, history: History) -> None:
    training = job.settings.training
    name = "cpu" if device.type == "cpu" else describe_device(device)
    parts = [f"{job.label}: training on {name} in {training.precision}"]
    parts += [f"{training.processes} processes"] * (training.processes > 1)
    parts += [f"with {training.sharder}"] * bool(training.sharder)
    parts += [f"resumed at step {history.step:,}"] * bool(history.step)
    print(", ".join(parts), file=sys.stderr, flush=True)


def _score_dev(
    settings: NeuralTranslatorSettings,
    tokenizer: Any,
    dev: list[Example],
    scorer: TranslationScorer,
    model: Any,
) -> float:
    half = frozen_dtype(settings)
    with warnings.catch_warnings(), torch.autocast(model.device.type, half, enabled=half is not None):
        warnings.simplefilter("ignore", PreorderWarning)  # an early model rambles up to the length limit
        return scorer.main_score(translate_examples(model, tokenizer, dev, settings.decoding))


def _finish(model: Any, tokenizer: Any, job: Job, history: History) -> None:
    if mode := equipped_mode(model.config):
        history.counts = mode.counts(model)
    if job.settings.model.lora_rank:  # so that the folder does not depend on where the base model is
        model = model.cpu().float().merge_and_unload()  # half precision would round small changes away
    model.generation_config.num_beams = job.settings.decoding.beams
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


def train_as_one_of_several(job: Job) -> None:
    """A fault that the user can mend is left for the launching process to report, once."""
    try:
        train(job)
    except PreorderError as error:
        write_lines(job.fault_file, [str(error)])
        sys.exit(1)
    torch.distributed.destroy_process_group()


if __name__ == "__main__":
    transformers.logging.disable_progress_bar()
    train_as_one_of_several(Job.model_validate_json(read_text(sys.argv[1])))
