import gc

import pytest
import typer

from preorder_nn.cli.commands.reorder import reorder


@pytest.fixture
def run_reorder(tmp_path):
    """Run `reorder` on a text in this process, and return what it wrote."""
    app, thresholds = typer.Typer(), gc.get_threshold()
    app.command()(reorder)

    def run(text, *arguments):
        source, output = tmp_path / "input", tmp_path / "output"
        source.write_text(text, encoding="utf-8")
        app(list(map(str, [source, "-o", output, "--workers", 1, *arguments])), standalone_mode=False)
        return output.read_text(encoding="utf-8")

    yield run
    gc.set_threshold(*thresholds)
