"""Linking the employers that are new, or whose evidence has changed."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from linkage.arrays import Array
from linkage.blocking.index import INDEX_VERSION, Index
from linkage.deciding.linker import Job, Linker
from linkage.deciding.outcome import AUTOMATIC, EVERYWHERE, LINKED, REVIEW_AT, Candidate, Outcome, Thresholds
from linkage.errors import UserError
from linkage.messages import _
from linkage.scoring.memory import Memory
from linkage.scoring.model import Model, shipped_model
from linkage.scoring.reasons import HAS_NAMESAKES
from linkage.scoring.scorer import MOST_CANDIDATES, Scorer
from review import log
from wakat import __version__
from wakat.linking.conflicts import mark_conflicts
from wakat.linking.evidence import Case, gather_cases, known_names
from wakat.linking.warming import warming_up
from wakat.terminal import progress
from wakat.workspace.ads import has_ads
from wakat.workspace.database import Connection, transaction
from wakat.workspace.employers import stable_id
from wakat.workspace.links import (
    FormerKey,
    NewCandidate,
    NewLink,
    Placements,
    add_former_keys,
    add_links,
    delete_links,
    mark_linked,
    weighed,
)
from wakat.workspace.register import stored_index
from wakat.workspace.register.editions import Edition, required_editions
from wakat.workspace.register.frames import frames_of, members_in
from wakat.workspace.register.stored_scores import load_scores, store_scores
from wakat.workspace.settings import set_setting, setting

_STORED_CANDIDATES = 5
_WORTH_SHOWING = 0.0005


class Linked(NamedTuple):
    weighed: int  # Employers that were new, or whose evidence had changed.
    moved: dict[int, int | None]  # The links whose ads had another entity before, and that entity.


def index_of(db: Connection, edition: Edition) -> Index:
    """An entity is taken to be in the frame if it is in any that serves the edition's ads."""
    with progress(_("Indexing the register")):
        index = stored_index.index_of(db, edition)
        members = [members_in(db, frame, edition) for frame in frames_of(db, edition)]
        return index.with_frame(pd.concat(members).drop_duplicates("row", keep="last")) if members else index


def model_of(db: Connection) -> Model:
    return Model(setting(db, "model")) if setting(db, "model") and not has_outdated_model(db) else shipped_model()


def has_outdated_model(db: Connection) -> bool:
    """Whether `train` added its trees to the weights of another release, whose features were not today's."""
    return bool(setting(db, "model")) and setting(db, "model built on") != shipped_model().version


def thresholds_of(db: Connection, link_at: str | None = None, review_at: float | None = None) -> Thresholds:
    """A threshold that is not given stays as it last was."""
    link_at = link_at or setting(db, "link_at", AUTOMATIC)
    try:
        return Thresholds(
            None if link_at == AUTOMATIC else float(link_at),
            setting(db, "review_at", REVIEW_AT) if review_at is None else review_at,
        )
    except ValueError as error:
        raise UserError("Check --link-at and --review-at: {error}.", error=error) from None


def links_from(db: Connection, edition: Edition) -> float | None:
    """The threshold of the edition's last run."""
    limit: float | None = setting(db, f"links from {edition.id}")
    return limit


def link(
    db: Connection, quarter: int | None = None, link_at: str | None = None, review_at: float | None = None
) -> Linked:
    """The workspace is locked only while the results are written."""
    editions = [each for each in required_editions(db) if quarter is None or each.start <= quarter < each.stop]
    if not editions:
        raise UserError("No register serves that quarter. Load one with: wakat import register FILE --from QUARTER")
    if not has_ads(db):
        raise UserError("The workspace has no ads. Load some with: wakat import pracuj FILE")
    thresholds = thresholds_of(db, link_at, review_at)
    inputs = inputs_of(db, model_of(db).version, thresholds)
    if not (stale := [each for each in editions if not is_fresh(db, each.id, inputs)]):
        return Linked(0, {})
    with warming_up():
        runs = [_link_edition(db, edition, quarter, thresholds) for edition in stale]
    return Linked(sum(run.weighed for run in runs), {link: old for run in runs for link, old in run.moved.items()})


def _link_edition(db: Connection, edition: Edition, quarter: int | None, thresholds: Thresholds) -> Linked:
    index, model = index_of(db, edition), model_of(db)
    with progress(_("Linking")) as tell:
        with transaction(db, "DEFERRED"):
            facts, cases, stored = setting(db, "facts"), gather_cases(db, edition, index), weighed(db, edition.id)
            inputs = inputs_of(db, model.version, thresholds) if quarter is None else ""
            memory = Memory(load_scores(db, edition.id, model.version))
            wanted = {case.is_cbop for case in cases if case.employer.has_only_a_name}
            known = {side: known_names(db, edition, index, cases, side) for side in wanted}
        due, changed, common = [], 0, repr((INDEX_VERSION, model.version, [each.id for each in frames_of(db, edition)]))
        for case in cases:
            fingerprint = _fingerprint(common, case)
            before, by_name = stored.pop((case.source, case.key), (None, False))
            is_new = before != fingerprint and (quarter is None or case.first_quarter <= quarter <= case.last_quarter)
            changed += is_new
            # A link by name rests on the whole job, so it is weighed again, from its remembered scores.
            if is_new or (by_name and before == fingerprint):
                due.append((case, fingerprint))
        # Each side is a job of its own, so that nothing learned of one list draws the other's names towards it.
        moved, jobs = dict[int, int | None](), []
        for is_cbop in (True, False):
            own = [each for each in due if each[0].is_cbop == is_cbop]
            linker = Linker(Scorer(index, model, known.get(is_cbop)), thresholds, memory)
            identified = _identified([each for each in cases if each.is_cbop == is_cbop], index)
            jobs.append((own, job := linker.link([case.employer for case, _ in own], tell, identified)))
        with transaction(db):
            for own, each in jobs:
                moved |= _store(db, edition, model, own, each, gone=list(stored))
            store_scores(db, edition.id, model.version, memory.now)
            mark_conflicts(db, edition, index.is_outside)
            set_setting(db, "link_at", AUTOMATIC if thresholds.link is None else str(thresholds.link))
            set_setting(db, "review_at", thresholds.review)
            set_setting(db, f"links from {edition.id}", job.limits.link)
            set_setting(db, f"absent {edition.id}", job.absent_share)
            mark_linked(db, edition.id, quarter, facts)
            note_inputs(db, edition.id, inputs)
    return Linked(changed, moved)


def _identified(cases: list[Case], index: Index) -> Array:
    found = (index.by_identifier.rows(each) for case in cases for each in case.employer.identifiers)
    return np.array([rows[0] for rows in found if len(rows) == 1], np.int64)


def _fingerprint(common: str, case: Case) -> int:
    employer = case.employer
    wordings = sorted((each.id, each.name, each.province, each.ads) for each in case.wordings)
    hints = (sorted(employer.identifiers), employer.alias, employer.must_split, sorted(employer.text_nips))
    names = sorted({query.name for query in employer.queries})
    return stable_id(common, wordings, hints, employer.found_firms, case.formerly, employer.quarters, names)


def _worth_showing(outcome: Outcome) -> list[Candidate]:
    """The likely candidates, and their namesakes however unlikely."""
    shown, rest = outcome.candidates[:1], outcome.candidates[1:]
    shown += [each for each in rest[: _STORED_CANDIDATES - 1] if each.probability >= _WORTH_SHOWING]
    if any(HAS_NAMESAKES in each.reasons for each in shown):
        shown += [each for each in rest if HAS_NAMESAKES in each.reasons and each not in shown]
    return shown[:MOST_CANDIDATES]


def _store(
    db: Connection,
    edition: Edition,
    model: Model,
    due: list[tuple[Case, int]],
    job: Job,
    gone: list[tuple[str, str]],
) -> dict[int, int | None]:
    before = delete_links(db, edition.id, [*gone, *((case.source, case.key) for case, _ in due)])
    links, candidates, former, placed, moved = [], [], [], Placements([], []), {}
    for (case, fingerprint), by_province, by_name in zip(due, job.outcomes, job.by_name, strict=True):
        for province, outcome in by_province.items():
            link_id, is_whole = stable_id(edition.id, case.source, case.key, province), province == EVERYWHERE
            own = [wording for wording in case.wordings if is_whole or wording.province == province]
            links.append(
                NewLink(
                    id=link_id,
                    edition=edition.id,
                    source=case.source,
                    employer=case.key,
                    province=province,
                    name=case.usual_name(None if is_whole else province),
                    ads=sum(wording.ads for wording in own),
                    status=outcome.status,
                    probability=outcome.probability,
                    entity=edition.base + outcome.candidates[0].row if outcome.status == LINKED else None,
                    evidence=outcome.evidence,
                    conflict=outcome.conflict,
                    agreement=outcome.agreement,
                    model=model.version,
                    by_name=by_name,
                    fingerprint=fingerprint,
                )
            )
            former += [FormerKey(link_id, case.source, key) for key in case.formerly]
            for old in {before.get(wording.id, links[-1].entity) for wording in own} - {links[-1].entity}:
                moved[link_id] = old
            placed.wordings.extend(wording.id for wording in own)
            placed.links.extend([link_id] * len(own))
            candidates += [
                NewCandidate(link_id, rank, edition.base + row, probability, reasons)
                for rank, (row, probability, reasons) in enumerate(_worth_showing(outcome))
            ]
    add_links(db, links, candidates, placed)
    add_former_keys(db, former)
    return moved


def inputs_of(db: Connection, model: str, thresholds: Thresholds) -> str:
    """Changes with anything that links rest on. Decisions count, since they teach names."""
    return repr((__version__, INDEX_VERSION, model, thresholds, setting(db, "facts"), log.length(db)))


def is_fresh(db: Connection, edition: int, inputs: str) -> bool:
    return bool(setting(db, f"inputs {edition}") == inputs)


def note_inputs(db: Connection, edition: int, inputs: str) -> None:
    """A run over only some of the employers gives "", which is never fresh."""
    set_setting(db, f"inputs {edition}", inputs)
