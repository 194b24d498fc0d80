"""Tiny models and real tokenizers of each family, and toy reorderers."""

import io
import json
import random
from functools import cache
from pathlib import Path

import pytest
import sentencepiece
import torch
import transformers
from tokenizers import ByteLevelBPETokenizer
from tokenizers.processors import TemplateProcessing

from preorder_nn import BaseReorderer, Proposal

FAMILIES = ["marian", "m2m100", "nllb", "bart", "mbart", "t5"]
WORDS = "John Sam the a ball dog hit saw threw can can't big red finally café office , . ( ) translate:"


class Reverse(BaseReorderer):
    """Reverses a sentence. Its edits drop "the" and put a marker after "John"."""

    name = "reverse"
    has_markers = True

    def propose(self, sentences):
        return [
            Proposal(
                range(len(words))[::-1],
                markers=[(index, "sbj") for index, word in enumerate(words) if word == "John"],
                dropped=[index for index, word in enumerate(words) if word == "the"],
            )
            for words in sentences
        ]


@pytest.fixture(scope="session")
def reverse():
    return Reverse


@pytest.fixture(params=FAMILIES)
def family(request):
    return request.param


def train_pieces(path, lines, **options):
    model = io.BytesIO()
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=iter(lines),
        model_writer=model,
        vocab_size=60,
        hard_vocab_limit=False,
        num_threads=1,
        minloglevel=2,
        **options,
    )
    path.write_bytes(model.getvalue())
    processor = sentencepiece.SentencePieceProcessor(model_file=str(path))
    return [processor.id_to_piece(index) for index in range(len(processor))]


def write_vocabulary(path, tokens):
    path.write_text(json.dumps({token: index for index, token in enumerate(dict.fromkeys(tokens))}))
    return str(path)


def build_tokenizer(family, folder):
    draw = random.Random(0)
    lines = [" ".join(draw.choices(WORDS.split(), k=8)) for _ in range(200)]
    if family == "bart":  # the one family whose own tokenizer is not SentencePiece
        trained = ByteLevelBPETokenizer()
        specials = ["<s>", "<pad>", "</s>", "<unk>", "<mask>"]
        trained.train_from_iterator(lines, vocab_size=290, special_tokens=specials, show_progress=False)
        trained.save_model(str(folder))
        return transformers.BartTokenizer.from_pretrained(folder)
    if family == "t5":
        train_pieces(folder / "spiece.model", lines, pad_id=0, eos_id=1, unk_id=2, bos_id=-1)
        return transformers.T5Tokenizer.from_pretrained(folder, extra_ids=0)
    model = folder / "sentencepiece.bpe.model"
    pieces = train_pieces(model, lines, model_type="bpe" if family == "nllb" else "unigram")
    if family == "marian":
        vocabulary = write_vocabulary(folder / "vocab.json", ["</s>", "<unk>", *pieces, ">>jpn<<", "<pad>"])
        return transformers.MarianTokenizer(str(model), str(model), vocabulary)
    if family == "m2m100":
        # Like the real one, it can write the targets of the comparisons.
        japanese = (Path(__file__).parents[2] / "recipes/compare/smoke/train.ja").read_text("utf-8").split()
        vocabulary = write_vocabulary(
            folder / "vocab.json", ["<s>", "<pad>", "</s>", "<unk>", *pieces, *japanese]
        )
        return transformers.M2M100Tokenizer(vocabulary, str(model), src_lang="en", tgt_lang="ja")
    if family == "nllb":
        languages = ["eng_Latn", "jpn_Jpan", "deu_Latn", "kor_Hang"]
        return transformers.NllbTokenizer.from_pretrained(
            folder, src_lang="eng_Latn", tgt_lang="jpn_Jpan", extra_special_tokens=languages
        )
    return transformers.MBartTokenizer.from_pretrained(folder, src_lang="en_XX", tgt_lang="ja_XX")


@pytest.fixture(scope="session")
def tokenizer_of(tmp_path_factory):
    return cache(lambda family: build_tokenizer(family, tmp_path_factory.mktemp(family)))


@pytest.fixture(scope="session")
def model_of(tokenizer_of):
    def build(family, width=16, **settings):
        tokenizer = tokenizer_of(family)
        shared = {
            "vocab_size": max(tokenizer.get_vocab().values()) + 110,  # M2M100's languages come after it
            "d_model": width,
            "pad_token_id": tokenizer.pad_token_id,
            "eos_token_id": tokenizer.eos_token_id,
            "decoder_start_token_id": tokenizer.pad_token_id if family in ("marian", "t5") else 2,
        }
        torch.manual_seed(0)
        if family == "t5":
            config = transformers.T5Config(d_kv=8, d_ff=32, num_layers=1, num_heads=2, **shared | settings)
            return transformers.T5ForConditionalGeneration(config).eval()
        if family != "m2m100":
            shared["vocab_size"] = len(tokenizer)
        for side in ("encoder", "decoder"):
            shared |= {
                f"{side}_layers": 1,
                f"{side}_attention_heads": 2,
                f"{side}_ffn_dim": 2 * width,
                f"{side}_layerdrop": 0.0,
            }
        shared |= {"max_position_embeddings": 64, "scale_embedding": True, "init_std": 0.1}
        kind = "m2m_100" if family in ("m2m100", "nllb") else family
        config = transformers.AutoConfig.for_model(kind, **shared | settings)
        return transformers.AutoModelForSeq2SeqLM.from_config(config).eval()

    return build


CHAT_TEMPLATE = (
    "{% for turn in messages %}<|start|>{{ turn.role }}\n{{ turn.content | trim }}<|end|>\n{% endfor %}"
    "{% if add_generation_prompt %}<|start|>assistant\n{% endif %}"
)


@pytest.fixture
def causal_of(tmp_path_factory):
    """A decoder-only model and its tokenizer, which has no padding token. Llama's has a chat template."""

    def build(kind="llama", width=16):
        pieces = ByteLevelBPETokenizer()
        specials = ["<s>", "</s>", "<|start|>", "<|end|>"]
        pieces.train_from_iterator([WORDS] * 9, vocab_size=330, special_tokens=specials, show_progress=False)
        if kind == "llama":
            pieces.post_processor = TemplateProcessing(single="<s> $A", special_tokens=[("<s>", 0)])
        tokenizer = transformers.PreTrainedTokenizerFast(
            tokenizer_object=pieces._tokenizer,
            bos_token="<s>",
            eos_token="</s>",
            chat_template=CHAT_TEMPLATE if kind == "llama" else None,
        )
        sizes = {"hidden_size": width, "num_hidden_layers": 2, "num_attention_heads": 2}
        sizes |= {"intermediate_size": 2 * width} if kind == "llama" else {}
        config = transformers.AutoConfig.for_model(
            kind,
            vocab_size=len(tokenizer),
            max_position_embeddings=128,
            bos_token_id=0,
            eos_token_id=1,
            **sizes,
        )
        torch.manual_seed(0)
        folder = tmp_path_factory.mktemp(kind)
        transformers.AutoModelForCausalLM.from_config(config).save_pretrained(folder)
        tokenizer.save_pretrained(folder)
        return transformers.AutoModelForCausalLM.from_pretrained(folder), tokenizer

    return build


@pytest.fixture
def rows():
    sources = ["John hit the ball.", "Sam can't hit a big red dog, John can.", "the dog saw Sam", "Sam threw"]
    return [{"translation": {"en": source, "ja": source[::-1].lower()[:9]}} for source in sources]


@pytest.fixture
def trainer_of(tmp_path):
    def build(model, collator, dataset, **settings):
        defaults = {
            "max_steps": 2,
            "learning_rate": 1e-2,
            "per_device_train_batch_size": 2,
            "remove_unused_columns": False,
            "save_strategy": "no",
            "disable_tqdm": True,
            "use_cpu": True,
        }
        arguments = transformers.Seq2SeqTrainingArguments(tmp_path / "run", **defaults | settings)
        return transformers.Seq2SeqTrainer(model, arguments, collator, dataset, dataset)

    return build


@pytest.fixture(scope="session")
def t5_small(from_the_hub):
    return from_the_hub("google-t5/t5-small")


@pytest.fixture(scope="session")
def smollm2(from_the_hub):
    return from_the_hub("HuggingFaceTB/SmolLM2-135M-Instruct")
