"""The teachers: reorderers that turn parse trees into permutations."""
