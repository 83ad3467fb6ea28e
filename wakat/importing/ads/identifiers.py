"""Which of a table's ids and links can stand for an ad."""

import re

import pandas as pd

from linkage.text.cleaning import fold
from linkage.text.placeholders import is_filler
from scrapers.pracuj.ads import ad_id

_LINK = re.compile(r"\S*\w[/.]\S*\w\S*|\S*\d\S*")


class AdIds:
    """Of one file. It remembers the placeholders that it has found."""

    def __init__(self) -> None:
        self._placeholders = {""}

    def of(self, ads: pd.DataFrame) -> pd.Series:
        """The given id, else Pracuj's own number, so that a table and a scrape agree, else the link. Or else blank."""
        ids = self._usable(ads["id"], ads)
        urls = ads["url"][ids == ""]
        links = pd.Series([ad_id(url) or (url if _LINK.fullmatch(url) else "") for url in urls], urls.index, object)
        return ids.mask(ids == "", self._usable(links, ads))

    def _usable(self, ids: pd.Series, ads: pd.DataFrame) -> pd.Series:
        """One that unrelated ads share is a placeholder. Two rows that share an employer or a title are one ad."""
        repeated = ids[ids.duplicated(keep=False) & ~ids.isin(self._placeholders)]
        rows = ads.loc[repeated.index, ["employer", "title"]].map(fold).assign(id=repeated).drop_duplicates()
        counts = rows.groupby("id").agg(
            ads=("id", "size"), employers=("employer", "nunique"), titles=("title", "nunique")
        )
        self._placeholders.update(counts.index[(counts["ads"] > 2) | (counts[["employers", "titles"]] > 1).all(axis=1)])
        self._placeholders.update(each for each in repeated.unique() if not each.isdigit() and is_filler(each))
        return ids.mask(ids.isin(self._placeholders), "")
