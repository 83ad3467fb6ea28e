"""Who is one employer, as ads gain or lose a company id, or show another firm's identifier."""

import pandas as pd

from linkage.deciding.employer import UsedWording, employer_key, is_known_by_name
from linkage.deciding.identity import former_keys, with_boards_together, with_identifiers_apart
from linkage.evidence.register import indexed, prepare_register
from tests.support import REGISTER, nip, regon


def wordings(*rows):
    blank = UsedWording(0, "pracuj", "", "Alfa", *[""] * 9, 1, 1, 1)
    return [blank._replace(id=number, **row) for number, row in enumerate(rows)]


def test_a_key_is_the_company_id_or_else_the_name_with_its_identifiers():
    keys = [
        employer_key(*parts) for parts in [("7", "", "", "1"), ("7", "", "", ""), ("", "a", "1", ""), ("", "a", "", "")]
    ]
    assert keys == ["#7", "", "a|1|", "a"] and list(map(is_known_by_name, keys)) == [False, True, False, True]


def test_another_boards_name_joins_a_company_id_only_if_no_namesake_has_one():
    on_olx = {"source": "olx", "employer": "alfa"}
    for companies, key in ((["#1"], "#1"), (["#1", "#2"], "alfa"), ([], "alfa")):
        rows = wordings(
            *({"employer": company} for company in companies), on_olx, {"source": "cbop", "employer": "alfa"}
        )
        *_pracuj, olx, cbop = with_boards_together(rows, "cbop", "pracuj")
        assert (olx.source, olx.employer, cbop.source, cbop.employer) == ("pracuj", key, "cbop", "alfa")


def test_a_company_id_with_a_second_firms_number_is_a_second_employer_from_then_on():
    index = indexed(prepare_register(pd.DataFrame(REGISTER)).entities).by_identifier
    by_quarter = [{}, {"nip": nip(1)}, {"regon": regon(1)}, {}, {"nip": nip(2)}, {}]
    rows = wordings(*({"employer": "#1", "first_quarter": at} | row for at, row in enumerate(by_quarter)))
    keys = [wording.employer for wording in with_identifiers_apart(rows[::-1], index)][::-1]
    assert keys == ["#1"] * 4 + [f"#1|{nip(2)}|"] * 2


def test_decisions_follow_a_name_to_its_company_id_and_back_unless_namesakes_blur_it():
    one, two, bare = {"employer": "#1"}, {"employer": "#2"}, {"employer": "alfa"}
    assert former_keys(wordings(one, bare), {}) == {("pracuj", "#1"): ["alfa"]}
    assert former_keys(wordings(one, two), {}) == {("pracuj", "#1"): ["alfa"], ("pracuj", "#2"): ["alfa"]}
    assert former_keys(wordings(one, two, bare), {}) == {}
    assert former_keys(wordings(bare), {("pracuj", "#1"): "Alfa", ("pracuj", "beta"): "Beta"}) == {
        ("pracuj", "alfa"): ["#1"]
    }
    assert former_keys(wordings(bare), {("pracuj", "#1"): "Alfa", ("pracuj", "#2"): "Alfa"}) == {}
    renamed = wordings(one, one | {"name": "Beta"})
    assert former_keys(renamed, {("pracuj", "#1"): "Alfa"}) == {("pracuj", "#1"): ["alfa", "beta"]}
