"""Measuring the matcher against known answers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import recordlinkage

from linkage.arrays import Array, run_starts
from linkage.blocking.index import Index
from linkage.deciding.outcome import Thresholds
from linkage.scoring.classes import Classes
from linkage.scoring.job_prior import JobPrior
from linkage.scoring.model import probabilities
from linkage.scoring.scores import Scores
from linkage.training.examples import UNDECIDABLE

_UNLISTED = ("best", "undecidable_linked")


@dataclass(frozen=True)
class Evaluation:
    """Shares of "linkable" are over the queries whose entity is in the register."""

    queries: int
    linkable: int
    candidate_recall: float
    top1: float
    recall_at_99: float
    precision: float
    recall: float
    review_share: float
    lost: float
    calibration_error: float
    log_loss: float
    wrong_links: int
    links_from: float
    undecidable_linked: float
    best: pd.DataFrame  # By query: row, probability, truth, and `error`, which is how far the probability was off.

    def measures(self) -> dict[str, float | None]:
        return {name: None if value != value else value for name, value in vars(self).items() if name not in _UNLISTED}


def chances(scores: Scores, names: int, index: Index) -> tuple[Array, Array, Array]:
    """Each candidate's query, row and probability, as linking this job would give them."""
    prior, found = JobPrior.learned(scores, names, Classes.of(index)), scores.candidates()
    return found.query, found.row, probabilities(prior.adjusted(found), found.query)


def evaluate(
    query: Array, row: Array, chance: Array, truth: pd.Series, thresholds: Thresholds, is_outside: Array | None = None
) -> Evaluation:
    """`truth` gives the true row, `ABSENT` or `UNDECIDABLE` for each query that is to be judged.

    A name whose plausible candidates are all outside the frame goes to no clerk.
    """
    order = np.lexsort((-chance, query))
    order = order[run_starts(query[order])]
    best = pd.DataFrame({"row": row[order], "probability": chance[order]}, index=query[order])
    best = best.reindex(truth.index).fillna({"row": -3, "probability": 0}).astype({"row": int}).assign(truth=truth)
    limits = thresholds.for_job(best["probability"].tolist())
    in_review = best["probability"].between(limits.review, limits.link, "left")
    if is_outside is not None and is_outside.any():
        in_review &= best.index.isin(query[(chance >= limits.review) & ~is_outside[row]])
    undecidable = best["probability"][truth == UNDECIDABLE] >= limits.link
    best, truth = best[truth != UNDECIDABLE], truth[truth != UNDECIDABLE]
    right, linkable = best["row"] == best["truth"], best["truth"] >= 0
    linked, kept = best["probability"] >= limits.link, best["probability"] >= limits.review
    of_truth = (
        pd.Series(chance * (row == truth.reindex(query).to_numpy()))
        .groupby(query)
        .sum()
        .reindex(truth.index, fill_value=0)
    )
    of_absence = 1 - pd.Series(chance).groupby(query).sum().reindex(truth.index, fill_value=0)
    likelihood = of_truth.where(of_truth > 0, of_absence).clip(lower=1e-6)
    true_links, made = _links(best["truth"][linkable]), _links(best["row"][linked])
    offered = pd.MultiIndex.from_arrays([query, row])
    gaps = (best["probability"] - right).groupby((best["probability"] * 10).astype(int).clip(upper=9)).sum()
    return Evaluation(
        queries=len(best),
        linkable=int(linkable.sum()),
        candidate_recall=recordlinkage.recall(true_links, offered) if linkable.any() else np.nan,
        top1=float(right[linkable].mean()),
        recall_at_99=_recall_at(0.99, best["probability"], right, int(linkable.sum())),
        precision=recordlinkage.precision(true_links, made) if linked.any() else np.nan,
        recall=recordlinkage.recall(true_links, made) if linkable.any() else np.nan,
        review_share=float(in_review.mean()),
        lost=float((~kept[linkable]).mean()),
        calibration_error=float(gaps.abs().sum() / len(best)),
        log_loss=float(-np.log(likelihood).mean()),
        wrong_links=int((linked & ~right).sum()),
        links_from=limits.link,
        undecidable_linked=float(undecidable.mean()),
        best=best.assign(error=np.maximum(best["probability"] * ~right, linkable * (1 - of_truth))),
    )


def _links(rows: pd.Series) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([rows.index, rows.to_numpy()])


def _recall_at(precision: float, probability: pd.Series, right: pd.Series, linkable: int) -> float:
    """The most right links that any one cut-off yields while keeping this precision."""
    totals = right.groupby(-probability).agg(["sum", "size"]).cumsum()
    return float(max(totals["sum"][totals["sum"] >= precision * totals["size"]], default=0) / max(1, linkable))
