"""Teach a decoder-only model to translate a pre-ordered source, with LoRA and TRL's `SFTTrainer`.

    pip install 'preorder-nn[lora]'
    python examples/train_causal_lora.py --model HuggingFaceTB/SmolLM2-135M-Instruct \\
        --source train.en --target train.ja --output_dir adapter --learning_rate 5e-4
    preorder-nn translate adapter test.en

It takes the flags of `SFTConfig`, but not `--packing`. For several GPUs, start it with `torchrun`.
"""

from dataclasses import dataclass

import torch
from accelerate import PartialState
from datasets import Dataset
from peft import LoraConfig
from transformers import HfArgumentParser, set_seed
from trl import SFTConfig, SFTTrainer

from preorder_nn import DataCollatorForPreordering, load_translation_model
from preorder_nn.core.io.files import read_parallel
from preorder_nn.core.reordering import Spacing
from preorder_nn.hf.modeling.loading import load_tokenizer
from preorder_nn.pipeline.file_languages import choose_reorderer, language_name, target_language


@dataclass
class Options:
    model: str  # a folder or a Hub id
    source: str  # two files, with one sentence a line
    target: str
    to: str | None = None  # the target language; by default that of the target file
    reorderer: str | None = None  # by default the best bundled one for that language
    prompt: str | None = None  # with {source} in it; by default it asks for that language
    mode: str = "concat"  # or text
    spacing: Spacing = "natural"
    rank: int = 16


def default_prompt(options: Options) -> str:
    name = language_name(options.to or target_language(options.source, options.target))
    return f"Translate into {name}:\n{{source}}\n"


def main() -> None:
    parser = HfArgumentParser((Options, SFTConfig))
    if not torch.cuda.is_available():  # TRL would take bf16, which is refused or slow elsewhere
        parser.set_defaults(bf16=False)
    options, arguments = parser.parse_args_into_dataclasses()
    # The collator reads the text, so the trainer must neither tokenize nor drop it.
    arguments.dataset_kwargs = {"skip_prepare_dataset": True}
    arguments.remove_unused_columns = False
    set_seed(arguments.seed)

    reorderer = options.reorderer or choose_reorderer(options.source, options.target, options.to)
    tokenizer = load_tokenizer(options.model)
    model = load_translation_model(options.model, dtype="bfloat16" if arguments.bf16 else "float32")

    pairs = read_parallel(options.source, options.target)
    data = Dataset.from_list([{"source": source, "target": target} for source, target in pairs])
    collator = DataCollatorForPreordering(
        tokenizer,
        model,
        source="source",
        target="target",
        reorderer=reorderer,
        mode=options.mode,
        spacing=options.spacing,
        prompt=options.prompt or default_prompt(options),
        chat=tokenizer.chat_template is not None,
        max_length=arguments.max_length,
    )

    lora = LoraConfig(
        task_type="CAUSAL_LM", r=options.rank, lora_alpha=options.rank, target_modules="all-linear"
    )
    trainer = SFTTrainer(model, arguments, collator, data, processing_class=tokenizer, peft_config=lora)
    trainer.train(arguments.resume_from_checkpoint)
    trainer.save_model()


if __name__ == "__main__":
    main()
    PartialState().destroy_process_group()  # only now: while the trainer lives, this can hang on CPUs
