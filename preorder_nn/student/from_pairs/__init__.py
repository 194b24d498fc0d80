"""Make a student from parallel text alone: hold pairs out, write a recipe for the rest, and run it."""
