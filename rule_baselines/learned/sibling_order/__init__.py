"""Our own learned teacher: which of two sibling phrases goes first."""
