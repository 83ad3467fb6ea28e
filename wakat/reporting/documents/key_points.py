"""The release's answers to a reader's first questions."""

from collections.abc import Iterator, Sequence

from estimation.findings.beside_survey import survey_total
from estimation.findings.result import Result
from estimation.lists import lists_among, title_of
from estimation.small_counts import is_small
from estimation.weighting.domains import Domain
from linkage.messages import _, arranged, figure, joined
from wakat.estimating.designs import by_stratum
from wakat.estimating.record.quarter import Quarter
from wakat.reporting import breakdowns, headline_text
from wakat.reporting.estimate_tables import ReportTable

_MOST_NAMED = 3


def key_points(quarter: Quarter, result: Result) -> Iterator[str]:
    """A paragraph each, which may be empty. The `result` has the domains."""
    if not (size := result.estimate.estimate):
        return
    if in_frame := sum(cell.entities for cell in quarter.sample.design.frame) if quarter.sample else 0:
        yield _(
            "Of all the {entities:,} entities covered, {share:.1%} had a vacancy.",
            share=size / in_frame,
            entities=in_frame,
        )
    yield headline_text.NO_FRAME if result.has_frame is False else ""
    yield joined(filter(None, [headline_text.changes_in_words(result, []), *_domains_that_moved(result)]), " ")
    yield _beside_survey(quarter)


def _domains_that_moved(result: Result) -> Iterator[str]:
    rows = [row for row in result.domains if breakdowns.has_estimate(row) and row["percent_change"] is not None]
    rises = [row for row in rows if (row["percent_change_low"] or 0) > 0]
    falls = [row for row in rows if (row["percent_change_high"] or 0) < 0]
    if rises:
        yield _("Of the rises beyond chance, the largest were in: {domains}.", domains=_largest(rises, result))
    if falls:
        yield _("Of the falls beyond chance, the largest were in: {domains}.", domains=_largest(falls, result))
    if rows and not (rises or falls):
        yield _("No industry or province changed by more than chance could explain.")


def _largest(rows: list[Domain], result: Result) -> str:
    """By the number of entities."""

    def move(row: Domain) -> float:
        percent = row["percent_change"] or 0
        return abs((row["estimate"] or 0) * percent / (100 + percent))

    return joined(
        arranged(
            "{name} ({change:+.0%})", name=breakdowns.value_name(row, result), change=(row["percent_change"] or 0) / 100
        )
        for row in sorted(rows, key=move, reverse=True)[:_MOST_NAMED]
    )


def _beside_survey(quarter: Quarter) -> str:
    published = survey_total(by_stratum(quarter.survey, quarter.period))
    fact = (
        _(
            "Statistics Poland's Demand for Labour survey gives {figure:,.0f} for the same quarter.",
            figure=published.estimate,
        )
        if published
        else _("The official figure is that of Statistics Poland's Demand for Labour survey.")
    )
    why = _(
        "The two differ because many employers that advertise a vacancy do not report it to the survey, and because "
        "the survey counts an entity's local units separately."
    )
    return joined([fact, why], " ")


def advertised(quarter: Quarter) -> ReportTable:
    entities = quarter.entities
    rows: list[Sequence[object]] = [
        [title_of(name), figure(entities[f"in_{name}"].sum()), figure(entities[f"{name}_vacancies"].sum())]
        for name in lists_among(entities)
        if entities[f"in_{name}"].any() and not is_small(entities[f"in_{name}"].sum())
    ]
    note = _(
        "These are the vacancies that each list advertises, and no estimate of all vacancies. One job may be in "
        "several lists or ads, so do not add them up. An ad that gives no number offers one job."
    )
    return ReportTable(_("Advertised vacancies"), [_("List"), _("Entities"), _("Vacancies advertised")], rows, note)
