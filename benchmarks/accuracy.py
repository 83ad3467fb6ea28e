"""The matcher's accuracy, cross-validated by employer: python benchmarks/accuracy.py [--whole] [PEER=PYTHON ...]

Each fold's two stages are fitted to the other folds' employers in every scenario. They are then judged on scenarios
drawn with another seed. A peer is judged on both sets of names as given. This also draws docs/images/reliability.svg.
--whole adds the register of 5 million.
"""

import json
import sys
import tempfile
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from support.measuring import SHARED, header, row, run

from linkage.arrays import in_threads
from linkage.deciding.outcome import Limits, Thresholds
from linkage.scoring.scorer import Scorer
from linkage.scoring.scores import Scores
from linkage.training.evaluation import Evaluation, chances, evaluate
from linkage.training.examples import ABSENT, Job, at_first_sight, in_full
from linkage.training.fitting import fit, fit_first_stage
from linkage.training.rebuild import all_scenarios, labelled_names
from linkage.training.scenarios import whole_register

FOLDS = 5
MEASURES = (
    "links_from", "top1", "recall_at_99", "precision", "recall", "review_share", "lost", "undecidable_linked",
    "calibration_error",
)  # fmt: skip
DRAWN = (
    "as given", "among strangers", "full size", "full size, half absent", "pracuj-names",
    "pracuj-names, a fifth absent",
)  # fmt: skip
BINS = (0, 0.04, 0.15, 0.35, 0.6, 0.85, 0.95, 0.99, 1)


def folds_of(job: Job) -> np.ndarray:
    return np.array([zlib.crc32(group.encode()) % FOLDS for group in job.queries["group"]])


def fitted_without_each_fold() -> list[dict]:
    learning = [each.prepare() for each in all_scenarios(SHARED / "data", 0) if each.weight]
    glances = list(in_threads(at_first_sight, learning))
    # The pairs to learn from are chosen once. Those that are judged pass a first stage that has not seen them.
    chooser = fit_first_stage(glances)
    examples = list(in_threads(lambda job: in_full(job, chooser), learning))

    def without(fold: int, parts: list) -> list:
        return [each.only(folds_of(job) != fold) for each, job in zip(parts, learning, strict=True)]

    return [
        {"first_stage": fit_first_stage(without(fold, glances)), "model": fit(without(fold, examples))}
        for fold in range(FOLDS)
    ]


def held_out_scores(job: Job, folds: list[dict]) -> Scores:
    parts = []
    for fold, stages in enumerate(folds):
        own = np.flatnonzero(folds_of(job) == fold)
        scores = Scorer(job.index, use_dictionary=job.dictionary, **stages).scores(job.queries.iloc[own])
        parts.append(scores._replace(query=own[scores.query]))
    return Scores.joined(parts).in_order()


def judged(job: Job, scores: Scores, asked: np.ndarray) -> Evaluation:
    found = chances(scores.take(np.isin(scores.query, asked)), len(asked), job.index)
    return evaluate(*found, pd.Series(job.truth)[asked], Thresholds(), job.index.is_outside)


def unsteady(job: Job, scores: Scores, whole: Evaluation) -> float:
    """The share of names whose status changes when a twentieth of the job is dropped: the worst of five draws."""
    shares = []
    for seed in range(5):
        part = judged(job, scores, np.flatnonzero(np.random.default_rng(seed).random(len(job.truth)) > 0.05))
        before, after = (
            each.best["probability"][part.best.index].map(Limits(each.links_from, Thresholds().review).status)
            for each in (whole, part)
        )
        shares.append((before != after).mean())
    return max(shares)


def draw_reliability(results: dict[str, Evaluation], path: Path) -> None:
    figure = Figure(figsize=(9, 6), layout="constrained")
    for axes, name in zip(figure.subplots(2, 3, sharex=True, sharey=True).flat, DRAWN, strict=True):
        best = results[name].best
        bins = best.assign(right=best["row"] == best["truth"]).groupby(
            pd.cut(best["probability"], BINS, include_lowest=True), observed=True
        )
        stated, right = bins["probability"].mean(), bins["right"].mean()
        axes.plot([0, 1], [0, 1], color="0.7", linewidth=1)
        axes.errorbar(stated, right, 2 * np.sqrt(stated * (1 - stated) / bins.size()), marker="o", markersize=4)
        axes.set(title=name, ylim=(-0.03, 1.03))
    figure.supxlabel("Stated probability of the best candidate")
    figure.supylabel("Share that is right, ± 2 SE")
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main(arguments: list[str]) -> None:
    folds, results = fitted_without_each_fold(), {}
    scenarios = list(all_scenarios(SHARED / "data", 1))
    if "--whole" in arguments:
        scenarios.append(whole_register(*labelled_names(SHARED / "data" / "names"), 1))
    header("scenario", "absent", *MEASURES, "unsteady")
    for scenario in scenarios:
        job = scenario.prepare()
        scores = held_out_scores(job, folds)
        result = results[scenario.name] = judged(job, scores, np.arange(len(job.truth)))
        figures = *(getattr(result, each) for each in MEASURES), unsteady(job, scores, result)
        row(scenario.name, f"{(job.truth == ABSENT).mean():.0%}", *(f"{each:.4f}" for each in figures))
    draw_reliability(results, Path(__file__).parents[1] / "docs/images/reliability.svg")
    compare([each for each in arguments if "=" in each])


def compare(peers: list[str]) -> None:
    header("peer", "names", "top1", "recall_at_99")
    for peer, python in (each.split("=") for each in peers):
        for data in ("names", "pracuj-names"):
            queries, register = (SHARED / "data" / data / f"{name}.csv" for name in ("queries", "register"))
            with tempfile.TemporaryDirectory() as folder:
                run(python, SHARED / "tools" / "peers.py", peer, queries, register, links := Path(folder, "links.csv"))
                result = json.loads(run(sys.executable, SHARED / "tools" / "score.py", queries, links).out)
            row(peer, data, result["top1"], result["recall_at_99"])


if __name__ == "__main__":
    main(sys.argv[1:])
