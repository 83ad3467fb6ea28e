"""For each rule that sends an employer to a clerk, a case on which that rule, and no other, does it."""

from types import SimpleNamespace

import pandas as pd
import pytest

from linkage.deciding import conflict_rules
from linkage.deciding.cases import Case
from linkage.deciding.linker import Linker
from linkage.deciding.outcome import RankedCandidate, Thresholds
from linkage.deciding.ranking import RankedCandidates
from linkage.deciding.status import outcome_of as status_of
from linkage.deciding.two_tables import employers_of
from linkage.evidence.kinds import lookup
from linkage.evidence.records import EVERYWHERE, Evidence, Statement
from linkage.evidence.register import indexed, prepare_register
from linkage.evidence.statements import statements_in
from linkage.scoring.model import shipped_model
from linkage.scoring.reasons import Reason
from linkage.scoring.scorer import Scorer
from linkage.text.identifiers import Identifiers
from tests.linkage.deciding.test_two_tables import LTD
from tests.linkage.deciding.test_weighing import OTHERS
from tests.support import nip, regon

SEAT = {"town": "Radom", "postcode": "26-600", "street": "Polna", "house_number": "5"}
SITE, KRS = {"website": "qwyternox-serwis.pl"}, {"krs": "0000413997"}
FIRM, OTHER_FIRM = {"name": "TERGOLIN SPÓŁKA AKCYJNA"}, {"name": f"QWYTERNOX {LTD}"}
FAR = {"province": "32", "town": "Gryfino"}
# By rule: the employer, and the entities. Their NIPs are nip(0), nip(1) and so on.
CASES = {
    "_name_does_not_choose": ({"name": "Sklep Migotka", "nips": [nip(0), nip(1)]}, [FIRM, OTHER_FIRM]),
    "_number_contradicts_name": ({"name": "Tergolin S.A.", "krs": "0000555111"}, [FIRM | KRS]),
    "_point_apart": (
        {"name": "Tergolin S.A.", "text": "KRS 0000413997"} | SEAT | SITE,
        [FIRM | FAR | {"website": "tergolin.pl", "krs": "0000555111"}, OTHER_FIRM | SEAT | SITE | KRS],
    ),
    "_clause_names_another": (
        {"name": "Tergolin", "text": "Administratorem danych jest Tergolin Logistyka Wschód sp. z o.o."} | SEAT | KRS,
        [FIRM | SEAT | KRS, {"name": f"TERGOLIN LOGISTYKA WSCHÓD {LTD}"}],
    ),
    "_is_elsewhere": (
        {"name": "Tergolin S.A."} | SEAT,
        [FIRM | FAR | {"street": "Długa", "house_number": "1", "postcode": "74-100"}],
    ),
    "_is_generic_and_far": (
        {"name": "Zakład Wodociągów i Kanalizacji sp. z o.o."},
        [{"name": f"ZAKŁAD WODOCIĄGÓW I KANALIZACJI {LTD}"} | FAR],
    ),
    "_only_anothers_words": ({"name": "Migotka", "text": "Rekrutację prowadzi spółka, KRS 0000413997"}, [FIRM | KRS]),
    "_name_is_in_doubt": (
        {"name": "Franczyzobiorca Tergolin", "text": "www.tergolin.pl"},
        [FIRM | {"website": "tergolin.pl"}],
    ),
    "_initials_fit_another": (
        {"name": "KZRB"},
        [{"name": f"KZRB {LTD}"}, {"name": f"KRAKOWSKIE ZAKŁADY ROBÓT BUDOWLANYCH {LTD}"} | FAR],
    ),
    "_may_be_another_body": (
        {"name": "Przedszkole Publiczne nr 2"} | SEAT | SITE,
        [{"name": "SZKOŁA PODSTAWOWA NR 7"} | SEAT | SITE],
    ),
    "_has_another_form": ({"name": "Tergolin sp. z o.o."}, [FIRM]),
    "_is_listed_twice": ({"name": "Tergolin S.A.", "town": "Radom"}, [FIRM | {"town": "Radom"}] * 2),
    "_text_names_a_relative": (
        {"name": "Tergolin S.A.", "text": "KRS 0000413997"} | SEAT | SITE,
        [FIRM | SEAT | SITE, {"name": f"TERGOLIN SERWIS {LTD}"} | KRS],
    ),
}
# These rules stop a link that is sure. A job of one employer knows too little to be sure of such cases by default.
THRESHOLDS = {
    "_is_listed_twice": 0.4,
    "_only_anothers_words": 0.7,
    "_may_be_another_body": 0.7,
    "_has_another_form": 0.7,
}


def outcome_of(employer, entities, link_at=None):
    rows = [{"regon": regon(at), "nip": nip(at), "province": "14"} | entity for at, entity in enumerate(entities)]
    index = indexed(prepare_register(pd.concat([OTHERS.head(200), pd.DataFrame(rows)])).entities)
    columns = {"province": "14"} | {name: value for name, value in employer.items() if name not in ("text", "nips")}
    (asked,) = employers_of(pd.DataFrame([columns]), index)
    asked.statements += statements_in(employer.get("text", ""))
    asked.identifiers += [Identifiers(number, "") for number in employer.get("nips", ())]
    return Linker(Scorer(index, shipped_model()), Thresholds(link_at)).link([asked]).outcomes[0][EVERYWHERE]


@pytest.mark.parametrize("rule", conflict_rules.CONFLICT_RULES, ids=lambda rule: rule.applies.__name__)
def test_each_rule_is_the_one_that_fires_on_its_case(rule, monkeypatch):
    name = rule.applies.__name__
    outcome = outcome_of(*CASES[name], THRESHOLDS.get(name))
    assert (outcome.status, outcome.conflict) == ("linked" if rule.keeps_link else "review", rule.code)

    others = [other for other in conflict_rules.CONFLICT_RULES if other is not rule]
    monkeypatch.setattr(conflict_rules, "CONFLICT_RULES", others)
    without_it = outcome_of(*CASES[name], THRESHOLDS.get(name))
    assert (without_it.status, without_it.conflict) != (outcome.status, outcome.conflict)


def test_no_case_has_lost_its_rule():
    assert [rule.applies.__name__ for rule in conflict_rules.CONFLICT_RULES] == list(CASES)


@pytest.mark.parametrize(("by_name", "status"), [(0.3, "none"), (0.6, "review")])
def test_a_firm_that_the_web_finds_outside_the_register_ends_the_question_unless_a_candidate_is_likely(by_name, status):
    candidate = RankedCandidate(0, 0.2, (Evidence("name", 0.0, ()),))
    case = Case(frozenset({"Alfa"}), [], [Statement(lookup.NAME, lookup.OUTSIDE_REGISTER, "", "")], True, False)
    ranked = RankedCandidates([candidate], candidate._replace(probability=by_name), [])
    assert status_of(case, ranked, Thresholds().for_job([]), is_unlisted=False).status == status


@pytest.mark.parametrize(("reasons", "is_conflict"), [(0, True), (Reason.LOCAL.value, False)])
def test_a_local_institutions_address_overrules_its_name(reasons, is_conflict):
    address = Evidence("address", 9.0, ())
    by_address, by_name = RankedCandidate(0, 0.95, (address,)), RankedCandidate(1, 0.04, ())
    case = Case(frozenset({"Szkoła Podstawowa nr 5"}), [SimpleNamespace(row=1, reasons=reasons)], [], True, False)
    facts = conflict_rules.CaseFacts(case, [by_address, by_name], [address], True, by_name, Thresholds().for_job([]))
    assert conflict_rules._point_apart(facts) == is_conflict


@pytest.mark.parametrize(("given", "status"), [(SEAT, "review"), (KRS, "linked")])
def test_a_raised_threshold_holds_back_an_address_and_not_a_number(given, status):
    assert outcome_of({"name": "Tergolin S.A."} | given, [FIRM | SEAT | KRS], 1).status == status
