"""Keep a workspace of today's format for later releases to open: python -m tests.formats.store

It holds a little of everything that users store. Run this once for each new format, and never change an older file.
"""

import gzip
import json
import os
import tempfile
from contextlib import chdir
from pathlib import Path

from review.worklists.sample import AuditSample
from review.worklists.state import ReviewState
from tests.sites.pracuj import job
from tests.sites.server import serving
from tests.sites.world import ADDRESSES, PARTNER, World, offer
from tests.support import REGISTER, Shell, ad, nip, regon, reviewer
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.reviewing.worklists import open_audit
from wakat.workspace.database import FORMAT_VERSION, open_workspace

FOLDER = Path(__file__).parent
VIEWS = ("export ads", "export links", "export counts", "export decisions", "export set-aside", "audit --json")


def fill(wakat):
    world = World(live=[job(1, "Mediomania"), job(2, "Kropeczka")], profiles={501: nip(5)})
    world.offers, world.results = [offer(2, "Zawimex S.A.", nip(2))], {"Kropeczka": [f"Kropeczka, NIP {nip(6)}"]}
    wakat.load("register", REGISTER)
    wakat.load("cbop", [ad(1, "Kreskopol sp. z o.o.", nip=nip(1))])
    names = ["Kreskopol Sp. z o.o.", "Dublex", "Świeżaki", "Qwyjx", "Zawimex S.A."]
    wakat.load("pracuj", [*(ad(at, name) for at, name in enumerate(names)), ad(9, "Alfa", published="kiedyś")])
    wakat.load("aliases", [{"name": "Świeżaki", "regon": regon(3)}])
    wakat.load("survey", [{"period": "2018Q1", "estimate": 12}])
    wakat.load("decisions", [{"employer": "Dublex", "verdict": "accept", "regon": regon(8), "note": "Siedlce"}])
    with serving(world):
        os.environ |= {f"WAKAT_{name}_URL": world.url + path for name, path in ADDRESSES.items()}
        os.environ |= {"WAKAT_DELAY": "0", "WAKAT_CBOP_PARTNER": PARTNER, "WAKAT_REGON_KEY": ""}
        for arguments in ("scrape pracuj", "scrape cbop --any-hour", "link", "lookup"):
            wakat(*arguments.split())
    with open_workspace(Path("wakat.db")) as db:
        clerk = reviewer(db)
        clerk.decide("absent")
        clerk.undo()
        auditor = ReviewState(
            SqliteReviewStore(db), "ewa", AuditSample(SqliteReviewStore(db), open_audit(db, None, 0, (1, 0, 0)))
        )
        auditor.advance()
        auditor.decide("absent")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        fill(shell := Shell())
        shown = {view: shell(*view.split()).out for view in VIEWS}
        with (FOLDER / f"{FORMAT_VERSION}.db.gz").open("xb") as file:
            file.write(gzip.compress(Path("wakat.db").read_bytes(), mtime=0))
        (FOLDER / f"{FORMAT_VERSION}.json").write_text(
            json.dumps(shown, indent=1, ensure_ascii=False) + "\n", encoding="utf-8"
        )
