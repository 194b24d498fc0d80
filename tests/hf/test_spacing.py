"""The choice between Penn tokens and natural spacing, from the stored columns to `translate`."""

import json

import pytest

from preorder_nn import (
    BaseReorderer,
    DataCollatorForPreordering,
    Preorder,
    PreorderError,
    Proposal,
    Translator,
)

SOURCE = "John can't hit the ball, Sam."
TEXTS = {"tokens": "John the ball ca n't hit , Sam .", "natural": "John the ball can't hit, Sam."}


class ObjectFirst(BaseReorderer):
    name = "object-first"
    has_markers = True

    def propose(self, sentences):
        return [Proposal([0, 4, 5, 1, 2, 3, 6, 7, 8], markers=[(0, "sbj")]) for _ in sentences]


@pytest.fixture
def reads(tokenizer_of):
    """BART's tokenizer gives back every space."""

    def decode(row, **options):
        collator = DataCollatorForPreordering(tokenizer_of("bart"), source="en", **options)
        return tokenizer_of("bart").decode(collator([row])["input_ids"][0][1:-1])

    return decode


def stored(reorderer, spacing):
    return {"en": SOURCE, **Preorder(reorderer, "en", spacing=spacing)({"en": SOURCE})}


@pytest.mark.parametrize("spacing", TEXTS)
@pytest.mark.parametrize("mode", ["text", "concat"])
def test_the_collator_decides_however_the_columns_were_stored(reads, mode, spacing):
    expected = TEXTS[spacing] if mode == "text" else f"{SOURCE}</s>{TEXTS[spacing]}"
    options, rows = {"mode": mode, "spacing": spacing}, [stored(ObjectFirst(), one) for one in TEXTS]
    assert reads({"en": SOURCE}, reorderer=ObjectFirst(), **options) == expected
    for row in [*rows, {"en": SOURCE, "order": rows[0]["order"]}]:
        assert reads(row, **options) == reads(row, reorderer=ObjectFirst(), **options) == expected


def test_markers_are_read_as_they_were_stored(reads):
    reorderer = ObjectFirst(markers=True)
    row, expected = stored(reorderer, "natural"), "John sbj the ball can't hit, Sam."
    assert reads(row, spacing="natural", markers=True) == expected
    assert reads(row, spacing="natural", reorderer=reorderer) == expected
    with pytest.raises(PreorderError, match="with the collator's spacing"):
        reads(row, reorderer=reorderer)


@pytest.mark.filterwarnings("ignore:.*has not seen the model")
def test_positions_read_the_source_as_it_is(reads):
    assert reads(stored(ObjectFirst(), "natural"), mode="positions", spacing="natural") == SOURCE
    with pytest.raises(PreorderError, match="'tokens' or 'natural'"):
        reads({"en": SOURCE}, spacing="raw")


@pytest.mark.parametrize("spacing", TEXTS)
@pytest.mark.parametrize("decoder_only", [False, True])
def test_a_saved_model_translates_in_its_spacing(
    model_of, tokenizer_of, causal_of, tmp_path, decoder_only, spacing
):
    model, tokenizer = causal_of() if decoder_only else (model_of("bart"), tokenizer_of("bart"))
    options = {"source": "en", "mode": "text", "reorderer": ObjectFirst()}
    batch = DataCollatorForPreordering(tokenizer, model, spacing=spacing, **options)([{"en": SOURCE}])
    assert TEXTS[spacing] in tokenizer.decode(batch["input_ids"][0])
    model.save_pretrained(tmp_path)
    tokenizer.save_pretrained(tmp_path)
    record = json.loads((tmp_path / "config.json").read_text())["preordering"]
    assert (record["format_version"], record.get("spacing")) == {
        "tokens": (2, None),
        "natural": (3, "natural"),
    }[spacing]

    seen = []
    for reorderer, orders in [(ObjectFirst(), None), (None, [ObjectFirst()(SOURCE).order])]:
        translator = Translator(tmp_path, reorderer=reorderer)
        translator.model.generate = lambda input_ids, **_: seen.append(input_ids.tolist()) or input_ids
        list(translator.stream([SOURCE], orders))
    assert seen == [batch["input_ids"].tolist()] * 2
    with pytest.raises(PreorderError, match="records the spacing"):
        DataCollatorForPreordering(tokenizer, model, spacing=next(iter(TEXTS.keys() - {spacing})), **options)
