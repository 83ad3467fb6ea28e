"""A document as one HTML page that needs nothing else, or as a workbook."""

from collections.abc import Callable
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from linkage.messages import _, fact_of
from wakat.files.writer import replacing
from wakat.reporting.documents.document import Document
from wakat.reporting.documents.downloads import csv_address, csv_name, data_address
from wakat.reporting.documents.workbook import write_workbook
from wakat.terminal import numeric_columns, plain


def svg_address(draw: Callable[[], str]) -> str:
    return data_address("image/svg+xml", draw().encode())


def render(report: Document) -> str:
    words = report.words
    environment = Environment(
        loader=PackageLoader("wakat.reporting.documents", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: (
            value
            if isinstance(value, Markup)
            else plain(words.show(fact_of(value) if isinstance(value, str) else value))
        ),
    )
    return environment.get_template("report.jinja").render(
        words=words,
        headline=report.headline,
        around_figure=words.show(report.headline.sentence("\0")).partition("\0")[::2],
        sections=report.sections,
        is_release=report.is_release,
        numeric_columns=numeric_columns,
        csv_name=lambda grid: csv_name(grid, words),
        csv_address=lambda grid: csv_address(grid, words),
        svg_address=lambda picture: svg_address(picture.draw),
        save=_("Save as CSV"),
    )


def write_document(document: Document, path: Path) -> None:
    with replacing(path) as draft:
        if path.suffix.lower() == ".xlsx":
            write_workbook(document, draft)
        else:
            draft.write_text(render(document), encoding="utf-8", errors="replace")
