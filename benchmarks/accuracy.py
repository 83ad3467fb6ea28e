"""The matcher's accuracy, cross-validated by employer: python benchmarks/accuracy.py [PEER=PYTHON ...]

Each fold's model is fitted to the other folds' employers in every scenario. It is then judged on scenarios drawn with
another seed. A peer is judged on the names as given; EMM and Splink have been trained on those very rows.
"""

import json
import sys
import tempfile
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import SHARED, header, row, run

from linkage.deciding.outcome import Thresholds
from linkage.scoring.absent_share import absent_share, prior_score
from linkage.scoring.model import probabilities
from linkage.training.evaluation import evaluate
from linkage.training.fitting import fit
from linkage.training.scenarios import scenarios

FOLDS = 5
MEASURES = (
    "candidate_recall",
    "top1",
    "recall_at_99",
    "precision",
    "recall",
    "review_share",
    "lost",
    "calibration_error",
)
QUERIES, REGISTER = (SHARED / "data" / "names" / f"{name}.csv" for name in ("queries", "register"))


def prepared(seed: int) -> list[tuple]:
    tables = (pd.read_csv(path, dtype=str, keep_default_na=False) for path in (QUERIES, REGISTER))
    return [
        (
            each.name,
            len(each.register),
            np.array([zlib.crc32(g.encode()) % FOLDS for g in each.queries["group"]]),
            *each.prepare(),
        )
        for each in scenarios(*tables, seed=seed)
    ]


def main(peers: list[str]) -> None:
    learning, judging = prepared(0), prepared(1)
    scores = [np.zeros(len(examples.row)) for *_, examples, _ in judging]
    for fold in range(FOLDS):
        model = fit([examples.only(folds != fold) for *_, folds, examples, _ in learning])
        for (*_, folds, examples, _), score in zip(judging, scores, strict=True):
            score[(folds == fold)[examples.query]] = model.score(examples.only(folds == fold).features)
    header("scenario", "absent", "links from", *MEASURES)
    for (name, size, _, examples, truth), score in zip(judging, scores, strict=True):
        share = absent_share(np.bincount(examples.query, probabilities(score, examples.query)))
        thresholds = Thresholds().for_job(share, size)
        result = evaluate(
            examples, probabilities(score + prior_score(share), examples.query), pd.Series(truth), thresholds
        )
        row(name, f"{(truth < 0).mean():.0%}", thresholds.link, *(f"{getattr(result, each):.4f}" for each in MEASURES))
    header("peer", "top1", "recall_at_99")
    for peer, python in (each.split("=") for each in peers):
        with tempfile.TemporaryDirectory() as folder:
            run(python, SHARED / "tools" / "peers.py", peer, QUERIES, REGISTER, links := Path(folder, "links.csv"))
            result = json.loads(run(sys.executable, SHARED / "tools" / "score.py", QUERIES, links).out)
        row(peer, result["top1"], result["recall_at_99"])


if __name__ == "__main__":
    main(sys.argv[1:])
