"""The released path of `quiet_transformers`."""

from preorder_nn.alignment.pretrained.quiet import quiet_transformers

__all__ = ["quiet_transformers"]
