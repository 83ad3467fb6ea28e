"""Whether learning who advertises bends the estimate: python benchmarks/size_prior.py [SEEDS]

In each simulated quarter a third of the companies have a sister nearby, and half of those advertise under the bare
brand. Half of the register is outside the frame, and advertises a fifth as often. The names are linked with both clues,
without the frame, and with neither. The estimate is set against the one from the true links: once with a perfect clerk
for the queue, and once with every best candidate over 0.5 taken.
"""

import random
import sys

import numpy as np
import pandas as pd
from support.measuring import header, row

import estimation
from linkage.blocking.index import Index
from linkage.deciding.employer import Employer, Query
from linkage.deciding.linker import Linker
from linkage.deciding.outcome import LINKED, REVIEW
from linkage.evidence.records import EVERYWHERE
from linkage.scoring.model import shipped_model
from linkage.scoring.scorer import Scorer
from linkage.training.firms import LIMITED, FirmGenerator
from wakat.demo.market import Market

MARKET = Market(is_uneven=True)


def population(seed: int) -> pd.DataFrame:
    founder, rng = FirmGenerator(random.Random(seed)), np.random.default_rng(seed)
    firms = pd.DataFrame([founder.firm() for _ in range(2 * MARKET.entities)])
    companies = firms.index[~firms["is_local"]]
    for pair in companies[: len(companies) // 6 * 2].to_numpy().reshape(-1, 2):
        brand = founder.word()
        for at, line in zip(pair, ("Serwis", "Systemy"), strict=True):
            firms.at[at, "province"] = firms.at[pair[0], "province"]
            firms.at[at, "name"] = f"{brand} {line} {LIMITED}"
            firms.at[at, "advertised"] = brand if rng.random() < 0.5 else f"{brand} {line} Sp. z o.o."
    large, draws = (firms["size"] == "large").to_numpy(int), rng.random((5, len(firms)))
    in_frame, in_cbop = draws[4] < 0.5, draws[1] < MARKET.p1
    has_vacancy = draws[0] < np.take(MARKET.with_vacancy, large) * np.where(in_frame, 1, 0.2)
    in_pracuj = np.where(draws[2] < MARKET.alpha, ~in_cbop, draws[3] < np.take(MARKET.p2, large))
    firms = firms.assign(
        period="all", in_frame=in_frame, in_cbop=has_vacancy & in_cbop, in_pracuj=has_vacancy & in_pracuj
    )
    return firms.sort_values(["province", "regon"], ignore_index=True)


def estimate_with(firms: pd.DataFrame, rows: np.ndarray) -> float:
    listed = firms.assign(in_pracuj=firms.index.isin(rows))[firms["in_frame"]]
    (found,) = estimation.estimate(estimation.capture_table(listed[listed["in_cbop"] | listed["in_pracuj"]]), draws=0)
    return found.estimate


def one_quarter(seed: int) -> list[list[float]]:
    firms = population(seed)
    ads, names = firms[firms["in_pracuj"]], firms[["regon", "name", "province"]]
    employers = [Employer([Query(*each, "")], []) for each in zip(ads["advertised"], ads["province"], strict=True)]
    truth, sized = ads.index.to_numpy(), Index.of(names.assign(size=firms["size"]))
    framed = sized.with_frame(firms.loc[firms["in_frame"], ["size"]].reset_index(names="row"))
    exact, rows = estimate_with(firms, truth), []
    for index in (framed, sized, Index.of(names)):
        found = [each[EVERYWHERE] for each in Linker(Scorer(index, shipped_model())).link(employers).outcomes]
        status, chance = np.array([each.status for each in found]), np.array([each.probability for each in found])
        best, is_linked = (
            np.array([each.candidates[0].row if each.candidates else -1 for each in found]),
            status == LINKED,
        )
        ways = np.r_[best[is_linked], truth[status == REVIEW]], best[chance > 0.5]
        rates = is_linked.mean(), (best == truth)[is_linked].mean(), (best == truth).mean()
        rows.append([*rates, *(estimate_with(firms, each) / exact - 1 for each in ways)])
    return rows


if __name__ == "__main__":
    runs = np.array([one_quarter(seed) for seed in range(int(sys.argv[1]) if sys.argv[1:] else 20)])
    header("clues", "linked", "precision", "right first", "bias with a clerk (SE)", "bias with none (SE)")
    labels = "frame and sizes", "sizes", "neither"
    for label, mean, se in zip(labels, runs.mean(0), runs.std(0, ddof=1) / len(runs) ** 0.5, strict=True):
        row(label, *(f"{each:.2%}" for each in mean[:3]), *(f"{mean[at]:+.2%} ({se[at]:.2%})" for at in (3, 4)))
