import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from preorder_nn import load


@pytest.mark.parametrize("name", ["precedence-tuned-v2", "en-ja-v2", "ja-en"])
def test_threads_may_share_a_reorderer(name):
    # Words that the parser has not seen are the ones whose strings it frees.
    pattern = (
        "彼は{0}番目の本をZorb{0}で読んだ。" if name == "ja-en" else "Zorb{0} gave the blick{0} to a monk."
    )
    lines = [pattern.format(number) for number in range(60)]
    reorderer, interval = load(name), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            texts = [result.text for result in pool.map(reorderer, lines)]
    finally:
        sys.setswitchinterval(interval)
    assert texts == [result.text for result in reorderer.reorder(lines)]
