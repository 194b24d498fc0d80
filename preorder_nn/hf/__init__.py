"""Glue for `datasets`, data collators, `Trainer` and `generate`."""
