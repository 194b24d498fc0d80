"""SVG pictures of words and their links, for `explain`, reports and the manual."""
