"""One job of invented employers, with every kind and origin of evidence."""

import random
from dataclasses import asdict, replace

import pandas as pd

from linkage.deciding.employer import Employer
from linkage.deciding.linker import Linker
from linkage.evidence.explaining import reasons_text
from linkage.evidence.kinds import lookup
from linkage.evidence.records import FoundFirm, Query
from linkage.evidence.register import indexed, prepare_register
from linkage.evidence.statements import shown_statements, statements_in, statements_of
from linkage.scoring.model import shipped_model
from linkage.scoring.scorer import Scorer
from linkage.text.identifiers import Identifiers
from linkage.training.firms import FirmGenerator
from wakat.demo.register_attributes import REGISTER_COLUMNS, attributes_of, register_cells, said_in_ads, unit_rows

UNIT_COLUMNS = ("regon", "name", "province", "town", "street", "house_number", "postcode")
AD_FIELDS = {"workplace": "", "employer_address": "", "website": ""}


def register_of(firms, rng):
    rows = []
    for firm in firms:
        row = asdict(firm) | dict(zip(REGISTER_COLUMNS, register_cells(firm), strict=True))
        if rng.random() < 0.3:
            own_domain = attributes_of(firm).domain or f"{firm.name.split()[0]}.pl"
            row["website"] = rng.choice([f"{firm.nip}.host-demo.pl", f"host-demo.pl/{firm.nip}", f"sklep.{own_domain}"])
        row |= {"first_quarter": 0, "last_quarter": 8_000 if rng.random() < 0.04 else 40_000}
        rows += [row, *(row | dict(zip(UNIT_COLUMNS, unit, strict=True)) for unit in unit_rows(firm))]
    return pd.DataFrame(rows)


def _fields(firm, other, rng):
    """What the columns of an ad, or of a query, may say."""
    seat, domain = attributes_of(firm).advertised_seat, attributes_of(firm).domain or f"{firm.name.split()[0]}.pl"
    place, house = {"town": seat.town, "province": seat.province}, f"{seat.street} {seat.house_number}"
    unit = next(iter(attributes_of(firm).units), seat)
    return [
        AD_FIELDS | place,
        AD_FIELDS | {"town": unit.town, "province": unit.province, "workplace": f"{unit.street} {unit.house_number}"},
        AD_FIELDS | {"town": other.town, "province": other.province},
        AD_FIELDS | place | {"employer_address": f"ul. {house}, {seat.postcode} {seat.town}"},
        {"address": f"{seat.town} {house}".upper()},
        {"street": seat.street, "town": seat.town},
        {"postcode": seat.postcode, "house_number": seat.house_number},
        {"postcode": seat.postcode},
        {"street": f"Jana {seat.street}", "house_number": seat.house_number, "town": seat.town},
        {"website": f"{firm.name.split()[0]}.com.pl"},
        {"website": rng.choice(["", "kariera.", "www."]) + domain},
        {"website": rng.choice([f"{firm.nip}.host-demo.pl", f"host-demo.pl/{firm.nip}/praca"])},
        {"email": f"kadry@{firm.name.split()[0]}serwis.pl"},
        {"krs": attributes_of(rng.choice([firm, firm, other])).krs},
        {"website": domain, "town": unit.town},
        {"text_nips": rng.choice([firm, firm, other]).nip},
    ]


def _texts(firm, other, agencies):
    clause, seat = "Administratorem danych jest {} z siedzibą w {}.", attributes_of(other).seat
    return [
        said_in_ads(firm, agencies),
        clause.format(firm.advertised, firm.town),
        clause.format(other.advertised, other.town),
        f"KRS {attributes_of(firm).krs}. Praca: ul. {seat.street} {seat.house_number}, {seat.postcode} {seat.town}",
    ]


def employer_of(firm, other, agencies, rng):
    brand = rng.choice([firm.brand or "Migotka", f"Sklepy {firm.name.split()[0].title()}", f"Marka {rng.random():.3f}"])
    name = brand if rng.random() < 0.3 else firm.advertised
    places = [firm, *rng.sample([other, *agencies], rng.choice([0, 0, 0, 1, 3]))]
    employer = Employer([Query(name, at.province, at.town) for at in places], quarters=(8_072, 8_073), may_split=True)
    for fields in rng.sample(_fields(firm, other, rng), rng.randint(0, 3)):
        employer.statements += statements_of(fields, firm.province)
    for text in rng.sample(_texts(firm, other, agencies), rng.choice([0, 0, 1, 2])):
        employer.statements += statements_in(text)
    if rng.random() < 0.12:
        for hit in rng.sample([firm, other, replace(firm, nip="5260000005", regon="")], rng.randint(1, 2)):
            employer.statements.append(lookup.stated(FoundFirm("*", hit.nip, hit.regon, hit.name, rng.random() < 0.7)))
    if (chance := rng.random()) < 0.12:
        owners = rng.choice([[firm], [firm], [other], [firm, other]])
        employer.identifiers, employer.may_split = [Identifiers(owner.nip, "") for owner in owners], False
    elif chance < 0.14:
        employer.alias = Identifiers("", firm.regon)
    return employer


def results():
    rng = random.Random(7)
    generator = FirmGenerator(rng)
    firms = [replace(generator.firm(), size=rng.choice(["small", "large"])) for _ in range(1_500)]
    for firm in firms[:200]:  # Each gets a sister or a namesake.
        twin, words = generator.firm(), firm.name.split()
        name = rng.choice([firm.name, " ".join([words[0], "serwis", *words[1:]])])
        firms.append(
            replace(
                twin,
                name=name,
                advertised=name,
                **({"town": firm.town, "province": firm.province} if rng.random() < 0.4 else {}),
            )
        )
    index = indexed(prepare_register(register_of([firm for firm in firms if rng.random() < 0.85], rng)).entities)
    pairs = [(firm, firms[1_500 + at % 200]) for at, firm in enumerate(firms[:900])]
    employers = [employer_of(firm, other, firms[1_000:1_004], rng) for firm, other in pairs]
    job = Linker(Scorer(index, shipped_model())).link(employers)
    return {
        "thresholds": job.limits._asdict(),
        "absent": job.absent_share,
        "employers": [
            {province: _plain(outcome) for province, outcome in outcomes.items()} for outcomes in job.outcomes
        ],
    }


def _plain(outcome):
    candidates = [
        {
            "row": candidate.row,
            "probability": float(candidate.probability),
            "reasons": reasons_text(candidate.evidence),
            "pieces": {piece.kind: {"weight": piece.weight} for piece in candidate.evidence if piece.findings},
        }
        for candidate in outcome.candidates
        if candidate.probability > 0.001
    ]
    return [outcome.status, outcome.evidence, outcome.conflict, candidates, shown_statements(outcome.statements)]
