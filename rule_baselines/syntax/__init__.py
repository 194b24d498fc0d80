"""Trees, their readers, the parser adapter and conversions between kinds of tree."""
