"""What `augment` and `compare` stand on: a corpus that is split, aligned and pre-ordered, and its scores."""
