import csv
import io
import json
import os
import shlex
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest
from stdnum.pl import nip as stdnum_nip
from stdnum.pl import regon as stdnum_regon

from estimation.quarters import parse_quarter
from estimation.settings import Settings
from review.worklists.overlap import Overlap
from review.worklists.queue import Filter
from review.worklists.sample import AuditSample
from review.worklists.state import ReviewState
from wakat.cli import main
from wakat.demo.market import Market
from wakat.estimating import closing as closing_stage
from wakat.estimating.record import storage
from wakat.estimating.selection import Request
from wakat.linking.thresholds import last_thresholds
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.reviewing.worklists import open_audit, open_queue
from wakat.workspace.database import open_workspace

SMALL_MARKET = Market(entities=2_500, stray_ads=120, p1=0.35, p2=(0.1, 0.45), alpha=0.1)
ROOT = Path(__file__).parents[1]


class Ran(NamedTuple):
    code: int
    out: str
    err: str


def call(*arguments):
    out, err, code = io.StringIO(), io.StringIO(), 0
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code or 0
    return Ran(code, out.getvalue(), err.getvalue())


class Shell:
    def __call__(self, *arguments):
        ran = call(*arguments)
        assert ran.code == 0, ran.err
        return ran

    def fails(self, *arguments, code=1):
        ran = call(*arguments)
        assert ran.code == code, ran
        return ran.err

    def table(self, *arguments):
        return read(io.StringIO(self(*arguments).out))

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").out)

    def load(self, kind, rows, *flags):
        return self("import", kind, write(f"{kind}.csv", rows), *flags)

    def links(self, source="pracuj"):
        table = self.table("export", "links")
        return table[table["source"] == source].set_index("employer")


def read(source):
    return pd.read_csv(source, dtype=str, keep_default_na=False)


def write(path, rows):
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def regon(number):
    digits = f"{1_200_000 + number:08}"
    return digits + stdnum_regon.calc_check_digit(digits)


def nip(number):
    candidates = (f"52{number:06}{tail:02}" for tail in range(100))
    return next(filter(stdnum_nip.is_valid, candidates))


def entity(number, name, province="14", **more):
    return {"regon": regon(number), "nip": nip(number), "name": name, "province": province, "size": "small"} | more


def ad(number, employer, **more):
    dates = {"published": "2018-03-20", "expires": "2018-04-19"}
    return {"id": number, "employer": employer, "title": "Spawacz", "province": "14", "vacancies": 1} | dates | more


REGISTER = [
    entity(1, "KRESKOPOL SPÓŁKA Z OGRANICZONĄ ODPOWIEDZIALNOŚCIĄ", town="Radom"),
    entity(2, "ZAWIMEX SPÓŁKA AKCYJNA", size="large", town="Warszawa"),
    entity(3, "GMINNY OŚRODEK KULTURY", "06", town="Batorz"),
    entity(4, "GMINNY OŚRODEK KULTURY", "30", town="Rozdrażew"),
    entity(5, "TERGOLIN SPÓŁKA AKCYJNA", "30", size="large", town="Złotów"),
    entity(6, "WORKOLUX AGENCJA PRACY SPÓŁKA Z OGRANICZONĄ ODPOWIEDZIALNOŚCIĄ", town="Warszawa"),
    entity(7, "DUBLEX SPÓŁKA Z OGRANICZONĄ ODPOWIEDZIALNOŚCIĄ", town="Płock"),
    entity(8, "DUBLEX SPÓŁKA Z OGRANICZONĄ ODPOWIEDZIALNOŚCIĄ", town="Siedlce", size="large"),
]


def reviewer(db, clerk="anna", overlap=0, **chosen):
    opened = ReviewState(SqliteReviewStore(db), clerk, open_queue(db, Filter(**chosen), Overlap(clerk, overlap)))
    opened.advance()
    return opened


def auditing(db, clerk="ewa"):
    opened = ReviewState(
        SqliteReviewStore(db), clerk, AuditSample(SqliteReviewStore(db), open_audit(db, None, 0, (50, 150, 50)))
    )
    opened.advance()
    return opened


def close_past_the_gate(period, path="wakat.db"):
    """For a handful of entities, which give no figure. Earlier releases stored such revisions."""
    with open_workspace(Path(path)) as db:
        draft = closing_stage.draft(db, parse_quarter(period), Request(Settings(draws=0)), last_thresholds(db), {})
        if not draft.repeats:
            storage.store(db, draft.quarter, "")


def command(*arguments):
    """For running wakat as a process of its own."""
    return [sys.executable, "-m", "wakat", *map(str, arguments)]


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def dump(path="wakat.db"):
    with closing(sqlite3.connect(path)) as db:
        return list(db.iterdump())


def unless_windows(lacking):
    if sys.platform == "win32":
        pytest.skip(f"Windows has no {lacking}")


def pseudo_terminal():
    unless_windows("pseudo-terminals")
    return os.openpty()


def shell_words(line):
    """The arguments that this system's shell makes of a suggested command."""
    if sys.platform != "win32":
        return shlex.split(line)
    echo = f'"{sys.executable}" -c "import json, sys; print(json.dumps(sys.argv[1:]))" {line}'
    return json.loads(subprocess.run(echo, shell=True, capture_output=True, stdin=subprocess.DEVNULL).stdout)


def scaled(examples):
    """WAKAT_TEST_EFFORT=5 tries five times as many."""
    return examples * int(os.environ.get("WAKAT_TEST_EFFORT", 1))
