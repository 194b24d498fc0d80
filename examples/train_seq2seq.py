"""Fine-tune a translation model, such as Marian, M2M100, NLLB or T5, on a pre-ordered source.

    python examples/train_seq2seq.py --model google-t5/t5-small --prefix "translate English to Japanese: " \\
        --add_characters --source train.en --target train.ja --output_dir translator
    preorder-nn translate translator test.en

It takes every flag of `Seq2SeqTrainingArguments`. For several GPUs, start it with `torchrun`. A
multilingual model needs its language codes, as in `--source_code eng_Latn --target_code jpn_Jpan`.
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
from preorder_nn.core.reordering import Spacing
from preorder_nn.hf.loss import TokenMeanLoss
from preorder_nn.hf.modeling.loading import set_languages
from preorder_nn.hf.modeling.model_inputs import Mode
from preorder_nn.hf.vocabulary import add_missing_characters


@dataclass
class Options:
    model: str  # a folder or a Hub id
    source: str  # two files, with one sentence a line
    target: str
    source_code: str | None = None  # the language codes of a multilingual model
    target_code: str | None = None
    prefix: str = ""  # the text before each source, which T5 needs
    add_characters: bool = False  # extend a vocabulary that lacks some of the text's characters
    reorderer: str = "en-ja-v2"
    mode: Mode = "positions"
    relative: bool = False  # for the mode positions
    spacing: Spacing = "natural"  # for the other modes


def main() -> None:
    options, arguments = HfArgumentParser((Options, Seq2SeqTrainingArguments)).parse_args_into_dataclasses()
    arguments.remove_unused_columns = False  # the collator reads the text

    tokenizer = AutoTokenizer.from_pretrained(options.model)
    set_languages(tokenizer, options.source_code, options.target_code)
    model = AutoModelForSeq2SeqLM.from_pretrained(options.model)
    pairs = list(read_parallel(options.source, options.target))
    if options.add_characters:
        add_missing_characters(model, tokenizer, (text for pair in pairs for text in pair))
    if options.mode == "positions":
        equip(model, relative=options.relative)
    elif options.relative:
        raise SystemExit("--relative needs --mode positions")

    data = Dataset.from_list([{"source": source, "target": target} for source, target in pairs])
    collator = DataCollatorForPreordering(
        tokenizer,
        model,
        source="source",
        target="target",
        reorderer=options.reorderer,
        mode=options.mode,
        spacing=options.spacing,
        prefix=options.prefix,
        truncation=True,
    )

    loss = TokenMeanLoss(arguments.label_smoothing_factor)
    trainer = Seq2SeqTrainer(
        model, arguments, collator, data, processing_class=tokenizer, compute_loss_func=loss
    )
    trainer.train(arguments.resume_from_checkpoint)
    trainer.save_model()


if __name__ == "__main__":
    main()
    PartialState().destroy_process_group()  # only now: while the trainer lives, this can hang on CPUs
