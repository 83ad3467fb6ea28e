"""Simulated markets from files to estimate: python benchmarks/chain.py demo|study [MARKETS]

Each market is a year, imported and linked by the real commands. It is estimated with no clerk, after a perfect clerk
has emptied the queue, and after that clerk has audited each quarter. The peer is the estimator on the true counts,
which no linking can beat. Inventing a register is slow, so each serves several markets.
"""

import json
import random
import shutil
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from measuring import WAKAT, header, row, run
from perfect_clerk import Answers, decide, read_answers
from year import YEAR

from estimation import estimate
from estimation.quarters import parse_quarter
from review.queue import Filter
from review.sample import Sample
from review.state import ReviewState, Worklist
from wakat.demo.market import DEMO, Truth, write_register, write_year
from wakat.reviewing.handover import Handover
from wakat.reviewing.opening import open_audit, open_queue
from wakat.workspace.database import Connection, open_workspace

# Without long descriptions and expired ads, which take most of the time and count in no quarter.
MARKETS = {"demo": DEMO, "study": replace(YEAR, padding="", expired_ads=0)}
AUDIT = (50, 150, 50)
_MARKETS_A_REGISTER = 10


class Outcome(NamedTuple):
    way: str
    seed: int
    period: str
    truth: int
    estimate: float
    low: float
    high: float
    decisions: int  # In the whole year.


class Unranked:
    """The order changes nothing when every item is decided, and ranking after each decision is slow."""

    def __init__(self, work: Worklist) -> None:
        self.record, self.wants = work.record, work.wants

    def catch_up(self) -> None: ...

    def pending(self) -> list[int]:
        return []


def work_through(db: Connection, work: Worklist, answers: Answers) -> int:
    state = ReviewState(Handover(db), "perfect", Unranked(work))
    for link in work.pending():
        state.open(link)
        decide(state, answers)
    return state.done


def estimates(folder: Path, truth: Truth, seed: int) -> Iterator[tuple[str, list[dict], int]]:
    workspace = folder / "wakat.db"

    def results(part: str = "") -> list[dict]:
        found = json.loads(run(*WAKAT, "--db", workspace, "estimate", "--json", "--draws", 500).out)
        return [each | (each.get(part) or {}) for each in found]

    cells = pd.Series(truth.counts).rename_axis(["period", "stratum", None]).unstack(fill_value=0).reset_index()
    yield "true counts", [each.to_dict() for each in estimate(cells, draws=0)], 0
    for step in (("import", "cbop", folder / "cbop.csv"), ("import", "pracuj", folder / "pracuj.csv"), ("link",)):
        run(*WAKAT, "--db", workspace, *step)
    yield "no clerk", (found := results()), 0
    yield "no clerk, links in review drawn", [each | each["with_undecided"] for each in found], 0
    with open_workspace(workspace) as db:
        db.execute("PRAGMA synchronous = OFF")
        answers = read_answers(folder, db)
        done = work_through(db, open_queue(db, Filter()), answers)
        yield "clerk", results(), done
        for period in truth.sizes:
            done += work_through(db, Sample(Handover(db), open_audit(db, parse_quarter(period), seed, AUDIT)), answers)
    yield "clerk, corrected by the audit", results("audited"), done


def on_one_register(size: str, seeds: range) -> list[Outcome]:
    outcomes = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        firms = write_register(folder, random.Random(f"register {seeds.start}"), MARKETS[size])
        for kind in ("register", "frame"):
            run(*WAKAT, "--db", folder / "register.db", "import", kind, folder / f"{kind}.csv")
        for seed in seeds:
            truth = write_year(folder, random.Random(seed), MARKETS[size], firms)
            shutil.copy(folder / "register.db", folder / "wakat.db")
            outcomes += [
                Outcome(way, seed, e["period"], truth.sizes[e["period"]], e["estimate"], e["low"], e["high"], done)
                for way, found, done in estimates(folder, truth, seed)
                for e in found
            ]
    return outcomes


def summarise(outcomes: pd.DataFrame) -> None:
    """A market's quarters are alike, so standard errors are taken over markets."""
    outcomes = outcomes.set_index(["seed", "period"])
    best = outcomes.loc[outcomes["way"] == "true counts", "estimate"]
    header("way", "bias (SE)", "from the true counts (SE)", "coverage (SE)", "interval's width", "decisions a year")
    for way, own in outcomes.groupby("way", sort=False):
        measures = (
            own["estimate"] / own["truth"] - 1,
            (own["estimate"] - best) / own["truth"],
            own["truth"].between(own["low"], own["high"]),
        )
        by_market = [100 * each.groupby("seed").mean() for each in measures]
        width = ((own["high"] - own["low"]) / own["truth"]).mean()
        cells = (f"{each.mean():.1f}% ({each.sem():.1f})" for each in by_market)
        row(way, *cells, f"{width:.0%}", f"{own['decisions'].mean():,.0f}")


def main(size: str, markets: int) -> None:
    step = min(_MARKETS_A_REGISTER, -(-markets // 2))
    batches = [range(start, min(start + step, markets)) for start in range(0, markets, step)]
    with ProcessPoolExecutor(2) as pool:
        summarise(pd.DataFrame(chain.from_iterable(pool.map(on_one_register, [size] * len(batches), batches))))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 40)
