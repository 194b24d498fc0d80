"""The released path of `preorder_nn.core.drawing.canvas`."""

from preorder_nn.core.drawing.canvas import *  # noqa: F403
