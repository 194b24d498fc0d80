"""Labelled text: spans, tags and heads that follow their words into the new order."""
