"""Synthetic training pairs from source text alone, and their mix with real pairs."""
