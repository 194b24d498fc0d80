"""Write the report in all its forms."""

from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from preorder_nn.core.io.output import write_lines
from preorder_nn.experiments.report.answer import answer
from preorder_nn.experiments.report.latex import latex_report
from preorder_nn.experiments.report.markdown import markdown_report
from preorder_nn.experiments.report.plots import PLOT_FILES, Plot, plots
from preorder_nn.experiments.report.samples import Sample
from preorder_nn.experiments.report.tables import SIGNATURES, tables
from preorder_nn.experiments.results import Results

REPORT_FILES = ["results.json", "results.md", "results.tex", "report.html", *PLOT_FILES]


def html_report(results: Results, drawn: Sequence[Plot], samples: Sequence[Sample]) -> str:
    """One page that loads nothing and runs nothing."""
    templates = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    images = [(plot.caption, b64encode(plot.svg.encode()).decode()) for plot in drawn]
    page = templates.get_template("report.html")
    shown = [answer(results), *tables(results)]
    return page.render(results=results, tables=shown, images=images, samples=samples)


def write_report(results: Results, samples: Sequence[Sample], folder: Path) -> None:
    drawn = plots(results)
    (folder / "plots").mkdir(parents=True, exist_ok=True)
    results.save(folder / "results.json")
    shown = [answer(results), *tables(results)]
    write_lines(folder / "results.md", [markdown_report(results.name, shown)])
    for_a_paper = [table for table in shown if table.title != SIGNATURES]
    write_lines(folder / "results.tex", [latex_report(results.name, for_a_paper)])
    for plot in drawn:
        write_lines(folder / "plots" / f"{plot.name}.svg", [plot.svg.rstrip()])
    write_lines(folder / "report.html", [html_report(results, drawn, samples)])
