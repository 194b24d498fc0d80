"""A phrase-based system on Thot's decoder."""
