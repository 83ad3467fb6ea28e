"""What has changed in a closed quarter since one of its revisions, and why."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from estimation.capture import CELLS, model_table, without_unknown
from estimation.linkage_error.running_counts import size_and_slopes
from estimation.model.estimator import estimate
from estimation.quarters import quarter_label
from estimation.settings import Settings
from linkage.errors import UserError
from wakat.estimating.changes.causes import Cause, Causes
from wakat.estimating.changes.comparison import EntityMove, QuarterComparison, TablePosition, compare
from wakat.estimating.counting import JudgedAds
from wakat.estimating.inputs import Detail, read_data
from wakat.estimating.live_quarters import ads_for, live_quarters
from wakat.estimating.record import storage
from wakat.estimating.record.provenance import provenance_of
from wakat.estimating.record.quarter import Quarter, QuarterData
from wakat.estimating.respondents import AnswersReader
from wakat.workspace.ads import has_ads
from wakat.workspace.database import Connection, transaction
from wakat.workspace.register.editions import serving
from wakat.workspace.revisions import Revision, all_revisions, latest_revisions


@dataclass(frozen=True)
class EntityChange:
    name: str
    regon: str
    nip: str
    change: str  # entered, left or moved
    before: TablePosition | None
    after: TablePosition | None
    causes: list[Cause]
    move: float | None  # Roughly what it alone does to the estimate.


class MoveByCause(NamedTuple):
    """The part of the whole move that comes from the entities with these causes."""

    causes: tuple[Cause, ...]
    entities: int
    move: float | None


@dataclass(frozen=True)
class Differences:
    revision: Revision
    later: Revision | None  # None for today's data.
    settings: Settings  # Of the later one. Today's data are taken under those of the revision.
    before: float | None
    after: float | None
    by_cause: list[MoveByCause]
    changes: list[EntityChange]
    comparison: QuarterComparison


def differences(
    db: Connection, quarter: int, first: int | None, last: int | None, answers: pd.DataFrame | None
) -> Differences:
    """From revision `first`, else the one before `last` or the latest; to revision `last`, else today's data."""
    with transaction(db, "DEFERRED"):
        revision, later = _revisions(db, quarter, first, last)
        old = storage.load(db, revision, with_ads=True)
        new = storage.load(db, later, with_ads=True) if later else _today(db, old, answers)
        comparison, causes = compare(old, new), Causes(db, old, new)
    before, lists_before = old.result.estimate.estimate, old.result.paper.withheld().estimate.estimate
    # Each move is found in the lists' model, and then put on the headline's scale.
    scale = before / lists_before if before and lists_before else None
    has_same_strata = new.settings.strata == old.settings.strata and not comparison.has_other_public
    slopes = _slopes(old, scale) if scale and has_same_strata else {}
    changes = sorted((_explained(move, causes, slopes) for move in comparison.moves), key=lambda c: -abs(c.move or 0))
    by_cause = _by_cause(old, new, changes, scale)
    after = new.result.estimate.estimate if isinstance(new, Quarter) else _at_level_of(old, new, scale)
    moves = [cause.move for cause in by_cause]
    if before and after and None not in moves and abs(rest := after - before - sum(filter(None, moves))) > 0.5:
        is_benchmarked = old.result.benchmark or (isinstance(new, Quarter) and new.result.benchmark)
        by_cause.append(MoveByCause((Cause("benchmark" if is_benchmarked else "method"),), 0, rest))
    by_cause.sort(key=lambda cause: -abs(cause.move or 0))
    return Differences(revision, later, new.settings, before, after, by_cause, changes, comparison)


def _revisions(db: Connection, quarter: int, first: int | None, last: int | None) -> tuple[Revision, Revision | None]:
    period = quarter_label(quarter)
    if not (revisions := all_revisions(db, quarter)):
        raise UserError(
            "{period} has not been closed, so there is nothing to compare. Run: wakat close {period}", period=period
        )
    first = first or (last - 1 if last else len(revisions))
    if not 1 <= first <= len(revisions) or (last and not first < last <= len(revisions)):
        raise UserError(
            "The last revision of {period} is {count}. Choose among them, with --from before --to.",
            period=period,
            count=len(revisions),
        )
    return revisions[first - 1], revisions[last - 1] if last else None


def _today(db: Connection, old: Quarter, answers: pd.DataFrame | None) -> QuarterData:
    if not (has_ads(db) and serving(db, old.number)):
        provenance = provenance_of(db, old.number, old.settings, "")
        return QuarterData(
            number=old.number,
            settings=old.settings,
            provenance=provenance,
            entities=old.entities[:0],
            survey=old.survey,
        )
    number, settings, revisions = old.number, old.settings, latest_revisions(db)
    digest = AnswersReader(db, answers).digest(number)
    if old.result.with_survey and not digest:
        (of_quarter := JudgedAds.of(db, [number], settings.max_age)).require_links()
        today = read_data(db, of_quarter, number, settings, digest)
    else:
        judged = ads_for(db, [number], settings.max_age, Detail.TOTAL, revisions.keys(), answers)
        (of_quarter := judged.only(number)).require_links()
        (today,) = live_quarters(db, judged, [number], replace(settings, draws=0), Detail.TOTAL, answers, revisions)
    return replace(today, settings=settings, ads=of_quarter.traced())


def _at_level_of(old: Quarter, new: QuarterData, scale: float | None) -> float | None:
    """That the answers were not given this time does not say that they have changed, so the level is held."""
    size = _size(_places(new.entities, new), new.settings)
    return (
        size * scale if size and scale else old.result.estimate.estimate if new.entities.equals(old.entities) else None
    )


def _slopes(quarter: Quarter, scale: float) -> dict[TablePosition, float]:
    """What one entity more in each place adds to the estimate."""
    counts = without_unknown(model_table(quarter.entities, quarter.settings.strata, quarter.has_public_apart))
    strata, dependence = counts["stratum"].tolist(), quarter.result.paper.estimate.dependence
    if not (fitted := size_and_slopes(counts[CELLS].to_numpy(float), dependence, strata)):
        return {}
    return {
        TablePosition(stratum, cell): float(slope) * scale
        for stratum, slopes in zip(strata, fitted[1], strict=True)
        for cell, slope in zip(CELLS, slopes, strict=True)
    }


def _places(entities: pd.DataFrame, model: QuarterData) -> Counter[TablePosition]:
    rows = (
        model_table(entities, model.settings.strata, model.has_public_apart).to_dict("records") if len(entities) else []
    )
    return Counter({TablePosition(row["stratum"], cell): row[cell] for row in rows for cell in CELLS})


def _size(places: Counter[TablePosition], settings: Settings) -> float | None:
    rows = [
        (name, *(places[TablePosition(name, cell)] for cell in CELLS))
        for name in {position.stratum for position in +places}
    ]
    counts = pd.DataFrame(rows, columns=["stratum", *CELLS])
    fitted = estimate(counts, dependence=settings.dependence, draws=0)[0] if rows else None
    return fitted.estimate if fitted and fitted.is_publishable else None


def _by_cause(old: Quarter, new: QuarterData, changes: list[EntityChange], scale: float | None) -> list[MoveByCause]:
    """The model is fitted again as each cause is added, in one order and in the reverse, so the moves add up."""
    groups: dict[tuple[Cause, ...], list[EntityChange]] = defaultdict(list)
    for change in changes:
        groups[tuple(sorted(change.causes or [Cause("relinking")], key=str))].append(change)
    start, moves = _places(old.entities, new), defaultdict[tuple[Cause, ...], list[float | None]](list)
    base = _size(start, new.settings)
    for order in (list(groups), list(groups)[::-1]):
        places, sizes = start.copy(), [base]
        for causes in order:
            places.update(entity_change.after for entity_change in groups[causes] if entity_change.after)
            places.subtract(entity_change.before for entity_change in groups[causes] if entity_change.before)
            sizes.append(_size(places, new.settings))
        for causes, (before, after) in zip(order, pairwise(sizes), strict=True):
            moves[causes].append((after - before) * scale if before and after and scale else None)
    shares = [
        MoveByCause(causes, len(groups[causes]), None if None in cause_moves else sum(filter(None, cause_moves)) / 2)
        for causes, cause_moves in moves.items()
    ]
    closed, has_other_settings = old.result.paper.estimate.estimate, new.settings.differences_from(old.settings)
    if base and closed and scale and has_other_settings and abs(base - closed) > 0.5:
        shares.append(MoveByCause((Cause("settings"),), 0, (base - closed) * scale))
    return shares


def _explained(move: EntityMove, causes: Causes, slopes: dict[TablePosition, float]) -> EntityChange:
    name, regon, nip, before, after = move
    reasons = causes.of_edition() if before and after and before.stratum != after.stratum else []
    for in_cbop, cells in ((True, ("both", "cbop_only")), (False, ("both", "pracuj_only"))):
        was_listed, is_listed = (place is not None and place.cell in cells for place in (before, after))
        if was_listed != is_listed:
            reasons = reasons + causes.of_list(regon or nip, in_cbop, is_listed)
    kind = "moved" if before and after else "entered" if after else "left"
    shift = sum(sign * slopes.get(place, 0) for sign, place in ((-1, before), (1, after)) if place) if slopes else None
    return EntityChange(name, regon, nip, kind, before, after, list(dict.fromkeys(reasons)), shift)
