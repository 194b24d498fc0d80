"""The mode `concat`: the model reads the source, a separator, and the reordered sentence."""

from preorder_nn.hf.modes.base import BaseMode


class Concat(BaseMode):
    name = "concat"
    copies = 2

    def texts(self, source: str, reordered: str) -> list[str]:
        return [source, reordered]
