"""Raw Japanese as `ja-en` stored it with version 2 of the word splitter, and the record of a model.

Never regenerate the files in v2-words/.
"""

import json
import warnings
from pathlib import Path

import pytest
import torch
import transformers
from tokenizers import ByteLevelBPETokenizer

from preorder_nn import DataCollatorForPreordering, PreorderWarning, Reordering, Translator, load

pytestmark = pytest.mark.filterwarnings(
    "error::preorder_nn.PreorderWarning", "ignore:.*length limit", "ignore:the collator has not seen"
)

STORED = Path(__file__).with_name("v2-words")
ROWS = [json.loads(line) for line in (STORED / "lines.jsonl").read_text(encoding="utf-8").splitlines()]
SOURCES, TEXTS, ORDERS = ([row[name] for row in ROWS] for name in ("ja", "preordered", "order"))


@pytest.fixture(scope="module")
def tokenizer():
    """One token for each byte, so that the ids show every character."""
    pieces = ByteLevelBPETokenizer()
    pieces.train_from_iterator([], vocab_size=257, special_tokens=["</s>"], show_progress=False)
    return transformers.PreTrainedTokenizerFast(tokenizer_object=pieces._tokenizer, pad_token="</s>")


@pytest.fixture
def model():
    config = transformers.T5Config(vocab_size=257, d_model=4, d_kv=2, d_ff=4, num_layers=1, num_heads=1)
    config.preordering = json.loads((STORED / "record.json").read_text(encoding="utf-8"))
    model = transformers.T5ForConditionalGeneration(config)
    model.generate = lambda input_ids, **_: input_ids
    return model


@pytest.fixture(scope="module")
def student():
    return load("ja-en")


def test_todays_words_differ(student):
    changed = [
        result.words != row["words"] for result, row in zip(student.reorder(SOURCES), ROWS, strict=True)
    ]
    assert changed.count(False) == 1


def test_a_model_reads_the_same_text(model, tokenizer, student):
    for reorderer in (None, student):
        assert list(Translator(model, tokenizer=tokenizer, reorderer=reorderer).stream(SOURCES)) == TEXTS
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "two versions of the word splitter", PreorderWarning)
        assert list(Translator(model, tokenizer=tokenizer).stream(SOURCES, ORDERS)) == TEXTS


@pytest.mark.parametrize("columns", [("ja", "order", "preordered"), ("ja", "order")])
@pytest.mark.parametrize("mode", ["text", "positions"])
def test_stored_columns_give_the_same_batches(tokenizer, student, columns, mode):
    collator = DataCollatorForPreordering(tokenizer, source="ja", mode=mode, reorderer=student)
    for row in ROWS:
        batch = collator([{name: row[name] for name in columns}])
        ids = batch["input_ids"][0]
        if mode == "text":
            assert tokenizer.decode(ids) == row["preordered"]
        else:
            moved = tokenizer.decode(ids[torch.argsort(batch["preordered_positions"][0])])
            assert moved.replace(" ", "") == "".join(Reordering(row["words"], row["order"]).tokens)


def test_further_training_keeps_the_models_words(model, tokenizer, student):
    collator = DataCollatorForPreordering(tokenizer, model, source="ja", reorderer=student)
    ids = collator([{"ja": source} for source in SOURCES])["input_ids"]
    assert tokenizer.batch_decode(ids, skip_special_tokens=True) == TEXTS
    assert model.config.preordering == json.loads((STORED / "record.json").read_text(encoding="utf-8"))
