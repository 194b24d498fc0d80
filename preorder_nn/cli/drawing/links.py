"""The released path of `preorder_nn.core.drawing.links`."""

from preorder_nn.core.drawing.links import *  # noqa: F403
