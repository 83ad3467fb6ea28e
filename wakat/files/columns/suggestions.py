"""Refusing a table that lacks needed columns, with flags that could mend it."""

import re
from pathlib import Path

from rapidfuzz import fuzz

from linkage.errors import UserError
from linkage.messages import either, joined
from linkage.text.cleaning import fold
from linkage.text.columns.column_type import TableSample, Values, header_words
from linkage.text.dates import day_in_name
from wakat.files.columns.layouts import Layout
from wakat.files.options import ReadOptions

_COMPANY_FORM = re.compile(r"\b(?:sp|spolka|s a|sa|ltd|gmbh|polska|poland|group|grupa)\b")
_MOST_LISTED, _LONGEST_HEADER = 60, 200


def printed(header: str) -> str:
    """Whole, so that it can be pasted into --column."""
    return " ".join(header.split())[:_LONGEST_HEADER]


def holds_records(cells: Values) -> bool:
    """Whether it is a list of records within a JSON record."""
    return any(cell.startswith("{'") for cell in cells[:20])


def refusal(
    path: Path,
    layout: Layout,
    options: ReadOptions,
    sample: TableSample,
    positions: dict[str, int],
    missing: dict[str, str],
) -> UserError:
    """`missing` has each need, and the header that the user gave for it or ""."""
    if list(missing) == ["regon|nip"] and "krs" in positions:
        return UserError(
            "{path} has KRS numbers, but no REGON or NIP, and CBOP's ads can be linked only by those. Add "
            "one of them. To link names to this table as it is, use: wakat match",
            path=path,
        )
    if layout.is_secret and any(re.search(r"\d{4}|^[\d.,]+$", cell) for cell in sample.header):
        sample = sample._replace(header=[""] * len(sample.header))  # It may be someone's answers.
    names = (need.partition("|")[0] if "published" in need else either(need.split("|")) for need in missing)
    wanted = joined(f'"{given}"' if given else name for name, given in zip(names, missing.values(), strict=True))
    seen = ", ".join(printed(cell) for cell in sample.header[:_MOST_LISTED] if cell.strip())
    said = {"path": path, "example": f"{options.column_flag} {next(iter(missing)).partition('|')[0]}"}
    if layout.simplified and "estimate" in missing:
        return UserError(
            "{path} has no one column that says that it counts entities with a vacancy (it has: {seen}). Vacancies, "
            'rates and all entities cannot serve. If a column does count them, head it "liczba podmiotów".',
            path=path,
            seen=seen,
        )
    if layout.simplified and "period" in missing:
        return UserError(
            '{path} has no column for the period (it has: {seen}). Give each row its quarter, under "okres".',
            path=path,
            seen=seen,
        )
    if not options.column_flag or layout.simplified:
        return UserError("{path} has no column for {wanted} (it has: {seen}).", path=path, wanted=wanted, seen=seen)
    if seen:
        error = UserError(
            "{path} has no column for {wanted} (it has: {seen}). A column is named as in {example}=HEADER.",
            wanted=wanted,
            seen=seen,
            **said,
        )
    else:
        error = UserError("{path} has no header, so name its columns by position, as in {example}=2.", **said)
    return error.mended_by(*_flags(path, layout, options.column_flag, sample, dict(positions), list(missing)))


def _flags(
    path: Path, layout: Layout, flag: str, sample: TableSample, positions: dict[str, int], needs: list[str]
) -> list[str]:
    """None, unless the file has something for every need."""
    flags = []
    for names in (need.split("|") for need in needs):
        name, at = _likeliest(layout, names[: 1 if "published" in names else 2], sample, positions)
        if name == "expires":
            flags += ["--valid-days", "30"]
        elif at is not None:
            positions[name] = at
            flags += [flag, f"{name}={sample.header[at].strip() or at + 1}"]
        elif name == "published":
            flags += ["--day", str(day_in_name(path.name) or "YYYY-MM-DD")]
        else:
            return []
    return flags


def _likeliest(
    layout: Layout, names: list[str], sample: TableSample, positions: dict[str, int]
) -> tuple[str, int | None]:
    """The free column whose values, and then whose header, best suit one of our names."""
    ranked, known = [], sample.known(positions)
    for column in (each for each in layout.columns if each.name in names):
        for at, values in enumerate(sample.columns):
            if at in positions.values() or not (verdict := layout.kind_of(column).test(values, known)).is_possible:
                continue
            plain = [fold(each) for each in values if each]
            firms = sum(bool(_COMPANY_FORM.search(each)) for each in plain) / len(plain)
            score = 0.5 * len(set(plain)) / len(plain) * bool(layout.kinds) - 2 * verdict.is_unmarked
            score += firms * (-2 if column.name == "title" else 2)
            if column.name in ("nip", "regon"):
                score += 2 * sum(len(each) == 9 + (column.name == "nip") for each in plain) / len(plain)
            score += max(fuzz.ratio(header_words(sample.header[at]), header) for header in column.all_headers) / 200
            ranked.append((-score, at, column.name))
    return (min(ranked)[2], min(ranked)[1]) if ranked else (names[0], None)
