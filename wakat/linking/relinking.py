"""Linking the employers that are new, or whose evidence has changed."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from linkage.arrays import Array
from linkage.blocking.index import INDEX_VERSION, Index
from linkage.deciding.identity import EmployerKey
from linkage.deciding.linker import Linker
from linkage.deciding.outcome import Thresholds
from linkage.errors import UserError
from linkage.messages import _
from linkage.scoring.scorer import Scorer
from review import log
from wakat import __version__
from wakat.linking.evidence import EmployerCase, gather_cases, known_names
from wakat.linking.gathering import gather_register
from wakat.linking.matcher import has_outdated_model, index_of, model_of
from wakat.linking.preload import preloading
from wakat.linking.storing import mark_conflicts, new_links
from wakat.linking.thresholds import note_thresholds
from wakat.terminal import progress, warn
from wakat.workspace.ads import has_ads
from wakat.workspace.database import Connection, transaction
from wakat.workspace.employers import stable_id
from wakat.workspace.links import LinkFingerprint, NewLink, mark_linked, replace_links, weighed
from wakat.workspace.register.editions import Edition, required_editions
from wakat.workspace.register.frames import frames_of
from wakat.workspace.register.past import editions_for
from wakat.workspace.register.stored_index import delete_unused
from wakat.workspace.settings import set_setting, setting


class LinkingResult(NamedTuple):
    weighed: int  # Employers that were new, or whose evidence had changed.
    moved: dict[int, int | None]  # The links whose ads had another entity before, and that entity.


def link(db: Connection, thresholds: Thresholds, quarter: int | None = None) -> LinkingResult:
    """Past editions are left alone, unless the quarter is one of theirs."""
    if not has_ads(db):
        raise UserError("The workspace has no ads. Load some with: wakat import pracuj FILE")
    gather_register(db)
    if not (editions := editions_for(db, quarter)):
        raise UserError("No register serves that quarter. Load one with: wakat import register FILE --from QUARTER")
    if has_outdated_model(db):
        warn(_("Your trained model belongs to an earlier release, so the shipped one was used. Run: wakat train"))
    delete_unused(db)
    done = link_editions(db, editions, thresholds, quarter)
    # Another command may have replaced the register meanwhile.
    return done if editions_for(db, quarter) == editions else link(db, thresholds, quarter)


def outdated(db: Connection, editions: list[Edition], thresholds: Thresholds) -> list[Edition]:
    """Those for which anything that links rest on has changed."""
    inputs = _inputs(db, model_of(db).version, thresholds)
    return [edition for edition in editions if setting(db, f"inputs {edition.id}") != inputs]


def link_editions(
    db: Connection, editions: list[Edition], thresholds: Thresholds, quarter: int | None = None
) -> LinkingResult:
    """The workspace is locked only while the results are written."""
    if any(edition.is_gathered for edition in editions):
        gather_register(db)
        editions = required_editions(db)
    if not (stale := outdated(db, editions, thresholds)):
        return LinkingResult(0, {})
    with preloading(), _without_collection():
        runs = [_link_edition(db, edition, quarter, thresholds) for edition in stale]
    return LinkingResult(
        sum(run.weighed for run in runs), {link: old for run in runs for link, old in run.moved.items()}
    )


@contextmanager
def _without_collection() -> Iterator[None]:
    """Linking keeps millions of small records alive, and looking for cycles among them takes a twentieth of it."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _inputs(db: Connection, model: str, thresholds: Thresholds) -> str:
    """Changes with anything that links rest on. Decisions count, since they teach names."""
    return repr((__version__, INDEX_VERSION, model, thresholds, setting(db, "facts"), log.length(db)))


def _link_edition(db: Connection, edition: Edition, quarter: int | None, thresholds: Thresholds) -> LinkingResult:
    """Read the evidence as of one moment, link those that are due, and store the result."""
    index, model = index_of(db, edition), model_of(db)
    with progress(_("Linking")) as tell:
        with transaction(db, "DEFERRED"):
            facts, inputs = setting(db, "facts"), _inputs(db, model.version, thresholds)
            cases, stored = gather_cases(db, edition, index), weighed(db, edition.id)
            sides = {case.is_cbop for case in cases if case.employer.has_only_a_name}
            known = {side: known_names(db, edition, index, cases, side) for side in sides}
            _add_fingerprints(cases, (INDEX_VERSION, model.version, [frame.id for frame in frames_of(db, edition)]))
        changed, unchanged = _due(cases, stored, quarter)
        due, links = changed | unchanged, list[NewLink]()
        # Each side is a job of its own, so that nothing learned of one list draws the other's names towards it.
        for is_cbop in (True, False):
            side = [case for case in cases if case.is_cbop == is_cbop]
            own_cases = [case for case in side if case.named in due]
            linker = Linker(Scorer(index, model, known.get(is_cbop)), thresholds, edition.is_gathered)
            job = linker.link([case.employer for case in own_cases], tell, identified_rows(side, index))
            links += new_links(edition, model.version, own_cases, job)
        with transaction(db):
            if edition not in required_editions(db):
                return LinkingResult(0, {})
            gone = stored.keys() - {case.named for case in cases}
            moved = replace_links(db, edition.id, due | gone, links)
            mark_conflicts(db, edition, index.is_outside)
            note_thresholds(db, thresholds)
            set_setting(db, f"links from {edition.id}", job.limits.link)
            set_setting(db, f"absent {edition.id}", job.absent_share)
            set_setting(db, f"inputs {edition.id}", inputs if quarter is None else "")
            set_setting(db, "inputs", inputs)
            mark_linked(db, edition.id, quarter, facts)
    return LinkingResult(len(changed), moved)


def _add_fingerprints(cases: list[EmployerCase], common: object) -> None:
    for case in cases:
        employer = case.employer
        wordings = sorted((wording.id, wording.name, wording.province, wording.ads) for wording in case.wordings)
        hints = sorted(employer.identifiers), employer.alias, employer.must_split
        rest = sorted(map(repr, employer.statements)), case.formerly, employer.quarters, sorted(employer.names)
        case.fingerprint = stable_id(common, wordings, hints, *rest)


def _due(
    cases: list[EmployerCase], stored: dict[EmployerKey, LinkFingerprint], quarter: int | None
) -> tuple[set[EmployerKey], set[EmployerKey]]:
    """Those whose evidence has changed; and the others that were weighed, as that rests on the whole job."""
    changed, unchanged = set(), set()
    for case in cases:
        (first, last), before = case.employer.quarters, stored.get(case.named)
        if before and before.fingerprint == case.fingerprint:
            if before.is_weighed:
                unchanged.add(case.named)
        elif quarter is None or first <= quarter <= last:
            changed.add(case.named)
    return changed, unchanged


def identified_rows(cases: list[EmployerCase], index: Index) -> Array:
    rows_found = (index.by_identifier.rows(identifiers) for case in cases for identifiers in case.employer.identifiers)
    return np.array([rows[0] for rows in rows_found if len(rows) == 1], np.int64)
