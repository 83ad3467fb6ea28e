from pathlib import Path

import pytest

from tests.support import ad, close_past_the_gate, entity, nip, regon


def register(*codes, **more):
    return [entity(at, f"FIRMA {at} SPÓŁKA AKCYJNA", nace=code, **more) for at, code in enumerate(codes, 1)]


def sections(wakat, *years, count=2):
    ads = [
        ad(f"{year}-{at}", "Firma", nip=nip(at), published=f"{year}-03-20", expires=f"{year}-04-19")
        for year in years
        for at in range(1, count + 1)
    ]
    wakat.load("cbop", ads)
    wakat("link")
    return [f"{each.nace} {each.nace_version}" for each in wakat.table("export", "entities").itertuples()]


@pytest.mark.parametrize(
    ("rows", "flags", "said", "expected"),
    [
        (register("62.01.Z", "64.19.Z"), [], "as its codes show", ["J 2007", "K 2007"]),
        (register("62.10.B", "64.19.Z"), [], "as its codes show", ["K 2025", "L 2025"]),
        (register("61.10.Z", "64.19.Z"), [], "", ["J 2007", "K 2007"]),
        (register("61.10.Z", "64.19.Z"), ["--from", "2025Q1"], "", ["K 2025", "L 2025"]),
        (register("K", "64.19.Z"), ["--pkd", "2025"], "as --pkd says", ["K 2025", "L 2025"]),
        (
            [row | {"wersja PKD": year} for row, year in zip(register("K", "K"), (2025, 2007), strict=True)],
            [],
            "as the file says",
            ["K 2025", "L 2025"],
        ),
    ],
)
def test_an_edition_has_one_classification_and_says_which(wakat, rows, flags, said, expected):
    assert said in wakat.load("register", rows, *flags).err
    assert sections(wakat, 2025) == expected


def test_a_frame_takes_the_registers_letters_into_its_own_classification(wakat):
    wakat.load("register", register("K", "K"), "--pkd", "2007")
    wakat.load("frame", [{"regon": regon(1), "nace": "62.10"}, {"regon": regon(2), "nace": ""}])
    assert sections(wakat, 2025) == ["K 2025", "L 2025"]


def test_the_report_never_pools_letters(wakat):
    wakat.load("register", register(*["64.19", "62.01"] * 3))  # The report withholds counts under three.
    wakat.load("register", register(*["64.19", "62.10"] * 3), "--from", "2025Q1")
    assert sections(wakat, 2024, 2025, count=6) == ["K 2007", "J 2007"] * 3 + ["L 2025", "K 2025"] * 3
    wakat("report", "-o", "report.html")
    page = Path("report.html").read_text(encoding="utf-8")
    assert all(f"by NACE section (PKD {year})</h3>" in page for year in (2007, 2025))


@pytest.mark.parametrize(
    ("old", "new", "letter"),
    [
        ("45.20.Z", "95.31.A", "T"),
        ("41.10.Z", "68.12.A", "M"),
        ("63.91.Z", "60.31.Z", "J"),
        ("52.10.A", "35.24.Z", "D"),
    ],
)
def test_an_activity_that_moved_lands_beside_its_successor(wakat, old, new, letter):
    rows = [row | {"wersja PKD": year} for row, year in zip(register(old, new), (2007, 2025), strict=True)]
    wakat.load("register", rows)
    assert sections(wakat, 2025) == [f"{letter} 2025"] * 2


def test_an_old_code_is_converted_without_a_column_of_versions_and_only_in_a_mixed_register(wakat):
    wakat.load("register", register("45.20.Z", "62.01.Z"))
    wakat.load("register", register("45.20.Z", "62.10.B"), "--from", "2025Q1")
    assert sections(wakat, 2024, 2025) == ["G 2007", "J 2007", "T 2025", "K 2025"]


def test_from_2025_letters_that_nothing_classifies_give_no_industries(wakat):
    assert "no industries from 2025 on" in wakat.load("register", register("C", "K")).err
    assert sections(wakat, 2024, 2025) == ["C 2007", "K 2007", " ", " "]
    assert "--pkd" in wakat("estimate", "--quarter", "2025Q1").err
    wakat.load("register", register("C", "K"), "--pkd", "2007")
    assert sections(wakat, 2025)[2:] == ["C 2007", "K 2007"]
    close_past_the_gate("2025Q1")
    wakat.load("register", register("C", "K"), "--pkd", "2025"), wakat("link")
    assert [wakat.json("diff", "2025Q1")[key] for key in ("pkd_changed", "reclassified")] == [True, 1]
