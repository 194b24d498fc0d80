"""The `preorder-nn` command: one module per sub-command, heavy imports inside the functions."""
