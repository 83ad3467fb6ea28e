"""From the loopback sites to an estimate."""

import random
import subprocess
import time

import pandas as pd
import pytest

import estimation
from linkage.training.firms import FirmGenerator
from tests.sites.pracuj import job
from tests.sites.server import Response
from tests.sites.world import offer
from tests.support import command, entity, nip, wait_until

COUNTS = {"small": (2, 12, 5), "large": (4, 4, 6)}


@pytest.fixture
def sites(wakat, web):
    """Firms in the cells of `COUNTS`. The last advertises under a brand, and the one before it has a profile."""
    cells = [(size, cell) for size, counts in COUNTS.items() for cell, count in enumerate(counts) for _ in range(count)]
    founder = FirmGenerator(random.Random(0))
    cores = [founder.word() + founder.word().lower() for _ in cells]
    register = [entity(at, f"{cores[at]} S.A.", size=size) for at, (size, _) in enumerate(cells)]
    wakat.load("register", register)
    for at, (_, cell) in enumerate(cells):
        web.offers += [offer(at, register[at]["name"], nip(at))] * (cell < 2)
        ad = job(at, register[at]["name"], layout=("current", "old", "posting")[at % 3])
        (web.archived if at % 3 == 1 else web.live).extend([ad] * (cell != 1))
    last = len(cells) - 1
    for ad in web.live + web.archived:
        ad["employer"] = {1000 + last: "Mediomania", 1000 + last - 2: "Kropeczka"}.get(ad["id"], ad["employer"])
    web.live += [job(90, register[2]["name"], contract="kontrakt B2B"), job(91, "Klient portalu Pracuj.pl")]
    web.profiles = {500 + last - 2: nip(last - 2)}
    web.results = {"Mediomania": [f"Mediomania to marka spółki o NIP {nip(last)}"]}
    return web


def finish(wakat, *lookup):
    wakat("scrape", "archive", "--from", "2018-03")
    wakat("scrape", "cbop", "--any-hour")
    wakat("link")
    assert "1 to review" in wakat("lookup", *lookup).out
    queue = wakat.table("export", "queue")
    wakat.load("decisions", queue[queue["employer"] == "Mediomania"].assign(verdict="accept").to_dict("records"))
    (result,) = wakat.json("estimate", "--draws", 0)
    rows = [(name, *cells) for name, cells in COUNTS.items()]
    (exact,) = estimation.estimate(pd.DataFrame(rows, columns=["stratum", "both", "cbop_only", "pracuj_only"]), draws=0)
    assert result["paper"]["estimate"] == pytest.approx(exact.estimate) and exact.estimate > exact.seen
    return [(each["both"], each["cbop_only"], each["pracuj_only"]) for each in result["strata"]]


def test_the_whole_chain_gives_the_counts_that_the_sites_were_built_from(wakat, sites, chromium):
    wakat("scrape", "pracuj")
    assert finish(wakat, "--searxng", "", "--search-url", sites.url + "/szukaj?q={query}") == list(COUNTS.values())


def test_the_counts_are_the_same_after_errors_and_a_kill(wakat, sites):
    def meddle(request):
        if len(sites.requests) == 20:
            time.sleep(30)
        is_limited = ",oferta," in request.path or "/company/" in request.path  # There a 429 ends the night.
        return {1: Response("", 503 if is_limited else 429, {"Retry-After": "0"}), 3: Response("", 500)}.get(
            len(sites.requests) % 5
        )

    sites.meddle = meddle
    with subprocess.Popen(command("scrape", "pracuj")) as scraper:
        wait_until(lambda: len(sites.requests) >= 20)
        scraper.kill()
    listed = sites.paths("/praca").count("/praca")
    wakat("scrape", "pracuj")
    assert sites.paths("/praca").count("/praca") == listed
    assert finish(wakat) == list(COUNTS.values())
