"""Pretrained multilingual encoders, which the neural aligner and students share."""
