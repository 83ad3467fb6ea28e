"""Whether a table looks like the other source's."""

from dataclasses import dataclass

import pandas as pd


@dataclass
class SourceLikeness:
    """CBOP's ads give an identifier and a number of vacancies. Pracuj's have addresses, and seldom either."""

    rows: int = 0
    identified: int = 0
    counted: int = 0
    addressed: int = 0

    def watch(self, batch: pd.DataFrame) -> pd.DataFrame:
        sample = batch.head(500)
        self.rows += len(sample)
        self.identified += ((sample["nip"] != "") | (sample["regon"] != "")).sum()
        self.counted += sample["vacancies"].notna().sum()
        self.addressed += sample["url"].str.contains("pracuj|,oferta,").sum() if len(sample) else 0
        return batch

    def source(self) -> str:
        if 2 * self.addressed > self.rows or 5 * self.identified < self.rows:
            return "pracuj"
        return "cbop" if min(self.identified, self.counted) > 0.7 * self.rows else ""
