"""What the Hugging Face plugin costs, as two ratios. The sides of each take turns within one run.

python benchmarks/plugin.py --corpus train.en -m en-ja
"""

import json
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import median
from typing import Annotated, Any

import datasets
import sentencepiece
import torch
import typer
from transformers import DataCollatorForSeq2Seq, MarianConfig, MarianMTModel, MarianTokenizer

from preorder_nn import DataCollatorForPreordering, Preorder, Reorderer, equip, load
from preorder_nn.cli import options
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.runtime.parallel import chunked

MAP_BATCH = 1000
TRAINING_BATCH = 32
MAX_TOKENS = 128
WARM_UP_STEPS = 3  # the collator recomputes its first stored rows
MIN_ROUNDS = 3


def take_turns(sides: dict[str, Callable[[], object]], seconds: float) -> dict[str, list[float]]:
    """Each side's time in each round. The side that goes first rotates."""
    times: dict[str, list[float]] = {name: [] for name in sides}
    names, deadline = list(sides), time.perf_counter() + seconds
    while len(times[names[0]]) < MIN_ROUNDS or time.perf_counter() < deadline:
        for name in names:
            start = time.perf_counter()
            sides[name]()
            times[name].append(time.perf_counter() - start)
        names = names[1:] + names[:1]
    return times


def median_ratio(times: list[float], others: list[float]) -> float:
    return median(one / other for one, other in zip(times, others, strict=True))


def measure_map(reorderer: Reorderer, dataset: datasets.Dataset, seconds: float) -> None:
    sentences = list(dataset["en"])
    preorder = Preorder(reorderer, "en")

    def directly() -> object:
        chunks = chunked(sentences, MAP_BATCH)
        return [(result.text, result.order) for chunk in chunks for result in reorderer.reorder(chunk)]

    through_map = partial(
        dataset.map, preorder, batched=True, batch_size=MAP_BATCH, load_from_cache_file=False
    )
    times = take_turns({"direct": directly, "map": through_map}, seconds)
    for name, own in times.items():
        print(f"{name:<10}{len(sentences) / median(own):8.0f} sentences a second")
    share = median_ratio(times["direct"], times["map"])
    print(f"map reaches {share:.1%} of the direct throughput ({len(times['map'])} rounds; target: 85%)")


def train_tokenizer(sentences: list[str], folder: Path) -> MarianTokenizer:
    """Marian's tokenizer is the hard case: it is written in Python and gives no offsets."""
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=iter(sentences),
        model_prefix=str(folder / "pieces"),
        vocab_size=4000,
        hard_vocab_limit=False,
        num_threads=1,
        minloglevel=2,
    )
    model = str(folder / "pieces.model")
    processor = sentencepiece.SentencePieceProcessor(model_file=model)
    pieces = [*map(processor.id_to_piece, range(len(processor))), "<pad>"]
    (folder / "vocab.json").write_text(json.dumps({piece: index for index, piece in enumerate(pieces)}))
    return MarianTokenizer(model, model, str(folder / "vocab.json"))


def build_model(tokenizer: MarianTokenizer, width: int, layers: int) -> MarianMTModel:
    sizes = {"layers": layers, "attention_heads": 4, "ffn_dim": 4 * width}
    config = MarianConfig(
        vocab_size=len(tokenizer),
        d_model=width,
        pad_token_id=tokenizer.pad_token_id,
        eos_token_id=tokenizer.eos_token_id,
        decoder_start_token_id=tokenizer.pad_token_id,
        **{f"{side}_{name}": size for side in ("encoder", "decoder") for name, size in sizes.items()},
    )
    torch.manual_seed(0)
    return MarianMTModel(config).train()


def training_steps(collator: Any, dataset: datasets.Dataset) -> Iterator[None]:
    """A step fetches its rows, collates them, and updates the model."""
    optimizer = torch.optim.AdamW(collator.model.parameters(), 1e-4)
    while True:
        for batch in torch.utils.data.DataLoader(dataset, TRAINING_BATCH, collate_fn=collator):
            collator.model(**batch).loss.backward()
            optimizer.step()
            optimizer.zero_grad()
            yield


def measure_training(
    reorderer: Reorderer, stored: datasets.Dataset, folder: Path, width: int, layers: int, seconds: float
) -> None:
    """The baseline's rows are tokenized beforehand. The reordered text stands in for a translation."""
    tokenizer = train_tokenizer(list(stored["en"]), folder)
    stored = stored.map(lambda rows: {"target": rows["preordered"]}, batched=True)
    tokenized = stored.map(
        lambda rows: tokenizer(
            rows["en"], text_target=rows["target"], truncation=True, max_length=MAX_TOKENS
        ),
        batched=True,
        remove_columns=stored.column_names,
    )
    model = partial(build_model, tokenizer, width, layers)
    collator = partial(
        DataCollatorForPreordering,
        tokenizer,
        reorderer=reorderer,
        source="en",
        target="target",
        max_length=MAX_TOKENS,
    )
    runs = {
        "plain": training_steps(DataCollatorForSeq2Seq(tokenizer, model()), tokenized),
        "text": training_steps(collator(model(), mode="text"), stored),
        "positions": training_steps(collator(equip(model()), mode="positions"), stored),
    }
    for run in runs.values():
        list(islice(run, WARM_UP_STEPS))
    times = take_turns({name: run.__next__ for name, run in runs.items()}, seconds)
    print(f"Marian, {layers} + {layers} layers of width {width}, {len(times['plain'])} steps (target: +5%)")
    for name, own in times.items():
        print(f"{name:<10}{1000 * median(own):8.1f} ms a step {median_ratio(own, times['plain']) - 1:+8.1%}")


def main(
    corpus: Annotated[Path, typer.Option(help="Source sentences, one a line.")],
    model: options.Model = "en-ja",
    lines: Annotated[int, typer.Option(min=1, help="How many of them to use.")] = 2000,
    width: int = 128,
    layers: int = 2,
    seconds: Annotated[float, typer.Option(help="Time to spend on measuring.")] = 55,
) -> None:
    datasets.disable_progress_bars()
    reorderer = load(model)
    sentences = list(islice(filter(str.strip, read_lines(corpus)), lines))
    print(f"{reorderer.signature}, {len(sentences)} sentences, {torch.get_num_threads()} threads")
    with tempfile.TemporaryDirectory() as scratch:
        # On disk, so that `map` writes its cache file as it does in real use.
        datasets.Dataset.from_dict({"en": sentences}).save_to_disk(scratch)
        dataset = datasets.load_from_disk(scratch)
        stored = dataset.map(Preorder(reorderer, "en"), batched=True, keep_in_memory=True)
        measure_map(reorderer, dataset, seconds / 3)
        measure_training(reorderer, stored, Path(scratch), width, layers, 2 * seconds / 3)


if __name__ == "__main__":
    typer.run(main)
