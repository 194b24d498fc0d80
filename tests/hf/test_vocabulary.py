import copy

import pytest
import torch

from preorder_nn import PreorderError, load_translation_model
from preorder_nn.hf.modeling.loading import load_tokenizer
from preorder_nn.hf.vocabulary import add_missing_characters, unknown_share

TARGETS = ["犬が走る。", "John 犬 が, the dğog ş", "a dog"]


def written(tokenizer, texts):
    return tokenizer.batch_decode(tokenizer(text_target=texts)["input_ids"], skip_special_tokens=True)


def test_the_share_of_unknown_tokens(tokenizer_of):
    tokenizer = tokenizer_of("t5")
    assert tokenizer.tokenize("犬が走る")[0] == "▁"  # and then one unknown token
    assert unknown_share(tokenizer, ["犬が走る", ""]) == 0.5
    assert unknown_share(tokenizer, ["a dog"]) == unknown_share(tokenizer, []) == 0
    assert unknown_share(tokenizer_of("bart"), TARGETS) == 0


@pytest.mark.parametrize("name", ["marian", "nllb", "mbart", "t5"])
def test_added_characters_are_written_after_saving_and_loading(model_of, tokenizer_of, tmp_path, name):
    model, tokenizer = model_of(name), copy.deepcopy(tokenizer_of(name))
    ids, plain = tokenizer.get_vocab(), tokenizer("John hit the ball")["input_ids"]
    old = model.get_input_embeddings().weight[: len(ids)].clone()
    assert add_missing_characters(model, tokenizer, iter(TARGETS)) == sorted("犬が走る。ğş")
    assert add_missing_characters(model, tokenizer, TARGETS) == []
    model.save_pretrained(tmp_path)
    tokenizer.save_pretrained(tmp_path)
    for own in (tokenizer, copy.deepcopy(tokenizer), load_tokenizer(tmp_path)):
        assert written(own, TARGETS) == TARGETS
        assert own.unk_token_id not in own(TARGETS[1])["input_ids"]
        assert ids.items() < own.get_vocab().items()
        assert own("John hit the ball")["input_ids"] == plain
    loaded = load_translation_model(tmp_path)
    assert torch.equal(loaded.get_input_embeddings().weight[: len(ids)], old)
    batch = tokenizer(TARGETS, text_target=TARGETS, padding=True, return_tensors="pt")
    assert loaded(**batch).loss == model(**batch).loss


def test_tokenizers_that_need_nothing_or_can_take_nothing(model_of, tokenizer_of, causal_of):
    assert add_missing_characters(*causal_of(), TARGETS) == []
    with pytest.raises(PreorderError, match="cannot add characters to this M2M100Tokenizer"):
        add_missing_characters(model_of("m2m100"), tokenizer_of("m2m100"), TARGETS)
