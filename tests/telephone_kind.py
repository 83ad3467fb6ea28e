"""A toy kind of evidence, and all that adding it takes. Run as a program, it imports, links and shows a card."""

import re

import numpy as np

from linkage.arrays import hash_strings, map_distinct, strings
from linkage.evidence.kind import EvidenceKind, InputColumn, Origin
from linkage.evidence.kinds import KINDS
from linkage.evidence.levels import ByKey
from linkage.evidence.records import Finding, Reach, Statement
from linkage.text.columns.column_type import ColumnType

SAME = Finding("same_telephone", True, "same telephone", Reach.LINKS)


def digits(text):
    return re.sub(r"\D", "", text)[-9:]


def stated(fields):
    number = digits(fields.get("telephone", ""))
    return [Statement("telephone", "own", number, number)] if number else []


def levels(statements, index):
    return [ByKey(SAME, index.attribute("telephone"), hash_strings(strings([each.value for each in statements])))]


COLUMN = ColumnType("telephone", [r"telefon|phone"], "", digits)
TELEPHONE = EvidenceKind(
    "telephone",
    "telephone",
    {"own": Origin(m=0.8, u_of_relatives=0.2, is_own=True)},
    [SAME],
    Finding("other_telephone", False, "other telephone"),
    levels,
    inputs=[InputColumn(COLUMN, in_ads=COLUMN)],
    stored=["telephone"],
    clean=lambda column, present: {name: map_distinct(column(name), digits) for name in present & {"telephone"}},
    attributes=lambda column: [("telephone", (hash_strings(column("telephone")), np.arange(len(column("name")))))],
    stated=stated,
    shown=lambda entity: [entity.get("telephone", "")],
)

if __name__ == "__main__":
    KINDS.append(TELEPHONE)  # Before the lists that derive from it are made.
    from pathlib import Path

    from tests.review.test_ui import drive
    from tests.support import Shell, reviewer
    from wakat.workspace.database import open_workspace

    wakat = Shell()
    print(wakat("match", "queries.csv", "register.csv", "--explain").out)
    wakat("import", "register", "register.csv")
    wakat("import", "pracuj", "pracuj.csv")
    for index in Path().glob("wakat.db-index-*"):
        index.unlink()  # So that it is built again, from what was stored.
    wakat("link", "--link-at", 1)
    with open_workspace(Path("wakat.db")) as db:
        print(drive(reviewer(db)))
