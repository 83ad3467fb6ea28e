"""Reading and importing the survey's published figures: by stratum, or by industry, province and sector."""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from estimation.findings.beside_survey import TOTAL
from estimation.industries import NEW_FROM, OLD_PKD, differs_between_versions
from estimation.quarters import is_quarter, parse_quarter
from estimation.settings import SIZES, UNKNOWN
from linkage.errors import RowError, UserError
from linkage.messages import _
from linkage.text.cleaning import fold
from linkage.text.places import province_code
from wakat.files.cells import values
from wakat.files.cells.section_names import Sections, read_sections
from wakat.files.columns import layouts
from wakat.files.figures.histories import periods_of
from wakat.files.options import ReadOptions
from wakat.files.read_report import ImportResult, ReadReport
from wakat.files.reader import Table
from wakat.importing.figures import read_figures
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import last_of, record_if_new
from wakat.workspace.survey import SurveyDomain, SurveyFigure, add_figures, stored_domains, stored_survey

_VARIABLES = ("nace", "province", "sector", "size")
_VARIABLE_WORDS = {
    "nace": "nace|pkd|sekcj|section|industr|branz",
    "province": "province|woj|voivod",
    "sector": "se[ck]tor",
    "size": "size|wielkosc|stratum",
}
_MAZOWIECKIE = "14"
_HALVES = {
    "warszawski": "warszawski stoleczny|warsaw capital(?: region)?",
    "mazowiecki": "mazowiecki regionalny|m[a-z]+ regional",
}
_THE_COUNTRY = ("polska", "poland", "kraj", "polska ogolem", "gospodarka narodowa")


class PublishedSurvey(NamedTuple):
    figures: list[SurveyFigure]
    domains: list[SurveyDomain]
    read_report: ReadReport


class _Label(NamedTuple):
    """What a row is of."""

    variable: str  # Or `TOTAL`.
    value: str
    sections: Sections | None = None

    @property
    def is_bare_letter(self) -> bool:
        """With no name to tell which industry it stands for."""
        letters = self.sections.old if self.sections and self.sections.old == self.sections.new else ""
        return any(map(differs_between_versions, letters))


def read_survey(path: Path, options: ReadOptions) -> PublishedSurvey:
    try:
        table = Table(path, layouts.SURVEY_BY_DOMAIN, options)
    except UserError:
        rows, read_report = read_figures(path, layouts.SURVEY, options)
        return PublishedSurvey(list(map(SurveyFigure._make, rows.itertuples(index=False))), [], read_report)
    rows, read_report = table.read(), table.read_report
    read_report.check_not_empty()
    rows["period"] = periods_of(rows)
    labels = _labels(rows, read_report)
    read_report.check()
    figures, domains, seen = list[SurveyFigure](), list[SurveyDomain](), dict[tuple[str, ...], float]()
    versions = _versions(rows, labels, table)
    for number, label in labels.items():
        period, estimate, se = _figures_of(rows.loc[number])
        version = versions[period] if label.sections else ""
        value = "+".join(label.sections.under(version)) if label.sections else label.value
        if not value:
            raise RowError(path, number, "PKD {version} has no such section. Check --pkd.", version=version)
        if (key := (period, label.variable, value)) in seen:
            # Each variable's rows may end with the total, and Mazowieckie is a macroregion too.
            if value in (TOTAL, _MAZOWIECKIE) and seen[key] == estimate:
                continue
            raise RowError(
                path, number, "{stratum} stands twice in {period}. Keep one row.", stratum=value, period=period
            )
        seen[key] = estimate
        if label.variable in (TOTAL, "size"):
            figures.append(SurveyFigure(period, value, estimate, se))
        else:
            domains.append(SurveyDomain(period, label.variable, value, estimate, se, version))
    domains = _with_whole_mazowieckie(domains, path)
    if domains and all(se is None for se in [row.se for row in figures] + [row.se for row in domains]):
        read_report.notes.append(
            _("{path} has no standard errors, so those of the survey of 2018 are assumed.", path=path)
        )
    return PublishedSurvey(figures, domains, read_report)


def _with_whole_mazowieckie(domains: list[SurveyDomain], path: Path) -> list[SurveyDomain]:
    """The survey's regions split it in two."""
    whole = [row for row in domains if row.value not in _HALVES]
    for period in dict.fromkeys(row.period for row in domains if row.value in _HALVES):
        halves = [row for row in domains if row.period == period and row.value in _HALVES]
        if any(row[:3] == (period, "province", _MAZOWIECKIE) for row in whole):
            continue
        if len(halves) < len(_HALVES):
            raise UserError(
                "{path} has only one of Mazowieckie's two regions for {period}. Add the other.",
                path=path,
                period=period,
            )
        errors = [row.se for row in halves if row.se is not None]
        se = math.hypot(*errors) if len(errors) == len(halves) else None
        whole.append(SurveyDomain(period, "province", _MAZOWIECKIE, sum(row.estimate for row in halves), se, ""))
    return whole


def _region_code(text: str) -> str:
    """
    >>> [_region_code(text) for text in ("Region łódzki", "PL91 warszawski stołeczny", "Makroregion woj. mazowieckie")]
    ['10', 'warszawski', '14']
    """
    name = re.sub(r"^(?:pl ?\d+ )?(?:(?:makro)?region )?", "", fold(text))
    half = next((half for half, words in _HALVES.items() if re.fullmatch(words, name)), "")
    return half or province_code(text) or province_code(name) or province_code(f"{name}e")


def _figures_of(row: pd.Series) -> tuple[str, float, float | None]:
    se = row["estimate"] * row["cv"] / 100 if pd.isna(row["se"]) and not pd.isna(row["cv"]) else row["se"]
    return row["period"], float(row["estimate"]), None if pd.isna(se) else float(se)


def _labels(rows: pd.DataFrame, read_report: ReadReport) -> dict[int, _Label]:
    """By row. A figure that is withheld or crossed, or is of "the rest", is left out: the total stands for it."""
    labels = {}
    for number, row in rows.iterrows():
        cells = _cells_of(row)
        if pd.isna(row["estimate"]) or len(cells) > 1:
            continue
        variable, text = next(iter(cells.items()), (TOTAL, ""))
        if not is_quarter(row["period"]):
            read_report.lose(number, _('"{text}" is not a quarter such as 2018Q1', text=row["period"][:40]))
        elif label := _label_of(variable, text):
            labels[number] = label
        elif not re.fullmatch(
            rf"{UNKNOWN}|makroregion .*|pozostal\w+(?: sekcje)?|inne|others?(?: sections)?|the rest", fold(text)
        ):
            read_report.lose(number, _('"{text}" is no section, province, sector or size', text=text[:40]))
    if left_out := len(rows) - len(labels) - read_report.lost:
        read_report.notes.append(
            _("Rows of {path} with no figure of one domain, left out: {rows:,}.", path=read_report.path, rows=left_out)
        )
    return labels


def _cells_of(row: Any) -> dict[str, str]:
    """By variable, those that narrow the row down. The variable is "" where only the text can tell it."""
    cells = {name: row["stratum" if name == "size" else name] for name in _VARIABLES}
    named = [name for name, words in _VARIABLE_WORDS.items() if re.search(words, fold(row["domain"]))]
    cells |= dict.fromkeys(named or [""], row["value"]) if row["value"] else {}
    return {name: text for name, text in cells.items() if text and not _is_total(text)}


def _is_total(text: str) -> bool:
    return values.stratum(text, ReadOptions()) == TOTAL or fold(text) in _THE_COUNTRY


def _label_of(variable: str, text: str) -> _Label | None:
    if variable == TOTAL:
        return _Label(TOTAL, TOTAL)
    size, sector = values.stratum(text, ReadOptions()), values.sector(text, ReadOptions())
    if variable in ("size", "") and set(size.split("_")) <= set(SIZES):
        return _Label("size", size)
    if variable in ("province", "") and (code := _region_code(text)):
        return _Label("province", code)
    if variable in ("nace", "") and (sections := read_sections(text)):
        return _Label("nace", "", sections)
    return _Label("sector", sector) if variable in ("sector", "") and sector in ("public", "private") else None


def _versions(rows: pd.DataFrame, labels: dict[int, _Label], table: Table) -> dict[str, str]:
    """Each period's PKD. From 2025 on a table may have either, whatever the register has."""
    headers = " ".join(table.header[at] for name, at in table.positions.items() if name in ("nace", "value"))
    in_header, versions, notes = re.search("2007|2025", headers), {}, []
    of_sections = rows.loc[[number for number, label in labels.items() if label.sections]]
    for period, group in of_sections.groupby("period"):
        sections = [*(labels[number].sections for number in group.index), *map(read_sections, group["label"])]
        shown = {section.version for section in sections if section} - {None}
        stated = max(group["nace_version"], default="") or (in_header and in_header[0])
        choices = (
            (table.options.pkd, _("as --pkd says")),
            (stated, _("as the file says")),
            (shown.pop() if len(shown) == 1 else None, _("as its codes show")),
        )
        version, source = next((choice for choice in choices if choice[0]), (None, ""))
        is_unclear = any(labels[number].is_bare_letter for number in group.index)
        if not version and is_unclear and parse_quarter(period) >= NEW_FROM:
            raise UserError(
                "Nothing shows whether the sections of {path} are those of PKD 2007 or 2025, whose letters differ. "
                "Say which with --pkd, or with the key pkd.",
                path=table.path,
            )
        versions[period] = str(version or OLD_PKD)
        if version:
            said = {"path": table.path, "version": str(version), "source": source}
            notes.append(_("The sections of {path} are those of PKD {version}, {source}.", **said))
    table.read_report.notes += dict.fromkeys(notes)
    return versions


def import_survey(db: Connection, path: Path, options: ReadOptions) -> ImportResult:
    survey = read_survey(path, options)
    result = ImportResult().add(survey.read_report)
    with transaction(db):
        before = len(stored_survey(db)) + len(stored_domains(db))
        if number := record_if_new(db, "survey", survey.read_report, options):
            add_figures(db, number, survey.figures, survey.domains)
        result.imports[path] = last_of(db, "survey")
        result.new = max(0, len(stored_survey(db)) + len(stored_domains(db)) - before)
    return result
