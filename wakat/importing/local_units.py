"""Adding a REGON report of local units to the edition that has their parents."""

import hashlib
import re
from collections import defaultdict

import numpy as np
import pandas as pd

from linkage.active_period import FOREVER
from linkage.blocking.columns import TEXT, clean_identifiers, text_column
from linkage.messages import _
from linkage.text.addresses.reading import address_from
from linkage.text.addresses.records import LocalUnit, pack_units, unpack_units
from linkage.text.identifiers import Identifiers
from wakat.files.read_report import ReadReport
from wakat.files.reader import Table
from wakat.importing.editions import Donor, NewEdition
from wakat.workspace.database import Connection
from wakat.workspace.register import entities, stored_index
from wakat.workspace.register.editions import Edition, nace_version_of
from wakat.workspace.register.fingerprints import NEW

_PLACE = ("address", "street", "house_number", "postcode", "town")


def is_report_of_units(table: Table) -> bool:
    """It has none of the columns of a report of entities."""
    prefixes = {match[0].lower() for each in table.header if (match := re.match(r"(?i)(?:lok)?(?:praw|fiz)", each))}
    return bool(prefixes) and prefixes <= {"lokpraw", "lokfiz"}


def with_units(
    db: Connection, edition: Edition, start: int, rows: pd.DataFrame, read_report: ReadReport
) -> NewEdition | None:
    """None if the edition has them all. A unit that has closed is taken away."""
    index = stored_index.index_of(db, edition)
    regons = clean_identifiers(text_column(rows, "nip"), text_column(rows, "regon"))[1].to_pylist()
    places = map(address_from, *(text_column(rows, name).to_pylist() for name in _PLACE))
    names, provinces = (text_column(rows, name).to_pylist() for name in ("name", "province"))
    is_open = np.broadcast_to(rows.get("last_quarter", FOREVER) == FOREVER, len(rows))
    units: dict[int, dict[LocalUnit, bool]] = defaultdict(dict)
    for number, regon, name, place, province, is_open_unit in zip(
        rows.index, regons, names, places, provinces, is_open, strict=True
    ):
        if parents := index.by_identifier.rows(Identifiers("", regon)):
            units[parents[0]][LocalUnit(name, place._replace(province=province))] = is_open_unit
        else:
            read_report.lose(number, _("the register lacks this unit's parent"))
    before = entities.edition_table(db, edition, parents := sorted(units)).set_axis(parents)
    kept = (dict.fromkeys(unpack_units(own), True) | units[row] for row, own in before["local_units"].items())
    packed = [pack_units(unit for unit, is_kept in own.items() if is_kept and unit.address.town) for own in kept]
    after = before.assign(local_units=pd.array(packed, TEXT))
    old_names = set(entities.other_names(db, edition))
    all_names = old_names | {(row, unit.name) for row, own in units.items() for unit in own if unit.name}
    if not (changed := (after["local_units"] != before["local_units"]).to_numpy(bool)).any() and all_names == old_names:
        return None
    before, after, source = before[changed], after[changed], np.arange(edition.entities, dtype=np.int32)
    source[after.index] = NEW
    if (fingerprints := entities.fingerprints_of(db, edition.id)) is not None:
        fingerprints = fingerprints.copy()
        fingerprints[after.index] += entities.fingerprints_of_evidence(after) - entities.fingerprints_of_evidence(
            before
        )
    other_names = pd.DataFrame(sorted(all_names), columns=["row", "name"])
    added = hashlib.sha256(f"{edition.digest} {after['local_units'].to_dict()} {sorted(all_names)}".encode())
    whole = entities.edition_table(db, edition).reset_index(drop=True)
    whole.loc[after.index, "local_units"] = after["local_units"]
    return NewEdition(
        edition._replace(id=0, start=start, digest=edition.digest[:8] + added.hexdigest()[8:]),
        nace_version_of(db, edition),
        whole,
        other_names,
        fingerprints,
        Donor(edition, source),
    )
