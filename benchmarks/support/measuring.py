"""What the benchmarks share: running a command under a clock, and printing a table."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

SHARED = Path(os.environ.get("WAKAT_SHARED", Path(__file__).resolve().parents[3] / "shared"))
WAKAT = (sys.executable, "-m", "wakat")


class Run(NamedTuple):
    seconds: float
    gib: float  # Peak resident memory.
    out: str


# A child's peak memory starts from its parent's, so a small go-between starts it and does the measuring.
_GO_BETWEEN = """
import resource, subprocess, sys
code = subprocess.call(sys.argv[2:])
open(sys.argv[1], "w").write(str(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss))
sys.exit(code)
"""


def run(*command: object, codes: tuple[int, ...] = (0,)) -> Run:
    with tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        words = [sys.executable, "-S", "-c", _GO_BETWEEN, peak.name, *map(str, command)]
        done = subprocess.run(words, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if done.returncode not in codes:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr[-2000:]}")
        return Run(seconds, int(peak.read()) / 2**20, done.stdout)


def row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))
