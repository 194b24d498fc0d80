"""`train-translator`: try the orders and kinds that suit some pairs, and keep the best translator."""
