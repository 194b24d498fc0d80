"""The mode `text`: the model reads the reordered sentence."""

from preorder_nn.hf.modes.base import BaseMode


class Text(BaseMode):
    name = "text"

    def texts(self, source: str, reordered: str) -> list[str]:
        return [reordered]
