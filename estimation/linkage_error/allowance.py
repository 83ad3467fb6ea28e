"""What a quarter's open links, unidentified employers and audit say of the paper's estimate."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from estimation.completeness.failed_check import FailedCheck
from estimation.findings.result import PapersFindings
from estimation.linkage_error.correction import AuditCounts, corrected
from estimation.linkage_error.undecided import if_identified, with_undecided
from estimation.model.estimator import generator
from estimation.model.likelihood import Floats
from estimation.settings import Settings
from linkage.messages import _, notice


@dataclass(frozen=True)
class AuditInputs:
    """Today's table already holds the audit's corrections, so they are applied to the table as it was then."""

    strata: list[str]
    table: Floats
    findings: AuditCounts | None  # None if it is of other links than today's.
    pools: tuple[int, int, int]
    drift: int  # How far today's counts, without its own corrections, are from that table.
    counts_cbop_by_name: bool


@dataclass(frozen=True)
class LinkageInputs:
    unidentified: int
    unidentified_in_cbop: int
    in_review: int = 0
    options: pd.DataFrame | None = None  # Of the links in review, as `draw_linkings` takes them. None with no draws.
    audit: AuditInputs | None = None


def with_linkage_error(paper: PapersFindings, linkage: LinkageInputs, settings: Settings) -> PapersFindings:
    fit = paper.estimate
    if not fit.is_publishable:
        return paper
    with_all = if_identified(
        fit.table(), linkage.unidentified, fit.dependence, linkage.unidentified_in_cbop, fit.stratum_names
    )
    paper = replace(paper, if_identified=with_all)
    if linkage.options is not None:
        strata = pd.Index(fit.stratum_names).get_indexer(linkage.options["stratum"])
        # A stratum that no list has yet cannot be estimated from one entity.
        options, rng = linkage.options.assign(stratum=strata)[strata >= 0], generator(settings.seed, fit.period)
        interval = with_undecided(fit.table(), options, fit.dependence, settings.draws, rng, fit.stratum_names)
        paper = replace(paper, with_undecided=interval)
    return _audited(paper, linkage.audit, settings) if linkage.audit else paper


def check_unidentified(paper: PapersFindings, linkage: LinkageInputs) -> Iterator[FailedCheck]:
    """For a gathered register. CBOP's entities are in it from the start, so each unidentified one lowers the figure."""
    fit, employers = paper.estimate, linkage.unidentified + linkage.in_review
    if not (fit.is_publishable and employers and fit.estimate and fit.se):
        return
    with_all = if_identified(fit.table(), employers, fit.dependence, linkage.unidentified_in_cbop, fit.stratum_names)
    if with_all is None or abs(with_all - fit.estimate) > fit.se:
        fact = _(
            "The employers that are not identified ({employers:,}) could move the figure by more than its standard "
            "error, which is {se:,.0f}.",
            employers=employers,
            se=fit.se,
        )
        yield FailedCheck("unidentified", "register", notice(fact, _("Run wakat lookup, and then wakat review.")))


def _audited(paper: PapersFindings, audit: AuditInputs, settings: Settings) -> PapersFindings:
    if audit.findings is None:
        stale = _(
            "The audit is stale: links have changed since it was drawn, and the counts differ by {drift:,}. "
            "It no longer corrects the estimate.",
            drift=audit.drift,
        )
        return paper.warned(notice(stale, _("Draw a new one with another --seed.")))
    if audit.drift:
        paper = paper.warned(
            _(
                "The audit is a little stale: links have changed since it was drawn, and the counts differ by "
                "{drift:,}. Its correction is of the counts as they were then.",
                drift=audit.drift,
            )
        )
    fit, rng = paper.estimate, generator(settings.seed, paper.estimate.period)
    audited = corrected(audit.table, audit.findings, audit.pools, fit.dependence, settings.draws, rng, audit.strata)
    if audited and audit.counts_cbop_by_name:
        paper = paper.warned(_("The audit checks Pracuj's links only, and some of CBOP's were made by name too."))
    if audited and audited.se > audited.estimate / 2:
        return paper.warned(_("The audit has checked too few employers to correct the estimate."))
    return replace(paper, audited=audited)
