"""The names by which an equipped model, its batches and its adapters know each other."""

POSITIONS = "preordered_positions"  # the input: each token's place after pre-ordering
SIGNAL = "preordered_signal"  # the encoder's module with all added weights
