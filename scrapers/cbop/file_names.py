"""What the name of a saved snapshot says of its day and its scope."""

import re
from collections import Counter
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from linkage.errors import UserError
from linkage.messages import _
from linkage.text.dates import date_in_name
from linkage.text.places import PROVINCES, province_code
from scrapers.cbop.service import CLOSES
from scrapers.records import dig, text

_MANY = 200  # Offers. With fewer, lying in one province may be chance.


def day_of(path: Path, is_zip: bool) -> date | None:
    """The time in a zip's name is the download's, and the offers are those of the last 16:00."""
    if (dated := date_in_name(path.name)) is None:
        return None
    return dated.day - timedelta(days=is_zip and dated.hour is not None and dated.hour < CLOSES)


def checked_scope(path: Path, offers: list[Any]) -> tuple[str | None, list[str]]:
    """The scope that the name gives, if the offers' places of work bear it out."""
    dated = date_in_name(path.name)
    start = (dated.before if dated else path.name).lower()
    if start.startswith("ukr"):  # The study's authors saved a subset under this name.
        return None, [_("{path} is taken for a part of the day's offers, so it ends none.", path=path)]
    named = re.match(r"(wszystkie|\d{5}|\d\d)[_ .-]", start)
    scope = "" if named is None or named[1] == "wszystkie" else named[1]
    places = Counter(province_code(text(dig(offer, "warunkiPracyIPlacy", "wojewodztwo"))) for offer in offers)
    del places[""]
    commonest, count = next(iter(places.most_common(1)), ("", 0))
    if scope and (scope[:2] not in PROVINCES or 2 * places[scope[:2]] < places.total()):
        raise UserError(
            "{path} is named as the offers of {scope}, but most of its jobs are elsewhere. Say what it "
            "covers with --scope all, --scope 02, --scope 02140 or --scope part.",
            path=path,
            scope=scope,
        )
    if not scope and count >= _MANY and count > 0.9 * places.total():
        return None, [
            _(
                "Nearly all the jobs in {path} are in {provinces}, so it is taken for a part of the day's "
                "offers, and ends none. If it is the whole province, add --scope {commonest}.",
                path=path,
                provinces=PROVINCES[commonest],
                commonest=commonest,
            )
        ]
    return scope, []
