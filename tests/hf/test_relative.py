"""Relative pre-ordered positions: `equip(model, relative=True)`."""

import copy

import pytest
import torch
import transformers
from peft import LoraConfig, get_peft_model

from preorder_nn import DataCollatorForPreordering, PreorderError, equip, load_translation_model, translate
from preorder_nn.hf.equipment.relative import MAX_DISTANCE

pytestmark = pytest.mark.filterwarnings("ignore:.*length limit", "ignore:.*pin_memory")

COLUMNS = {"source": "translation.en", "target": "translation.ja", "reorderer": "en-ja", "mode": "positions"}


@pytest.fixture(params=["marian", "m2m100", "nllb", "bart", "mbart"])
def family(request):
    return request.param


def tables_of(model):
    signal = model.get_encoder().preordered_signal
    return [*signal.relative_keys, *signal.relative_values]


def randomized(model):
    for table in tables_of(model):
        torch.nn.init.normal_(table)
    return model


def test_attention_has_shaws_terms_in_both_orders(family, model_of):
    model = randomized(equip(model_of(family, init_std=0.5), relative=True))
    signal, attention = model.get_encoder().preordered_signal, model.get_encoder().layers[0].self_attn
    torch.nn.init.normal_(attention.out_proj.bias)
    seen = {}
    attention.q_proj.register_forward_pre_hook(lambda _, args: seen.update(states=args[0][0]))
    attention.register_forward_hook(lambda _, args, output: seen.update(output=output[0][0]))
    positions = torch.randperm(7)
    model.get_encoder()(input_ids=torch.arange(4, 11)[None], preordered_positions=positions[None])

    def terms(tables, i, j):
        distances = j - i, int(positions[j] - positions[i])
        first, second = (max(-MAX_DISTANCE, min(MAX_DISTANCE, one)) for one in distances)
        return tables[0][MAX_DISTANCE + first] + tables[0][3 * MAX_DISTANCE + 1 + second]

    states, layers = seen["states"], (attention.q_proj, attention.k_proj, attention.v_proj)
    q, k, v = (layer(states).view(7, attention.num_heads, -1) for layer in layers)
    for i in range(7):
        scores = [(q[i] * (k[j] + terms(signal.relative_keys, i, j))).sum(-1) for j in range(7)]
        weights = (torch.stack(scores) * attention.head_dim**-0.5).softmax(0)
        mixed = sum(weights[j, :, None] * (v[j] + terms(signal.relative_values, i, j)) for j in range(7))
        assert torch.allclose(attention.out_proj(mixed.flatten()), seen["output"][i], atol=1e-4)


def test_no_output_changes_before_training_and_padding_never_counts(family, model_of, tokenizer_of, rows):
    plain, model = model_of(family), equip(model_of(family), relative=True)
    collator = DataCollatorForPreordering(tokenizer_of(family), model, **COLUMNS)
    batch = collator(rows)
    without = {name: value for name, value in batch.items() if name != "preordered_positions"}
    torch.testing.assert_close(model(**batch).logits, plain(**without).logits)
    shortest = int(batch["attention_mask"].sum(1).argmin())
    alone = randomized(model)(**collator([rows[shortest]])).logits[0]
    torch.testing.assert_close(model(**batch).logits[shortest, : len(alone)], alone)


@pytest.mark.parametrize("with_lora", [False, True])
def test_train_save_load_and_translate(family, with_lora, model_of, tokenizer_of, trainer_of, rows, tmp_path):
    model_of(family).save_pretrained(tmp_path / "base")
    model = equip(transformers.AutoModelForSeq2SeqLM.from_pretrained(tmp_path / "base"), relative=True)
    if family == "marian":  # transformers would train its loaded sinusoids, and then not save them
        for side in (model.get_encoder(), model.get_decoder()):
            side.embed_positions.requires_grad_(False)
    if with_lora:
        settings = LoraConfig(task_type="SEQ_2_SEQ_LM", target_modules=["q_proj", "out_proj"])
        model = get_peft_model(model, settings)
    tokenizer, folder = tokenizer_of(family), tmp_path / "trained"
    collator = DataCollatorForPreordering(tokenizer, model, truncation=True, **COLUMNS)
    trainer = trainer_of(model, collator, rows, learning_rate=0.1)
    trainer.train()
    trainer.save_model(folder)
    assert all(table.any() for table in tables_of(model))

    batch, sources = collator(rows), [row["translation"]["en"] for row in rows]
    logits = model.eval()(**batch).logits
    torch.testing.assert_close(load_translation_model(folder)(**batch).logits, logits)
    options = {"max_new_tokens": 4, "num_beams": 2}
    assert translate(folder, sources, **options) == translate(model, sources, tokenizer=tokenizer, **options)
    if with_lora:
        model.merge_and_unload().save_pretrained(tmp_path / "merged")
        merged = load_translation_model(tmp_path / "merged")
        torch.testing.assert_close(merged(**batch).logits, logits, atol=1e-4, rtol=1e-4)


@pytest.mark.parametrize("reentrant", [False, True])
def test_a_copy_with_checkpointing_has_the_same_gradients(model_of, tokenizer_of, rows, reentrant):
    model = randomized(equip(model_of("marian"), relative=True)).train()
    batch = DataCollatorForPreordering(tokenizer_of("marian"), model, **COLUMNS)(rows)
    checkpointed = copy.deepcopy(model)
    checkpointed.gradient_checkpointing_enable({"use_reentrant": reentrant})
    for one in (model, checkpointed):
        torch.manual_seed(0)
        one(**batch).loss.backward()
    torch.testing.assert_close(*([table.grad for table in tables_of(one)] for one in (model, checkpointed)))


def test_mixed_and_half_precision(model_of, tokenizer_of, rows):
    mixed, half = (equip(one, relative=True) for one in (model_of("bart"), model_of("bart").bfloat16()))
    batch = DataCollatorForPreordering(tokenizer_of("bart"), mixed, **COLUMNS)(rows)
    with torch.autocast("cpu", torch.bfloat16):
        loss = mixed(**batch).loss
    (loss + half(**batch).loss).backward()
    assert all(
        table.grad.any() and table.grad.isfinite().all() for table in tables_of(mixed) + tables_of(half)
    )


def test_the_option_is_never_ignored(model_of, tmp_path):
    with pytest.raises(PreorderError, match="not for T5"):
        equip(model_of("t5"), relative=True)
    with pytest.raises(PreorderError, match="with relative=False"):
        equip(equip(model_of("marian")), relative=True)
    model = equip(model_of("marian"), relative=True)
    model.save_pretrained(tmp_path)
    with pytest.raises(PreorderError, match="must be 'eager'"):
        load_translation_model(tmp_path, attn_implementation="sdpa")
    model.set_attn_implementation("sdpa")
    with pytest.raises(PreorderError, match="must be 'eager'"):
        model.get_encoder()(input_ids=torch.tensor([[4, 5]]), preordered_positions=torch.tensor([[1, 0]]))
