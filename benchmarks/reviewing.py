"""How fast the review answers: python benchmarks/reviewing.py WORKSPACE

It runs the real command on a pseudo-terminal, and times each key until the screen shows its result. Its decisions are
undone, but stay in the log, so use a workspace of year.py. The peer for search is a LIKE scan of the register.
"""

import os
import pty
import select
import statistics
import subprocess
import sys
import time
from pathlib import Path

from support.measuring import WAKAT, header, row

from review.search import search_register
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.workspace.connections import connect

DECISIONS, WHILE_LOADING = 100, 10
TYPED = ("przedsiębiorstwo usług komunalnych radom", "gminny ośrodek", "jan kow", "firma handlowo", "5261", "transport")


def until(terminal: int, text: str, start: float) -> float:
    seen = b""
    while text.encode() not in seen:
        seen += os.read(terminal, 1 << 16)
    spent = time.perf_counter() - start
    while select.select([terminal], [], [], 0.3)[0]:  # A clerk reads before the next key.
        os.read(terminal, 1 << 16)
    return spent


def press(terminal: int, key: str, text: str) -> float:
    start = time.perf_counter()
    os.write(terminal, key.encode())
    return until(terminal, text, start)


def timed(work, *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def show(label: str, seconds: list[float]) -> None:
    row(label, len(seconds), round(1000 * statistics.median(seconds)), round(1000 * max(seconds)))


def main(workspace: str) -> None:
    header("step", "times", "median ms", "slowest ms")
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm-256color", "COLUMNS": "120", "LINES": "36"}
    command = [*WAKAT, "--db", workspace, "review", "--clerk", "benchmark", "--lang", "en"]
    start = time.perf_counter()
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment):
        show("open, to the first employer", [until(ours, "Candidates", start)])
        keys = [press(ours, "n", f"{n + 1} done") for n in range(DECISIONS)]
        show("decide, while the queue loads", keys[:WHILE_LOADING])
        show("decide, to the next employer", keys[WHILE_LOADING:])
        show("undo", [press(ours, "u", f" {n} done".strip()) for n in reversed(range(DECISIONS))])
        show("open the list", [press(ours, "l", "the whole queue")])
        show("move in the list", [press(ours, "j", "Candidates") for _ in range(30)])
        press(ours, "q", "Saved")
    db = connect(Path(workspace))
    (edition,) = db.execute("SELECT max(id) FROM editions WHERE is_current").fetchone()
    (workspace_in_use := SqliteReviewStore(db)).prepare_search()()
    texts = [text[:length] for text in TYPED for length in range(1, len(text) + 1)]
    show("search, at each letter typed", [timed(search_register, workspace_in_use, edition, text) for text in texts])
    scan = "SELECT count(*) FROM entities WHERE name LIKE ?"
    show("LIKE scan", [timed(db.execute, scan, (f"%{text}%",)) for text in TYPED])


if __name__ == "__main__":
    main(sys.argv[1])
