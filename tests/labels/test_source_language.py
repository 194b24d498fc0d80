import pytest

from preorder_nn import PreorderError, load


def test_identity_splits_any_language(run_reorder):
    assert load("identity", source_language="th")("ฉันกินข้าว").words == ["ฉัน", "กิน", "ข้าว"]
    arguments = ("-m", "identity", "--source-language", "deu_Latn")
    assert run_reorder("Am 3. Oktober kam er.\n", *arguments) == "Am 3. Oktober kam er .\n"


@pytest.mark.parametrize(
    ("name", "own"), [("en-ja", "eng"), ("ja-en", "jpn_Jpan"), ("precedence", "en"), ("child-order-ja", "en")]
)
def test_a_reorderer_of_one_language_refuses_another(name, own):
    assert load(name, source_language=own).signature == load(name).signature
    with pytest.raises(PreorderError, match="was made for (English|Japanese) and would misread Thai"):
        load(name, source_language="th")


def test_the_language_is_in_the_signature_and_must_exist():
    assert "source:" not in load("identity").signature
    assert "source:tr" in load("identity", source_language="tur").signature
    with pytest.raises(PreorderError, match="unknown language 'Klingon!'"):
        load("identity", source_language="Klingon!")
