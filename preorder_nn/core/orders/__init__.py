"""Permutations: checking them, finding the best bracketed one, and keeping spans whole."""
