"""An employer is an entity under its own name, or under a name that tells nothing."""

import math
import os
import re
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkage.evidence.kind import EvidenceKind
from tests.linkage.deciding.test_two_tables import LTD, match
from tests.linkage.deciding.test_weighing import OTHERS, QUERIES
from tests.support import REGISTER, ROOT, ad, regon, scaled, write
from tests.telephone_kind import TELEPHONE

FACTS = {
    "website": "biedronki-zlobek.pl", "email": "biuro@biedronki.com.pl", "town": "Radom", "postcode": "26-600",
    "street": "Polna", "house_number": "5", "krs": "0000413997",
}  # fmt: skip
NAMES = [
    f"BIEDRONECZKI {LTD}", "FUNDACJA BIEDRONECZKI", "SZKOŁA PODSTAWOWA NR 7", "KLUB DZIECIĘCY BIEDRONECZKI 2",
    "KLUB SPORTOWY WARS", "PRZEDSZKOLE BIEDRONKA JAN NOWAK", "BIEDRONECZKI",
]  # fmt: skip
BRAND, STRANGER = "Klub Dziecięcy Biedroneczki", f"QWYTERNOX {LTD}"
some_facts = st.sets(st.sampled_from(list(FACTS)))


def chance(name, facts, employer=BRAND):
    register = pd.concat(
        [OTHERS.head(200), pd.DataFrame([{"regon": regon(1), "name": name, "province": "14", **FACTS}])]
    )
    query = pd.DataFrame([{"name": employer, "province": "14", **{fact: FACTS[fact] for fact in facts}}])
    found = match(query, register, top=10)
    return found["probability"][found["regon"] == regon(1)].sum()


@settings(max_examples=scaled(12))
@given(st.sampled_from([*NAMES, STRANGER]), some_facts, some_facts)
def test_a_fact_that_agrees_never_lowers_a_score(name, facts, more):
    assert chance(name, facts | more) >= chance(name, facts) - 0.005


@settings(max_examples=scaled(12))
@given(st.sampled_from(NAMES), some_facts)
def test_a_name_with_something_in_common_never_does_worse_than_one_with_nothing(name, facts):
    assert chance(name, facts) >= chance(STRANGER, facts) - 0.005


def best(employer, entity, **facts):
    register = pd.concat([OTHERS.head(200), pd.DataFrame([{"regon": regon(1), "province": "14"} | entity])])
    return match(pd.DataFrame([{"name": employer, **facts}]), register, explain=True).iloc[0]


@pytest.mark.parametrize(
    ("employer", "name", "status"),
    [
        ("Przedszkole Biedroneczki", "SZKOŁA PODSTAWOWA IM. JANA PAWŁA II", "review"),
        ("Fundacja Biedroneczki", f"BIEDRONECZKI {LTD}", "review"),
        ("Przedszkole Biedroneczki", "FUNDACJA WIRTOLEX", "linked"),
    ],
)
def test_another_kind_of_body_stops_the_link_unless_it_may_run_the_employer(employer, name, status):
    facts = {name: value for name, value in FACTS.items() if name != "krs"}
    register = pd.concat([OTHERS.head(200), pd.DataFrame([{"regon": regon(1), "name": name, **facts}])])
    found = match(pd.DataFrame([{"name": employer, **facts}]), register, link_at=0.7).iloc[0]
    assert found[["regon", "status"]].tolist() == [regon(1), status] and found["probability"] > 0.7


@pytest.mark.parametrize("site", ["trawimpol.com.pl", "jan@trawim-pol.eu", "https://linktr.ee/trawimpol"])
def test_a_domain_finds_the_entity_of_its_name(site):
    found = best("Hotel Pod Różą", {"name": f'PPHU "TRAWIMPOL" {LTD}'}, website=site)
    assert found[["regon", "status", "evidence"]].tolist() == [regon(1), "review", "shared words"]


def test_a_domain_that_repeats_the_name_is_not_weighed_again():
    entity = {"name": f"TRAWIMPOL {LTD}"}
    with_site = best("Trawimpol Logistyka S.A.", entity, website="trawimpol.pl")
    assert with_site["probability"] == best("Trawimpol Logistyka S.A.", entity)["probability"]


@pytest.mark.parametrize(
    ("employer", "facts"),
    [
        ("Sklepy Migotka", {"website": FACTS["website"], "address": "Polna 5, Radom"}),
        ("Biedroneczki", {"website": FACTS["website"], "address": "Długa 1, Płock"}),
        ("Biedroneczki Radom", {"address": "Polna 5, Radom"}),
    ],
)
def test_the_weights_that_are_shown_add_up_to_the_log_odds(employer, facts):
    found = best(employer, {"name": f"BIEDRONECZKI {LTD}", **FACTS}, **facts)
    odds = math.exp(sum(map(float, re.findall(r" ([+-]\d+\.\d\d)", found["weights"]))))
    assert found["probability"] == pytest.approx(odds / (1 + odds), abs=0.01)


def test_one_website_weighs_the_same_whatever_name_it_leaves_aside():
    weights = {
        re.search(r"website \S+", best("Sklepy Migotka", {"name": name, **FACTS}, website=FACTS["website"])["weights"])[
            0
        ]
        for name in (STRANGER, "FUNDACJA MIGAWKA", "KLUB SPORTOWY WARS")
    }
    assert len(weights) == 1


def brands(share_misled):
    """A job whose firms give the next firm's website in this share, and one brand with its own."""
    listed = OTHERS[OTHERS["website"] != ""]
    sites = listed["website"].where(listed.index % 10 >= 10 * share_misled, listed["website"].shift(-1, fill_value=""))
    job = pd.DataFrame({"name": QUERIES["name"][listed.index], "website": sites, "province": listed["province"]})
    job.iloc[0] = ["Sklepy Migotka", listed["website"].iloc[0], ""]
    return match(job, OTHERS)["probability"].iloc[0]


def test_a_website_finds_a_brand_less_surely_in_a_job_whose_websites_mislead():
    assert brands(0.4) < brands(0) - 0.1


def test_a_value_weighs_less_the_more_entities_and_employers_share_it():
    def total(entities, employers):
        sharers = [{"regon": regon(at), "name": f"WIRTOL {at}", "website": "alfa.pl"} for at in range(entities)]
        job = pd.DataFrame({"name": ["Migotka", "Huta Gamma", "Bar Delta"][:employers], "website": "alfa.pl"})
        found = match(job, pd.concat([OTHERS.head(200), pd.DataFrame(sharers)]), top=10)
        return found["probability"][found["name"] == "Migotka"].sum()

    assert total(4, 1) < total(1, 1) - 0.1 and total(1, 3) < total(1, 1) - 0.1


def test_a_towns_utility_is_not_linked_to_another_provinces():
    name = f"PRZEDSIĘBIORSTWO WODOCIĄGÓW I KANALIZACJI {LTD}"
    register = pd.concat([OTHERS.head(200), pd.DataFrame([{"regon": regon(1), "name": name, "province": "14"}])])
    found = match(pd.DataFrame({"name": name, "province": ["14", "30"]}), register, link_at=0.05)
    assert found["status"].tolist() == ["linked", "review"]


@pytest.mark.parametrize(
    ("typed", "registered"),
    [
        ("Kwalbud S.A. Biuro Rynku Wschodniego", "KWALBUD SPÓŁKA AKCYJNA"),
        ("Kwalbud Sp. z o.o. Centrum Dystrybucji Północ", f"KWALBUD {LTD}"),
        ("Vivalda TU S.A.", "VIVALDA TOWARZYSTWO UBEZPIECZEŃ SPÓŁKA AKCYJNA"),
        ("TUnŻ Vivalda S.A.", "TOWARZYSTWO UBEZPIECZEŃ NA ŻYCIE VIVALDA SPÓŁKA AKCYJNA"),
        ("Vivalda TUnŻiR S.A.", "VIVALDA TOWARZYSTWO UBEZPIECZEŃ NA ŻYCIE I REASEKURACJI SPÓŁKA AKCYJNA"),
        ('P.H.U. i T. "Kwalbud" Sp.j.', 'PRZEDSIĘBIORSTWO HANDLOWO-USŁUGOWE I TRANSPORTOWE "KWALBUD" SPÓŁKA JAWNA'),
    ],
)
def test_an_office_after_the_name_or_initials_within_it_hide_no_firm(typed, registered):
    found = best(typed, {"name": registered}, province="14")
    assert found["regon"] == regon(1) and found["probability"] > 0.9


def test_a_new_kind_is_imported_stored_matched_and_shown(wakat):
    write("register.csv", [row | {"Telefon": f"+48 48 362-00-0{at}"} for at, row in enumerate(REGISTER)])
    write("queries.csv", [{"name": "Dublex sp. z o.o.", "phone": "483620007"}])
    write("pracuj.csv", [ad(1, "Dublex sp. z o.o.", telefon="(48) 362 00 07")])
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
    said = subprocess.check_output([sys.executable, "-m", "tests.telephone_kind"], env=environment, encoding="utf-8")
    assert re.search(rf"linked,[\d.]+,{regon(8)},.*\+same telephone.*telephone \+\d", said)
    assert re.search(r"^ ?telephone +483620007 += 483620007", said, re.MULTILINE)


def test_a_kind_with_columns_cannot_leave_out_a_part():
    with pytest.raises(TypeError, match="telephone has columns, so it needs `shown`"):
        replace(TELEPHONE, shown=EvidenceKind.shown)
