"""Word alignments, and the metrics that score an order against them."""
