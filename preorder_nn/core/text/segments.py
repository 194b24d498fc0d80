"""Cut a raw line into the sentences that a translator is given."""

from itertools import pairwise

from preorder_nn.core.text.line import find_spans
from preorder_nn.core.text.structure.paired_marks import find_pairs
from preorder_nn.core.text.structure.sentences import sentence_starts
from preorder_nn.core.text.words import WordSplitter


def sentences_of(text: str, splitter: WordSplitter) -> list[str]:
    """Each sentence as it is written. No cut parts a pair of brackets, quotation marks or tags.

    >>> sentences_of('Dr. Li came. He said "Go. Now." to us.', WordSplitter())
    ['Dr. Li came.', 'He said "Go. Now." to us.']
    """
    line = splitter(text)
    pairs = find_pairs(line)
    starts = sentence_starts(line, pairs)
    if not starts:
        return [text] if line.words else []
    whole = [*line.frozen, *((pair.opener[0], pair.closer[1]) for pair in pairs)]
    inside = {index for start, end in whole for index in range(start + 1, end)}
    spans = find_spans(text, line.words)
    cuts = [0, *(spans[start][0] for start in starts if start not in inside), len(text)]
    return [text[start:end].strip() for start, end in pairwise(cuts)]
