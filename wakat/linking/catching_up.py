"""Bringing closed quarters' links up to date, for a command that asks for today's view of them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from wakat.workspace.ads import has_ads
from wakat.workspace.database import Connection, is_writable, open_workspace, scratch_copy
from wakat.workspace.links import are_current, is_left_behind
from wakat.workspace.register.editions import Edition, editions
from wakat.workspace.revisions import closed_quarters


@contextmanager
def up_to_date(
    path: Path, quarter: int | None, is_wanted: bool = True, lags: Iterable[int] = ()
) -> Iterator[Connection]:
    """The workspace, with that quarter linked if it is closed; with no quarter, every closed one.

    `lags` adds the earlier quarters that it is compared with.
    """
    with open_workspace(path) as db:
        if not (behind := _behind(db, quarter, lags) if is_wanted else []):
            yield db
            return
        from wakat.linking.relinking import link_editions

        if is_writable(path):
            link_editions(db, behind)
            yield db
        else:
            with scratch_copy(path, lambda copy: link_editions(copy, behind)) as copy:
                yield copy


def _behind(db: Connection, quarter: int | None, lags: Iterable[int]) -> list[Edition]:
    closed = [e for e in closed_quarters(db) if quarter is None or quarter - e in (0, *lags)] if has_ads(db) else []
    stale = [each for each in closed if not are_current(db, each) or is_left_behind(db, each)]
    return [each for each in editions(db) if any(map(each.serves, stale))]
