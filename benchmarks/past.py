"""Whether a later year costs more than the first: python benchmarks/past.py [YEARS]

The demo's ads are repeated each year, with a new edition of the register, and every earlier quarter is closed. The peer
is the first year, measured again in turn with each later one. Times are the best of three.
"""

import shutil
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

import pandas as pd
from support.measuring import WAKAT, header, row, run

from wakat.cli import main
from wakat.demo.market import DEMO, write_market

_FIRST, _LISTS = 2010, ("cbop", "pracuj", "olx")
# `run` ends with 3 while links await review.
_RUN = (sys.executable, "-c", "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]) not in (0, 3))", *WAKAT)


def _wakat(folder: Path, *arguments: object) -> None:
    with redirect_stdout(StringIO()), redirect_stderr(said := StringIO()):
        try:
            main(["--db", str(folder / "wakat.db"), *map(str, arguments)])
        except SystemExit as stop:
            assert stop.code in (0, 3), said.getvalue()


def _deliver(market: Path, folder: Path, year: int) -> None:
    register = pd.read_csv(market / "register.csv", dtype=str)
    register.loc[register.index % 100 == year % 100, "town"] = "Nowa Wieś"
    register.to_csv(folder / f"register-{year}.csv", index=False)
    for name in _LISTS:
        ads = pd.read_csv(market / f"{name}.csv", dtype=str)
        for column in ads.columns.intersection(["published", "expires", "archived"]):
            ads[column] = pd.to_datetime(ads[column]) + pd.DateOffset(years=year - 2018)
        ads.assign(id=f"{year}" + ads["id"]).to_csv(folder / f"{name}-{year}.csv", index=False)
    sources = [f'kind = "frame"\nfiles = "{(market / "frame.csv").as_posix()}"']
    sources += [f'kind = "ads"\nsource = "{name}"\nfiles = "{name}-*.csv"' for name in _LISTS]
    sources += [
        f'kind = "register"\nfiles = "register-{each}.csv"' + f'\nfrom = "{each}Q1"' * (each > _FIRST)
        for each in range(_FIRST, year + 1)
    ]
    (folder / "wakat.toml").write_text("".join(f"[[source]]\n{each}\n" for each in sources), "utf-8")


def _times(delivered: Path, year: int) -> list[float]:
    """Of `run`, of `link`, and of each again after 50 late ads."""
    times = []
    for command in ((*_RUN, "run", "--quarter", f"{year}Q4"), (*WAKAT, "link")):
        with tempfile.TemporaryDirectory() as scratch:
            shutil.copytree(delivered, folder := Path(scratch, "copy"))
            if "link" in command:
                _wakat(
                    folder,
                    "import",
                    "register",
                    folder / f"register-{year}.csv",
                    *["--from", f"{year}Q1"] * (year > _FIRST),
                )
                _wakat(folder, "import", "frame", delivered.parent / "frame.csv")
                for name in _LISTS:
                    _wakat(folder, "import", "ads", folder / f"{name}-{year}.csv", "--source", name)
            times.append(run(*command, "--db", folder / "wakat.db").seconds)
            late = pd.read_csv(folder / f"pracuj-{year}.csv", dtype=str).tail(50)
            late.assign(id="late" + late["id"]).to_csv(path := folder / "pracuj-late.csv", index=False)
            if "link" in command:
                _wakat(folder, "import", "pracuj", path)
            times.append(run(*command, "--db", folder / "wakat.db").seconds)
    return times


def measure(root: Path, years: int) -> None:
    write_market(root, 0, DEMO)
    (folder := root / "workspace").mkdir()
    shown = sorted({1, min(6, years), years})
    for number, year in enumerate(range(_FIRST, _FIRST + years), 1):
        _deliver(root, folder, year)
        if number in shown:
            shutil.copytree(folder, root / f"year-{number}")
        _wakat(folder, "run", "--quarter", f"{year}Q4")
        for quarter in range(1, 5):
            _wakat(folder, "close", f"{year}Q{quarter}")
    rounds = [[_times(root / f"year-{each}", _FIRST + each - 1) for each in shown] for _ in range(3)]
    best = [list(map(min, zip(*own, strict=True))) for own in zip(*rounds, strict=True)]
    header("Seconds", *(f"Year {each}" for each in shown))
    for label, (first, *later) in zip(
        ("run", "run, 50 late ads", "link", "link, 50 late ads"), zip(*best, strict=True), strict=True
    ):
        row(label, f"{first:.1f}", *(f"{each:.1f} ({each / first:.2f} times)" for each in later))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 10)
