"""One recipe for several target languages, and the table with a column for each."""
