"""A year with the register hidden. Search and REGON are the tests' own servers, on loopback."""

import json
import os
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import chdir
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from support.measuring import header, row
from support.perfect_clerk import Answers, read_answers

from estimation import capture_table, estimate
from estimation.quarters import last_day, parse_quarter
from linkage.text.places import PROVINCES, parse_place
from review.records import Link
from review.search import entities_with_number
from review.worklists.queue import Filter
from review.worklists.state import ReviewState
from scrapers.registries import Regon
from wakat.demo.market import Market, Truth, write_register, write_year
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.reviewing.worklists import open_queue
from wakat.workspace.database import Connection, open_workspace
from wakat.workspace.links import wording_ids

sys.path.append(str(Path(__file__).parents[2]))
from tests.sites.server import Request, serving
from tests.sites.world import KEY, World
from tests.support import Shell, call

FOUND = 0.85  # Of the employers, by the search.


@dataclass
class SearchableWorld(World):
    """A result has the firm that advertises under the name, and a stranger beside it."""

    advertisers: dict[str, Counter[str]] = field(default_factory=dict)  # By query: NIPs.
    strangers: list[str] = field(default_factory=list)

    def _found(self, request: Request) -> list[tuple[str, str]]:
        name = request.query["q"].partition(" NIP")[0]
        luck = random.Random(name)
        nips = self.advertisers.get(request.query["q"]) or self.advertisers.get(name)
        own = [f"{name}, NIP {max(nips, key=nips.get)}"] if nips and luck.random() < FOUND else []
        texts = [*own, f"Podobne firmy, NIP {luck.choice(self.strangers)}"]
        return [(f"https://katalog.example/{at}", text) for at, text in enumerate(texts)]


def world_of(register: pd.DataFrame) -> SearchableWorld:
    world = SearchableWorld(strangers=register["nip"].tolist())
    for firm in register.itertuples():
        world.firms[firm.nip] = firm.regon, firm.name
        seat = {"Wojewodztwo": PROVINCES.get(firm.province, ""), "Miejscowosc": firm.town, "Ulica": firm.street}
        world.details[firm.nip] = seat | {"NrNieruchomosci": firm.house_number, "KodPocztowy": firm.postcode}
    ads = read("pracuj.csv").merge(read("answers.csv"), on="id", suffixes=("_ad", ""))
    for ad in ads.merge(register[["regon", "nip"]], on="regon", suffixes=("_ad", "")).itertuples():
        name = " ".join(ad.employer.split())
        for query in (name, f"{name} NIP {PROVINCES.get(parse_place(ad.place).province)}"):
            world.advertisers.setdefault(query, Counter())[ad.nip] += 1
    return world


def read(name: str) -> pd.DataFrame:
    return pd.read_csv(name, dtype=str, keep_default_na=False)


def true_regon(db: Connection, link: Link, answers: Answers) -> str:
    regons = [regon for wording in wording_ids(db, link.id) for *_, regon in answers[wording]]
    return max(sorted(regons), key=regons.count, default="")


def review(period: str, nips: dict[str, str]) -> int:
    """A clerk who finds the NIP of every employer that has one."""
    with open_workspace(Path("wakat.db")) as db:
        db.execute("PRAGMA synchronous = OFF")
        answers, store = read_answers(Path(), db), SqliteReviewStore(db)
        state = ReviewState(store, "perfect", open_queue(db, Filter(quarter=parse_quarter(period))))
        state.advance()
        while state.link:
            if len({true_regon(db, link, answers) for link in state.item.in_question}) > 1:
                state.take_apart()
            if nip := nips.get(true_regon(db, state.link, answers)):
                state.decide("accept", entities_with_number(store, state.link.edition, nip)[0])
            else:
                state.decide(*(("accept", store.entity(state.link.entity)) if state.link.entity else ("absent",)))
        return state.done


def wrong_by_name(nips: dict[str, str]) -> tuple[int, int]:
    """Of the links that a name alone has made, those that are wrong, and all."""
    with open_workspace(Path("wakat.db")) as db:
        answers, store = read_answers(Path(), db), SqliteReviewStore(db)
        ids = db.execute("SELECT id FROM links WHERE status = 'linked' AND evidence IN ('name', 'known name')")
        links = store.links_by_id([link for (link,) in ids])
        pairs = [(store.entity(link.entity), true_regon(db, link, answers)) for link in links]
        pairs = [(entity, true) for entity, true in pairs if true in nips]  # The market keeps no NIP of the others.
        return sum(entity.regon != true and entity.nip != nips[true] for entity, true in pairs), len(pairs)


def ask_the_office(wakat: Shell) -> None:
    wakat("export", "identifiers", "-o", "sent.csv")
    frame = read("frame.csv")
    sent = read("sent.csv")
    nips = read("register.csv").set_index("regon")["nip"]
    frame = frame.assign(nip=frame["regon"].map(nips))
    frame[frame["regon"].isin(sent["regon"]) | frame["nip"].isin(sent["nip"])].to_csv("reply.csv", index=False)
    wakat("import", "frame", "reply.csv", "--asked", "sent.csv")
    wakat("link")


def from_exact_links(truth: Truth, period: str, sizes: pd.Series) -> float:
    listed = {regon: lists for (at, regon), lists in truth.listed.items() if at == period}
    flags = {f"in_{name}": [name in lists for lists in listed.values()] for name in ("cbop", "pracuj")}
    entities = pd.DataFrame(flags | {"size": sizes[list(listed)].tolist(), "period": period})
    return estimate(capture_table(entities[entities["in_cbop"] | entities["in_pracuj"]], "large"), draws=0)[0].estimate


def quarters(truth: Truth, world: World, register: pd.DataFrame) -> Iterator[list[Any]]:
    wakat, imported, nips = Shell(), "", dict(zip(register["regon"], register["nip"], strict=True))

    def figure(period: str) -> float:
        found = json.loads(wakat("estimate", "--quarter", period, "--json", "--draws", 0).out)[0]["paper"]["estimate"]
        return found / from_exact_links(truth, period, register.set_index("regon")["size"]) - 1

    for period in truth.sizes:
        end = last_day(parse_quarter(period)).isoformat()
        for source in ("cbop", "pracuj"):
            ads = read(f"{source}.csv")
            ads[(imported < ads["published"]) & (ads["published"] <= end)].to_csv("new.csv", index=False)
            wakat("import", source, "new.csv")
        imported, world.requests[:] = end, []
        wakat("link")
        wrong, by_name = wrong_by_name(nips)
        wakat("lookup", "--quarter", period)
        ask_the_office(wakat)
        alone, fails = figure(period), not json.loads(call("check", "--quarter", period, "--json").out)[0]["passed"]
        is_refused = fails and call("close", period).code != 0
        decisions = review(period, nips)
        wakat("lookup", "--quarter", period)
        ask_the_office(wakat)
        work = len(world.paths("/search")), len(world.paths("/bir")), decisions
        precision = f"{1 - wrong / max(1, by_name):.1%} of {by_name:,}"
        after = f"{figure(period):+.1%}", call("close", period).code == 0
        yield [period, precision, f"{alone:+.1%}", is_refused, *after, *(f"{each:,}" for each in work)]


def without_register(market: Market, markets: int) -> None:
    Regon.MINUTE, Regon.CALLS_A_SECOND = 0, 10_000  # Its limits would only add hours of waiting.
    header(
        "quarter",
        "right by name",
        "no clerk",
        "close refuses",
        "with a clerk",
        "closes",
        "searches",
        "REGON calls",
        "decisions",
    )
    for seed in range(markets):
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            firms = write_register(Path(), random.Random(f"register {seed}"), market)
            truth, register = write_year(Path(), random.Random(seed), market, firms), read("register.csv")
            with serving(world_of(register)) as world:
                os.environ |= {"WAKAT_SEARXNG_URL": world.url, "WAKAT_REGON_URL": f"{world.url}/bir"}
                os.environ |= {"WAKAT_REGON_KEY": KEY, "WAKAT_DELAY": "0"}
                for cells in quarters(truth, world, register):
                    row(*cells)
