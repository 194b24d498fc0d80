import pytest

from preorder_nn import PreorderError
from preorder_nn.alignment.teacher_recipe import TeacherRecipe


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (b"a b\nc d\ne f\n", "links, line 3: the file ends after 2 lines"),
        (b"a b\ncaf\xe9 d\n", "source, line 2: not valid utf-8; .*such as encoding: cp1252"),
    ],
)
def test_a_fault_past_the_limit_stops_learning(tmp_path, source, message):
    (tmp_path / "source").write_bytes(source)
    (tmp_path / "links").write_text("0-1 1-0\n" * 2)
    corpus = {"source": tmp_path / "source", "align": tmp_path / "links", "limit": 1}
    recipe = TeacherRecipe(
        teacher="child-order", corpus=corpus, output=tmp_path / "rules", cache_dir=tmp_path
    )
    with pytest.raises(PreorderError, match=message):
        recipe.run(workers=1)
    assert not (tmp_path / "rules").exists()
