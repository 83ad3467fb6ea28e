"""The report's prose: why the estimators differ, the definitions and method, and the quality of the figure."""

from collections.abc import Iterator, Sequence

from estimation.findings.headline import main_limit, rounded
from estimation.findings.result import Result
from estimation.settings import BENCHMARKED, LISTS, PAPER, PUBLIC_APART, SURVEY
from linkage.messages import _, figure, joined
from wakat.estimating.record.quarter import Quarter
from wakat.reporting import headline_text

_METHODS = {
    PAPER: _(
        "The public employment offices' ads (CBOP) and those of Pracuj.pl are two incomplete lists of such entities. "
        "Their overlap shows how many neither has, by a dual-system model that lets the lists depend on each other."
    ),
    BENCHMARKED: _(
        "The public employment offices' ads (CBOP) and those of Pracuj.pl are two incomplete lists of such entities, "
        "and give the movement from quarter to quarter. The level comes from the Demand for Labour survey's "
        "respondents of up to four quarters, who show what share of such entities the lists have. To keep their "
        "answers secret, it is rounded up or down at random."
    ),
    SURVEY: _(
        "The public employment offices (CBOP) and the job boards give incomplete lists of such entities. The Demand "
        "for Labour survey's respondents show what share of them the lists have. To keep their answers secret, the "
        "figure is rounded up or down at random."
    ),
    LISTS: _(
        "The public employment offices (CBOP) and the job boards give three or more incomplete lists of such entities. "
        "Their overlaps show how many none has, by a log-linear model."
    ),
}


def why_they_differ(result: Result) -> Iterator[str]:
    """A sentence or two on each other estimator."""
    paper = result.paper.estimate
    if result.estimator != PAPER and paper.estimate and paper.se:
        yield _(
            "The paper's model gives {figure:,}. It assumes that CBOP reaches small and large employers equally, which "
            "the study's own data reject.",
            figure=rounded(paper.estimate, paper.se),
        )
    if (naive := headline_text.quoted(result, result.estimate.naive)) and result.estimate.dependence != "none":
        yield _(
            "The naive figure, {figure:,}, takes the two lists to be independent. Many employers use only one of them "
            "by habit, which shrinks their overlap and makes that figure too high.",
            figure=naive,
        )
    if (surveyed := result.with_survey) and surveyed["estimate"]:
        yield _(
            "With the survey's answers the figure is {figure:,.0f}. It measures the lists' coverage among the "
            "respondents, so it need not assume that CBOP reaches all sizes equally. It is too low if listed firms "
            "report their vacancies more readily than others.",
            figure=surveyed["estimate"],
        )
    if result.lists and (chosen := result.lists["chosen"]):
        yield _(
            "From all the lists the figure is {figure}. It measures how each pair of lists depends on each other, and "
            "need not assume equal reach. It is too low if a further board mostly repeats the others' employers.",
            figure=figure(headline_text.quoted(result, chosen["estimate"]) or chosen["estimate"]),
        )


def definitions(result: Result, quarter: Quarter | None) -> Iterator[str]:
    entity = _("An entity is a business or institution in the survey's frame, with all its local units.")
    if result.has_frame is False:
        entity = joined(
            [_("An entity is a business or institution, with all its local units."), headline_text.NO_FRAME], " "
        )
    vacancy = _(
        "An entity has a vacancy if it is looking for at least one employee on the quarter's last day. The figures "
        "count entities, not jobs. A large entity has 50 or more persons employed, a medium one 10 to 49, and a small "
        "one up to 9."
    )
    yield joined([entity, vacancy], " ")
    if quarter:
        yield _(
            "An ad counts if it is open on that day, is at most {days} days old, and offers employment in Poland. Its "
            "employer is identified in the business register, which also gives the size, industry and province.",
            days=quarter.settings.max_age,
        )
    yield _METHODS[result.estimator]
    if PUBLIC_APART in result.estimate.stratum_names:
        yield _(
            "Public entities, which must post in CBOP, are estimated apart, with the two lists taken to be independent."
        )
    elif result.estimate.has_public_apart:
        yield _("Public entities, which must post in CBOP, are estimated apart, allowing for how far they do.")
    if any(not row["lists_only"] for row in result.domains):
        shares = _(
            "Industries and provinces combine the lists with the survey's published shares, and add up to the total."
        )
        readiness = (
            _("Their intervals allow for industries and provinces that differ in how readily they report a vacancy.")
            if quarter and quarter.sample and quarter.sample.design.readiness_sd
            else _("They assume that all of them report their vacancies to the survey equally readily.")
        )
        yield joined([shares, readiness], " ")


def overruled(reason: str | None) -> str:
    if not reason:
        return ""
    return _("It is published although a check of the data failed. The reason: {reason}.", reason=reason.rstrip("."))


def _checks(result: Result, were_run: bool) -> str:
    if result.failed_checks:
        return joined(
            filter(None, [*(check.message for check in result.failed_checks), overruled(result.despite)]), " "
        )
    if were_run and result.has_ended:
        return _("No day or province is missing from the ads, and no list repeats another's.")
    return _("The ads were not checked for missing days or provinces.")


def state_of(result: Result) -> str:
    if not result.revision:
        return _("Not a closed revision: the figure may still change.")
    return _("Revision {number}, closed on {day:day}.", number=result.revision, day=(result.closed_at or "")[:10])


def quality(result: Result, quarter: Quarter | None) -> Iterator[Sequence[str]]:
    """A heading and its text. Counts alone have no `quarter`."""

    def sentences(*parts: str) -> str:
        return joined(filter(None, parts), " ")

    coverage, review, unidentified, audit = headline_text.remarks(result)
    yield _("Coverage"), coverage
    if quarter:
        provenance, were_checked = quarter.provenance, bool(quarter.description and quarter.description.ads_by_day)
        linked = _(
            "Employers are identified by their NIP or REGON, or else by their name and all that their ads state."
        )
        yield _("Linkage"), sentences(linked, unidentified)
        decided = _("Entries in the clerks' log: {count:,}.", count=provenance.decisions)
        yield _("Review"), sentences(decided, review if result.awaiting_review else _("No link awaits a clerk."))
        if drawn := provenance.audit:
            checked = _("An audit drawn on {day} checked {count:,} links.", day=drawn.drawn_on, count=drawn.checked)
        yield _("Audit"), sentences(checked, audit) if drawn else _("No audit has checked these links.")
        yield _("Checks"), _checks(result, were_checked)
        yield _("Revisions"), sentences(state_of(result), headline_text.revised(result))
    yield _("Main limit"), _("What most limits trust: {cause}", cause=main_limit(result).cause)
