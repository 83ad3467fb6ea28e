"""How linkage error falls as a perfect clerk works through the demo's queue: python benchmarks/clerk.py [SEEDS]

Net error is the distance from the estimate with the whole queue decided. Errors of opposite sign can hide each other
there, so gross error adds up the sizes of all the moves still to come. Both are shares of that estimate, averaged over
quarters and seeds. The peer order is uncertainty alone: the probability nearest to a half first.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from support.measuring import WAKAT, header, row, run
from support.perfect_clerk import decide, read_answers

from review.worklists.queue import Filter
from review.worklists.state import ReviewState
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.reviewing.worklists import open_queue
from wakat.workspace.database import open_workspace

SHARES = (0, 0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1)


def errors(workspace: Path, by_uncertainty: bool) -> np.ndarray:
    with open_workspace(shutil.copy(workspace, workspace.with_name(f"{by_uncertainty}.db"))) as db:
        queue, answers = open_queue(db, Filter()), read_answers(workspace.parent, db)
        state, counts = ReviewState(SqliteReviewStore(db), "perfect", queue), queue.counts
        estimates = [[counts.estimate(quarter)[0] for quarter in counts.quarters]]
        while pending := queue.pending():
            if by_uncertainty:
                pending.sort(key=lambda link: (abs(queue.links[link].probability - 0.5), link))
            state.open(*queue.together(pending[0]))
            decide(state, answers)
            while queue.tidy_up():
                pass
            estimates.append([counts.estimate(quarter)[0] for quarter in counts.quarters])
    path = np.array(estimates) / estimates[-1]
    moves = np.abs(np.diff(path, axis=0, append=path[-1:])).mean(1)
    steps = [round(share * (len(path) - 1)) for share in SHARES]
    return np.array([steps, np.abs(path - 1).mean(1)[steps], np.cumsum(moves[::-1])[::-1][steps]])


def main(seeds: int) -> None:
    results = []
    for seed in range(seeds):
        with tempfile.TemporaryDirectory() as folder:
            run(*WAKAT, "demo", folder, "--seed", seed)
            results.append([errors(Path(folder, "wakat.db"), order) for order in (False, True)])
    (steps, our_net, our_gross), (_, net, gross) = np.mean(results, axis=0)
    header("share of the queue", "decisions", "net, ours", "net, uncertainty", "gross, ours", "gross, uncertainty")
    for share, *figures in zip(SHARES, steps, our_net, net, our_gross, gross, strict=True):
        row(f"{share:.0%}", round(figures[0]), *(f"{each:.2%}" for each in figures[1:]))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10)
