"""What every kind of system builds on. Nothing here knows any kind."""
