"""Fine-tune a translation model, such as Marian, M2M100, NLLB or T5, on a pre-ordered source.

    python examples/train_seq2seq.py --model google-t5/t5-small --prefix "translate English to Japanese: " \\
        --add_characters --source train.en --target train.ja --output_dir translator
    preorder-nn translate translator test.en

It takes every flag of `Seq2SeqTrainingArguments`. For several GPUs, start it with `torchrun`. A
multilingual model needs its language codes, as in `--source_code eng_Latn --target_code jpn_Jpan`.
After each epoch it translates a dev set, and in the end it keeps the model with the best chrF++.
"""

import random
from dataclasses import dataclass
from functools import partial
from typing import Any

from accelerate import PartialState
from datasets import Dataset
from sacrebleu import CHRF
from transformers import HfArgumentParser, Seq2SeqTrainer, Seq2SeqTrainingArguments, set_seed

from preorder_nn import DataCollatorForPreordering, PreorderError, equip, load_translation_model
from preorder_nn.core.io.files import read_parallel
from preorder_nn.core.reordering import Spacing
from preorder_nn.hf.loss import TokenMeanLoss
from preorder_nn.hf.modeling.loading import load_tokenizer, set_languages
from preorder_nn.hf.modes.registry import find_mode
from preorder_nn.hf.vocabulary import add_missing_characters
from preorder_nn.pipeline.file_languages import choose_reorderer

MOST_HELD_OUT = 500


@dataclass
class Options:
    model: str  # a folder or a Hub id
    source: str  # two files, with one sentence a line
    target: str
    dev_source: str | None = None  # by default a twentieth of the pairs is held out, and at most 500
    dev_target: str | None = None
    source_code: str | None = None  # the language codes of a multilingual model
    target_code: str | None = None
    prefix: str = ""  # the text before each source, which T5 needs
    add_characters: bool = False  # extend a vocabulary that lacks some of the text's characters
    to: str | None = None  # the target language; by default that of target_code, or of the target file
    reorderer: str | None = None  # by default the best bundled one for that language
    mode: str = "positions"  # or monotone, text or concat
    relative: bool = False  # for the mode positions
    spacing: Spacing = "natural"  # for text and concat
    lora_rank: int | None = None  # train an adapter, and not all weights


def read_pairs(options: Options, is_evaluated: bool) -> tuple[list[Any], list[Any]]:
    """Those for training, and those for dev."""
    pairs = list(read_parallel(options.source, options.target))
    if options.dev_source or options.dev_target:
        if not (options.dev_source and options.dev_target and is_evaluated):
            raise PreorderError("--dev_source and --dev_target go together, and need an --eval_strategy")
        return pairs, list(read_parallel(options.dev_source, options.dev_target))
    count = min(MOST_HELD_OUT, max(1, len(pairs) // 20)) if is_evaluated else 0
    dev = random.Random(0).sample(pairs, count)
    held_out = {source for source, _ in dev}
    return [pair for pair in pairs if pair[0] not in held_out], dev


def prepare_model(options: Options, tokenizer: Any, pairs: list[Any]) -> Any:
    # A checkpoint may be saved in fp16, in which no gradient scaler can train.
    model = load_translation_model(options.model, dtype="float32")
    if options.add_characters:
        if options.lora_rank:
            raise PreorderError("an adapter cannot learn new characters; leave out --lora_rank")
        add_missing_characters(model, tokenizer, (text for pair in pairs for text in pair))
    if find_mode(options.mode).equips or options.relative:
        equip(model, options.mode, **{"relative": True} if options.relative else {})
    if options.lora_rank is None:
        return model
    from peft import LoraConfig, get_peft_model

    rank = options.lora_rank
    lora = LoraConfig(task_type="SEQ_2_SEQ_LM", r=rank, lora_alpha=rank, target_modules="all-linear")
    return get_peft_model(model, lora)


def dev_scores(tokenizer: Any, references: list[str], output: Any) -> dict[str, float]:
    texts = tokenizer.batch_decode([ids[ids >= 0] for ids in output.predictions], skip_special_tokens=True)
    return {"chrf": CHRF(word_order=2).corpus_score(texts, [references]).score}


def as_dataset(pairs: list[Any]) -> Dataset:
    return Dataset.from_list([{"source": source, "target": target} for source, target in pairs])


def main() -> None:
    parser = HfArgumentParser((Options, Seq2SeqTrainingArguments))
    parser.set_defaults(eval_strategy="epoch", save_strategy="best", metric_for_best_model="chrf")
    options, arguments = parser.parse_args_into_dataclasses()
    arguments.remove_unused_columns = False  # the collator reads the text
    arguments.predict_with_generate = True
    is_evaluated = arguments.eval_strategy != "no"
    if not is_evaluated:
        arguments.metric_for_best_model = None
        arguments.save_strategy = "steps" if arguments.save_strategy == "best" else arguments.save_strategy
    arguments.load_best_model_at_end |= arguments.save_strategy == "best"
    set_seed(arguments.seed)

    language = options.to or options.target_code
    reorderer = options.reorderer or choose_reorderer(options.source, options.target, language)
    train, dev = read_pairs(options, is_evaluated)
    tokenizer = load_tokenizer(options.model)
    set_languages(tokenizer, options.source_code, options.target_code)
    model = prepare_model(options, tokenizer, train + dev)
    collator = DataCollatorForPreordering(
        tokenizer,
        model,
        source="source",
        target="target",
        reorderer=reorderer,
        mode=options.mode,
        spacing=options.spacing,
        prefix=options.prefix,
        truncation=True,
    )
    trainer = Seq2SeqTrainer(
        model,
        arguments,
        collator,
        as_dataset(train),
        as_dataset(dev) if dev else None,
        processing_class=tokenizer,
        compute_loss_func=TokenMeanLoss(arguments.label_smoothing_factor),
        compute_metrics=partial(dev_scores, tokenizer, [target for _, target in dev]),
    )
    trainer.train(arguments.resume_from_checkpoint)
    trainer.save_model()


if __name__ == "__main__":
    main()
    PartialState().destroy_process_group()  # only now: while the trainer lives, this can hang on CPUs
