"""Time and memory of 16,000 names against 844,280: python benchmarks/matching.py [--tenfold] [PEER=PYTHON ...]

Ours is the whole command, from start to exit. A peer's time is the one that it prints, without start-up or training.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from measuring import SHARED, WAKAT, header, row, run


def full_job(folder: Path, label: str, *sizes: int) -> tuple[Path, Path]:
    run(sys.executable, SHARED / "tools" / "large.py", folder, *sizes)
    files = folder / "queries.csv", folder / "register.csv"
    row(label, *run(*WAKAT, "match", *files, "-o", folder / "links.csv")[:2])
    return files


def new_quarter(folder: Path, queries: Path, register: Path) -> None:
    """Link 4,000 unseen employers in a workspace that has linked the others."""
    names = pd.read_csv(queries, dtype=str, keep_default_na=False).rename(columns={"name": "employer"})
    names = names.assign(title="Spawacz", company_id=names["id"])
    wakat = (*WAKAT, "--db", folder / "wakat.db")
    run(*wakat, "import", "register", register)
    for label, ads in (
        ("wakat link, first run: 12,000 employers and the index", names[:12_000].assign(published="2018-03-20")),
        ("wakat link, new quarter: 4,000 employers", names[12_000:].assign(published="2018-06-20")),
    ):
        ads.to_csv(folder / "ads.csv", index=False)
        run(*wakat, "import", "pracuj", folder / "ads.csv", "--valid-days", 30)
        row(label, *run(*wakat, "link")[:2])


def main(arguments: list[str]) -> None:
    header("run", "seconds", "GiB")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = full_job(folder, "wakat match")
        new_quarter(folder, *files)
        for peer, python in (each.split("=") for each in arguments if "=" in each):
            result = run(python, SHARED / "tools" / "peers.py", peer, *files, folder / "links.csv")
            row(peer, float(result.out.split()[-2]), result.gib)
        if "--tenfold" in arguments:
            full_job(folder, "wakat match, 160,000 against 8,442,800", 8_442_800, 160_000)


if __name__ == "__main__":
    main(sys.argv[1:])
