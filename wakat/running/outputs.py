"""The files that a run writes."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from estimation.findings.result import Result
from estimation.quarters import parse_quarter
from estimation.settings import Settings
from wakat.estimating.description import origin_of
from wakat.estimating.published import Asked
from wakat.estimating.respondents import for_publication
from wakat.files.options import ReadOptions
from wakat.files.writer import replacing, write_table
from wakat.reporting.exports import export_table
from wakat.reporting.release.contents import workspace_report, write_report
from wakat.reviewing.queue_sheet import queue_sheets
from wakat.terminal import as_json
from wakat.workspace.database import Connection
from wakat.workspace.revisions import all_revisions
from wakat.workspace.settings import set_setting, setting


@dataclass(frozen=True)
class Outputs:
    folder: Path
    exports: tuple[str, ...]
    format: str
    polish: bool
    language: str
    replicates: int


def write_outputs(
    db: Connection, result: Result, asked: Asked, settings: Settings, wanted: Outputs
) -> tuple[list[Path], list[Path]]:
    """Return all the quarter's files, and those written now. They stay as they are while all that they rest on does."""
    period = result.estimate.period
    today = origin_of(db, quarter := parse_quarter(period))
    origin = all_revisions(db, quarter)[-1].figures["origin"] if result.revision else today
    figures = as_json([for_publication(result, origin).to_dict()]) + "\n"
    report = cache(lambda: workspace_report(db, None, asked, settings, ReadOptions(), wanted.language)[0])
    writers: dict[str, Callable[[Path], None]] = {
        **{f"report-{period}.{each}": lambda path: write_report(report(), path) for each in ("html", "xlsx")},
        f"estimate-{period}.json": partial(_text, figures),
        **{f"{e}-{period}.{wanted.format}": partial(_table, db, e, asked, settings, wanted) for e in wanted.exports},
    }
    basis = today, setting(db, "inputs"), figures, settings, replace(wanted, folder=wanted.folder.resolve())
    stamp, paths = hashlib.sha256(repr(basis).encode()).hexdigest(), [wanted.folder / name for name in writers]
    is_current = setting(db, f"outputs {period}") == stamp
    if due := [each for each in paths if not (is_current and each.exists())]:
        set_setting(db, f"outputs {period}", "")
        wanted.folder.mkdir(parents=True, exist_ok=True)
        for path in due:
            for draft in path.parent.glob(f".{path.name}.*.part"):  # Of a run that was killed.
                draft.unlink()
            writers[path.name](path)
        set_setting(db, f"outputs {period}", stamp)
    return paths, due


def _text(text: str, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace")


def _table(db: Connection, what: str, asked: Asked, settings: Settings, wanted: Outputs, path: Path) -> None:
    if what == "queue":
        write_table(queue_sheets(db, asked.quarter, 1)[0], path, wanted.polish)
    else:
        write_table(export_table(db, what, asked, settings, wanted.replicates)[0], path, wanted.polish)
