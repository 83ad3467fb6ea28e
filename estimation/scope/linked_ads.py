"""The scope rules, on a data frame of ads that are already linked."""

import numpy as np
import pandas as pd
import pyarrow as pa

from estimation.lists import CBOP
from estimation.quarters import parse_quarter, quarter_label
from estimation.scope.flaws import FLAWS, find_flaws
from estimation.scope.rules import KEPT, judge, last_days, open_quarters
from estimation.settings import MAX_AGE
from linkage.text.dates import day_number, parse_date
from linkage.text.places import place_of_work

_PLACE = ("province", "town", "place", "country")
_TEXTS = ("source", "employer", "title", "regon", "nip", *_PLACE, "contract", "level", "description")


def apply_scope(ads: pd.DataFrame, quarter: str | None = None, *, max_age: int = MAX_AGE) -> pd.DataFrame:
    """Add `period`, and the `reason` why an ad does not count at its end, or "".

    `ads` has `source`, `title`, `published`, `expires`, the linked `regon` or `nip` (blank if there is none), and a
    `province`, `town`, `place` or `country`. It may have `employer`, `archived`, `contract`, `level` and `description`.
    CBOP's need `vacancies`. With no `quarter`, each ad is judged in that of its publication.
    """
    for names in (("source",), ("title",), ("published",), ("expires",), ("regon", "nip"), _PLACE):
        if not any(name in ads for name in names):
            raise ValueError(f"the ads lack the column {' or '.join(names)}")
    texts = ads.reindex(columns=_TEXTS).astype(object).map(lambda cell: "" if pd.isna(cell) else str(cell).strip())
    texts = texts.assign(**{name: _days(ads, name) for name in ("published", "expires", "archived")})
    texts["employer"] = texts["employer"] if "employer" in ads else "Someone"  # Then nothing says that it is hidden.
    texts["vacancies"] = pd.to_numeric(ads.get("vacancies", np.nan), errors="coerce")
    places = [place_of_work(*row) for row in texts[list(_PLACE)].itertuples(index=False)]
    texts[["province", "town", "country"]] = np.array(places, object).reshape(-1, 3)
    descriptions = pa.array(texts["description"].tolist(), pa.string()).dictionary_encode()
    strict, lenient = (find_flaws(texts, descriptions, is_strict) for is_strict in (True, False))
    first, count = open_quarters(texts)
    quarters = np.full(len(texts), parse_quarter(quarter)) if quarter else first
    is_linked = (texts["regon"] != "") | (texts["nip"] != "")
    texts = texts.assign(
        flawed=[FLAWS.get(flaw) for flaw in np.where(texts["source"].str.lower() == CBOP, strict, lenient)],
        is_open=(first <= quarters) & (quarters < first + count),
        age=last_days(quarters) - texts["published"],
        is_linked=is_linked,
        entity=is_linked - 1,
        is_foreign=False,
    )
    reasons = ["" if step == KEPT else str(step) for step in judge(texts, max_age)]
    return ads.assign(period=[quarter_label(each) if each else "" for each in quarters], reason=reasons)


def _days(ads: pd.DataFrame, name: str) -> list[float]:
    def number(cell: object) -> float:
        return np.nan if pd.isna(cell) or cell == "" else day_number(parse_date(str(cell)))

    return [number(cell) for cell in ads[name]] if name in ads else [np.nan] * len(ads)
