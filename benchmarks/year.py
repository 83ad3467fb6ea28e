"""The study's full year from files to report: python benchmarks/year.py FOLDER [--whole] [--tenfold]

The folder keeps the files and the workspace, which reviewing.py can then use. The peer is pandas, reading the same
files into SQLite with no checks at all. --tenfold also imports ten times the Pracuj ads, and needs 25 GB of disk.
--whole makes a new folder's register one of 5 million, with the study's entities as its frame.
"""

import sys
from dataclasses import replace
from pathlib import Path

from support.measuring import WAKAT, header, row, run

from review.worklists.queue import Filter
from wakat.demo.market import Market, write_market
from wakat.estimating.counting import JudgedAds
from wakat.reviewing.worklists import open_queue
from wakat.workspace.database import open_workspace

_PARAGRAPH = (
    " Do obowiązków należy bieżąca współpraca z zespołem, dbałość o jakość oraz terminowe wykonywanie zadań."
    " Oczekujemy wykształcenia kierunkowego, samodzielności i gotowości do pracy w systemie zmianowym."
    " Wyrażam zgodę na przetwarzanie moich danych osobowych dla potrzeb niezbędnych do realizacji rekrutacji."
)
YEAR = Market(
    entities=844_280,
    with_vacancy=(0.07, 0.16),
    p1=0.165,
    p2=(0.012, 0.18),
    loyalty=0.7,
    ads_each=(1, 1, 2, 4, 7),
    stray_ads=8_000,
    expired_ads=96_000,
    padding=_PARAGRAPH * 4,
    is_uneven=True,
)
WHOLE = replace(YEAR, outside_frame=5_000_000 - YEAR.entities, outside_advertisers=1_000)
_PANDAS = """
import sqlite3, sys, pandas
db = sqlite3.connect(sys.argv[1])
for path in sys.argv[2:]:
    for chunk in pandas.read_csv(path, dtype=str, chunksize=10_000):
        chunk.to_sql(path, db, if_exists="append")
"""


def _fresh(path: Path) -> Path:
    for old in path.parent.glob(f"{path.name}*"):
        old.unlink()
    return path


def _rows(path: Path) -> int:
    with path.open("rb") as file:
        return sum(1 for _ in file) - 1


def year(folder: Path, is_whole: bool) -> None:
    wakat = (*WAKAT, "--db", _fresh(folder / "wakat.db"))
    kinds = ("register", *["frame"] * is_whole, "cbop", "pracuj")
    steps = {
        f"import {kind} ({_rows(folder / f'{kind}.csv'):,} rows)": ("import", kind, folder / f"{kind}.csv")
        for kind in kinds
    }
    steps |= {"link": ("link",), "report": ("report", "-o", folder / "report.html")}
    runs = []
    for label, step in steps.items():
        runs.append(run(*wakat, *step))
        row(label, *runs[-1][:2])
    row("from files to report", sum(each.seconds for each in runs), max(each.gib for each in runs))
    for label, command in (("link, with nothing new", "link"), ("status", "status"), ("estimate", "estimate")):
        row(label, *run(*wakat, command)[:2])
    with open_workspace(folder / "wakat.db") as db:
        unlinked = JudgedAds.of(db).unlinked
        row("items in the clerk's queue", len(open_queue(db, Filter()).pending()), "")
        row("of those, with an ad that can count", unlinked["link"][unlinked["in_review"]].nunique(), "")
    peer = run(sys.executable, "-c", _PANDAS, _fresh(folder / "peer.db"), *(folder / f"{kind}.csv" for kind in kinds))
    row("pandas: the same files into SQLite", *peer[:2])
    _fresh(folder / "peer.db")
    row("from files to report, against pandas", f"{sum(each.seconds for each in runs) / peer.seconds:.2f} times", "")
    sources = (f'[[source]]\nkind = "{kind}"\nfiles = "{kind}.csv"\n' for kind in kinds)
    (config := folder / "run.toml").write_text("\n".join(sources), "utf-8")
    for label in ("run, after those steps", "run, with nothing new"):
        row(label, *run(*wakat, "--config", config, "run", "--quarter", "2018Q4", codes=(0, 3))[:2])


def tenfold(folder: Path) -> None:
    with (folder / "tenfold.csv").open("wb") as copy:
        for digit in range(10):
            with (folder / "pracuj.csv").open("rb") as file:
                first = next(file)
                copy.write(b"" if digit else first)
                copy.writelines(b"%d%s" % (digit, line) for line in file)
    result = run(*WAKAT, "--db", _fresh(folder / "tenfold.db"), "import", "pracuj", folder / "tenfold.csv")
    row("import pracuj, ten times the ads", *result[:2])
    _fresh(folder / "tenfold")


if __name__ == "__main__":
    place = Path(sys.argv[1])
    place.mkdir(exist_ok=True)
    if not (place / "survey.csv").exists():
        write_market(place, 0, WHOLE if "--whole" in sys.argv else YEAR)
    header("step", "seconds", "GiB")
    year(place, "--whole" in sys.argv)
    if "--tenfold" in sys.argv:
        tenfold(place)
