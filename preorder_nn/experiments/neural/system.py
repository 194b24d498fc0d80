"""From a pre-ordered corpus to a trained model and its translations."""

import json
import socket
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import torch
from transformers.utils import logging

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.reorderer import digest
from preorder_nn.core.runtime.stages import Stage, Stages, write_rows
from preorder_nn.experiments.neural import training
from preorder_nn.experiments.neural.examples import Example, SyntheticPairs, real_examples
from preorder_nn.experiments.neural.plan import PlannedSystem, Variant
from preorder_nn.experiments.neural.settings import BACK_TRANSLATION, ModelSettings, NeuralSettings
from preorder_nn.experiments.neural.start import build_model, make_collator, open_tokenizer, with_lora
from preorder_nn.hf.inputs.encoding import Mode
from preorder_nn.hf.modeling.loading import load_tokenizer, load_translation_model
from preorder_nn.hf.modeling.models import equip
from preorder_nn.hf.translation import translate
from preorder_nn.hf.vocabulary import unknown_share
from preorder_nn.pipeline.corpus import PreparedCorpus
from preorder_nn.pipeline.preordering import Preordered
from preorder_nn.pipeline.scoring import Translation
from preorder_nn.pipeline.settings import HELD_OUT, SplitName

_MAX_UNKNOWN_SHARE = 0.01  # below it, the collator warns


def check_machine_and_model(settings: NeuralSettings) -> None:
    logging.disable_progress_bar()
    wanted, found = settings.training.processes, torch.cuda.device_count()
    if settings.training.device == "cuda" and found < wanted:
        raise PreorderError(f"neural.training asks for {wanted} GPUs, and this machine has {found}")
    if name := settings.model.pretrained:
        # What the model cannot do should show now, not after the baseline has been trained.
        model, tokenizer = build_model(settings.model, None), load_tokenizer(name)
        modes = {system.mode for system in settings.systems}
        for mode in sorted(modes - {"positions"}):
            make_collator(settings.model, tokenizer, model, mode)
        if "positions" in modes:
            equip(model, relative=any(system.relative for system in settings.systems))
        if settings.model.lora_rank:
            with_lora(model, settings.model.lora_rank)


def check_targets(settings: NeuralSettings, tokenizer: Stage, corpus: PreparedCorpus) -> None:
    """Refuse a tokenizer that cannot write the targets, for every system would score near zero."""
    for direction in sorted(settings.directions):
        texts = [pair.target if direction == "forward" else pair.source for pair in corpus["train"].pairs]
        share = unknown_share(open_tokenizer(settings.model, tokenizer.folder), corpus.settings.cased(texts))
        if share > _MAX_UNKNOWN_SHARE:
            raise PreorderError(
                f"{settings.model.pretrained} cannot write the {direction} systems' targets: {share:.1%} of "
                "their tokens are unknown to it; set neural.model.add_characters: true, or take another model"
            )


@dataclass
class NeuralSystem:
    settings: NeuralSettings
    data: Preordered
    mode: Mode
    tokenizer: Stage
    stages: Stages
    variant: Variant = Variant()  # noqa: RUF009 (it is immutable)
    synthetic: SyntheticPairs | None = None
    name: str | None = None  # for messages, where `data` is not in the order of the system's reorderer

    def translate(self, seed: int) -> Stage:
        """Rows `dev` and `test`."""
        model, corpus = self._train(seed), self.data.corpus.settings
        is_reverse = self.variant.direction == "reverse"

        def work(folder: Path) -> dict[str, Any]:
            split = (lambda line: corpus.splitter(line).words) if is_reverse else corpus.split_target
            for name in HELD_OUT:
                lines = self._decode(model, self._examples(name))
                write_rows(folder, name, map(Translation, lines, map(split, lines)))
            return {"model": model.key}

        inputs = [model.key, self.data.key("dev", "test"), self.settings.decoding.model_dump()]
        return self.stages.run("translations", self._label(seed), inputs, work)

    def back_translate(self, monolingual: Stage, seed: int) -> Stage:
        """Rows `texts`, one for each monolingual line."""
        model, pretrained = self._train(seed), self.settings.model.pretrained

        def work(folder: Path) -> None:
            sources = (line.split() if pretrained else words for line, words in monolingual.rows("lines"))
            examples = (Example.in_source_order(self.data.corpus.settings.cased(one), "") for one in sources)
            write_rows(folder, "texts", self._decode(model, examples))

        inputs = [model.key, monolingual.key, self.settings.decoding.model_dump()]
        return self.stages.run("synthetic", BACK_TRANSLATION, inputs, work)

    def _examples(self, name: SplitName) -> Iterable[Example]:
        natural = bool(self.settings.model.pretrained)
        return real_examples(self.data, name, self.variant.direction, natural, self.mode)

    def _label(self, seed: int) -> str:
        name = self.name or PlannedSystem(self.data.name, self.mode, self.variant).name
        return f"{name}, seed {seed}"

    def _decode(self, model: Stage, examples: Iterable[Example]) -> list[str]:
        decoding, rows = self.settings.decoding, [one.for_model() for one in examples]
        texts = translate(
            load_translation_model(model.folder),
            [row["source"] for row in rows],
            orders=[row["order"] for row in rows],
            tokenizer=open_tokenizer(self._model_settings, model.folder),
            device=self.settings.training.device,
            batch_size=decoding.batch_size,
            truncate=True,
            num_beams=decoding.beams,
            max_new_tokens=decoding.max_new_tokens,
            do_sample=False,
        )
        return [" ".join((text or "").split()) for text in texts]

    @property
    def _model_settings(self) -> ModelSettings:
        model = self.settings.model
        if self.variant.direction == "forward" or not model.source_code:
            return model
        return model.model_copy(update={"source_code": model.target_code, "target_code": model.source_code})

    def _train(self, seed: int) -> Stage:
        logging.disable_progress_bar()
        settings, direction, real = self.settings, self.variant.direction, partial(self._examples, "train")
        natural, data, turn = bool(settings.model.pretrained), self.data.key("train"), direction
        if natural:  # by its rows, so that two recipes which face each other share their plain model
            data, turn = [digest(json.dumps([*real()])), self._model_settings.source_code], "forward"
        inputs = [data, self.tokenizer.key, self.mode, seed, settings.model.key()]
        inputs += [settings.training.model_dump(exclude={"save_every"}), turn, self.variant.relative]
        if self.synthetic and settings.augmentation:
            inputs += [self.synthetic.key, settings.augmentation.tag, settings.augmentation.schedule]
        snapshot = self.stages.folder("model", inputs).with_suffix(".state")

        def work(folder: Path) -> None:
            with TemporaryDirectory(dir=folder) as scratch:
                files: Any = {"tokenizer": self.tokenizer.folder, "snapshot": snapshot, "output": folder}
                how: Any = {"mode": self.mode, "seed": seed, "relative": self.variant.relative}
                how |= {"model": self._model_settings, "training": settings.training}
                job = training.Job.model_construct(rows=_stored(real(), scratch, "rows"), **how, **files)
                if self.synthetic and (mix := settings.augmentation):
                    made = self.synthetic.examples(self.data.corpus.settings, direction, mix.tag, natural)
                    job.synthetic, job.schedule = _stored(made, scratch, "synthetic"), mix.schedule
                if settings.training.processes == 1:
                    training.train(job)
                else:
                    _train_in_processes(job, Path(scratch, "job.json"))

        stage = self.stages.run("model", self._label(seed), inputs, work)
        snapshot.unlink(missing_ok=True)
        return stage


def _stored(rows: Iterable[Example], folder: str, name: str) -> Path:
    write_rows(Path(folder), name, (row._asdict() for row in rows))
    return Path(folder, f"{name}.jsonl")


def _train_in_processes(job: training.Job, path: Path) -> None:
    write_lines(path, [job.model_dump_json(exclude_unset=True)])
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    launcher = [sys.executable, "-m", "torch.distributed.run", f"--nproc-per-node={job.training.processes}"]
    address = ["--master-addr=127.0.0.1", f"--master-port={port}"]
    with subprocess.Popen([*launcher, *address, "-m", training.__name__, str(path)]) as process:
        try:
            failed = process.wait()
        finally:
            process.terminate()  # unlike a kill, this lets the launcher stop its processes
    if failed:
        raise PreorderError("a training process failed; its message is above")
