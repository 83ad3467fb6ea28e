"""A document's parts, which a page and a workbook lay out each in its own way."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from estimation.findings.result import NO_ESTIMATE
from linkage.messages import _, arranged, figure, joined
from linkage.translator import Translator
from wakat.reporting.estimate_tables import ReportTable, with_numbers
from wakat.reporting.headline_text import Uncertainty

CREDIT = joined(
    [
        _("Method: Beręsewicz, Cherniaiev and Pater,"),
        "Estimating the number of entities with vacancies using administrative and online data.",
    ],
    " ",
)


class Picture(NamedTuple):
    draw: Callable[[], str]  # As SVG.
    caption: str


class Paragraph(NamedTuple):
    text: str
    heading: str = ""


Part = ReportTable | Picture | Paragraph


class Headline(NamedTuple):
    title: str
    figure: int | None
    claim: Callable[[str], str]  # The sentence that has the figure, from the text of that.
    movement: str
    uncertainties: list[Uncertainty]
    caveats: list[str]
    status: str  # Whether the figure may still change.
    publisher: str = ""
    mark: str = ""  # If the figure is not fit to publish.
    kind: str = ""  # Of statistics.

    def sentence(self, count: str) -> str:
        return self.claim(count) if self.figure else NO_ESTIMATE

    def lines(self) -> Iterator[str]:
        first = [self.mark, self.publisher, self.kind, self.status, self.sentence(figure(self.figure)), self.movement]
        spans = (arranged("{name}: {span}. {meaning}", **uncertainty._asdict()) for uncertainty in self.uncertainties)
        return filter(None, [*first, *spans, *self.caveats])


class Document(NamedTuple):
    headline: Headline
    sections: dict[str, list[Part]]
    words: Translator
    is_release: bool = False


def worth_showing(parts: list[Part]) -> list[Part]:
    """Without the tables that have no numbers."""
    parts = [with_numbers(part) if isinstance(part, ReportTable) else part for part in parts]
    return [part for part in parts if not isinstance(part, ReportTable) or part.rows]
