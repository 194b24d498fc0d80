"""Results as Markdown, plots and one HTML page."""
