"""Signs, in the values of a table of ads, that it has been misread."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from linkage.errors import UserError
from linkage.messages import _
from wakat.files.headers import NOTHING
from wakat.files.reader import Table

_NEARLY_ALL = 0.8
_LEAST, _ENOUGH = 3, 10  # Rows that raise a doubt, and that stop an import.
_DAYS = 3
_MAP = r"(?i)openstreetmap|\bosm\.org|/maps?\b|//maps?[.y]|[?&]m?lat="
_REMEDIES = {
    "no title": "--column title=HEADER",
    "dates missing or impossible": "--column published=HEADER --column expires=HEADER",
    "no place": "--column place=HEADER",
    "no number of vacancies": "--column vacancies=HEADER",
    "employer hidden or unreadable": "--column employer=HEADER",
}


class Sign(NamedTuple):
    column: str
    shown: pd.Series  # For each row that has a value.
    evidence: str


def _signs(ads: pd.DataFrame) -> Iterator[Sign]:
    days = (ads["expires"].astype(float) - ads["published"].astype(float)).dropna()
    yield Sign("expires", days <= _DAYS, _("it lies before the publication, or within {days} days of it", days=_DAYS))
    yield Sign("vacancies", ads["vacancies"].dropna() == 0, _("it is zero"))
    urls = ads["url"][ads["url"] != ""].astype(object)
    yield Sign("url", urls.str.contains(_MAP) if len(urls) else urls, _("it is a link to a map"))
    by_url = ads[ads["url"] != ""].astype(object).drop_duplicates(["employer", "title"])
    yield Sign("url", by_url["url"].duplicated(keep=False), _("ads of other employers or titles have the same one"))


def doubts_about(table: Table, ads: pd.DataFrame) -> Iterator[str]:
    """Check the guessed columns against the first batch. Strong evidence stops the import."""
    for column, shown, evidence in _signs(ads):
        if column in table.guessed and len(shown) >= _LEAST and shown.mean() >= _NEARLY_ALL:
            header = table.header[table.positions[column]]
            doubt = _(
                '{path}: "{header}" was taken for {column}, but in {rows:,} of {all:,} rows {evidence}. If it is '
                'right, add --column "{column}={header}". If not, name another, or none with '
                "--column {column}={nothing}",
                path=table.path,
                header=header,
                column=column,
                rows=shown.sum(),
                all=len(shown),
                evidence=evidence,
                nothing=NOTHING,
            )
            if len(shown) >= _ENOUGH:
                raise UserError(doubt)
            yield doubt


def doubts_about_flaws(flaws: Counter[str]) -> Iterator[str]:
    if lacking := flaws["no identifier"]:
        yield _(
            "Ads without a valid NIP or REGON: {ads:,}. They are stored, and do not count. To link them by name and "
            "count them, import again with --by-name.",
            ads=lacking,
        )
    if flaws.total() and not flaws[""]:
        flaw = flaws.most_common(1)[0][0]
        yield _("None of these ads can ever count. See why with: wakat export ads")
        if flaw in _REMEDIES:
            yield _(
                "The commonest cause is '{flaw}'. If a column was missed or misread, add: {flags}",
                flaw=flaw,
                flags=_REMEDIES[flaw],
            )


def likely_source(ads: pd.DataFrame, has_identifiers: bool) -> str:
    """CBOP's ads give an identifier and a number of vacancies. Pracuj's have addresses, and seldom either."""
    identified, counted = ((ads["nip"] != "") | (ads["regon"] != "")).mean(), ads["vacancies"].notna().mean()
    if ads["url"].str.contains("pracuj|,oferta,").mean() > 0.5 or (has_identifiers and identified < 0.2):
        return "pracuj"
    return "cbop" if min(identified, counted) > 0.7 else ""
