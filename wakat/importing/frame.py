"""Reading a frame, and finding its entities in each edition of the register."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from estimation.industries import NEW_FROM, NEW_PKD, differs_between_versions, section
from estimation.settings import SIZES
from linkage.blocking.columns import clean_identifiers, text_column
from linkage.errors import RowError, UserError
from linkage.messages import _, counted
from wakat.files.columns import layouts
from wakat.files.formats.unpacking import digest
from wakat.files.options import ReadOptions, TableFile
from wakat.files.read_report import ImportResult, ReadReport
from wakat.files.reader import Table
from wakat.importing.entity_rows import Classification, read_entity_rows, with_sections
from wakat.terminal import progress
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import begin_import, finish_import, in_force, mark_pkd_assumed, set_edition, set_position
from wakat.workspace.register import frames
from wakat.workspace.register.editions import Edition, editions, nace_version_of, serving
from wakat.workspace.register.entities import entities_identified
from wakat.workspace.register.frames import CLASSES, Frame
from wakat.workspace.settings import note_new_facts

_SHOWN = 3


class _Part(NamedTuple):
    rows: pd.DataFrame
    read_report: ReadReport
    classification: Classification


def import_frame(db: Connection, files: Sequence[TableFile], start: int) -> ImportResult:
    """The files make one frame. It takes the place of one with the same start, which is kept."""
    edition = serving(db, start) or next(iter(editions(db)), None)
    usual = NEW_PKD if start >= NEW_FROM else nace_version_of(db, edition)
    parts, result = [_read(file.path, file.options, usual) for file in files], ImportResult()
    classification = Classification.of_parts([part.classification for part in parts])
    rows = _joined(parts, classification.version)
    if any(file.asked for file in files):
        rows = _with_asked(rows, files)
    for part in parts:
        result.add(part.read_report).counted_as(lambda count: counted(count, "row", "rows"))
    contents = [
        (digest(file.path), f"{start} {file.options}{f' {digest(file.asked)}' if file.asked else ''}") for file in files
    ]
    with progress(_("Storing the frame")), transaction(db):
        replaced = [frame.id for frame in frames.frames(db) if frame.start == start]
        held = {(each.sha256, each.options): each.id for each in in_force(db, "frame") if each.basis in replaced}
        if held.keys() == set(contents):
            result.imports = {file.path: [held[content]] for file, content in zip(files, contents, strict=True)}
            return result
        numbers = [begin_import(db, "frame", file.path.name, *own) for file, own in zip(files, contents, strict=True)]
        frames.add_frame(db, numbers[0], start, rows, classification.version)
        lacking = [own for frame, own in settle_frames(db) if frame.id == numbers[0]]
        if lacking and all(len(own) == len(rows) for own in lacking):
            raise UserError(
                "The register has none of the entities in {path}. Check that both are the right files.",
                path=files[0].path,
            )
        for at, (number, (_rows, read_report, own)) in enumerate(zip(numbers, parts, strict=True)):
            lacked = [each[each["part"] == at] for each in lacking]
            result.warnings += [_lack(read_report.path.name, each) for each in lacked if len(each)]
            # They are listed with the rows set aside, but are kept, since a later edition may have them.
            for row in sorted({row for each in lacked for row in each["row"].tolist()}):
                read_report.lose(row, _("the register lacks this entity"))
            finish_import(db, number, read_report)
            set_edition(db, number, None, basis=numbers[0])
            set_position(db, number, numbers[0])
            if own.is_assumed:
                mark_pkd_assumed(db, number)
            result.imports[read_report.path] = [number]
        result.new, result.set_aside = result.rows, sum(part.read_report.lost for part in parts)
        note_new_facts(db)
    if replaced and not files[0].asked:
        result.warnings.append(
            _(
                "This frame replaces the one that served the same quarters, so the estimates of open quarters can "
                "change. To keep those, withdraw this import, and import the file with --from QUARTER."
            )
        )
    return result


def _read(path: Path, options: ReadOptions, usual_version: str) -> _Part:
    """A local unit counts as its parent. The parent's own row gives the classes, or else that of its largest unit."""
    with progress(_("Reading {name}", name=path.name)) as tell:
        table = Table(path, layouts.FRAME, options, tell)
        typed, classification = with_sections(read_entity_rows(table), table, usual_version)
    nip, regon, _checked, is_unit = clean_identifiers(text_column(typed, "nip"), text_column(typed, "regon"))
    columns = {"regon": regon, "nip": nip} | {name: text_column(typed, name) for name in CLASSES}
    rows = pd.DataFrame({"row": typed.index} | {name: each.to_pandas() for name, each in columns.items()})
    is_nameless = (rows["regon"] == "") & (rows["nip"] == "")
    table.read_report.lose_without_identifier(rows["row"][is_nameless])
    table.read_report.check()
    turn = pd.DataFrame({"is_unit": is_unit, "smallness": -pd.Index(SIZES).get_indexer(rows["size"])})[~is_nameless]
    ordered = rows.assign(is_unit=is_unit).loc[turn.sort_values(list(turn), kind="stable").index]
    return _Part(ordered, table.read_report, classification)


def _joined(parts: list[_Part], version: str) -> pd.DataFrame:
    """With the number of each row's `part`. Two parts that say different things of one entity are refused."""
    tables = []
    for at, (rows, _report, own) in enumerate(parts):
        letters = {letter: section(letter, version, own.version or version) for letter in rows["nace"].unique()}
        tables.append(rows.assign(part=at, nace=rows["nace"].map(letters)))
    if len(parts) == 1:
        return tables[0].drop(columns="is_unit")
    rows = pd.concat(tables, ignore_index=True).sort_values("is_unit", kind="stable", ignore_index=True)
    for key, name in product(("regon", "nip"), CLASSES):
        said = rows[~rows["is_unit"] & (rows[key] != "") & (rows[name] != "")].drop_duplicates([key, "part"])
        said = said[said.duplicated(key, keep=False)].drop_duplicates([key, name])
        for later in said[said.duplicated(key)].head(1).itertuples():
            earlier = said[said[key] == getattr(later, key)].iloc[0]
            raise RowError(
                parts[later.part].read_report.path,
                later.row,
                "its {column} is not that of {other}, row {other_row}, which is the same entity. The files are parts "
                "of one frame. Mend one, or give a later frame its own --from.",
                column=name,
                other=parts[earlier["part"]].read_report.path,
                other_row=earlier["row"],
            )
    return rows.drop(columns="is_unit")


def _with_asked(rows: pd.DataFrame, files: Sequence[TableFile]) -> pd.DataFrame:
    """The members, and after them those that were sent."""
    tables = [rows.assign(is_member=True)]
    for at, file in enumerate(files):
        if not file.asked:
            raise UserError(
                "Some parts of this frame have --asked, and {path} has not. Give it to all.", path=file.path
            )
        sent = _read(file.asked, ReadOptions(), NEW_PKD).rows.drop(columns="is_unit")
        if not any(sent[key][sent[key] != ""].isin(rows[key]).any() for key in ("regon", "nip")):
            raise UserError(
                "{path} has none of the entities in {asked}. Check that it is the reply to that list.",
                path=file.path,
                asked=file.asked,
            )
        tables.append(sent.assign(part=at, is_member=False, **dict.fromkeys(CLASSES, "")))
    return pd.concat(tables, ignore_index=True)


def settle_frames(db: Connection) -> list[tuple[Frame, pd.DataFrame]]:
    """Find the members wherever a frame newly meets an edition, and return the rows that the edition lacks."""
    current, lacking = frames.frames(db), []
    frames.keep_members_of(db, (frame for frame in current if not frame.is_reply))  # Those rest on earlier replies.
    for frame, edition in ((frame, edition) for frame in current for edition in editions(db)):
        if frame.overlaps(edition) and not frames.has_members(db, frame, edition):
            rows = _find_members(db, frame, edition)
            lacking += [] if edition.is_gathered or frame.is_reply else [(frame, rows)]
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
    if frame.nace_version == NEW_PKD and frames.has_assumed_pkd(db, edition):
        letters |= dict.fromkeys(filter(differs_between_versions, letters), "")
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
