"""Public corpora, and their download."""
