"""Measuring the matcher against a workspace's decisions, and refitting it with them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from linkage.deciding.employer import Employer, Query
from linkage.deciding.outcome import Thresholds
from linkage.errors import UserError
from linkage.scoring.classes import Classes
from linkage.scoring.first_stage import shipped_first_stage
from linkage.scoring.job_prior import USUAL_SHARE, JobPrior
from linkage.scoring.model import Model, probabilities, shipped_model
from linkage.training.evaluation import Evaluation, evaluate
from linkage.training.examples import Examples, Job, in_full
from linkage.training.fitting import refit
from review.records import CLERK, Link
from review.resolution import decided_links
from wakat.linking.matcher import index_of, links_from, model_of, thresholds_of
from wakat.reviewing.handover import Handover
from wakat.workspace.database import Connection, transaction
from wakat.workspace.employers import stable_id
from wakat.workspace.links import sure_in_cbop
from wakat.workspace.register.editions import Edition, required_editions
from wakat.workspace.register.entities import entities_by_id
from wakat.workspace.settings import note_new_facts, set_setting, setting

FEWEST_DECISIONS = 40
_MOST_FROM_CBOP = 20_000


@dataclass(frozen=True)
class Labelled:
    edition: Edition
    queries: pd.DataFrame  # name, province, town, truth, held_out
    examples: Examples
    prior: JobPrior

    def measure(self, db: Connection, model: Model, chosen: pd.Series) -> Evaluation:
        examples = self.examples.only(chosen.to_numpy())
        scores = examples.scores(model.score(examples.features))
        return evaluate(
            scores.query,
            scores.row,
            probabilities(self.prior.adjusted(scores), scores.query),
            self.queries["truth"][chosen],
            Thresholds(links_from(db, self.edition), thresholds_of(db).review),
        )


def _labelled(db: Connection, against: str) -> Labelled:
    """Employers with a known answer in the newest edition, matched by name alone."""
    edition = required_editions(db)[-1]
    if against == "cbop":
        links = sure_in_cbop(db, edition.id, _MOST_FROM_CBOP)
    else:
        links = [link for link in decided_links(Handover(db)) if link.edition == edition.id and link.evidence == CLERK]
    rows = [row for link in sorted(links) if (row := _query(db, edition, link))]
    if not rows:
        if against == "cbop":
            raise UserError("There are no linked CBOP employers yet. Run: wakat import cbop FILE, and wakat link")
        raise UserError("There are no decisions yet. Run: wakat review, or try --against cbop")
    queries = pd.DataFrame(rows, columns=[*Query._fields, "truth", "held_out"])
    index = index_of(db, edition)
    queries["province"] = index.fill_provinces(queries["province"].tolist(), queries["town"].tolist())
    # Clerks see only the doubtful employers, who say nothing of the job as a whole.
    share = USUAL_SHARE if against == "cbop" else setting(db, f"absent {edition.id}", USUAL_SHARE)
    prior = JobPrior(Classes.of(index), share)
    examples = in_full(Job(queries, queries["truth"].to_numpy(), index), shipped_first_stage(), prior)
    return Labelled(edition, queries, examples, prior)


def _query(db: Connection, edition: Edition, link: Link) -> tuple[object, ...] | None:
    wordings = [each for each in Handover(db).wordings(link) if each.name == link.name]
    if not wordings or link.employer.startswith("|"):
        return None
    province = max(wordings, key=lambda each: (each.ads, each.province)).province
    (query,) = Employer(
        [Query(link.name, province, each.town) for each in wordings if each.province == province]
    ).asked()
    # The same quarter of employers is always held out, so that no model here has ever been fitted to them.
    return *query, -1 if link.entity is None else link.entity - edition.base, stable_id(link.employer) % 4 == 0


def evaluate_workspace(db: Connection, against: str, worst: int) -> tuple[Evaluation, pd.DataFrame]:
    labelled, model = _labelled(db, against), model_of(db)
    queries = labelled.queries
    unseen = queries["held_out"] | (model == shipped_model())
    if not unseen.any():
        raise UserError("The model was fitted to all of these employers. Decide some more with: wakat review")
    result = labelled.measure(db, model, unseen)
    errors = result.best[result.best["error"] > 0.5].nlargest(worst, "error")
    ids = {name: (errors[name] + labelled.edition.base).where(errors[name] >= 0, -1) for name in ("row", "truth")}
    names = entities_by_id(db, pd.concat(ids.values()), "name")["name"]
    table = {
        "employer": queries["name"][errors.index],
        "probability": errors["probability"].round(3),
        "best_candidate": ids["row"].map(names).fillna("(none)"),
        "right_answer": ids["truth"].map(names).fillna("(not in the register)"),
    }
    return result, pd.DataFrame(table)


def train(db: Connection) -> tuple[Evaluation, Evaluation, bool]:
    """Add trees to the shipped model. Return the held-out results before and after, and whether the new one is kept."""
    labelled = _labelled(db, "decisions")
    held_out = labelled.queries["held_out"]
    learned_from = labelled.examples.only(~held_out.to_numpy())
    if len(held_out) < FEWEST_DECISIONS or not held_out.any() or len(np.unique(learned_from.query)) < 10:
        raise UserError(
            "Training needs {fewest_decisions} decided employers with candidates, and there are {count}. "
            "Run: wakat review",
            fewest_decisions=FEWEST_DECISIONS,
            count=len(held_out),
        )
    model = refit(learned_from, shipped_model())
    before, after = (labelled.measure(db, each, held_out) for each in (model_of(db), model))
    is_better = after.log_loss < before.log_loss - 1e-4 and after.wrong_links <= before.wrong_links
    if is_better:
        _use(db, model.text)
    return before, after, is_better


def reset_model(db: Connection) -> None:
    _use(db, "")


def _use(db: Connection, text: str) -> None:
    with transaction(db):
        set_setting(db, "model", text)
        set_setting(db, "model built on", shipped_model().version)
        note_new_facts(db)
