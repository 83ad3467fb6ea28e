"""What to tell the user of the ads that an import brought."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from linkage.messages import _, ngettext

_REMEDIES = {
    "no title": "--column title=HEADER",
    "dates missing or impossible": "--column published=HEADER --column expires=HEADER",
    "no place": "--column place=HEADER",
    "no number of vacancies": "--column vacancies=HEADER",
    "employer hidden or unreadable": "--column employer=HEADER",
}


def lacking_fields(flaws: Counter[str]) -> Iterator[str]:
    fields = {
        "no title": _("title"),
        "dates missing or impossible": _("possible dates"),
        "no place": _("place"),
        "no number of vacancies": _("number of vacancies"),
    }
    for flaw in filter(flaws.get, fields):
        yield ngettext(
            "{count:,} ad has no {field}, and cannot count.",
            "{count:,} ads have no {field}, and cannot count.",
            flaws[flaw],
            field=fields[flaw],
        )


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
