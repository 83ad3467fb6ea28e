"""Whether learning from size classes bends the estimate: python benchmarks/size_prior.py [SEEDS]

In each simulated quarter a third of the companies have a sister nearby, and half of those advertise under the
bare brand. The names are linked with the register's sizes, and with the sizes hidden. The estimate is set against the
one from the true links: once with a perfect clerk for the queue, and once with every best candidate over 0.5 taken.
"""

import random
import sys

import numpy as np
import pandas as pd
from measuring import header, row

import estimation
import linkage
from wakat.demo.firms import LIMITED, Founder
from wakat.demo.market import Market

MARKET = Market()


def population(seed: int) -> pd.DataFrame:
    founder, rng = Founder(random.Random(seed)), np.random.default_rng(seed)
    firms = pd.DataFrame([founder.firm() for _ in range(MARKET.entities)])
    companies = firms.index[~firms["is_local"]]
    for pair in companies[: len(companies) // 6 * 2].to_numpy().reshape(-1, 2):
        brand = founder.word()
        for at, line in zip(pair, ("Serwis", "Systemy"), strict=True):
            firms.at[at, "province"] = firms.at[pair[0], "province"]
            firms.at[at, "name"] = f"{brand} {line} {LIMITED}"
            firms.at[at, "advertised"] = brand if rng.random() < 0.5 else f"{brand} {line} Sp. z o.o."
    large, draws = (firms["size"] == "large").to_numpy(int), rng.random((4, len(firms)))
    has_vacancy, in_cbop = draws[0] < np.take(MARKET.with_vacancy, large), draws[1] < MARKET.p1
    in_pracuj = np.where(draws[2] < MARKET.alpha, ~in_cbop, draws[3] < np.take(MARKET.p2, large))
    return firms.assign(period="all", in_cbop=has_vacancy & in_cbop, in_pracuj=has_vacancy & in_pracuj)


def estimate_with(firms: pd.DataFrame, regons: pd.Series) -> float:
    listed = firms.assign(in_pracuj=firms["regon"].isin(regons))
    (found,) = estimation.estimate(estimation.capture_table(listed[listed["in_cbop"] | listed["in_pracuj"]]), draws=0)
    return found.estimate


def one_quarter(seed: int) -> list[list[float]]:
    firms = population(seed)
    ads = firms[firms["in_pracuj"]]
    queries, truth = ads[["advertised", "province"]].rename(columns={"advertised": "name"}), ads["regon"]
    exact, rows = estimate_with(firms, truth), []
    for columns in (["size"], []):
        found = linkage.match(queries, firms[["regon", "name", "province", *columns]]).to_frame()
        is_linked = found["status"] == "linked"
        with_clerk = pd.concat([found["regon"][is_linked], truth[found["status"] == "review"]])
        best = found["regon"][found["probability"] > 0.5]
        rows.append(
            [
                is_linked.mean(),
                (found["regon"] == truth)[is_linked].mean(),
                (found["regon"] == truth).mean(),
                *(estimate_with(firms, regons) / exact - 1 for regons in (with_clerk, best)),
            ]
        )
    return rows


if __name__ == "__main__":
    runs = np.array([one_quarter(seed) for seed in range(int(sys.argv[1]) if sys.argv[1:] else 20)])
    header("sizes", "linked", "precision", "right first", "bias with a clerk (SE)", "bias with none (SE)")
    for label, mean, se in zip(("used", "hidden"), runs.mean(0), runs.std(0, ddof=1) / len(runs) ** 0.5, strict=True):
        row(label, *(f"{each:.2%}" for each in mean[:3]), *(f"{mean[at]:+.2%} ({se[at]:.2%})" for at in (3, 4)))
