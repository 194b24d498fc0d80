"""The student: a pointer network that reorders from surface text alone."""
