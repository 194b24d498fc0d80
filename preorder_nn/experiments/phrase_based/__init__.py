"""The statistical systems in a comparison. Their engines are in `preorder_nn.phrase_based`."""
