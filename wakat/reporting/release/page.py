"""The report as one HTML page that needs nothing else."""

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from linkage.messages import _
from wakat.reporting.release.downloads import csv_address, csv_name, data_address
from wakat.reporting.release.sections import Report
from wakat.terminal import numeric_columns, plain


def render(report: Report) -> str:
    words = report.words
    environment = Environment(
        loader=PackageLoader("wakat.reporting.release", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else plain(words.show(value)),
    )
    return environment.get_template("report.jinja").render(
        words=words,
        opening=report.opening,
        sections=report.sections,
        numeric_columns=numeric_columns,
        csv_name=lambda grid: csv_name(grid, words),
        csv_address=lambda grid: csv_address(grid, words),
        svg_address=lambda picture: data_address("image/svg+xml", picture.draw().encode()),
        save=_("Save as CSV"),
    )
