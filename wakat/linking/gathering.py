"""The gathered register: an edition of the firms that have been identified, for those who have no whole one."""

import hashlib
from collections.abc import Iterator

import pandas as pd

from estimation.industries import OLD_PKD
from estimation.scope.history import quarter_of
from linkage.active_period import FOREVER
from linkage.evidence.register import prepare_register
from linkage.text.dates import day_number, parse_date
from linkage.text.placeholders import is_hidden
from review.log import GATHERED
from review.worklists.audits import audited_entities
from scrapers.records import RegisteredFirm
from wakat.collecting.lookup_cache import confirmed_firms
from wakat.importing.aliases import stored_aliases
from wakat.importing.editions import NewEdition, stored
from wakat.importing.frame import settle_frames
from wakat.linking.evidence import profiles_with_own_nips
from wakat.workspace.database import Connection, transaction
from wakat.workspace.employers import wordings_in
from wakat.workspace.links import drop_edition
from wakat.workspace.register import editions, entities, frames, stored_index
from wakat.workspace.register.editions import Edition
from wakat.workspace.settings import set_setting, setting

_KEPT = 5  # Of its earlier states. A clerk's screen may still show one.
_ALL_TIME = Edition(0, 0, FOREVER, "", 0)


def gather_register(db: Connection) -> None:
    """Make it, or bring it up to date, unless a whole register has been imported."""
    if not _is_due(db):
        return
    with stored_index.locked(db), transaction(db):
        if not _is_due(db):  # Another command got there first.
            return
        register = prepare_register(_table(db))
        rows, before = register.entities, editions.editions(db)
        digest = GATHERED + hashlib.sha256(rows.to_csv().encode(errors="replace")).hexdigest()
        if all(edition.digest != digest for edition in before):
            new = NewEdition(Edition(0, 0, 0, digest, len(rows)), OLD_PKD, rows, register.other_names, None, None)
            editions.make_current(db, [stored(db, new)])
            for edition in before:
                drop_edition(db, edition.id)
                frames.drop_members(db, edition)
            _delete_earlier_states(db)
            settle_frames(db)
        set_setting(db, "gathered", setting(db, "facts"))


def _is_due(db: Connection) -> bool:
    current = editions.editions(db)
    return not current or (current[0].is_gathered and setting(db, "gathered") != setting(db, "facts"))


def _table(db: Connection) -> pd.DataFrame:
    """A row for each entity, from the best source that has it."""
    firms = list(_firms(db))
    replies = (frames.frame_rows(db, frame) for frame in frames.frames(db) if frame.is_reply)
    numbers = [
        *(pair for rows in replies for pair in zip(rows["nip"], rows["regon"], strict=True)),
        *(f[:2] for f in firms),
    ]
    pairs = [(nip, regon) for nip, regon in reversed(numbers) if nip and regon]
    regon_of, nip_of = dict(pairs), {regon: nip for nip, regon in pairs}
    best: dict[str, RegisteredFirm] = {}
    for firm in firms:
        regon = firm.regon or regon_of.get(firm.nip, "")
        first = best.setdefault(regon or firm.nip, firm._replace(regon=regon, nip=nip_of.get(regon, firm.nip)))
        if not first.province and firm.town.casefold() in f"{first.town} {first.address}".casefold():
            best[regon or firm.nip] = first._replace(province=firm.province)  # The VAT list names none.
    table = pd.DataFrame(best.values(), columns=RegisteredFirm._fields, dtype=object)
    return table.assign(first_quarter=0, last_quarter=[_last_quarter(day) for day in table["ended"]])


def _firms(db: Connection) -> Iterator[RegisteredFirm]:
    """REGON and the VAT list know best. An alias has only a brand for a name."""
    yield from (firm for firms in confirmed_firms(db).values() for firm in firms)
    wordings = sorted(wordings_in(db, _ALL_TIME), key=lambda each: (is_hidden(each.name), -each.ads, each.id))
    commonest = {wording.employer: wording.name for wording in reversed(wordings)}
    profiles = [(profile, nips[0]) for profile, nips in profiles_with_own_nips(db) if len(nips) == 1]
    yield from (
        RegisteredFirm(nip, "", each.legal_name, address=each.address) for each, nip in profiles if each.legal_name
    )
    for wording in (wording for wording in wordings if wording.nip or wording.regon):
        name = "" if is_hidden(wording.name) else wording.name
        yield RegisteredFirm(wording.nip, wording.regon, name, wording.province, wording.town)
    for profile, nip in profiles:
        yield RegisteredFirm(nip, "", commonest.get(f"#{profile.company_id}", ""), address=profile.address)
    yield from (RegisteredFirm(*alias.identifiers, alias.name) for alias in stored_aliases(db))


def _last_quarter(ended: str) -> int:
    """At whose end it existed."""
    return quarter_of(day_number(parse_date(ended, False))) - 1 if ended else FOREVER


def _delete_earlier_states(db: Connection) -> None:
    """Every night makes a new one. An audit keeps that which it was drawn from."""
    (current,) = editions.editions(db)
    needed = {current.id, *(entity >> editions.ROW_BITS for entity in audited_entities(db))}
    for number in editions.editions_labelled(db, current.label)[:-_KEPT]:
        if number not in needed:
            entities.delete_entities(db, edition := editions.edition_numbered(db, number))
            editions.delete_edition(db, edition)
