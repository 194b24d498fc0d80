"""Pretrained multilingual encoders, which the neural aligner and students share."""

DEFAULT_ENCODER = "sentence-transformers/LaBSE"
