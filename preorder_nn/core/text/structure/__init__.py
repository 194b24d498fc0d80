"""What holds the words of a line together: sentences, paired marks, and the pieces that a reorderer sees."""
