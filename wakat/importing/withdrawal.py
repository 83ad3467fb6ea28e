"""Taking imports back, and giving one an earlier place. What is derived from them follows."""

from collections.abc import Collection

from linkage.errors import UserError
from wakat.importing.ads.history import History
from wakat.importing.editions import settle_editions
from wakat.importing.frame import settle_frames
from wakat.workspace import imports
from wakat.workspace.ads import has_ads
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import Import, all_imports, in_force
from wakat.workspace.links import drop_edition
from wakat.workspace.register.editions import editions
from wakat.workspace.settings import note_new_facts

_IN_PARTS = ("register", "frame")


def withdraw(db: Connection, number: int) -> tuple[Import, list[Import]]:
    """Return it, and the other imports that went with it."""
    with transaction(db):
        chosen = _checked(db, number)
        # A file that several editions or frames were made from is wrong in all of them.
        same_file = [
            record
            for record in (in_force(db, chosen.kind) if chosen.kind in _IN_PARTS else [chosen])
            if (record.sha256, record.options) == (chosen.sha256, chosen.options)
        ]
        taken = _with_dependents(db, same_file)
        _take_back(db, taken, by_a_person=same_file)
        for edition in () if has_ads(db) else editions(db):
            drop_edition(db, edition.id)
    return chosen, [record for record in taken if record not in same_file]


def supersede(db: Connection, records: Collection[Import]) -> None:
    """Withdraw imports that today's files take the place of."""
    _take_back(db, records, by_a_person=())


def reposition(db: Connection, positions: dict[int, int]) -> None:
    """Give these imports, by number, the places that their contents first had."""
    records = [record for record in all_imports(db) if record.id in positions]

    def order(kind: str) -> list[int]:
        return [record.id for record in in_force(db, kind)]

    before = {record.kind: order(record.kind) for record in records}
    for number, position in positions.items():
        imports.set_position(db, number, position)
    if moved := [record for record in records if order(record.kind) != before[record.kind]]:
        _derive_again(db, _histories_touched_by(db, moved))


def _with_dependents(db: Connection, records: list[Import]) -> list[Import]:
    """Parts are one edition or frame, and each report of local units makes a new edition of the one before."""
    dependents = [
        other
        for record in records
        if record.kind in _IN_PARTS
        for other in in_force(db, record.kind)
        if other.basis == record.basis and other.position >= record.position
    ]
    return sorted({*records, *dependents})


def _take_back(db: Connection, records: Collection[Import], by_a_person: Collection[Import]) -> None:
    histories = _histories_touched_by(db, records)
    for record in records:
        imports.mark_withdrawn(db, record.id, is_superseded=record not in by_a_person)
    _derive_again(db, histories)


def _histories_touched_by(db: Connection, records: Collection[Import]) -> list[History]:
    """One for each kind, be it of ads or not. The imports must be in force."""
    histories = [History(db, kind) for kind in sorted({record.kind.removeprefix("scrape ") for record in records})]
    for history in histories:
        history.touch_imports([record.id for record in records])
    return histories


def _derive_again(db: Connection, histories: list[History]) -> None:
    kinds = {history.source for history in histories}
    for history in histories:
        history.settle()
    if "register" in kinds:
        settle_editions(db)
    if kinds & {"register", "frame"}:
        settle_frames(db)
    if kinds - {"survey"}:
        note_new_facts(db)


def _checked(db: Connection, number: int) -> Import:
    chosen = next((record for record in all_imports(db) if record.id == number), None)
    if chosen is None:
        raise UserError("There is no import {number}. List them with: wakat export imports", number=number)
    if chosen.withdrawn_at:
        raise UserError(
            "Import {number} is withdrawn already. To restore it, import {file} again.", number=number, file=chosen.file
        )
    if chosen.kind == "decisions":
        raise UserError(
            "Import {number} brought decisions, which are never withdrawn. Import a sheet with the right "
            "verdicts, or change them in: wakat review --history",
            number=number,
        )
    if not chosen.is_exact:
        raise UserError(
            "Import {number} was made under workspace format 1, which did not keep what an import replaced. "
            "It cannot be withdrawn exactly, so nothing was changed. Import the right file over it, or "
            "start a new workspace.",
            number=number,
        )
    return chosen
