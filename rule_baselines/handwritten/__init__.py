"""Teachers whose rules are written down, one module each."""
