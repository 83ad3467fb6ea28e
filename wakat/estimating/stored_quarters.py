"""A closed quarter as it was stored, or as its stored entities give it under other settings."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from estimation.alternatives.estimators import WITH_SURVEY
from estimation.findings.analysis import from_entities, require_strata
from estimation.findings.leading import led_by
from estimation.linkage_error.undecided import if_identified
from estimation.settings import LAGS, MODEL_SETTINGS, SURVEY, Settings
from estimation.weighting.change import changes_since
from estimation.weighting.weights import WeightedSample
from linkage.errors import UserError
from linkage.messages import _
from wakat.estimating.designs import plain_design, refitted
from wakat.estimating.live_quarters import OptionalParts
from wakat.estimating.record import storage
from wakat.estimating.record.quarter import Quarter
from wakat.workspace.database import Connection
from wakat.workspace.revisions import Revision, all_revisions


def stored_quarter(
    db: Connection, revision: Revision, settings: Settings, flagged: Collection[str], extras: OptionalParts
) -> tuple[Quarter, str]:
    """Only the settings that were `flagged` count. If they change anything, a notice says so."""
    stored = storage.load(db, revision)
    if "max_age" in flagged and settings.max_age != stored.settings.max_age:
        raise UserError(
            "{period} was closed with --max-age {stored}, and its stored entities cannot give another "
            "limit. Add --live to compute from today's data.",
            period=stored.period,
            stored=stored.settings.max_age,
        )
    overrides = {name: getattr(settings, name) for name in MODEL_SETTINGS if name in flagged}
    quarter = _under(stored, overrides, extras)
    if quarter.result.change is None:  # Other settings give another, and the earliest revisions stored none.
        quarter = _with_changes(db, quarter, revision, overrides)
    if quarter.settings == stored.settings:
        return quarter, ""
    return quarter, _(
        "{period} was closed with other settings, so this is computed from the entities of revision "
        "{number}. They cannot give the effect of open links, the audit, the age limit or the "
        "threshold: add --live for those.",
        period=quarter.period,
        number=revision.number,
    )


def _under(quarter: Quarter, overrides: dict[str, object], extras: OptionalParts = OptionalParts()) -> Quarter:
    settings = replace(quarter.settings, **overrides)  # type: ignore[arg-type]
    if not settings.differences_from(quarter.settings):
        return quarter
    require_strata(quarter.entities, settings)
    stored = quarter.result
    if settings.estimator == SURVEY and not (stored.with_survey and stored.with_survey["strata"]):
        raise UserError(
            "{period} was not closed with --estimator survey, and its revision cannot give that. Add --live.",
            period=quarter.period,
        )
    with_variants = replace(settings, splits=extras.splits, sensitivity=extras.sensitivity)
    of_paper, unidentified = from_entities(quarter.entities, quarter.period, with_variants), stored.unidentified or 0
    model = of_paper.estimate
    with_all = (
        if_identified(model.table(), unidentified, model.dependence, 0, model.has_public_apart) if model.se else None
    )
    of_paper = replace(
        of_paper,
        others=of_paper.others | {WITH_SURVEY: stored.with_survey},
        unidentified=unidentified,
        if_identified=with_all,
    )
    kept = ("has_ended", "failed_checks", "awaiting_review", "nace_version", "revision", "closed_at", "revised_from")
    result = led_by(of_paper, settings.estimator, quarter.entities)
    result = replace(result, **{name: getattr(stored, name) for name in kept})
    design = plain_design(result, settings)
    if design and quarter.design and extras.domains:
        design = refitted(design, quarter.design, quarter.entities, quarter.survey_domains, quarter.survey)
    return replace(
        quarter,
        settings=settings,
        has_public_apart=of_paper.estimate.has_public_apart,
        result=result,
        design=design,
        review=None,
    )


def _with_changes(db: Connection, quarter: Quarter, revision: Revision, overrides: dict[str, object]) -> Quarter:
    def as_it_then_stood(lag: int) -> WeightedSample | None:
        then = [each for each in all_revisions(db, revision.quarter - lag) if each.closed_at <= revision.closed_at]
        with suppress(UserError):  # It cannot be given under these settings.
            return _under(storage.load(db, then[-1]), overrides).sample if then else None
        return None

    sample = quarter.sample if quarter.result.has_ended else None
    changes = changes_since(sample, as_it_then_stood) if sample else dict.fromkeys(LAGS)
    return replace(quarter, result=replace(quarter.result, change=changes))
