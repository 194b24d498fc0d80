"""Numbered words, hashed sequences of them, and the language model that the statistical decoders share."""
