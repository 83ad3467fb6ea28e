"""Time and memory of 16,000 names against 844,280: python benchmarks/matching.py [--tenfold|--whole] [PEER=PYTHON ...]

Ours is the whole command, from start to exit. A peer's time is the one that it prints, without start-up or training.
--whole takes a register of 5 million through a workspace instead, and then its next edition.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from support.measuring import SHARED, WAKAT, header, row, run


def full_job(folder: Path, label: str, *sizes: int) -> tuple[Path, Path]:
    run(sys.executable, SHARED / "tools" / "large.py", folder, *sizes)
    files = folder / "queries.csv", folder / "register.csv"
    row(label, *run(*WAKAT, "match", *files, "-o", folder / "links.csv")[:2])
    return files


def with_attributes(folder: Path, queries: Path, register: Path) -> None:
    """The same job, with an address on every row of both files, and as many websites and numbers as REGON has."""
    draw = np.random.default_rng(0)
    places = pd.read_csv(SHARED / "data" / "addresses" / "register.csv", dtype=str, keep_default_na=False)
    for path in (register, queries):
        rows = pd.read_csv(path, dtype=str, keep_default_na=False)
        own = places.sample(len(rows), replace=True, random_state=draw).set_axis(rows.index)
        numbers = pd.Series(draw.integers(1, 1_000_000, len(rows))).astype(str)
        rows = rows.assign(
            **own[["town", "street", "postcode"]],
            house_number=draw.integers(1, 120, len(rows)),
            website=("www.firma" + numbers + ".pl").where(draw.random(len(rows)) < 0.09, ""),
            email=("biuro@firma" + numbers + ".pl").where(draw.random(len(rows)) < 0.16, ""),
            krs=numbers.str.zfill(10).where(draw.random(len(rows)) < (0.72 if path == register else 0.05), ""),
        )
        rows.to_csv(path.with_stem(f"full-{path.stem}"), index=False)
        rows.loc[:, :"town"].to_csv(path.with_stem(f"towns-{path.stem}"), index=False)
    for prefix, label in (("towns", "towns"), ("full", "addresses, domains and KRS numbers")):
        files = (folder / f"{prefix}-{name}.csv" for name in ("queries", "register"))
        row(f"wakat match, with {label}", *run(*WAKAT, "match", *files, "-o", folder / "links.csv")[:2])


def new_quarter(folder: Path, queries: Path, register: Path) -> None:
    """Link 4,000 unseen employers in a workspace that has linked the others."""
    names = pd.read_csv(queries, dtype=str, keep_default_na=False).rename(columns={"name": "employer"})
    names = names.assign(title="Spawacz", company_id=names["id"])
    wakat = (*WAKAT, "--db", folder / "wakat.db")
    row("wakat import register", *run(*wakat, "import", "register", register)[:2])
    for label, ads in (
        ("wakat link, first run: 12,000 employers", names[:12_000].assign(published="2018-03-20")),
        ("wakat link, new quarter: 4,000 employers", names[12_000:].assign(published="2018-06-20")),
    ):
        ads.to_csv(folder / "ads.csv", index=False)
        run(*wakat, "import", "pracuj", folder / "ads.csv", "--valid-days", 30)
        row(label, *run(*wakat, "link")[:2])


def next_edition(folder: Path, register: Path) -> None:
    """With every fiftieth name changed."""
    rows, before = pd.read_csv(register, dtype=str, keep_default_na=False), _disk(folder)
    rows.loc[::50, "name"] = "NOWY " + rows["name"][::50]
    rows.to_csv(register, index=False)
    result = run(*WAKAT, "--db", folder / "wakat.db", "import", "register", register, "--from", "2019Q1")
    row(f"the next edition, with {_disk(folder) / before - 1:.0%} more disk", *result[:2])
    row("wakat link, of the earlier edition's ads again", *run(*WAKAT, "--db", folder / "wakat.db", "link")[:2])


def _disk(folder: Path) -> int:
    """Of the workspace and its index."""
    return sum(path.stat().st_size for path in folder.glob("wakat.db*"))


def main(arguments: list[str]) -> None:
    header("run", "seconds", "GiB")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if "--whole" in arguments:
            new_quarter(folder, *full_job(folder, "wakat match", 5_000_000, 16_000))
            next_edition(folder, folder / "register.csv")
            return
        files = full_job(folder, "wakat match")
        with_attributes(folder, *files)
        new_quarter(folder, *files)
        for peer, python in (each.split("=") for each in arguments if "=" in each):
            result = run(python, SHARED / "tools" / "peers.py", peer, *files, folder / "links.csv")
            row(peer, float(result.out.split()[-2]), result.gib)
        if "--tenfold" in arguments:
            full_job(folder, "wakat match, 160,000 against 8,442,800", 8_442_800, 160_000)


if __name__ == "__main__":
    main(sys.argv[1:])
