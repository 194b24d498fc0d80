import re
from pathlib import Path

import pytest
from datasets import Dataset

DOCS = Path(__file__).parents[2] / "docs"
PAGES = ["huggingface.md", "huggingface-data.md", "huggingface-models.md"]


@pytest.mark.filterwarnings("ignore:.*length limit", "ignore:.*pin_memory")
def test_the_pages_code_runs(model_of, tokenizer_of, causal_of, rows, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model_of("marian").save_pretrained("checkpoint")
    tokenizer_of("marian").save_pretrained("checkpoint")
    names = {"checkpoint": "checkpoint", "pairs": Dataset.from_list(rows)}
    names["causal_checkpoint"] = causal_of()[0].name_or_path
    text = "".join((DOCS / page).read_text(encoding="utf-8") for page in PAGES)
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(block, names)
    assert names["model"].get_encoder().preordered_signal.weight.any()
    assert names["stored"][0]["preordered"] == names["reorderer"]("John hit the ball.").text
    assert len(names["translations"]) == 1


@pytest.mark.parametrize("script", ["train_seq2seq.py", "train_causal_lora.py"])
def test_the_page_shows_the_commands_that_the_examples_are_tested_with(script):
    def command(path):
        text = path.read_text(encoding="utf-8")
        return re.search(rf"python examples/{script}.*\n.*", text)[0].replace("\\", "").split()

    assert command(DOCS / PAGES[0]) == command(DOCS.parent / "examples" / script)
