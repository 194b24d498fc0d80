"""Neural translators behind the interface of all kinds."""

from pathlib import Path

from preorder_nn.translators.base import Decoding, Facts, LineTranslator, Trained, TrainingJob, TranslatorKind
from preorder_nn.translators.hugging_face import NEURAL, NEURAL_DECODING, open_model
from preorder_nn.translators.neural.checks import check_settings, check_targets
from preorder_nn.translators.neural.examples import Example
from preorder_nn.translators.neural.settings import NeuralTranslatorSettings
from preorder_nn.translators.neural.start import prepare_tokenizer
from preorder_nn.translators.neural.system import NeuralSystem


class NeuralTranslators(TranslatorKind[NeuralTranslatorSettings]):
    name, decoding = NEURAL, NEURAL_DECODING

    def check(self, settings: NeuralTranslatorSettings) -> None:
        check_settings(settings)

    def train(self, job: TrainingJob[NeuralTranslatorSettings], folder: Path) -> Trained:
        settings, corpus = job.settings, job.data.corpus
        tokenizer = prepare_tokenizer(settings.model, corpus, job.stages)
        targets = corpus.settings.cased([pair.target for pair in corpus["train"].pairs])
        check_targets(settings.model, tokenizer, targets)
        system = NeuralSystem(
            settings,
            job.data,
            tokenizer,
            job.dev_scorer.settings,
            job.stages,
            label=f"{job.data.name}.{settings.mode}",
            synthetic=[Example.in_source_order(*corpus.settings.cased(list(pair))) for pair in job.synthetic],
            seconds=job.seconds,
        )
        system.copy_model(folder, job.reorderer)
        history = system.history
        facts: Facts = {"mode": settings.mode, "steps": history.step, "best_step": history.best[0]}
        start = (
            f"fine-tuned from {Path(settings.model.pretrained).name}" if settings.model.pretrained else "new"
        )
        return Trained(f"It is a Hugging Face model, {start}, with its tokenizer.", facts | history.counts)

    def open(self, folder: Path, decoding: Decoding) -> LineTranslator:
        return open_model(folder, decoding)
