"""What the data-protection clause gives on real ads: python benchmarks/clauses.py

The brands of ads-2016.csv are linked to the register of pracuj-names, with the ads' descriptions and without them.
Each link that rests on a clause is printed, to be judged by reading.
"""

import io
import tempfile
from pathlib import Path

import pandas as pd
from support.measuring import SHARED, WAKAT, header, row, run

from linkage.evidence.kinds.clause import NAME as CLAUSE
from linkage.names.other_readings import are_firms
from linkage.text.clauses import find_controllers


def links_of(ads: pd.DataFrame, folder: Path) -> pd.DataFrame:
    wakat = (*WAKAT, "--db", folder / f"{len(ads.columns)}.db")
    ads.to_csv(folder / "ads.csv", index=False)
    run(*wakat, "import", "register", SHARED / "data" / "pracuj-names" / "register.csv")
    run(*wakat, "import", "pracuj", folder / "ads.csv", "--valid-days", 30)
    run(*wakat, "link")
    links = pd.read_csv(io.StringIO(run(*wakat, "export", "links").out), dtype=str, keep_default_na=False)
    return links[[not is_firm for is_firm in are_firms(links["employer"].tolist())]]


if __name__ == "__main__":
    table = pd.read_csv(SHARED / "data" / "pracuj" / "ads-2016.csv", dtype=str, keep_default_na=False)
    with tempfile.TemporaryDirectory() as name:
        read, unread = (links_of(each, Path(name)) for each in (table, table.drop(columns="description")))
    naming = set(table["employer"][table["description"].map(find_controllers).astype(bool)].str.strip())
    header("descriptions", "brands", "with a clause", "linked", "by the clause", "in review")
    for label, links in (("read", read), ("left out", unread)):
        is_linked = links["status"] == "linked"
        by_clause = (is_linked & (links["evidence"] == CLAUSE)).sum()
        row(
            label,
            len(links),
            links["employer"].isin(naming).sum(),
            is_linked.sum(),
            by_clause,
            (links["status"] == "review").sum(),
        )
    header("brand", "status", "entity")
    for link in read[read["evidence"] == CLAUSE].itertuples():
        row(link.employer, link.status, link.register_name)
