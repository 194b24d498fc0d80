"""Fine-tune a multilingual encoder on English spans, a third of them in the word order of other languages.

    python examples/train_token_classifier.py --train train.en.bio --test test.ja.bio test.tr.bio \\
        --output_dir tagger --num_train_epochs 1 --per_device_train_batch_size 12 --learning_rate 2e-4

The files have a word and its BIO tag on each line. It takes every flag of `TrainingArguments`.
"""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import torch
from datasets import Dataset
from transformers import (
    AutoModelForTokenClassification,
    AutoTokenizer,
    DataCollatorForTokenClassification,
    HfArgumentParser,
    Trainer,
    TrainingArguments,
    set_seed,
)

from preorder_nn import Preorder, Reorderer
from preorder_nn.core.labels.bio_files import read_bio
from preorder_nn.core.labels.tags import read_tags
from preorder_nn.core.orders.spans import Inside

NO_LABEL = -100


@dataclass
class Options:
    train: str
    test: list[str] = field(default_factory=list)
    model: str = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
    reorderer: str = "en-sov-v2"
    probability: float = 0.33  # the share of the sentences that is reordered
    inside: Inside = "reorder"  # the words within a span move too
    sentences: int | None = None  # train on a random sample of this size


def read(path: str) -> Dataset:
    blocks = (block for block in read_bio(path) if block.words)
    return Dataset.from_list([{"tokens": block.words, "tags": block.tags} for block in blocks])


def encode(row: dict[str, Any], tokenizer: Any, names: list[str]) -> dict[str, Any]:
    """A word's label goes on its first piece, and `words` says which pieces those are.

    Split words get a bare "▁" before most Japanese ones. Running text has none, so it is left out.
    """
    inputs = tokenizer(row["tokens"], is_split_into_words=True, truncation=True)
    pieces = zip(inputs["input_ids"], inputs.word_ids(), inputs.tokens(), strict=True)
    ids, words = zip(*((number, word) for number, word, piece in pieces if piece != "▁"), strict=True)
    firsts = [word if word != before else None for before, word in pairwise([None, *words])]
    tags = [None if word is None else row["tags"][word] for word in firsts]
    labels = [names.index(tag) if tag in names else NO_LABEL for tag in tags]
    return {"input_ids": ids, "labels": labels, "words": firsts}


@torch.inference_mode()
def span_f1(model: Any, data: Dataset, names: list[str]) -> float:
    right = total = 0
    for row in data:
        best = model.eval()(torch.tensor([row["input_ids"]], device=model.device)).logits[0].argmax(-1)
        guesses = {word: names[number] for word, number in zip(row["words"], best.tolist(), strict=True)}
        found = set(read_tags([guesses.get(word, "O") for word in range(len(row["tags"]))]).spans)
        wanted = set(read_tags(row["tags"]).spans)
        right, total = right + len(found & wanted), total + len(found) + len(wanted)
    return 200 * right / max(total, 1)


def run(
    options: Options, arguments: TrainingArguments, reorderer: Reorderer | str
) -> tuple[Trainer, list[float]]:
    data = read(options.train)
    if options.sentences:
        data = data.shuffle(seed=arguments.seed).take(min(options.sentences, len(data)))

    # All that pre-ordering adds. The test sets are left as they are.
    how = {"probability": options.probability, "seed": arguments.seed, "inside": options.inside}
    data = data.map(Preorder(reorderer, "tokens", tags="tags", **how), batched=True)

    names = sorted({tag for tags in data["tags"] for tag in tags})
    set_seed(arguments.seed)
    tokenizer = AutoTokenizer.from_pretrained(options.model)
    model = AutoModelForTokenClassification.from_pretrained(options.model, id2label=dict(enumerate(names)))
    # English alone would pull the word vectors away from those of the other languages.
    model.get_input_embeddings().requires_grad_(False)
    context = {"tokenizer": tokenizer, "names": names}
    train, *tests = (one.map(encode, fn_kwargs=context) for one in (data, *map(read, options.test)))
    collator = DataCollatorForTokenClassification(tokenizer)
    trainer = Trainer(model, arguments, collator, train, processing_class=tokenizer)
    trainer.train(arguments.resume_from_checkpoint)
    return trainer, [span_f1(model, test, names) for test in tests]


def main() -> None:
    options, arguments = HfArgumentParser((Options, TrainingArguments)).parse_args_into_dataclasses()
    trainer, scores = run(options, arguments, options.reorderer)
    trainer.save_model()
    for path, score in zip(options.test, scores, strict=True):
        print(f"{path}: span F1 {score:.1f}")


if __name__ == "__main__":
    main()
