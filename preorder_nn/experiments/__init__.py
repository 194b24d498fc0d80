"""`preorder-nn compare`: train translation systems with and without pre-ordering, and report."""
