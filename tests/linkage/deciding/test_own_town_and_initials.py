import pandas as pd
import pytest

from linkage import match

BANK, LTD = "Bank Spółdzielczy w", "SPÓŁKA Z OGRANICZONĄ ODPOWIEDZIALNOŚCIĄ"
REGISTER = [
    (f"{BANK} Olszynie", "14", "Olszyna"),
    (f"{BANK} Bukowej", "06", "Bukowa"),
    (f"{BANK} Radomsku", "10", "Radomsko"),
    (f"{BANK} Lipinach", "06", "Lipiny"),
    (f"{BANK} Lipinach", "18", "Lipiny"),
    ("Szkoła Podstawowa w Zalesiu", "14", "Zalesie"),
    ("TOWARZYSTWO UBEZPIECZEŃ NA ŻYCIE ODRA S.A.", "14", "Warszawa"),
    *((f"ODRA {n} {LTD}", "02", "") for n in "ABCDEFGHIJKLMNOPRSTUWZ"),
    (f"KZRB {LTD}", "14", "Radom"),
    (f"KRAKOWSKIE ZAKŁADY ROBÓT BUDOWLANYCH {LTD}", "12", "Kraków"),
    (f"QZTW {LTD}", "14", "Radom"),
]
CASES = {
    (f"{BANK} Olszynie", "14", "Celestynów"): ("linked", 0),
    (f"{BANK} Olszynie Oddział w Nisku", "18", "Nisko"): ("linked", 0),
    (f"{BANK} Bukowie", "06", "Stanin"): ("none", None),
    (f"{BANK} Tychach", "10", "Radomsko"): ("not linked", None),
    (f"{BANK} Lipinach", "14", "Radom"): ("review", None),
    (f"{BANK} Lipinach", "18", "Nisko"): ("linked", 4),
    ("Szkoła Podstawowa w Zalesiu", "06", "Zalesie"): ("not linked", None),
    ("TUnŻ Odra S.A.", "20", "Białystok"): ("found", 6),
    ("KZRB", "14", "Radom"): ("review", None),
    ("KZRB Sp. z o.o.", "14", "Radom"): ("linked", 29),
    ("QZTW", "14", "Radom"): ("linked", 31),
}
STATUSES = {"not linked": ("review", "none"), "found": ("linked", "review")}


@pytest.fixture(scope="module")
def found():
    tables = (pd.DataFrame(rows, columns=["name", "province", "town"]) for rows in (list(CASES), REGISTER))
    return dict(zip(CASES, match(*tables).to_frame().itertuples(), strict=True))


@pytest.mark.parametrize("query", CASES)
def test_the_status_and_the_entity(found, query):
    status, row = CASES[query]
    assert found[query].status in STATUSES.get(status, (status,))
    assert row is None or int(found[query].register_row) == row
