"""Part-of-speech tags. All rules speak of the Penn Treebank's."""

_FROM_UNIVERSAL = {
    "ADJ": "JJ", "ADP": "IN", "ADV": "RB", "AUX": "VB", "CCONJ": "CC", "CONJ": "CC", "DET": "DT",
    "NOUN": "NN", "NUM": "CD", "PART": "RP", "PRON": "PRP", "PROPN": "NNP", "PUNCT": ".", "SCONJ": "IN",
    "SYM": "SYM", "VERB": "VB", "INTJ": "UH", "X": "FW",
}  # fmt: skip


def penn_tag(specific: str, universal: str) -> str:
    """The treebank's own tag, or the nearest Penn tag where there is only a universal one.

    >>> penn_tag("VBZ", "VERB"), penn_tag("_", "NOUN")
    ('VBZ', 'NN')
    """
    if specific in ("", "_"):
        specific = universal
    return _FROM_UNIVERSAL.get(specific, specific or "_")
