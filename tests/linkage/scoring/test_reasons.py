"""What a card says of two names must be true of them."""

import pandas as pd
import pytest

from tests.linkage.deciding.test_two_tables import LTD, firms, match
from tests.support import nip

ENTITIES = [
    f"VERTAL {LTD}",
    "BUDPOL SPÓŁKA AKCYJNA",
    "RACŁAWICKA SPÓŁDZIELNIA MLECZARSKA",
    "GAWRON SPÓŁKA AKCYJNA",
    f"TRELLIX POLSKA {LTD}",
]


def best(name, **more):
    own = pd.DataFrame({"name": ENTITIES, "province": "14", "town": "Radom", "nip": list(map(nip, range(5)))})
    register = pd.concat([own, firms(3_000)[list(own)].iloc[100:]])
    return match(pd.DataFrame({"name": [name], "province": "14"}), register, explain=True, **more).iloc[0]


@pytest.mark.parametrize(
    ("name", "true", "untrue"),
    [
        ("Vertal sp. z o.o.", "+same name;", "more words"),
        ("Vertal IT Contracting", "-ad's name has more words", "same name"),
        ("Vertal - IT Services", "+part of the ad's name fits", "same name"),
        ("Budpol S.A.", "+same name;", "only common words"),
        ("Trellix sp. z o.o.", "+same name, but for", "+same name;"),
        ("Budpol S.A. Oddział w Kole", "+same name, but for", "+same name;"),
        ("RSM Poland", "initials fit", "same name"),
    ],
)
def test_a_reason_is_true_of_the_names_as_they_are_written(name, true, untrue):
    reasons = best(name, review_at=0)["reasons"]
    assert true in reasons and untrue not in reasons


def test_an_exact_name_with_another_legal_form_is_asked_however_low_or_high_it_scores():
    for limits in ({}, {"link_at": 0.001, "review_at": 0}):
        found = best("Gawron sp. z o.o.", **limits)
        assert (found["status"], found["nip"]) == ("review", nip(3)) and "-other legal form" in found["reasons"]
