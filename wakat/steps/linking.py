"""Linking the employers that are new, or whose evidence has changed."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from linkage.engine import Engine, Job
from linkage.index import INDEX_VERSION, Index
from linkage.matcher import Matcher
from linkage.model import Model, shipped_model
from linkage.outcome import AUTOMATIC, EVERYWHERE, LINKED, REVIEW_AT, Limits, Thresholds
from linkage.prior import USUAL_SHARE
from review.conflicts import mark_conflicts
from wakat.errors import UserError
from wakat.steps.evidence import Case, gather_cases, known_names
from wakat.terminal import progress
from wakat.workspace.database import Connection, scalar, set_setting, setting, transaction
from wakat.workspace.editions import Edition, required_editions
from wakat.workspace.employers import stable_id
from wakat.workspace.stored_index import build_index, load_index

_STORED_CANDIDATES = 5
_WORTH_SHOWING = 0.0005


def index_of(db: Connection, edition: Edition) -> Index:
    with progress("Indexing the register"):
        return load_index(db, edition) or build_index(db, edition)


def model_of(db: Connection) -> Model:
    text = setting(db, "model")
    return Model(text) if text else shipped_model()


def thresholds_of(db: Connection, link_at: str | None = None, review_at: float | None = None) -> Thresholds:
    """A threshold that is not given stays as it last was."""
    link_at = link_at or setting(db, "link_at", AUTOMATIC)
    try:
        return Thresholds(
            None if link_at == AUTOMATIC else float(link_at),
            setting(db, "review_at", REVIEW_AT) if review_at is None else review_at,
        )
    except ValueError as error:
        raise UserError(f"Check --link-at and --review-at: {error}.") from None


def absent_share_of(db: Connection, edition: Edition) -> float:
    return float(setting(db, f"absent {edition.id}", USUAL_SHARE))


def limits_of(db: Connection, edition: Edition) -> Limits:
    return thresholds_of(db).for_job(absent_share_of(db, edition), edition.entities)


def link(db: Connection, quarter: int | None = None, link_at: str | None = None, review_at: float | None = None) -> int:
    """Return how many employers were linked anew. The workspace is locked only while the results are written."""
    editions = [each for each in required_editions(db) if quarter is None or each.start <= quarter < each.stop]
    if not editions:
        raise UserError("No register serves that quarter. Load one with: wakat import register FILE --from QUARTER")
    if not scalar(db, "SELECT 1 FROM mentions"):
        raise UserError("The workspace has no ads. Load some with: wakat import pracuj FILE")
    thresholds = thresholds_of(db, link_at, review_at)
    return sum(_link_edition(db, edition, quarter, thresholds) for edition in editions)


def _link_edition(db: Connection, edition: Edition, quarter: int | None, thresholds: Thresholds) -> int:
    index, model = index_of(db, edition), model_of(db)
    with progress("Linking") as tell:
        with transaction(db, "DEFERRED"):
            facts, share = setting(db, "facts"), absent_share_of(db, edition)
            cases = gather_cases(db, edition, index)
            engine = Engine(Matcher(index, model, known_names(db, edition, index, cases)), thresholds)
            rows = db.execute(
                "SELECT source, employer, fingerprint, presence FROM links WHERE edition = ?", (edition.id,)
            )
            stored = {(source, key): rest for source, key, *rest in rows}
        due, settled, presence = [], [], []
        for case, fingerprint in zip(cases, _fingerprints(engine, cases), strict=True):
            before, present = stored.pop((case.source, case.key), (None, None))
            if before != fingerprint and (quarter is None or case.first_quarter <= quarter <= case.last_quarter):
                due.append((case, fingerprint))
            elif present is not None:
                settled.append((case, fingerprint))
                presence.append(present)
        job = engine.link([case.employer for case, _ in due], tell, presence)
        if settled and job.absent_share != share:
            # Every probability rests on that share, so the earlier employers are weighed again.
            due += settled
            job = engine.link([case.employer for case, _ in due], tell)
        with transaction(db):
            _store(db, edition, model, due, job, gone=list(stored))
            mark_conflicts(db, edition.id)
            set_setting(db, "link_at", AUTOMATIC if thresholds.link is None else str(thresholds.link))
            set_setting(db, "review_at", thresholds.review)
            set_setting(db, f"absent {edition.id}", job.absent_share)
            if quarter is None:
                set_setting(db, f"linked {edition.id}", facts)
    return len(due)


def _fingerprints(engine: Engine, cases: list[Case]) -> Iterator[int]:
    common = repr((INDEX_VERSION, engine.matcher.model.version, engine.thresholds))
    unsettled = [
        (at, each.name)
        for at, case in enumerate(cases)
        if not case.employer.identifiers
        for each in case.employer.mentions
    ]
    names = sorted({name for _, name in unsettled})
    by_name = dict(zip(names, engine.matcher.known_for(names), strict=True))
    known = defaultdict(set)
    for at, name in unsettled:
        known[at].update(by_name[name])
    for at, case in enumerate(cases):
        employer = case.employer
        hints = (sorted(employer.identifiers), employer.alias, employer.must_split, sorted(known.get(at, ())))
        yield stable_id(common, sorted(case.mentions), hints, sorted(employer.text_nips), employer.leads)


def _store(
    db: Connection,
    edition: Edition,
    model: Model,
    due: list[tuple[Case, int]],
    job: Job,
    gone: list[tuple[str, str]],
) -> None:
    stale = [(key, source, edition.id) for source, key in [*gone, *((case.source, case.key) for case, _ in due)]]
    chosen = "FROM links WHERE employer = ? AND source = ? AND edition = ?"
    old = [row for employer in stale for row in db.execute(f"SELECT id {chosen}", employer)]
    for table, column in (("candidates", "link"), ("mention_links", "link"), ("links", "id")):
        db.executemany(f"DELETE FROM {table} WHERE {column} = ?", old)
    links: list[tuple[Any, ...]] = []
    candidates, mentions = [], []
    for (case, fingerprint), by_province, presence in zip(due, job.outcomes, job.presence, strict=True):
        for province, outcome in by_province.items():
            place = (edition.id, case.source, case.key, province)
            link_id, is_whole = stable_id(*place), province == EVERYWHERE
            own = [mention for mention in case.mentions if is_whole or mention[2] == province]
            entity = edition.base + outcome.candidates[0].row if outcome.status == LINKED else None
            shown = case.usual_name(None if is_whole else province), sum(mention[3] for mention in own)
            result = (outcome.status, outcome.probability, entity, outcome.evidence, outcome.conflict, outcome.fit)
            links.append((link_id, *place, *shown, *result, model.version, presence, fingerprint))
            mentions += [(link_id, mention[0]) for mention in own]
            candidates += [
                (link_id, rank, edition.base + row, probability, reasons)
                for rank, (row, probability, reasons) in enumerate(outcome.candidates[:_STORED_CANDIDATES])
                if rank == 0 or probability >= _WORTH_SHOWING
            ]
    db.executemany(f"INSERT INTO links VALUES ({', '.join('?' * 16)})", sorted(links))
    db.executemany("INSERT INTO candidates VALUES (?, ?, ?, ?, ?)", sorted(candidates))
    db.executemany("INSERT INTO mention_links VALUES (?, ?)", sorted(mentions))
