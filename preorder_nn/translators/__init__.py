"""Translators of every kind behind one interface: train into a folder, open a folder, translate raw lines."""
