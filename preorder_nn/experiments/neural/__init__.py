"""A neural system, trained through the collator."""
