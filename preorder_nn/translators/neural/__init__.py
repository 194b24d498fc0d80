"""Neural translators: a new or a pretrained Hugging Face model, trained in any mode."""
