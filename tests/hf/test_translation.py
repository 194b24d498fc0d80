import copy
import json
import shutil
from importlib.resources import files
from pathlib import Path

import pytest
import torch
from datasets import Dataset
from peft import LoraConfig, get_peft_model
from typer.testing import CliRunner

from preorder_nn import (
    DataCollatorForPreordering,
    PreorderError,
    PreorderWarning,
    Reordering,
    Translator,
    equip,
    load,
    load_translation_model,
    translate,
)
from preorder_nn.cli.main import app

pytestmark = pytest.mark.filterwarnings("ignore:.*length limit")

SENTENCE = "John can hit the ball."


@pytest.fixture
def save(model_of, tokenizer_of, tmp_path):
    def run(reorderer="identity", mode="text", **options):
        model, tokenizer = model_of("marian"), tokenizer_of("marian")
        # An untrained model now writes tokens of its source.
        model.generation_config.update(encoder_repetition_penalty=50.0, no_repeat_ngram_size=1, min_length=3)
        if mode == "positions":
            torch.nn.init.normal_(equip(model).get_encoder().preordered_signal.weight, std=3)
        DataCollatorForPreordering(tokenizer, model, source="en", reorderer=reorderer, mode=mode, **options)
        model.save_pretrained(tmp_path / "model")
        tokenizer.save_pretrained(tmp_path / "model")
        return tmp_path / "model"

    return run


def what_the_encoder_reads(folder, sentence, orders=None, **options):
    translator, seen = Translator(folder, max_new_tokens=2, **options), []
    translator.model.get_encoder().register_forward_pre_hook(
        lambda module, _, inputs: seen.append(inputs["input_ids"][0]), with_kwargs=True
    )
    list(translator.stream([sentence], orders))
    return translator.tokenizer.decode(seen[0], skip_special_tokens=True)


def test_the_recorded_reorderer_and_settings_are_applied(save, tmp_path):
    reorderer = load("precedence", pretokenized=True, cache_dir=tmp_path / "parses")
    folder = save(reorderer, "concat", prefix="translate: ", separator=",")
    read = what_the_encoder_reads(folder, "John hit the ball")
    assert read.replace(" ,", ",") == "translate: John hit the ball, John the ball hit"
    record = json.loads((folder / "config.json").read_text())["preordering"]
    assert record["reorderer"]["options"] == {"pretokenized": True}


def test_an_edited_rule_file_is_noticed(save, tmp_path):
    rules = tmp_path / "rules.yaml"
    shutil.copy(files("rule_baselines.handwritten") / "rules" / "precedence.yaml", rules)
    folder = save(load(rules))
    rules.unlink()
    assert translate(folder, [SENTENCE])
    [rules] = Path(folder).glob("reorderer/*.yaml")
    rules.write_text(rules.read_text().replace("[dobj, -1,", "[dobj, -3,"))
    with pytest.raises(PreorderError, match="was trained with"):
        translate(folder, [SENTENCE])
    with pytest.warns(PreorderWarning, match="was trained with"):
        assert what_the_encoder_reads(folder, "a dog", reorderer="identity") == "a dog"
    rules.unlink()
    with pytest.raises(PreorderError, match=r"cannot load the model's reorderer.*-m"):
        translate(folder, [SENTENCE])


def test_a_model_trained_on_stored_orders_needs_orders(save):
    folder = save(None)
    assert what_the_encoder_reads(folder, "a red dog", [[2, 0, 1]]) == "dog a red"
    for orders, message in [(None, "stored orders"), ([[0]], "orders end after 1"), ([[0], [0]], "line 2")]:
        with pytest.raises(PreorderError, match=message):
            translate(folder, ["a", "a dog"], orders=orders)


def test_stored_markers_are_not_forgotten(save):
    folder = save(None, markers=True)
    with pytest.raises(PreorderError, match="which orders do not hold"):
        translate(folder, ["a"], orders=[[0]])
    with pytest.warns(PreorderWarning, match="markers=True"):
        translate(folder, [], reorderer="identity")


@pytest.mark.parametrize(
    ("name", "source", "target"),
    [("m2m100", "de", "ko"), ("nllb", "deu_Latn", "kor_Hang"), ("mbart", "de_DE", "ko_KR")],
)
def test_languages_set_after_loading_are_kept(model_of, tokenizer_of, tmp_path, name, source, target):
    model, tokenizer = model_of(name), copy.deepcopy(tokenizer_of(name))
    tokenizer.src_lang, tokenizer.tgt_lang = source, target
    collator = DataCollatorForPreordering(tokenizer, model, source="s", target="s", reorderer="identity")
    model.save_pretrained(tmp_path)
    tokenizer.save_pretrained(tmp_path)
    translator, calls = Translator(tmp_path), []
    translator.model.generate = lambda input_ids, **options: calls.append((input_ids, options)) or input_ids
    list(translator.stream(["a"]))
    [(input_ids, options)], batch = calls, collator([{"s": "a"}])
    assert torch.equal(input_ids, batch["input_ids"])
    assert batch["labels"].max() == options.get("forced_bos_token_id", options.get("decoder_start_token_id"))


def test_lines_keep_their_places(save, reverse):
    translator = Translator(save(reverse()), reorderer=reverse(), batch_size=2)
    translator.model.generate = lambda input_ids, **_: input_ids
    sentences = ["Sam", "", "John hit the ball", None, " ", "a red dog", ["Sam", "saw"]] * 10
    expected = ["Sam", "", "ball the hit John", None, "", "dog red a", "saw Sam"] * 10
    assert list(translator.stream(sentences)) == expected


def test_nothing_is_cut_in_silence(save):
    folder, sentences = save(), ["a", "dog " * 80]
    with pytest.raises(PreorderError, match="line 2 is longer"):
        translate(folder, sentences)
    with pytest.warns(PreorderWarning, match="1 sources were too long"):
        translate(folder, sentences, truncate=True, max_new_tokens=2)
    with pytest.warns(PreorderWarning, match="1 translations reached the length limit"):
        translate(folder, ["a"], min_new_tokens=3, max_new_tokens=3)


def test_the_librarys_default_length_does_not_cut_translations(save):
    translator = Translator(save(), suppress_tokens=[0, 1], no_repeat_ngram_size=0, forced_eos_token_id=None)
    translator.model.generation_config.max_length = 20
    steps = []
    translator.model.register_forward_hook(lambda *_: steps.append(1))
    list(translator.stream(["a"]))
    assert len(steps) == 63


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"format_version": 4, "news": 1}, "upgrade preorder-nn"),
        ({"mode": "other"}, "preordering.mode"),
        ({"splitter_version": 99}, "version 99 of the word splitter.*upgrade"),
        ({"probability": None}, "does not record"),
    ],
)
def test_a_bad_record_is_refused(save, edit, message):
    path = save() / "config.json"
    config = json.loads(path.read_text())
    path.write_text(json.dumps(config | {"preordering": config["preordering"] | edit}))
    with pytest.raises(PreorderError, match=message):
        translate(path.parent, [SENTENCE])


def test_a_record_of_format_1_from_another_release_still_works(save):
    path = save() / "config.json"
    reorderer = {"name": "identity", "options": {}, "signature": "identity|tok:words|version:0.0.0"}
    record = {"format_version": 1, "mode": "text", "reorderer": reorderer, "prefix": "a ", "probability": 1.0}
    path.write_text(json.dumps(json.loads(path.read_text()) | {"preordering": record}))
    assert what_the_encoder_reads(path.parent, "dog") == "a dog"


def test_damaged_folders(save, tmp_path):
    folder = save()
    with pytest.raises(PreorderError, match="no such model folder"):
        translate(tmp_path / "absent", [])
    (folder / "source.spm").unlink()
    with pytest.raises(PreorderError, match="cannot load the tokenizer"):
        translate(folder, [])
    (folder / "model.safetensors").write_bytes(b"cut")
    with pytest.raises(PreorderError, match="cannot load the model"):
        translate(folder, [])


def test_a_second_collator_cannot_change_the_record_unasked(model_of, tokenizer_of, reverse):
    model = model_of("marian")

    def attach(**options):
        DataCollatorForPreordering(tokenizer_of("marian"), model, source="en", **options)
        return model.config.preordering

    first = attach(reorderer="identity")
    assert attach() == first
    for options in ({"reorderer": reverse()}, {"mode": "concat"}, {"prefix": "a "}):
        with pytest.raises(PreorderError, match="overwrite_record=True"):
            attach(**options)
    assert attach(mode="concat", overwrite_record=True)["mode"] == "concat"


def test_the_command(save, tmp_path):
    folder, sentences, orders = save(None, "positions"), ["a red dog", "", "Sam saw"], [[2, 0, 1], [], [1, 0]]
    (tmp_path / "orders").write_text("2 0 1\n\n1 0\n")
    options = ["--order", tmp_path / "orders", "--beams", 2, "--max-new-tokens", 4]
    (tmp_path / "in").write_bytes("\r\n".join(sentences).encode())
    output = run(folder, tmp_path / "in", *options)
    expected = translate(folder, sentences, orders=orders, num_beams=2, max_new_tokens=4)
    assert output.split("\n") == [*expected, ""]
    assert expected[0] != expected[2]
    with pytest.raises(PreorderError, match="-m names"):
        run(folder, "--option", "markers=true")


def run(*arguments):
    return CliRunner().invoke(app, ["translate", *map(str, arguments)], catch_exceptions=False).stdout


@pytest.fixture
def untouched(model_of, tokenizer_of, tmp_path):
    def save(name="marian", dtype=torch.float32):
        model_of(name).to(dtype).save_pretrained(tmp_path / name)
        tokenizer_of(name).save_pretrained(tmp_path / name)
        return tmp_path / name

    return save


def test_a_model_with_no_record_reads_what_it_is_told_to(untouched, reverse):
    folder, sentence = untouched(), "Sam can't hit."
    with pytest.warns(PreorderWarning, match="records no pre-ordering"):
        assert what_the_encoder_reads(folder, sentence, prefix="a: ") == "a: Sam can't hit."
    assert what_the_encoder_reads(folder, sentence, reorderer="identity") == "Sam ca n't hit ."
    assert what_the_encoder_reads(folder, sentence, [[0, 3, 1, 2, 4]], spacing="natural") == "Sam hit can't."
    for options, message in [
        ({"prompt": "{source}"}, "takes a prefix"),
        ({"spacing": "natural"}, "reorderer"),
    ]:
        with pytest.raises(PreorderError, match=message):
            translate(folder, [sentence], **options)


@pytest.mark.filterwarnings("ignore:.*records no pre-ordering")
def test_a_decoder_only_model_with_no_record_gets_a_prompt(causal_of):
    translator, seen = Translator(causal_of()[0].name_or_path, prompt="translate: {source}", chat=True), []
    translator.model.generate = lambda input_ids, **_: seen.append(input_ids[0]) or input_ids
    list(translator.stream(["a dog"]))
    assert (
        translator.tokenizer.decode(seen[0]) == "<|start|>user\ntranslate: a dog<|end|>\n<|start|>assistant\n"
    )


def test_a_multilingual_model_with_no_record_needs_its_languages(untouched):
    path = untouched("nllb") / "tokenizer_config.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"tgt_lang": None}))
    with pytest.raises(PreorderError, match="needs a source_code and a target_code"):
        Translator(path.parent)
    assert (
        Translator(path.parent, source_code="eng_Latn", target_code="kor_Hang").tokenizer.tgt_lang
        == "kor_Hang"
    )


def test_no_argument_contradicts_the_record_or_is_ignored(save):
    folder = save(prefix="a: ")
    assert what_the_encoder_reads(folder, "dog", prefix="a: ") == "a: dog"
    for options, message in [
        ({"prefix": "b: "}, "leave prefix out"),
        ({"spacing": "natural"}, "leave spacing out"),
        ({"target_code": "ja"}, "takes no source_code or target_code"),
        ({"dtype": "float23"}, "did you mean 'float32'"),
        ({"beams": 2}, "cannot generate.*beams"),
    ]:
        with pytest.raises(PreorderError, match=message):
            translate(folder, ["a"], **options)


def test_half_precision_is_used_only_on_request(untouched):
    folder = untouched(dtype=torch.bfloat16)
    assert Translator(folder).model.dtype == torch.float32
    with pytest.warns(PreorderWarning, match="can change with the other sentences of its batch"):
        half = Translator(folder, dtype="auto")
    assert (
        half.model.dtype
        == Translator(folder, dtype=torch.bfloat16, batch_size=1).model.dtype
        == torch.bfloat16
    )
    with pytest.raises(PreorderError, match="loaded already"):
        Translator(half.model, tokenizer=half.tokenizer, dtype="float32")


def test_the_command_reads_every_corpus_format(save, tmp_path):
    folder, sentences = save(), ["a red dog", "Sam saw"]
    expected = translate(folder, sentences, max_new_tokens=4)
    assert expected[0] != expected[1]
    data = Dataset.from_dict({"id": ["1", "2"], "en": sentences})
    data.to_csv(tmp_path / "in.tsv", sep="\t")
    data.to_json(tmp_path / "in.jsonl")
    data.to_parquet(tmp_path / "in.parquet")
    data.save_to_disk(tmp_path / "dataset")
    for name in ("in.tsv", "in.jsonl", "in.parquet", "dataset"):
        assert run(folder, tmp_path / name, "--column=en", "--max-new-tokens=4").splitlines() == expected


def test_the_command_names_the_file_of_a_long_line(save, tmp_path):
    folder, long = save(), "dog " * 80
    (tmp_path / "in.en").write_text(f"a\n\n{long}\n")
    (tmp_path / "in.tsv").write_text(f"en\tja\na\tb\n{long}\tb\n")
    with pytest.raises(PreorderError, match="in.en, line 3: the line is longer than the model's 64 tokens"):
        run(folder, tmp_path / "in.en")
    with pytest.raises(PreorderError, match="in.tsv: the source of row 2 is longer"):
        run(folder, tmp_path / "in.tsv", "--column=en")


def test_the_command_overwrites_none_of_its_inputs(untouched, tokenizer_of, tmp_path):
    base, adapter, data = untouched("t5"), tmp_path / "adapter", tmp_path / "data"
    model = get_peft_model(load_translation_model(base), LoraConfig(task_type="SEQ_2_SEQ_LM"))
    model.save_pretrained(adapter)
    tokenizer_of("t5").save_pretrained(adapter)
    Dataset.from_dict({"en": ["a"]}).save_to_disk(data)
    for file in (adapter / "adapter_model.safetensors", base / "model.safetensors", data / "state.json"):
        content = file.read_bytes()
        with pytest.raises(PreorderError, match="would overwrite"):
            run(adapter, data, "--column=en", "-o", file)
        assert file.read_bytes() == content


def test_an_order_may_bring_its_own_words(save):
    folder, order = save(None), Reordering(["a red", "dog"], [1, 0])
    assert what_the_encoder_reads(folder, "a red dog", [order]).startswith("dog a")
    with pytest.raises(PreorderError, match=r"line 1 does not fit its order.*not the words of 'a dog'"):
        translate(folder, ["a dog"], orders=[order])
