"""Words, reorderings, the reorderer protocol and file reading. Imports no other part, and no torch."""
