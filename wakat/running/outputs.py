"""The files that a run writes. One is up to date if it holds the very bytes that were written from this record."""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from estimation.capture import CELLS
from estimation.small_counts import is_small
from linkage.errors import UserError
from linkage.messages import _, arranged
from linkage.translator import ENGLISH, POLISH
from review import log
from wakat import __version__
from wakat.estimating.record import storage
from wakat.estimating.record.quarter import Quarter
from wakat.estimating.selection import Request, Selection
from wakat.files.options import ReadOptions
from wakat.files.writer import replacing, write_table
from wakat.reporting.breakdowns import estimates_table
from wakat.reporting.disclosure import has_small_cells, public_result
from wakat.reporting.documents.document import Document
from wakat.reporting.documents.page import write_document
from wakat.reporting.documents.quality_report import quarters_report
from wakat.reporting.documents.release import release
from wakat.reporting.exports import OF_QUARTERS, counts_table, export_table, table_of_quarters, table_of_workspace
from wakat.reporting.imprint import Imprint
from wakat.running.folder import INTERNAL, PUBLIC_TABLES, OutputFolder, WrittenFile, content_of
from wakat.running.output_settings import OutputSettings
from wakat.system import delete
from wakat.terminal import as_json
from wakat.workspace.database import Connection
from wakat.workspace.imports import all_imports
from wakat.workspace.settings import setting


class _Output(NamedTuple):
    name: str
    basis: str  # A hash of all that it is made from.
    write: Callable[[Path], None]
    is_public: bool


@dataclass
class Outputs:
    files: list[Path] = field(default_factory=list)
    internal: list[Path] = field(default_factory=list)  # Those of the files that must not be published.
    written: list[Path] = field(default_factory=list)  # Now.
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @contextmanager
    def trying(self) -> Iterator[None]:
        """One file's failure does not hold up the others."""
        try:
            yield
        except UserError as error:
            self.failures.append(arranged("{error}", error=error))


def tidy_folder(db: Connection, path: Path) -> Outputs:
    """Move what must not be published into `internal`. Every run does that, whether or not it writes."""
    folder, result = OutputFolder(db, path), Outputs()
    with result.trying():
        if path.is_dir() and (strays := folder.not_for_publication()):
            folder.prepare()
            names = ", ".join(folder.move_inside(stray).name for stray in strays)
            said = {"folder": path / INTERNAL, "files": names}
            result.notes.append(_("Moved to {folder}, since they are not for publication: {files}.", **said))
    return result


def write_outputs(
    db: Connection, quarter: Quarter, request: Request, wanted: OutputSettings, imprint: Imprint
) -> Outputs:
    return _write_all(db, quarter.period, _outputs(db, quarter, request, wanted, imprint), wanted)


def write_linked_tables(db: Connection, period: str, request: Request, wanted: OutputSettings) -> Outputs:
    """What there is to give while there can be no estimate."""

    def write(what: str, target: Path) -> None:
        write_table(export_table(db, what, request)[0], target, wanted.polish)

    basis = _hashed(replace(wanted, folder=Path()), __version__, _todays_state(db, request))
    names = {what: f"{what}-{period}.{wanted.format}" for what in ("links", "entities", "counts")}
    return _write_all(
        db, period, (_Output(name, basis, partial(write, what), False) for what, name in names.items()), wanted
    )


def _todays_state(db: Connection, request: Request) -> tuple[object, ...]:
    return request.settings, setting(db, "inputs"), log.length(db), all_imports(db)


def _write_all(db: Connection, period: str, files: Iterator[_Output], wanted: OutputSettings) -> Outputs:
    folder, result = OutputFolder(db, wanted.folder), Outputs()
    outputs = {wanted.folder / ("" if output.is_public else INTERNAL) / output.name: output for output in files}
    result.files, result.internal = list(outputs), [path for path, output in outputs.items() if not output.is_public]
    with result.trying():
        folder.prepare()
        written = folder.written(period)
        # A draft of a quarter that is now closed, or a table no longer asked for, would keep an old figure.
        for name in dict.fromkeys([*written, *(path.name for path in outputs)]):
            for path in {wanted.folder / name, wanted.folder / INTERNAL / name} - outputs.keys():
                with result.trying():
                    _clear(folder, path, written.get(name), result)
        written = {path.name: written[path.name] for path in outputs if path.name in written}
        for path, output in outputs.items():
            with result.trying():
                if written.get(path.name, ())[:2] != (output.basis, content_of(path)):
                    _set_aside_if_edited(folder, path, written.get(path.name), result)
                    _write(output, path)
                    result.written.append(path)
                written[path.name] = WrittenFile(output.basis, content_of(path), output.is_public)
            folder.note_written(period, written)
        result.notes += folder.outdated_notes(period)
    return result


def _set_aside_if_edited(folder: OutputFolder, path: Path, written: WrittenFile | None, result: Outputs) -> None:
    if path.is_file() and not (written and written.content == content_of(path)):
        kept = folder.move_inside(path, "edited")
        result.notes.append(_("{path} is not as a run left it, so it was set aside as {kept}.", path=path, kept=kept))


def _clear(folder: OutputFolder, path: Path, written: WrittenFile | None, result: Outputs) -> None:
    _set_aside_if_edited(folder, path, written, result)
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise UserError("Cannot delete {path}: {strerror}.", path=path, strerror=error.strerror) from None


def _outputs(
    db: Connection, quarter: Quarter, request: Request, wanted: OutputSettings, imprint: Imprint
) -> Iterator[_Output]:
    period, is_public = quarter.period, bool(quarter.revisions) and quarter.result.is_fit
    result = cache(partial(public_result, quarter, request.domains))

    @cache
    def report() -> Document:
        return quarters_report(Selection([quarter]), request.domains, None, ReadOptions(), wanted.language)

    def write_release(language: str, target: Path) -> None:
        write_document(release(quarter, imprint, language), target)

    def write_json(target: Path) -> None:
        with replacing(target) as draft:
            draft.write_text(as_json([result().to_dict()]) + "\n", encoding="utf-8", errors="replace")

    def write_export(what: str, target: Path) -> None:
        if what == "estimates":
            table = estimates_table([result()])
        elif what in OF_QUARTERS:
            table = table_of_quarters(what, [quarter], request.domains, wanted.replicates)[0]
        else:
            table = table_of_workspace(db, what, request)
        write_table(table, target, wanted.polish)

    def may_be_published(table: str) -> bool:
        if table in ("counts", "histories"):
            return (
                not counts_table([quarter], table == "histories").filter(["count", *CELLS]).map(is_small).any(axis=None)
            )
        return table in PUBLIC_TABLES

    basis = _hashed(_content_of_record(quarter), request.domains, replace(wanted, folder=Path()), __version__)
    todays = _hashed(basis, *_todays_state(db, request))
    for language in (ENGLISH, POLISH):
        name = f"release-{period}-{language}.html"
        yield _Output(name, _hashed(basis, imprint), partial(write_release, language), is_public)
    for extension in ("html", "xlsx"):
        yield _Output(f"report-{period}.{extension}", basis, lambda to: write_document(report(), to), is_public)
    yield _Output(f"estimate-{period}.json", basis, write_json, is_public and not has_small_cells(quarter.result))
    for what in dict.fromkeys(wanted.exports):
        name, made_from = f"{what}-{period}.{wanted.format}", basis if what in OF_QUARTERS else todays
        yield _Output(name, made_from, partial(write_export, what), is_public and may_be_published(what))


def _write(output: _Output, path: Path) -> None:
    for draft in path.parent.glob(f".{path.name}.*.part"):  # Of a run that was killed.
        delete(draft)
    output.write(path)


def _content_of_record(quarter: Quarter) -> tuple[object, ...]:
    figures = storage.as_figures(quarter)
    entities = pd.util.hash_pandas_object(quarter.entities, index=False).to_numpy().tobytes()
    return json.dumps(figures), quarter.revisions, hashlib.sha256(entities).hexdigest()


def _hashed(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()
