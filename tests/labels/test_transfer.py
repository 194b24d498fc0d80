import re
import runpy
from itertools import product
from pathlib import Path

from transformers import BertConfig, BertModel, BertTokenizer, TrainingArguments, set_seed

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs/labels.md"
CITIES = {"oslo": ["B-LOC"], "new york": ["B-LOC", "I-LOC"], "rome": ["B-LOC"]}


def write_tagged(path, template):
    with path.open("w", encoding="utf-8") as file:
        for subject, verb, city in product(
            ["we", "you", "they", "we all"], ["visit", "leave", "like"], CITIES
        ):
            for slot in template.replace("WHO", subject).split():
                words, tags = (
                    (city.split(), CITIES[city]) if slot == "CITY" else ([slot.replace("VERB", verb)], "O")
                )
                file.writelines(f"{word}\t{tag}\n" for word, tag in zip(words, tags, strict=True))
            file.write("\n")
    return str(path)


def test_the_example_learns_a_toy_task(tmp_path, monkeypatch, capsys):
    set_seed(0)
    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "we", "visit", "leave", "like", "os", "##lo"]
    pieces += ["new", "york", "rome", "you", "they", "all"]
    BertTokenizer({piece: number for number, piece in enumerate(pieces)}).save_pretrained(tmp_path)
    sizes = {"hidden_size": 32, "num_hidden_layers": 1, "num_attention_heads": 2, "intermediate_size": 32}
    BertModel(BertConfig(vocab_size=len(pieces), **sizes)).save_pretrained(tmp_path)
    example = runpy.run_path(str(ROOT / "examples/train_token_classifier.py"))
    train, test = (
        write_tagged(tmp_path / "en", "WHO VERB CITY"),
        write_tagged(tmp_path / "ja", "WHO CITY VERB"),
    )
    settings = {"learning_rate": 1e-2, "max_steps": 50, "save_strategy": "no", "use_cpu": True}
    options = example["Options"](train, [test], model=str(tmp_path))
    trainer, scores = example["run"](options, TrainingArguments(tmp_path / "run", **settings), "en-sov-v2")
    assert scores[0] > 95
    assert {row["tags"][-1] == "O" for row in trainer.train_dataset} == {True, False}

    flags = {"train": train, "test": test, "model": tmp_path, "output_dir": tmp_path / "out", "max_steps": 1}
    monkeypatch.setattr(
        "sys.argv", ["example", "--use_cpu", *(f"--{key}={one}" for key, one in flags.items())]
    )
    example["main"]()
    assert f"{test}: span F1 " in capsys.readouterr().out
    assert (tmp_path / "out/model.safetensors").exists()


def test_the_examples_in_the_docs():
    examples, names = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL), {}
    assert len(examples) == 2
    for example in examples:
        exec(example, names)


def test_the_table_pairs_each_run_with_the_source_order_of_its_seed():
    benchmark = runpy.run_path(str(ROOT / "benchmarks/transfer.py"))
    plan = list(benchmark["plan"]())
    chosen = [*plan[:3], next(one for one in plan[1:] if one["system"] == "identity")]
    runs = [
        {"settings": settings, "f1": {"en": 80, "ja": japanese, "tr": 60, "kk": 30}}
        for settings, japanese in zip(chosen, [30, 45, 27, 0], strict=True)
    ]
    assert [row.split(" | ", 1)[1] for row in list(benchmark["table"](runs))[2:]] == [
        "identity | 2 | 80.0 | 15.0 | 60.0 | 30.0 | 35.0 |  |",
        "en-sov-v2 | 1 | 80.0 | 45.0 | 60.0 | 30.0 | 45.0 | +5.0 |",
        "shuffled outside spans | 1 | 80.0 | 27.0 | 60.0 | 30.0 | 39.0 | -1.0 |",
    ]
