"""The matcher's accuracy, cross-validated by employer: python benchmarks/accuracy.py [--whole] [PEER=PYTHON ...]

Each fold's two stages are fitted to the other folds' employers in every scenario. They are then judged on scenarios
drawn with another seed. A peer is judged on both sets of names as given. This also draws docs/images/reliability.svg.
--whole adds the register of 5 million.
"""

import json
import sys
import tempfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product, repeat
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from support.measuring import SHARED, header, row, run

from linkage.arrays import in_threads
from linkage.deciding.linker import Linker
from linkage.deciding.two_tables import employers_of
from linkage.evidence.records import EVERYWHERE
from linkage.evidence.register import prepare_register
from linkage.scoring.scorer import RequiredPairs, Scorer
from linkage.scoring.scores import Scores
from linkage.text.places import province_code
from linkage.training.evaluation import Evaluation, evaluate
from linkage.training.examples import ABSENT, LabelledJob, first_stage_examples, model_examples
from linkage.training.fitting import fit, fit_first_stage
from linkage.training.rebuild import all_scenarios, labelled_names
from linkage.training.scenarios import Scenario, whole_register

FOLDS = 5
MEASURES = (
    "links_from", "top1", "recall_at_99", "recall_at_95", "precision", "recall", "review_share", "lost",
    "undecidable_linked", "calibration_error",
)  # fmt: skip
DRAWN = (
    "as given", "among strangers", "full size", "full size, half absent", "pracuj-names",
    "pracuj-names, a fifth absent",
)  # fmt: skip
BINS = (0, 0.04, 0.15, 0.35, 0.6, 0.85, 0.95, 0.99, 1)


def folds_of(job: LabelledJob) -> np.ndarray:
    return np.array([zlib.crc32(group.encode()) % FOLDS for group in job.queries["group"]])


def fitted_without_each_fold() -> list[dict]:
    learning = [each.prepare() for each in all_scenarios(SHARED / "data", 0) if each.weight]
    blocked = list(in_threads(first_stage_examples, learning))
    # The pairs to learn from are chosen once. Those that are judged pass a first stage that has not seen them.
    chooser = fit_first_stage(blocked)
    examples = list(in_threads(lambda job: model_examples(job, chooser), learning))

    def without(fold: int, parts: list) -> list:
        return [each.only(folds_of(job) != fold) for each, job in zip(parts, learning, strict=True)]

    return [
        {"first_stage": fit_first_stage(without(fold, blocked)), "model": fit(without(fold, examples))}
        for fold in range(FOLDS)
    ]


@dataclass(frozen=True)
class HeldOutScorer(Scorer):
    """Scores each name with the stages that were fitted without its employer."""

    folds: Sequence[dict] = ()
    fold_of: dict[tuple[str, str], int] = field(default_factory=dict)  # By name and province.

    def scores(self, queries: pd.DataFrame, progress: None = None, required: RequiredPairs | None = None) -> Scores:
        places = zip(queries["name"], queries["province"], strict=True)
        folds, parts = np.array([self.fold_of.get(each, self.fold_of[each[0], ""]) for each in places]), []
        for fold, stages in enumerate(self.folds):
            own = np.flatnonzero(folds == fold)
            at = np.flatnonzero(np.isin(required.query, own)) if required else []
            wanted = RequiredPairs(np.searchsorted(own, required.query[at]), required.row[at]) if len(at) else None
            scorer = Scorer(self.index, use_dictionary=self.use_dictionary, **stages)
            parts.append(scorer.scores(queries.iloc[own], None, wanted).under(own))
        return Scores.joined(parts).in_order()


def judged(job: LabelledJob, folds: list[dict], asked: np.ndarray, is_gathered: bool = False) -> Evaluation:
    """Link these queries as `wakat match` would."""
    names, own = job.queries["name"], folds_of(job)
    fold_of = dict(zip(zip(names, repeat("")), own, strict=True))
    fold_of |= dict(zip(zip(names, job.queries["province"], strict=True), own, strict=True))
    scorer = HeldOutScorer(job.index, folds[0]["model"], use_dictionary=job.dictionary, folds=folds, fold_of=fold_of)
    linked = Linker(scorer, is_gathered=is_gathered).link(employers_of(job.queries.iloc[asked], job.index))
    return evaluate([each[EVERYWHERE] for each in linked.outcomes], job.truth[asked], linked.limits.link)


def unsteady(job: LabelledJob, folds: list[dict], whole: Evaluation) -> float:
    """The share of names whose status changes when a twentieth of the job is dropped: the worst of five draws."""
    shares = []
    for seed in range(5):
        asked = np.flatnonzero(np.random.default_rng(seed).random(len(job.truth)) > 0.05)
        after = judged(job, folds, asked).best["status"]
        shares.append((whole.best["status"][asked[after.index]].to_numpy() != after.to_numpy()).mean())
    return max(shares)


def address_scenarios() -> list[Scenario]:
    """No model is fitted to these."""
    queries, register = labelled_names(SHARED / "data" / "addresses")
    entities = prepare_register(register).entities.astype(str)
    brands, operators = labelled_names(SHARED / "data" / "brands")
    brands = brands.assign(province=brands["province"].map(province_code), group=brands["id"])
    return [
        Scenario("addresses", queries, entities, 0),
        Scenario("addresses, the town alone", queries.drop(columns=["address", "postcode"]), entities, 0),
        Scenario("brands", brands, prepare_register(operators).entities.astype(str), 0),
    ]


def gathered(folds: list[dict]) -> None:
    """A quarter of the employers, as CBOP has, among other real firms. Each row pools ten such registers."""
    header("names", "gathered register", "links by name", "precision", "under the usual threshold", "its precision")
    for data, size in product(("names", "pracuj-names"), (3_000, 20_000)):
        queries, register = labelled_names(SHARED / "data" / data)
        queries = queries.assign(
            group=queries.get("group", queries["true_regon"].replace("", None).fillna(queries["name"]))
        )
        queries = queries[queries["true_regon"] != "?"].reset_index(drop=True)
        entities, links = prepare_register(register).entities.astype(str), {True: [], False: []}
        for seed in range(10):
            luck = np.random.default_rng(seed).random(len(entities))
            is_kept = luck < np.where(entities["regon"].isin(queries["true_regon"]), 0.25, size / len(entities))
            job = Scenario(data, queries, entities[is_kept].reset_index(drop=True), 0).prepare()
            for is_gathered, rights in links.items():
                best = judged(job, folds, np.arange(len(job.truth)), is_gathered).best.query("status == 'linked'")
                rights += (best["row"] == best["truth"]).tolist()
        row(data, f"{size:,}", *(cell for rights in links.values() for cell in (len(rights), f"{np.mean(rights):.2%}")))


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
    scenarios = [*all_scenarios(SHARED / "data", 1), *address_scenarios()]
    if "--whole" in arguments:
        scenarios.append(whole_register(*labelled_names(SHARED / "data" / "names"), 1))
    header("scenario", "absent", *MEASURES, "unsteady")
    for scenario in scenarios:
        job = scenario.prepare()
        result = results[scenario.name] = judged(job, folds, np.arange(len(job.truth)))
        figures = *(getattr(result, each) for each in MEASURES), unsteady(job, folds, result)
        row(scenario.name, f"{(job.truth == ABSENT).mean():.0%}", *(f"{each:.4f}" for each in figures))
    draw_reliability(results, Path(__file__).parents[1] / "docs/images/reliability.svg")
    gathered(folds)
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
