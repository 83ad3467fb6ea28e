"""Taking an import or a scrape back. Its facts are hidden, and what they covered shows again."""

from linkage.errors import UserError
from wakat.importing.ads.history import History
from wakat.importing.editions import settle_editions
from wakat.importing.frame import settle_frames
from wakat.workspace.ads import has_ads
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import Import, all_imports, mark_withdrawn
from wakat.workspace.links import drop_edition
from wakat.workspace.register.editions import editions
from wakat.workspace.settings import note_new_facts


def withdraw(db: Connection, number: int) -> Import:
    with transaction(db):
        chosen = _checked(db, number)
        history = History(db, chosen.kind.removeprefix("scrape "))
        history.touch_import(number)
        mark_withdrawn(db, number)
        history.settle()
        if chosen.kind == "register":
            settle_editions(db)
        if chosen.kind in ("register", "frame"):
            settle_frames(db)
        for edition in () if has_ads(db) else editions(db):
            drop_edition(db, edition.id)
        if chosen.kind not in ("survey", "responses"):
            note_new_facts(db)
    return chosen


def _checked(db: Connection, number: int) -> Import:
    chosen = next((each for each in all_imports(db) if each.id == number), None)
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
