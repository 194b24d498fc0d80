"""What the decoder weighs."""

from preorder_nn.phrase_based.mert import Feature

# The language model's weight fixes the scale.
FEATURES = (
    Feature("language_model", 1, 1, 1),
    Feature("words", 3.5, -2, 8),
    Feature("characters", 0.3, -0.5, 1.5),
    Feature("phrases", 0.8, -4, 4),
    Feature("target_given_source", 0.8, 0, 3),
    Feature("source_given_target", 0.8, 0, 3),
    Feature("target_words_given_source", 0.7, -0.5, 2.5),
    Feature("source_words_given_target", 0.6, -0.5, 2.5),
    Feature("rarity", 0.5, -5, 3),
    # These mark the ways to translate a word without a phrase pair of its own.
    Feature("by_relative", -4, -10, 2),
    Feature("copied", -10, -25, 5),
    Feature("transliterated", -6, -25, 5),
    Feature("transliteration_score", 0.3, 0, 2),
    Feature("spelt_name", 4, -3, 10),
)
COLUMN = {feature.name: column for column, feature in enumerate(FEATURES)}
LANGUAGE_MODEL = COLUMN["language_model"]
