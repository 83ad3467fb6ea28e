"""Bringing links up to date for a command that reads them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from linkage.deciding.outcome import Thresholds
from linkage.messages import _
from wakat.linking.thresholds import is_trial, last_thresholds
from wakat.terminal import warn
from wakat.workspace.ads import has_ads
from wakat.workspace.connections import is_writable
from wakat.workspace.database import Connection, open_workspace, scratch_copy
from wakat.workspace.links import are_current, has_links, is_left_behind
from wakat.workspace.register.editions import Edition, editions
from wakat.workspace.register.past import editions_in_work
from wakat.workspace.revisions import closed_quarters


@contextmanager
def up_to_date(
    path: Path,
    thresholds: Thresholds,
    quarter: int | None,
    is_wanted: bool = True,
    lags: Iterable[int] = (),
    as_for_closing: bool = False,
) -> Iterator[Connection]:
    """The workspace, linked again if the thresholds have changed.

    If today's view `is_wanted`, a closed quarter is linked again when the facts have changed: that quarter, or with
    none every closed one. `lags` adds the earlier quarters that it is compared with. `as_for_closing` also takes in
    the names that the clerks' latest decisions teach, and ends a trial of other thresholds.
    """
    with open_workspace(path) as db:
        if is_trial(db, thresholds) and not as_for_closing:
            thresholds = last_thresholds(db)
        elif has_links(db) and thresholds != last_thresholds(db):
            warn(_("The links were made with other thresholds than wakat.toml or the defaults give. Linking again."))
        closed = [
            each for each in closed_quarters(db) if is_wanted and (quarter is None or quarter - each in (0, *lags))
        ]
        if not (behind := _behind(db, thresholds, closed, as_for_closing) if has_ads(db) else []):
            yield db
            return
        from wakat.linking.relinking import link_editions

        if is_writable(path):
            link_editions(db, behind, thresholds)
            yield db
        else:
            with scratch_copy(db, path, lambda copy: link_editions(copy, behind, thresholds)) as copy:
                yield copy


def _behind(db: Connection, thresholds: Thresholds, closed: list[int], as_for_closing: bool) -> list[Edition]:
    stale = [quarter for quarter in closed if not are_current(db, quarter) or is_left_behind(db, quarter)]
    behind = {edition for edition in editions(db) if any(map(edition.serves, stale))}
    if has_links(db) and thresholds != last_thresholds(db):
        behind |= {*editions_in_work(db), *(edition for edition in editions(db) if any(map(edition.serves, closed)))}
    elif as_for_closing and closed:
        from wakat.linking.relinking import outdated

        behind |= {*outdated(db, [edition for edition in editions(db) if any(map(edition.serves, closed))], thresholds)}
    return sorted(behind, key=lambda edition: edition.start)
