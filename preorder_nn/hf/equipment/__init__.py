"""The weights that a mode adds to a translation model, and how they are trained and searched with."""
