"""The requests and hours of two nights on Pracuj.pl: python benchmarks/nights.py [ADS]

The site is the tests' own, on loopback, and behaves as the real one did in October 2026: half of the pages past the
tenth come without their offers. Employers have as many ads as in the real ads of 2022. The hours are the scraper's own
waits, which are counted and not sat out, so they leave out the time that the real site takes to answer.
"""

import os
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import chdir
from datetime import datetime, timedelta
from itertools import count, islice
from pathlib import Path
from unittest.mock import Mock, patch

import pandas as pd
from support.measuring import SHARED, header, row

sys.path.append(str(Path(__file__).parents[1]))
from tests.sites import pracuj
from tests.sites.server import Request, Response, serving
from tests.sites.world import World
from tests.support import Shell, nip

WITH_NIP, DAYS_OPEN, NEW_EMPLOYERS = 0.5, 30, 0.2  # Assumed: of profiles; of an ad; of a day's new ads.


def new_ads(rng: random.Random) -> Iterator[dict]:
    sizes = pd.read_csv(SHARED / "data/pracuj/ads-2022.csv")["company_name"].value_counts().tolist()
    numbers, today = count(), datetime.now()
    dates = {"published": f"{today:%Y-%m-%d}", "expires": f"{today + timedelta(DAYS_OPEN):%Y-%m-%d}"}
    for company in count():
        for number in islice(numbers, rng.choice(sizes)):
            yield pracuj.job(number, f"Firma {company}", company=company, title=f"Praca {number}", **dates)


def main(size: int = 63_000) -> None:
    rng = random.Random(1)
    ads, waited = new_ads(rng), [0.0]
    world = World(live=list(islice(ads, size)), page_size=100, is_dated=True)
    clock = Mock(monotonic=lambda: waited[0], sleep=lambda seconds: waited.__setitem__(0, waited[0] + seconds))

    def as_today(request: Request) -> Response | None:
        if ",oferta," in request.path:
            return Response(pracuj.ad_page(by_path[request.path]))
        is_empty = request.path == "/praca" and int(request.query["pn"]) > 10 and rng.random() < 0.5
        return Response(pracuj.counter_page()) if is_empty else None

    header("night", "employers", "listing", "profiles", "ads' pages", "hours")
    with tempfile.TemporaryDirectory() as folder, chdir(folder), serving(world), patch("scrapers.fetcher.time", clock):
        os.environ |= {"WAKAT_PRACUJ_URL": world.url, "WAKAT_PROFILES_URL": world.url}
        for day, night in enumerate(("first", "second")):
            companies, by_path = {ad["company"] for ad in world.live}, {pracuj.address(ad): ad for ad in world.live}
            world.profiles = {each: nip(each) for each in companies if random.Random(each).random() < WITH_NIP}
            world.meddle, world.requests[:], start = as_today, [], waited[0]
            moment = Mock(now=lambda zone, day=day: datetime.now(zone) + timedelta(day))
            with patch("wakat.collecting.crawling.datetime", moment):
                Shell()("scrape", "pracuj")
            kinds = Counter(path.count("/") + ("," in path) for path in world.paths("/") if path != "/robots.txt")
            row(
                night,
                *(f"{each:,}" for each in (len(companies), kinds[1], kinds[2], kinds[3])),
                f"{(waited[0] - start) / 3600:.1f}",
            )
            fresh = list(islice(ads, size // DAYS_OPEN))
            known = [
                ad | {"company": rng.choice(world.live)["company"]} for ad in fresh[int(NEW_EMPLOYERS * len(fresh)) :]
            ]
            world.live = [*fresh[: -len(known)], *known, *rng.sample(world.live, size - len(fresh))]


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
