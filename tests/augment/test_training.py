import numpy as np
import pytest
from datasets import Dataset
from tokenizers import Tokenizer, models, pre_tokenizers
from transformers import (
    DataCollatorForLanguageModeling,
    LlamaConfig,
    LlamaForCausalLM,
    PreTrainedTokenizerFast,
    Trainer,
    TrainingArguments,
)

from preorder_nn import Augment, PreorderError, learn_synthesizer, mix_synthetic
from preorder_nn.translators.schedule import DEFAULT_SCHEDULE, plan_mix, synthetic_steps


def pairs(*sources):
    return Dataset.from_list([{"translation": {"en": text, "ja": "x"}} for text in sources])


def arguments(tmp_path, **changes):
    settings = {"max_steps": 10, "per_device_train_batch_size": 2, "train_sampling_strategy": "sequential"}
    return TrainingArguments(
        tmp_path, use_cpu=True, report_to="none", save_strategy="no", **settings | changes
    )


@pytest.mark.parametrize(
    "options", [{}, {"batched": True}, {"batched": True, "batch_size": 1, "num_proc": 2}]
)
def test_map_adds_a_column(options):
    augment = Augment(learn_synthesizer(None, "identity", dictionary={"a": "x", "b": "y"}), "translation.en")
    assert list(pairs("a b", None, "", "B").map(augment, **options)["synthetic"]) == ["x y", None, "", "y"]


def test_the_cache_follows_the_dictionary():
    fingerprints = [
        pairs("a")
        .map(Augment(learn_synthesizer(None, "en-sov", dictionary={"a": word}), "translation.en"))
        ._fingerprint
        for word in "xxy"
    ]
    assert fingerprints[0] == fingerprints[1] != fingerprints[2]


def test_the_default_schedule():
    is_synthetic = synthetic_steps(1000, DEFAULT_SCHEDULE)
    assert [part.sum() for part in np.split(is_synthetic, [400, 800])] == [320, 120, 0]
    plan = plan_mix([1] * 7, [1] * 50, is_synthetic, 4, seed=1)
    assert ((plan >= 7) == is_synthetic[:, None]).all() and set(plan.ravel()) == set(range(57))


def test_a_language_token_stays_before_the_tag(tmp_path):
    mixed = mix_synthetic(
        pairs("real"), pairs(">>jpn<< made", " "), arguments(tmp_path), source="translation.en"
    )
    assert {row["en"] for row in mixed["translation"]} == {"real", ">>jpn<< <synthetic> made"}


def test_trainer_sees_the_schedule_with_a_decoder_only_model(tmp_path):
    vocabulary = {word: index for index, word in enumerate(["<pad>", "<synthetic>", "real", "made", "x"])}
    words = Tokenizer(models.WordLevel(vocabulary, "<pad>"))
    words.pre_tokenizer = pre_tokenizers.WhitespaceSplit()
    tokenizer = PreTrainedTokenizerFast(tokenizer_object=words, pad_token="<pad>")
    sizes = {"hidden_size": 8, "intermediate_size": 8, "num_hidden_layers": 1, "num_attention_heads": 2}
    model, firsts = LlamaForCausalLM(LlamaConfig(vocab_size=5, **sizes)), []
    model.model.embed_tokens.register_forward_pre_hook(lambda _, args: firsts.append(args[0][:, 0].tolist()))
    settings = arguments(tmp_path, max_steps=6, gradient_accumulation_steps=2)
    mixed = mix_synthetic(
        pairs(*["real"] * 3),
        pairs(*["made"] * 5),
        settings,
        source="translation.en",
        schedule=[(2 / 3, 0.5), (1 / 3, 0)],
        tokenize=lambda batch: tokenizer([f"{row['en']} {row['ja']}" for row in batch["translation"]]),
    )
    Trainer(model, settings, DataCollatorForLanguageModeling(tokenizer, mlm=False), mixed).train()
    assert firsts == [[first] * 2 for first in (2, 1, 2, 1, 2, 2) for _ in range(2)]


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"train_sampling_strategy": "random"}, {}, "shuffle"),
        ({"max_steps": -1}, {}, "max_steps"),
        ({}, {"schedule": [(0.5, 1)]}, "add up to 1"),
        ({}, {"schedule": [(1, 80)]}, "from 0 to 1"),
        ({}, {"source": "translation"}, "must hold strings"),
    ],
)
def test_a_mix_that_would_go_wrong_is_refused(tmp_path, changes, options, message):
    with pytest.raises(PreorderError, match=message):
        mix_synthetic(
            pairs("a"), pairs("b"), arguments(tmp_path, **changes), **{"source": "translation.en"} | options
        )
