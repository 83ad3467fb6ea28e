"""The matcher's accuracy, cross-validated by employer: python benchmarks/accuracy.py [PEER=PYTHON ...]

Each fold's two stages are fitted to the other folds' employers in every scenario. They are then judged on scenarios
drawn with another seed. A peer is judged on both sets of names as given. This also draws docs/reliability.svg.
"""

import json
import sys
import tempfile
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from measuring import SHARED, header, row, run

from linkage.arrays import in_threads
from linkage.deciding.outcome import Thresholds
from linkage.scoring.scorer import Scores
from linkage.training.evaluation import Evaluation, chances, evaluate
from linkage.training.examples import ABSENT, Job, at_first_sight, in_full
from linkage.training.fitting import fit, fit_first_stage
from linkage.training.rebuild import all_scenarios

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


def jobs_of(seed: int) -> dict[str, Job]:
    return {each.name: each.prepare() for each in all_scenarios(SHARED / "data", seed)}


def folds_of(job: Job) -> np.ndarray:
    return np.array([zlib.crc32(group.encode()) % FOLDS for group in job.queries["group"]])


def cross_validated() -> dict[str, tuple[Job, Evaluation]]:
    learning, judging = in_threads(jobs_of, (0, 1))
    glances = list(in_threads(at_first_sight, learning.values()))
    # The pairs to learn from are chosen once. Those that are judged pass a first stage that has not seen them.
    chooser = fit_first_stage(glances)
    examples = list(in_threads(lambda job: in_full(job, chooser), learning.values()))
    parts: dict[str, list[Scores]] = {name: [] for name in judging}
    for fold in range(FOLDS):
        others = [folds_of(job) != fold for job in learning.values()]
        first_stage = fit_first_stage([each.only(own) for each, own in zip(glances, others, strict=True)])
        model = fit([each.only(own) for each, own in zip(examples, others, strict=True)])
        for name, job in judging.items():
            own = np.flatnonzero(folds_of(job) == fold)
            held_out = in_full(replace(job, queries=job.queries.iloc[own], truth=job.truth[own]), first_stage)
            scores = held_out.scores(model.score(held_out.features))
            parts[name].append(scores._replace(query=own[scores.query]))
    results = {}
    for name, job in judging.items():
        scores = Scores.joined(parts[name]).in_order()
        chance = chances(scores, len(job.truth), job.index)
        results[name] = job, evaluate(scores.query, scores.row, chance, pd.Series(job.truth), Thresholds())
    return results


def draw_reliability(results: dict[str, tuple[Job, Evaluation]], path: Path) -> None:
    figure = Figure(figsize=(9, 6), layout="constrained")
    for axes, name in zip(figure.subplots(2, 3, sharex=True, sharey=True).flat, DRAWN, strict=True):
        best = results[name][1].best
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


def main(peers: list[str]) -> None:
    results = cross_validated()
    header("scenario", "absent", *MEASURES)
    for name, (job, result) in results.items():
        row(name, f"{(job.truth == ABSENT).mean():.0%}", *(f"{getattr(result, each):.4f}" for each in MEASURES))
    draw_reliability(results, Path(__file__).parents[1] / "docs" / "reliability.svg")
    compare(peers)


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
