"""Teachers whose rules are learned from word alignments."""
