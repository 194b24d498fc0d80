"""The ways in which a translation model is given the order: one file for each, and their registry.

Importing a mode does not import torch, so that a recipe can be checked without it.
"""
