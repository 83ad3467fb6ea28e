"""Measuring the matcher against a workspace's decisions, and refitting it with them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from linkage.blocking.index import Index
from linkage.blocking.known_names import KnownNames
from linkage.deciding.employer import Employer
from linkage.deciding.identity import EmployerKey
from linkage.deciding.linker import Linker, Outcomes
from linkage.deciding.outcome import Thresholds
from linkage.errors import UserError
from linkage.evidence.kinds import address
from linkage.evidence.records import CLERK, EVERYWHERE, Query
from linkage.scoring.classes import EntityClasses
from linkage.scoring.first_stage import shipped_first_stage
from linkage.scoring.job_prior import USUAL_SHARE, JobPrior
from linkage.scoring.model import MatchModel, shipped_model
from linkage.scoring.scorer import Scorer
from linkage.text.addresses.records import Address
from linkage.training.evaluation import Evaluation, evaluate
from linkage.training.examples import ABSENT, LabelledJob, model_examples
from linkage.training.fitting import refit
from review.resolution import decided_links
from wakat.linking.evidence import EmployerCase, gather_cases, known_names
from wakat.linking.matcher import index_of, model_of
from wakat.linking.relinking import identified_rows
from wakat.linking.thresholds import last_thresholds
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.workspace.database import Connection, transaction
from wakat.workspace.employers import stable_id
from wakat.workspace.register.editions import Edition, required_editions
from wakat.workspace.register.entities import entities_by_id
from wakat.workspace.settings import note_new_facts, set_setting, setting

FEWEST_DECISIONS = 40
_MOST_FROM_CBOP = 20_000


class KnownAnswer(NamedTuple):
    case: EmployerCase
    province: str
    truth: int

    @property
    def is_held_out(self) -> bool:
        """Always the same quarter of employers, so that no model here has ever been fitted to them."""
        return stable_id(self.case.key) % 4 == 0

    @property
    def query(self) -> Query:
        """The name and place of most of its ads."""
        wordings = [wording for wording in self.case.wordings if self.province in (EVERYWHERE, wording.province)]
        usual = max(wordings, key=lambda wording: (wording.ads, wording.name, wording.province))
        return Query(usual.name, usual.province, usual.town)


class _Side(NamedTuple):
    """The employers that are linked together as one job."""

    cases: list[EmployerCase]
    known: KnownNames


@dataclass(frozen=True)
class LabelledEdition:
    edition: Edition
    index: Index
    sides: list[_Side]
    answers: list[KnownAnswer]

    def measure(self, model: MatchModel, thresholds: Thresholds, chosen: list[KnownAnswer]) -> Evaluation:
        """Link as `wakat link` does, and compare."""
        outcomes, links_from = dict[EmployerKey, Outcomes](), 0.0
        for cases, known in self.sides:
            linker = Linker(Scorer(self.index, model, known), thresholds)
            job = linker.link([case.employer for case in cases], None, identified_rows(cases, self.index))
            outcomes |= dict(zip((case.named for case in cases), job.outcomes, strict=True))
            links_from = job.limits.link
        with_outcomes = ((outcomes[answer.case.named], answer) for answer in chosen)
        best = [
            by_province.get(answer.province) or by_province.get(answer.query.province) or by_province[EVERYWHERE]
            for by_province, answer in with_outcomes
        ]
        return evaluate(best, [answer.truth for answer in chosen], links_from)


def _labelled(db: Connection, against: str) -> LabelledEdition:
    """The newest edition's employers, without whatever would give away the answers that are known."""
    edition = required_editions(db)[-1]
    index = index_of(db, edition)
    cases = gather_cases(db, edition, index)
    if against == "cbop":
        if not (answers := _identified_in_cbop(cases, index)):
            raise UserError("There are no linked CBOP employers yet. Run: wakat import cbop FILE, and wakat link")
        side = _Side([answer.case for answer in answers], known_names(db, edition, index, [], True))
        return LabelledEdition(edition, index, [side], answers)
    decided = (
        link for link in decided_links(SqliteReviewStore(db)) if link.edition == edition.id and link.evidence == CLERK
    )
    cases = [replace(case, decisions=[]) for case in cases]
    named = {case.named: case for case in cases if case.employer.has_only_a_name}
    answers = [
        KnownAnswer(case, link.province, ABSENT if link.entity is None else link.entity - edition.base)
        for link in sorted(decided)
        if (case := named.get((link.source, link.employer))) and link.province in (EVERYWHERE, *case.employer.provinces)
    ]
    if not answers:
        raise UserError("There are no decisions yet. Run: wakat review, or try --against cbop")
    sides = [
        _Side([each for each in cases if each.is_cbop == is_cbop], known_names(db, edition, index, cases, is_cbop))
        for is_cbop in sorted({answer.case.is_cbop for answer in answers}, reverse=True)
    ]
    return LabelledEdition(edition, index, sides, answers)


def _identified_in_cbop(cases: list[EmployerCase], index: Index) -> list[KnownAnswer]:
    """CBOP's employers that have a name and one entity, with their identifiers taken away."""
    answers = []
    for case in sorted(
        (candidate_case for candidate_case in cases if candidate_case.is_cbop),
        key=lambda candidate_case: stable_id(candidate_case.key),
    ):
        rows = {row for identifiers in case.employer.identifiers for row in index.by_identifier.rows(identifiers)}
        if len(rows) == 1 and (queries := [query for query in case.employer.queries if query.name]):
            places = {Address(town=query.town, province=query.province) for query in queries}
            statements = [
                statement for place in sorted(places) for statement in address.stated(address.WORKPLACE, place)
            ]
            employer = Employer(queries, statements=statements, quarters=case.employer.quarters)
            wordings = [wording for wording in case.wordings if wording.name in employer.names]
            answers.append(
                KnownAnswer(
                    replace(case, employer=employer, wordings=wordings or case.wordings), EVERYWHERE, rows.pop()
                )
            )
    return answers[:_MOST_FROM_CBOP]


def evaluate_workspace(db: Connection, against: str, worst: int) -> tuple[Evaluation, pd.DataFrame]:
    labelled, model = _labelled(db, against), model_of(db)
    if not (unseen := [answer for answer in labelled.answers if answer.is_held_out or model == shipped_model()]):
        raise UserError("The model was fitted to all of these employers. Decide some more with: wakat review")
    result = labelled.measure(model, last_thresholds(db), unseen)
    errors = result.best[result.best["error"] > 0.5].nlargest(worst, "error")
    ids = {name: (errors[name] + labelled.edition.base).where(errors[name] >= 0, -1) for name in ("row", "truth")}
    names = entities_by_id(db, pd.concat(ids.values()), "name")["name"]
    table = {
        "employer": [unseen[at].case.usual_name(unseen[at].province) for at in errors.index],
        "probability": errors["probability"].round(3),
        "best_candidate": ids["row"].map(names).fillna("(none)"),
        "right_answer": ids["truth"].map(names).fillna("(not in the register)"),
    }
    return result, pd.DataFrame(table)


def train(db: Connection) -> tuple[Evaluation, Evaluation, bool]:
    """Add trees to the shipped model. Return the held-out results before and after, and whether the new one is kept."""
    labelled = _labelled(db, "decisions")
    held_out, rest = ([answer for answer in labelled.answers if answer.is_held_out == side] for side in (True, False))
    queries = pd.DataFrame([answer.query for answer in rest], columns=Query._fields, dtype=object)
    job = LabelledJob(queries, np.array([answer.truth for answer in rest]), labelled.index)
    # Clerks see only the doubtful employers, who say nothing of the job as a whole.
    prior = JobPrior(EntityClasses.of(labelled.index), setting(db, f"absent {labelled.edition.id}", USUAL_SHARE))
    is_enough = len(labelled.answers) >= FEWEST_DECISIONS and held_out and rest
    examples = model_examples(job, shipped_first_stage(), prior) if is_enough else None
    if examples is None or len(np.unique(examples.query)) < 10:
        raise UserError(
            "Training needs {fewest_decisions} decided employers with candidates, and there are {count}. "
            "Run: wakat review",
            fewest_decisions=FEWEST_DECISIONS,
            count=len(labelled.answers),
        )
    model = refit(examples, shipped_model())
    before, after = (
        labelled.measure(match_model, last_thresholds(db), held_out) for match_model in (model_of(db), model)
    )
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
