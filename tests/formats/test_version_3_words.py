"""Words, orders and a model's record as version 3 of the word splitter stored them.

Never regenerate the files in v3-words/.
"""

import json
from pathlib import Path

import pytest
import transformers
from tokenizers import ByteLevelBPETokenizer

from preorder_nn import BaseReorderer, DataCollatorForPreordering, Proposal, Translator, load

pytestmark = pytest.mark.filterwarnings("ignore:.*length limit", "ignore:the collator has not seen")

STORED = Path(__file__).with_name("v3-words")
ROWS, OTHER_LANGUAGES = (
    [json.loads(line) for line in (STORED / name).read_text(encoding="utf-8").splitlines()]
    for name in ("lines.jsonl", "languages.jsonl")
)
SOURCES = [row["en"] for row in ROWS]


class Reverse(BaseReorderer):
    name = "reverse"

    def propose(self, sentences):
        return [Proposal(range(len(words))[::-1]) for words in sentences]


@pytest.fixture(scope="module")
def tokenizer():
    """One token for each byte, so that the ids show every character."""
    pieces = ByteLevelBPETokenizer()
    pieces.train_from_iterator([], vocab_size=257, special_tokens=["</s>"], show_progress=False)
    return transformers.PreTrainedTokenizerFast(tokenizer_object=pieces._tokenizer, pad_token="</s>")


def test_version_3_gives_what_it_gave_and_todays_differs():
    old, new = load("en-sov-v2", splitter_version=3).reorder(SOURCES), load("en-sov-v2").reorder(SOURCES)
    for row, result, todays in zip(ROWS, old, new, strict=True):
        assert (result.words, result.order) == (row["words"], row["order"])
        assert (result.text, result.natural_text) == (row["preordered"], row["natural"])
        assert (todays.words, todays.natural_text) != (row["words"], row["natural"])


@pytest.mark.parametrize("row", OTHER_LANGUAGES, ids=lambda row: row["language"])
def test_other_languages_keep_their_words(row):
    result = Reverse(source_language=row["language"], splitter_version=3)(row["line"])
    assert (result.words, result.order, result.text) == (row["words"], row["order"], row["text"])
    assert Reverse(source_language=row["language"])(row["line"]).words != row["words"]


def test_a_model_reads_the_same_text(tokenizer):
    config = transformers.T5Config(vocab_size=257, d_model=4, d_kv=2, d_ff=4, num_layers=1, num_heads=1)
    config.preordering = json.loads((STORED / "record.json").read_text(encoding="utf-8"))
    model = transformers.T5ForConditionalGeneration(config)
    model.generate = lambda input_ids, **_: input_ids
    translator, expected = Translator(model, tokenizer=tokenizer), [row["natural"] for row in ROWS]
    assert list(translator.stream(SOURCES)) == expected
    assert list(translator.stream(SOURCES, [row["order"] for row in ROWS])) == expected


@pytest.mark.parametrize("columns", [("en", "order", "preordered"), ("en", "order")])
def test_stored_columns_give_the_same_batches(tokenizer, columns):
    collator = DataCollatorForPreordering(
        tokenizer, source="en", mode="text", spacing="tokens", reorderer=load("en-sov-v2")
    )
    for row in ROWS:
        ids = collator([{name: row[name] for name in columns}])["input_ids"][0]
        assert tokenizer.decode(ids) == row["preordered"]
