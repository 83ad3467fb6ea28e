"""Measuring what the linker concludes against known answers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import recordlinkage

from linkage.deciding.outcome import LINKED, OUTSIDE_FRAME, REVIEW, Outcome
from linkage.training.examples import UNDECIDABLE

_UNLISTED = ("best", "recall_at_95", "undecidable_linked")
_NO_CANDIDATE = -3


@dataclass(frozen=True)
class Evaluation:
    """Shares of "linkable" are over the queries whose entity is in the register."""

    queries: int
    linkable: int
    candidate_recall: float
    top1: float
    recall_at_99: float
    recall_at_95: float
    precision: float
    recall: float
    review_share: float
    lost: float
    calibration_error: float
    log_loss: float
    wrong_links: int
    links_from: float
    undecidable_linked: float
    best: (
        pd.DataFrame
    )  # By query: row, probability, status, truth, and `error`, which is how far the probability was off.

    def measures(self) -> dict[str, float | None]:
        return {name: None if value != value else value for name, value in vars(self).items() if name not in _UNLISTED}


def evaluate(outcomes: Sequence[Outcome], truth: Sequence[int], links_from: float) -> Evaluation:
    """`truth` gives the true row, `ABSENT` or `UNDECIDABLE` for each outcome."""
    best = pd.DataFrame(list(map(_summary, outcomes, truth)))
    review_share, is_decidable = (best["status"] == REVIEW).mean(), best["truth"] != UNDECIDABLE
    undecidable, best = best["status"][~is_decidable] == LINKED, best[is_decidable]
    right, linkable, linked = best["row"] == best["truth"], best["truth"] >= 0, best["status"] == LINKED
    likelihood = best["of_truth"].where(best["of_truth"] > 0, best["of_absence"]).clip(lower=1e-6)
    true_links, made = _links(best["truth"][linkable]), _links(best["row"][linked])
    gaps = (best["probability"] - right).groupby((best["probability"] * 10).astype(int).clip(upper=9)).sum()
    return Evaluation(
        queries=len(best),
        linkable=int(linkable.sum()),
        candidate_recall=float(best["is_offered"][linkable].mean()),
        top1=float(right[linkable].mean()),
        recall_at_99=_recall_at(0.99, best["probability"], right, int(linkable.sum())),
        recall_at_95=_recall_at(0.95, best["probability"], right, int(linkable.sum())),
        precision=recordlinkage.precision(true_links, made) if linked.any() else np.nan,
        recall=recordlinkage.recall(true_links, made) if linkable.any() else np.nan,
        review_share=float(review_share),
        lost=float(best["is_dropped"][linkable].mean()),
        calibration_error=float(gaps.abs().sum() / len(best)),
        log_loss=float(-np.log(likelihood).mean()),
        wrong_links=int((linked & ~right).sum()),
        links_from=links_from,
        undecidable_linked=float(undecidable.mean()),
        best=best.assign(error=np.maximum(best["probability"] * ~right, linkable * (1 - best["of_truth"]))),
    )


def _summary(outcome: Outcome, truth: int) -> dict[str, object]:
    chances = {candidate.row: candidate.probability for candidate in outcome.candidates}
    return {
        "row": next(iter(chances), _NO_CANDIDATE),
        "probability": outcome.probability,
        "status": outcome.status,
        "truth": truth,
        "is_offered": truth in chances,
        # Whichever entity outside the frame it is, it would not have counted.
        "is_dropped": outcome.status not in (LINKED, REVIEW) and outcome.evidence != OUTSIDE_FRAME,
        "of_truth": chances.get(truth, 0.0),
        "of_absence": 1 - sum(chances.values()),
    }


def _links(rows: pd.Series) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([rows.index, rows.to_numpy()])


def _recall_at(precision: float, probability: pd.Series, right: pd.Series, linkable: int) -> float:
    """The most right links that any one cut-off yields while keeping this precision."""
    totals = right.groupby(-probability).agg(["sum", "size"]).cumsum()
    return float(max(totals["sum"][totals["sum"] >= precision * totals["size"]], default=0) / max(1, linkable))
