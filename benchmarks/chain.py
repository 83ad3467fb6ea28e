"""Simulated markets from files to estimate: python benchmarks/chain.py demo|study MARKETS [FIELD=VALUE ...] [--by-name]

Each market is a year, imported and linked by the real commands. It is estimated with no clerk, when the screen tells a
perfect clerk that the rest cannot matter, when the queue is empty, after an audit of each quarter, and after the same
queue by a clerk who cannot find every brand. The peer is each estimator with exact links. FIELD=VALUE changes the
`Market`, and --by-name takes every identifier out of CBOP. Inventing a register is slow, so each serves several.

With --no-register the register is hidden, and gathered from the ads, a search that finds 85%, and a clerk.
"""

import json
import math
import random
import shutil
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from support.measuring import WAKAT, header, row, run
from support.perfect_clerk import Answers, decide, follow_queue, read_answers
from support.without_register import without_register
from year import YEAR

from estimation import capture_table, estimate
from estimation.alternatives.several_lists import from_several_lists, history_table
from estimation.alternatives.survey import with_survey
from review.worklists.queue import Filter
from review.worklists.sample import AuditSample
from review.worklists.state import ReviewState
from wakat.demo.market import DEMO, Market, Truth, write_register, write_year
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.reviewing.worklists import open_audit, open_queue
from wakat.workspace.database import Connection, open_workspace

STUDY = replace(YEAR, padding="", expired_ads=0, stray_ads=2_000, p3=(0.1, 0.2), sampled=(0.108, 0.12, 0.15))
MARKETS = {"demo": DEMO, "study": replace(STUDY, has_attributes=True)}
AUDIT = (50, 150, 50)
WEB_FAILS = 1 / 3  # Assumed, of the employers that only the web could identify.
_MARKETS_A_REGISTER = 10
_EXACT = "exact links"


class Outcome(NamedTuple):
    estimator: str
    way: str
    seed: int
    period: str
    truth: int
    estimate: float
    low: float
    high: float
    warns: bool
    decisions: int  # In the whole year.
    keys: float


def check(db: Connection, sample: AuditSample, answers: Answers) -> int:
    state = ReviewState(SqliteReviewStore(db), "auditor", sample)
    state.advance()
    while state.link:
        decide(state, answers)
    return state.done


def with_exact_links(entities: pd.DataFrame) -> dict[str, dict]:
    """Each has `estimate`, `low`, `high`, and whether its own check `warns`."""
    listed = entities[entities.filter(regex="^in_").any(axis=1)]
    (paper,), (sizes,) = (estimate(capture_table(listed, by), draws=0) for by in ("large", "size"))
    survey = with_survey(entities[entities["answers"]], listed["size"].value_counts().to_dict())
    lists = from_several_lists(history_table(listed))
    return {
        "the paper's": paper.to_dict() | {"warns": sizes.is_rejected},
        "with the survey": survey | {"warns": bool(survey["warnings"])},
        "three lists": lists["chosen"] | {"warns": bool(lists["warnings"])},
    }


def exactly(folder: Path, truth: Truth, sizes: pd.Series) -> dict[str, list[dict]]:
    responses, found = pd.read_csv(folder / "responses.csv", dtype={"regon": str}), {}
    lists = pd.Series(truth.listed).rename_axis(["period", "regon"]).str.join("|").str.get_dummies().add_prefix("in_")
    rows = lists.reset_index().merge(responses, how="outer").fillna(dict.fromkeys(lists, 0))
    rows = rows.astype(dict.fromkeys(lists, bool)).assign(size=rows["regon"].map(sizes), age=0, told_office=0)
    for period, own in rows.assign(answers=rows["weight"].notna(), has_vacancy=rows["vacancies"] > 0).groupby("period"):
        for estimator, figures in with_exact_links(own).items():
            found.setdefault(estimator, []).append(figures | {"period": period})
    return found


def without_identifiers(path: Path) -> None:
    ads = pd.read_csv(path, dtype=str, keep_default_na=False)
    # The market's ads that lack these are of firms with no vacancy, and only the rules on the two kept them out.
    ads = ads[(ads["vacancies"] != "") & (ads["nip"] != "1111111111")]
    ads.drop(columns=["nip", "regon", "vacancies"]).to_csv(path, index=False)


def estimates(folder: Path, seed: int, by_name: bool) -> Iterator[tuple[str, dict[str, list[dict]], tuple[int, float]]]:
    wakat = (*WAKAT, "--db", folder / "wakat.db")

    def results(part: str = "") -> dict[str, list[dict]]:
        flags = "--draws", 300 if part else 0, "--responses", folder / "responses.csv"
        found = json.loads(run(*wakat, "estimate", "--json", *flags).out)
        papers = [each["paper"] for each in found]
        papers = [each | (each.get(part) or {}) | {"warns": each["size_test"]["p_value"] < 0.05} for each in papers]
        others = {
            "with the survey": [e | e["with_survey"] | {"warns": bool(e["with_survey"]["warnings"])} for e in found],
            "three lists": [e | e["lists"]["chosen"] | {"warns": bool(e["lists"]["warnings"])} for e in found],
        }
        return {"the paper's": papers} | ({} if part else others)

    if by_name:
        without_identifiers(folder / "cbop.csv")
    run(*wakat, "import", "cbop", folder / "cbop.csv", *["--by-name"] * by_name)
    for source in ("pracuj", "olx"):
        run(*wakat, "import", "ads", folder / f"{source}.csv", "--source", source)
    run(*wakat, "link")
    shutil.copy(folder / "wakat.db", folder / "linked.db")
    yield "no clerk", results(), (0, 0)
    with open_workspace(folder / "wakat.db") as db:
        db.execute("PRAGMA synchronous = OFF")
        answers, queue = read_answers(folder, db), open_queue(db, Filter())
        state = ReviewState(SqliteReviewStore(db), "perfect", queue)
        keys = follow_queue(state, answers, until_settled=True)
        yield "clerk, until the rest cannot matter", results(), (state.done, keys)
        keys += follow_queue(state, answers)
        yield "clerk", results(), (done := state.done, keys)
        for quarter in queue.counts.quarters:
            done += check(db, AuditSample(SqliteReviewStore(db), open_audit(db, quarter, seed, AUDIT)), answers)
        yield "clerk, corrected by the audit", results("audited"), (done, math.nan)
    shutil.copy(folder / "linked.db", folder / "wakat.db")
    with open_workspace(folder / "wakat.db") as db:
        db.execute("PRAGMA synchronous = OFF")
        state = ReviewState(SqliteReviewStore(db), "perfect", open_queue(db, Filter()))
        keys = follow_queue(state, answers, web_fails=WEB_FAILS)
    yield "clerk, who cannot find every brand", results(), (state.done, keys)


def on_one_register(market: Market, by_name: bool, seeds: range) -> list[Outcome]:
    outcomes = []
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        firms = write_register(folder, random.Random(f"register {seeds.start}"), market)
        sizes = pd.Series({firm.regon: firm.size for firm in firms.registered})
        for name in (
            "register",
            *["local-units"] * bool(market.has_attributes),
            *["frame"] * bool(market.outside_frame),
        ):
            kind = "frame" if name == "frame" else "register"
            run(*WAKAT, "--db", folder / "register.db", "import", kind, folder / f"{name}.csv")
        for seed in seeds:
            truth = write_year(folder, random.Random(seed), market, firms)
            for path in folder.glob("register.db*"):
                shutil.copy(path, folder / path.name.replace("register", "wakat"))
            outcomes += [
                Outcome(
                    estimator,
                    way,
                    seed,
                    e["period"],
                    truth.sizes[e["period"]],
                    e["estimate"],
                    e["low"],
                    e["high"],
                    e["warns"],
                    *work,
                )
                for way, found, work in [
                    (_EXACT, exactly(folder, truth, sizes), (0, 0)),
                    *estimates(folder, seed, by_name),
                ]
                for estimator, own in found.items()
                for e in own
            ]
    return outcomes


def summarise(outcomes: pd.DataFrame) -> None:
    """A market's quarters are alike, so standard errors are taken over markets."""
    header(
        "estimator",
        "way",
        "bias (SE)",
        "from exact links (SE)",
        "coverage (SE)",
        "its check warns (SE)",
        "decisions a year",
        "keys",
    )
    for estimator, ways in outcomes.set_index(["seed", "period"]).groupby("estimator", sort=False):
        best = ways.loc[ways["way"] == _EXACT, "estimate"]
        for way, own in ways.groupby("way", sort=False):
            errors = own["estimate"] / own["truth"] - 1, (own["estimate"] - best) / own["truth"]
            measures = *errors, own["truth"].between(own["low"], own["high"]), own["warns"]
            by_market = [100 * each.groupby("seed").mean() for each in measures]
            row(
                estimator,
                way,
                *(f"{each.mean():.1f}% ({each.sem():.1f})" for each in by_market),
                *(f"{own[name].mean():,.0f}".replace("nan", "") for name in ("decisions", "keys")),
            )


def main(size: str, markets: str, *more: str) -> None:
    changes = {name: float(value) for name, _, value in (each.partition("=") for each in more) if value}
    if "--no-register" in more:
        without_register(replace(MARKETS[size], **changes), int(markets))
        return
    step, count = min(_MARKETS_A_REGISTER, -(-int(markets) // 2)), int(markets)
    batches = [range(start, min(start + step, count)) for start in range(0, count, step)]
    with ProcessPoolExecutor(2) as pool:
        work = partial(on_one_register, replace(MARKETS[size], **changes), "--by-name" in more)
        summarise(pd.DataFrame(chain.from_iterable(pool.map(work, batches))))


if __name__ == "__main__":
    main(*sys.argv[1:])
