"""The rules behind the word splitter, for prose, code, markup and each kind of script."""
