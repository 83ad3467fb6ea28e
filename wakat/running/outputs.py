"""The files that a run writes. One is up to date if it holds the very bytes that were written from this record."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from estimation.quarters import is_quarter, parse_quarter
from linkage.errors import UserError
from linkage.messages import _, arranged
from linkage.translator import ENGLISH, POLISH
from review import log
from wakat import __version__
from wakat.estimating.record import storage
from wakat.estimating.record.quarter import Quarter
from wakat.estimating.selection import Request, Selection
from wakat.files.formats.unpacking import digest
from wakat.files.options import ReadOptions
from wakat.files.writer import replacing, write_table
from wakat.reporting.documents.document import Document
from wakat.reporting.documents.page import write_document
from wakat.reporting.documents.quality_report import quarters_report
from wakat.reporting.documents.release import release
from wakat.reporting.exports import OF_QUARTERS, table_of_quarters, table_of_workspace
from wakat.reporting.imprint import Imprint
from wakat.running.output_settings import OutputSettings
from wakat.terminal import as_json
from wakat.workspace.database import Connection
from wakat.workspace.imports import all_imports
from wakat.workspace.revisions import latest_revisions
from wakat.workspace.settings import set_setting, setting

_PUBLISHABLE_TABLES = ("estimates", "counts", "histories")  # The others name entities, employers or clerks.


class _Output(NamedTuple):
    path: Path
    basis: str  # A hash of all that it is made from.
    write: Callable[[Path], None]
    is_internal: bool = False


@dataclass
class Outputs:
    files: list[Path] = field(default_factory=list)
    internal: list[Path] = field(default_factory=list)  # Those of the files that must not be published.
    written: list[Path] = field(default_factory=list)  # Now.
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def write_outputs(
    db: Connection, quarter: Quarter, request: Request, wanted: OutputSettings, imprint: Imprint
) -> Outputs:
    outputs, result, before = _outputs(db, quarter, request, wanted, imprint), Outputs(), _manifest(db, quarter.period)
    manifest: dict[str, list[str]] = {}  # By name: the basis, and the hash of the file.
    for output in outputs:
        result.files.append(path := output.path)
        if output.is_internal:
            result.internal.append(path)
        try:
            if before.get(path.name) != [output.basis, _content_of(path)]:
                _write(output)
                result.written.append(path)
            manifest[path.name] = [output.basis, _content_of(path)]
        except UserError as error:
            result.failures.append(arranged("{error}", error=error))
    for name, (_basis, content) in before.items():
        # A table that is no longer asked for would keep an old figure beside the new one.
        if wanted.folder / name not in result.files and _content_of(wanted.folder / name) == content:
            with suppress(OSError):
                (wanted.folder / name).unlink()
    if manifest != before:
        set_setting(db, f"files of {quarter.period}", json.dumps(manifest))
    result.notes += _other_quarters_notes(db, wanted.folder, quarter.period)
    return result


def _outputs(
    db: Connection, quarter: Quarter, request: Request, wanted: OutputSettings, imprint: Imprint
) -> list[_Output]:
    def path(name: str, extension: str) -> Path:
        return wanted.folder / f"{name}-{quarter.period}.{extension}"

    @cache
    def report() -> Document:
        return quarters_report(Selection([quarter]), request.domains, None, ReadOptions(), wanted.language)

    def write_release(language: str, target: Path) -> None:
        write_document(release(quarter, imprint, language), target)

    def write_json(target: Path) -> None:
        with replacing(target) as draft:
            text = as_json([quarter.result_with(request.domains).to_dict()]) + "\n"
            draft.write_text(text, encoding="utf-8", errors="replace")

    def write_export(what: str, target: Path) -> None:
        if what in OF_QUARTERS:
            table = table_of_quarters(what, [quarter], request.domains, wanted.replicates)[0]
        else:
            table = table_of_workspace(db, what, request)
        write_table(table, target, wanted.polish)

    basis = _hashed(_content_of_record(quarter), request.domains, replace(wanted, folder=Path()), __version__)
    todays = _hashed(basis, request.settings, setting(db, "inputs"), log.length(db), all_imports(db))
    return [
        *(
            _Output(
                wanted.folder / f"release-{quarter.period}-{language}.html",
                _hashed(basis, imprint),
                partial(write_release, language),
            )
            for language in (ENGLISH, POLISH)
        ),
        *(_Output(path("report", kind), basis, lambda to: write_document(report(), to)) for kind in ("html", "xlsx")),
        _Output(path("estimate", "json"), basis, write_json),
        *(
            _Output(
                path(what, wanted.format),
                basis if what in OF_QUARTERS else todays,
                partial(write_export, what),
                is_internal=what not in _PUBLISHABLE_TABLES,
            )
            for what in dict.fromkeys(wanted.exports)
        ),
    ]


def _write(output: _Output) -> None:
    folder = output.path.parent
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for draft in folder.glob(f".{output.path.name}.*.part"):  # Of a run that was killed.
            draft.unlink()
    except OSError as error:
        raise UserError("Cannot write to {folder}: {strerror}.", folder=folder, strerror=error.strerror) from None
    output.write(output.path)


def _content_of_record(quarter: Quarter) -> tuple[object, ...]:
    figures = storage.as_figures(replace(quarter, review=None, exact_with_survey=None))
    entities = pd.util.hash_pandas_object(quarter.entities, index=False).to_numpy().tobytes()
    return json.dumps(figures), quarter.revisions, hashlib.sha256(entities).hexdigest()


def _hashed(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()


def _content_of(path: Path) -> str:
    """Empty if it cannot be read."""
    try:
        return digest(path)
    except (OSError, UserError):
        return ""


def _manifest(db: Connection, period: str) -> dict[str, list[str]]:
    manifest: dict[str, list[str]] = json.loads(setting(db, f"files of {period}", "{}"))
    return manifest


def _other_quarters_notes(db: Connection, folder: Path, own_period: str) -> list[str]:
    """Files can outlive their revision, or the whole history, if a backup was restored."""
    notes, revisions = list[str](), latest_revisions(db)
    for path in sorted(folder.glob("estimate-*.json")):
        if is_quarter(period := path.stem.removeprefix("estimate-")) and period != own_period:
            revision = revisions.get(parse_quarter(period))
            with suppress(OSError, ValueError, LookupError, TypeError):  # Someone else's file.
                if json.loads(path.read_bytes())[0]["closed_at"] != (revision.closed_at if revision else None):
                    notes.append(
                        _(
                            "The files of {period} in {folder} are not of its present revision. Run: wakat run "
                            "--quarter {period}",
                            period=period,
                            folder=folder,
                        )
                    )
    return notes
