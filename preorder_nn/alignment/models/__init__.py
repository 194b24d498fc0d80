"""The models behind `Aligner`: each turns pairs of word lists into links."""
