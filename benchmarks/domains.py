"""Error and coverage of the domains' shares, in the real market: python benchmarks/domains.py [QUARTERS]

The links are exact. Each figure is the mean over the domains, and a domain whose row is withheld is left out.
"""

import sys

import numpy as np
import pandas as pd
from support.measuring import header, row
from support.real_market import Market, listed, population, quarters

import estimation

VARIABLES = ("nace", "province", "sector")
MARKETS = {
    "Equal readiness to report": Market(),
    "Readiness varies by 20%": Market(readiness_sd=0.2),
    "By 30%": Market(readiness_sd=0.3),
}


def _survey_tables(rows: pd.DataFrame) -> pd.DataFrame:
    """Horvitz and Thompson's estimates, as the office would publish them."""
    rows = rows[rows["answers"] & rows["has_vacancy"]].assign(total="total", variance=lambda own: own["weight"] ** 2)
    sums = {name: rows.groupby(name)[["weight", "variance"]].sum() for name in (*VARIABLES, "size", "total")}
    table = pd.concat(sums, names=["domain", "value"]).reset_index()
    return table.assign(period="2018Q1", estimate=table["weight"], se=np.sqrt(table["variance"]))


def _outcomes(rows: pd.DataFrame, variable: str, survey: pd.DataFrame | None, seed: int) -> pd.DataFrame:
    found = estimation.domains(listed(rows), variable, seed=seed, survey=survey).dropna(subset="share_of_total")
    truth = found["value"].map(rows[variable].value_counts(normalize=True))
    holds = truth.between(found["share_of_total_low"], found["share_of_total_high"])
    return found[["value"]].assign(
        error=found["share_of_total"] / truth - 1, holds=holds, is_flagged=found["flag"] != ""
    )


def main(count: int) -> None:
    entities = population()
    header("Market", "Domains", "Method", "RMSE of a share", "Its interval holds", "`high_cv`", "Bias of section O")
    for name, market in MARKETS.items():
        rng, found = np.random.default_rng(0), {}
        for seed in range(count):
            (rows,) = quarters(entities, market, ["2018Q1"], rng)
            tables = _survey_tables(rows)
            methods = {"anchored": tables}
            if not market.readiness_sd:
                methods |= {"with no totals by size": tables[tables["domain"] != "size"], "lists alone": None}
            for variable in VARIABLES:
                for method, survey in methods.items():
                    own = survey if survey is None else survey[survey["domain"].isin([variable, "size", "total"])]
                    found.setdefault((variable, method), []).append(_outcomes(rows, variable, own, seed))
        for (variable, method), outcomes in found.items():
            by_value = pd.concat(outcomes).assign(squared=lambda own: own["error"] ** 2).groupby("value").mean()
            figures = np.sqrt(by_value["squared"]).mean(), *by_value[["holds", "is_flagged"]].mean()
            of_section = f"{by_value['error']['O']:+.0%}" if variable == "nace" else ""
            row(name, variable, method, *(f"{figure:.0%}" for figure in figures), of_section)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
