"""Phrase-based, hierarchical and tree-to-string systems, built by the programs of a Moses installation."""
