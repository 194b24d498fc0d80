import re
from pathlib import Path

import pytest
from datasets import Dataset

PAGE = Path(__file__).parents[2] / "docs" / "huggingface.md"


@pytest.mark.filterwarnings("ignore:.*length limit", "ignore:.*pin_memory")
def test_the_pages_code_runs(model_of, tokenizer_of, rows, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model_of("marian").save_pretrained("checkpoint")
    tokenizer_of("marian").save_pretrained("checkpoint")
    names = {"checkpoint": "checkpoint", "pairs": Dataset.from_list(rows)}
    for block in re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL):
        exec(block, names)
    assert names["model"].get_encoder().preordered_signal.weight.any()
    assert names["stored"][0]["preordered"] == names["reorderer"]("John hit the ball.").text
    assert len(names["translations"]) == 1
