"""Fine-tune a translation model, such as Marian, M2M100, NLLB or T5, on a pre-ordered source.

    torchrun --nproc-per-node 4 examples/train_seq2seq.py --model facebook/nllb-200-distilled-600M \\
        --source train.en --target train.ja --source_code eng_Latn --target_code jpn_Jpan \\
        --output_dir translator --bf16
    preorder-nn translate translator test.en

It takes every flag of `Seq2SeqTrainingArguments`. For one process, start it with `python`.
"""

from dataclasses import dataclass

from accelerate import PartialState
from datasets import Dataset
from transformers import (
    AutoModelForSeq2SeqLM,
    AutoTokenizer,
    HfArgumentParser,
    Seq2SeqTrainer,
    Seq2SeqTrainingArguments,
)

from preorder_nn import DataCollatorForPreordering, equip
from preorder_nn.core.io.files import read_parallel
from preorder_nn.hf.modeling.model_inputs import Mode


@dataclass
class Options:
    model: str  # a folder or a Hub id
    source: str  # two files, with one sentence a line
    target: str
    source_code: str | None = None  # the language codes of a multilingual model
    target_code: str | None = None
    reorderer: str = "en-ja-v2"
    mode: Mode = "positions"
    relative: bool = False  # for the mode positions


def main() -> None:
    options, arguments = HfArgumentParser((Options, Seq2SeqTrainingArguments)).parse_args_into_dataclasses()
    arguments.remove_unused_columns = False  # the collator reads the text

    tokenizer = AutoTokenizer.from_pretrained(options.model)
    if hasattr(tokenizer, "src_lang"):
        if not (options.source_code and options.target_code):
            raise SystemExit("a multilingual model needs --source_code and --target_code")
        tokenizer.src_lang, tokenizer.tgt_lang = options.source_code, options.target_code
    model = AutoModelForSeq2SeqLM.from_pretrained(options.model)
    if options.mode == "positions":
        equip(model, relative=options.relative)
    elif options.relative:
        raise SystemExit("--relative needs --mode positions")

    pairs = read_parallel(options.source, options.target)
    data = Dataset.from_list([{"source": source, "target": target} for source, target in pairs])
    collator = DataCollatorForPreordering(
        tokenizer,
        model,
        source="source",
        target="target",
        reorderer=options.reorderer,
        mode=options.mode,
        truncation=True,
    )

    trainer = Seq2SeqTrainer(model, arguments, collator, data, processing_class=tokenizer)
    trainer.train(arguments.resume_from_checkpoint)
    trainer.save_model()


if __name__ == "__main__":
    main()
    PartialState().destroy_process_group()  # only now: while the trainer lives, this can hang on CPUs
