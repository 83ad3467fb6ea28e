"""Reading a frame, and finding its entities in each edition of the register."""

from pathlib import Path

import pandas as pd

from estimation.industries import NEW_FROM, NEW_PKD, section
from estimation.settings import SIZES
from linkage.blocking.columns import clean_identifiers, text_column
from linkage.errors import UserError
from linkage.messages import _, counted
from wakat.files import layouts
from wakat.files.formats.unpacking import digest
from wakat.files.options import ReadOptions
from wakat.files.read_report import ImportResult, ReadReport
from wakat.files.reader import Table
from wakat.importing.entity_rows import read_entity_rows, with_sections
from wakat.terminal import progress
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import begin_import, finish_import, in_force, with_content
from wakat.workspace.register import frames
from wakat.workspace.register.editions import Edition, editions, nace_version_of, serving
from wakat.workspace.register.entities import entities_identified
from wakat.workspace.register.frames import CLASSES, Frame
from wakat.workspace.settings import note_new_facts

_SHOWN = 3


def import_frame(db: Connection, path: Path, start: int, options: ReadOptions) -> ImportResult:
    """A frame with the same start as an earlier one takes its place; the earlier one is kept."""
    edition = serving(db, start) or next(iter(editions(db)), None)
    usual = NEW_PKD if start >= NEW_FROM else nace_version_of(db, edition)
    rows, read_report, nace_version = _read(path, options, usual)
    result, sha256, settings = ImportResult().add(read_report), digest(path), f"{start} {options}"
    with progress(_("Storing the frame")), transaction(db):
        replaced = [frame.id for frame in frames.frames(db) if frame.start == start]
        if same := [
            record.id for record in with_content(db, sha256) if record.id in replaced and record.options == settings
        ]:
            result.imports[path] = same
            return result
        frames.add_frame(
            db, number := begin_import(db, "frame", path.name, sha256, settings), start, rows, nace_version
        )
        lacking = [own for frame, own in settle_frames(db) if frame.id == number]
        if lacking and all(len(own) == len(rows) for own in lacking):
            raise UserError(
                "The register has none of the entities in {path}. Check that both are the right files.", path=path
            )
        result.new, result.imports[path] = result.rows, [number]
        result.warnings += [_lack(path.name, own) for own in lacking if len(own)]
        # They are listed with the rows set aside, but are kept, since a later edition may have them.
        for row in sorted({row for own in lacking for row in own["row"].tolist()}):
            read_report.lose(row, _("the register lacks this entity"))
        finish_import(db, number, read_report)
        result.set_aside = read_report.lost
        note_new_facts(db)
    if replaced:
        result.warnings.append(
            _(
                "This frame replaces the one that served the same quarters, so the estimates of open quarters can "
                "change. To keep those, withdraw this import, and import the file with --from QUARTER."
            )
        )
    return result


def _read(path: Path, options: ReadOptions, usual_version: str) -> tuple[pd.DataFrame, ReadReport, str]:
    """A local unit counts as its parent. The parent's own row gives the classes, or else that of its largest unit."""
    with progress(_("Reading {name}", name=path.name)) as tell:
        table = Table(path, layouts.FRAME, options, tell)
        typed, nace_version = with_sections(read_entity_rows(table), table, usual_version)
    nip, regon, _checked, is_unit = clean_identifiers(text_column(typed, "nip"), text_column(typed, "regon"))
    columns = {"regon": regon, "nip": nip} | {name: text_column(typed, name) for name in CLASSES}
    rows = pd.DataFrame({"row": typed.index} | {name: each.to_pandas() for name, each in columns.items()})
    is_nameless = (rows["regon"] == "") & (rows["nip"] == "")
    table.read_report.lose_without_identifier(rows["row"][is_nameless])
    table.read_report.check()
    turn = pd.DataFrame({"is_unit": is_unit, "smallness": -pd.Index(SIZES).get_indexer(rows["size"])})[~is_nameless]
    return rows.loc[turn.sort_values(list(turn), kind="stable").index], table.read_report, nace_version


def settle_frames(db: Connection) -> list[tuple[Frame, pd.DataFrame]]:
    """Find the members wherever a frame newly meets an edition, and return the rows that the edition lacks."""
    current, lacking = frames.frames(db), []
    frames.keep_members_of(db, current)
    for frame, edition in ((frame, edition) for frame in current for edition in editions(db)):
        if frame.overlaps(edition) and not frames.has_members(db, frame, edition):
            lacking.append((frame, _find_members(db, frame, edition)))
    return lacking


def _find_members(db: Connection, frame: Frame, edition: Edition) -> pd.DataFrame:
    rows = frames.frame_rows(db, frame)
    entity_ids = entities_identified(db, edition, rows)
    members = (
        rows.join(entity_ids, how="inner", rsuffix="_listed")
        .sort_index()
        .drop_duplicates("entity")
        .sort_values("entity")
    )
    theirs = nace_version_of(db, edition)
    letters = {each: section(each, frame.nace_version or theirs, theirs) for each in members["nace_listed"].unique()}
    members["nace_listed"] = members["nace_listed"].map(letters)
    classes = (members[name].mask(members[name] == "", members[f"{name}_listed"]).tolist() for name in CLASSES)
    frames.add_members(db, frame, zip(members["entity"].tolist(), *classes, strict=True))
    return rows.drop(entity_ids.index).sort_values("row")


def _lack(name: str, rows: pd.DataFrame) -> str:
    return _(
        "The register lacks {rows} of {name}, which cannot count. The first: {first}.",
        rows=counted(len(rows), "row", "rows"),
        name=name,
        first=", ".join(f"{each.row} ({each.regon or each.nip})" for each in rows.head(_SHOWN).itertuples()),
    )


def lack_warnings(db: Connection) -> list[str]:
    """After a change of editions."""
    files = {record.id: record.file for record in in_force(db, "frame")}
    return [_lack(files[frame.id], rows) for frame, rows in settle_frames(db) if len(rows)]
