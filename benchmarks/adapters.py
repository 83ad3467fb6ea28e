"""Our steps for recordlinkage beside its own, on the Pracuj names: python benchmarks/adapters.py

The shipped weights have learned from these names, so both stages are first fitted again without them. Every pipeline
sees names alone, and takes each name's best pair. recordlinkage's steps get names cleaned by its own function.
"""

import time
from unittest.mock import patch

import pandas as pd
import recordlinkage
from recordlinkage.preprocessing import clean
from support.measuring import SHARED, header, row

from linkage import PolishNameIndex, PolishNameSimilarity
from linkage.training.examples import first_stage_examples, model_examples
from linkage.training.fitting import fit, fit_first_stage
from linkage.training.rebuild import all_scenarios


def read(name: str) -> pd.DataFrame:
    table = pd.read_csv(SHARED / "data" / "pracuj-names" / f"{name}.csv", dtype=str, keep_default_na=False)
    return table.assign(clean=clean(table["name"], strip_accents="unicode"))


def judge(scores: pd.Series, queries: pd.DataFrame, register: pd.DataFrame) -> tuple[float, float, float]:
    pairs = scores.rename("score").rename_axis(["query", "row"]).reset_index()
    pairs["right"] = queries["true_regon"][pairs["query"]].to_numpy() == register["regon"][pairs["row"]].to_numpy()
    best = pairs.sort_values("score", ascending=False, kind="stable").drop_duplicates("query")
    # A threshold cannot part equal scores.
    above = best.groupby("score", sort=False)["right"].agg(["sum", "size"]).cumsum()
    precise = above["sum"][above["sum"] >= 0.99 * above["size"]]
    linkable = (queries["true_regon"] != "").sum()
    return pairs["right"].sum() / linkable, best["right"].sum() / linkable, max(precise, default=0) / linkable


def compare_pipelines() -> None:
    queries, register = read("queries").query("true_regon != '?'"), read("register")
    indexes = {
        "sorted neighbourhood, window 21": recordlinkage.index.SortedNeighbourhood("clean", window=21),
        "PolishNameIndex": PolishNameIndex(),
    }
    features = {
        "Jaro-Winkler": recordlinkage.compare.String("clean", "clean", method="jarowinkler"),
        "PolishNameSimilarity": PolishNameSimilarity("name", "name", among=register["name"]),
    }
    header("index", "comparison", "pairs", "true pairs among them", "right first", "recall at 99%", "seconds")
    for blocking, index in indexes.items():
        for comparison, feature in features.items():
            start = time.perf_counter()
            scores = recordlinkage.Compare([feature]).compute(index.index(queries, register), queries, register)[0]
            seconds = time.perf_counter() - start
            row(blocking, comparison, len(scores), *judge(scores, queries, register), seconds)


if __name__ == "__main__":
    jobs = [each.prepare() for each in all_scenarios(SHARED / "data", 0) if not each.name.startswith("pracuj")]
    first_stage = fit_first_stage([first_stage_examples(job) for job in jobs])
    model = fit([model_examples(job, first_stage) for job in jobs])
    with patch.multiple(
        "linkage.deciding.adapters", shipped_model=lambda: model, shipped_first_stage=lambda: first_stage
    ):
        compare_pipelines()
