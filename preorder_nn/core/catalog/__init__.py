"""Find a reorderer: by its name, a path, a Hub id or the target language."""
