"""All that the package knows about languages. No other module tests for a language's code."""

from preorder_nn.core.languages.table import ENGLISH, GENERIC, NONE, Language, language

__all__ = ["ENGLISH", "GENERIC", "NONE", "Language", "language"]
