"""Setting the survey's respondents beside the lists. Only aggregates and hashes leave this module."""

import hashlib
from dataclasses import dataclass

import pandas as pd

from estimation.alternatives.disclosure import protected
from estimation.alternatives.survey import SurveyBasedEstimate, beside_lists, parents
from estimation.capture import CELLS
from wakat.estimating.counting import JudgedAds
from wakat.workspace.database import Connection
from wakat.workspace.register.editions import Edition, serving
from wakat.workspace.register.entities import entities_identified
from wakat.workspace.register.frames import frame_serving, members_in
from wakat.workspace.responses import responses_in

_ANSWER = {"unit": str, "vacancies": float, "weight": float, "told_office": float}


@dataclass(frozen=True)
class SurveyEstimate:
    exact: SurveyBasedEstimate
    protected: SurveyBasedEstimate


class SurveyResponses:
    """One quarter's. Those that are given take the place of any in the workspace."""

    def __init__(self, db: Connection, quarter: int, given: pd.DataFrame | None) -> None:
        units = responses_in(db, quarter) if given is None else given[given["quarter"] == quarter]
        self._db, self._quarter, self._units = db, quarter, units.sort_values("unit")

    @property
    def digest(self) -> str:
        """It tells whether they have changed. It is stored, so the draw must not follow from it."""
        return "" if self._units.empty else _hash("digest", self._rows)

    @property
    def _rows(self) -> pd.DataFrame:
        return self._units[list(_ANSWER)].astype(_ANSWER)

    def estimate(self, judged: JudgedAds, with_strata: bool = False) -> SurveyEstimate | None:
        """`judged` has this quarter's ads alone."""
        if self._units.empty or (edition := serving(self._db, self._quarter)) is None:
            return None
        units = self._units.join(entities_identified(self._db, edition, self._units)["entity"], how="inner")
        respondents = judged.population.described(parents(units.sort_values("unit")).assign(quarter=self._quarter))
        exact = beside_lists(respondents, judged.entities.set_index("entity"))
        table = judged.counts()[CELLS].to_numpy(float)
        return SurveyEstimate(exact, protected(exact, table, self._secret(judged, edition), with_strata))

    def _secret(self, judged: JudgedAds, edition: Edition) -> str:
        """A new draw must follow any change that could have moved the figure, whatever the respondent answered.

        Otherwise a figure that stays where it was would tell that answer. Nothing else may change it: not the
        workspace's own ids, nor how a file was saved.
        """
        frame, members = frame_serving(self._db, self._quarter), 0
        if frame:
            members = int(pd.util.hash_pandas_object(members_in(self._db, frame, edition), index=False).sum())
        ages = judged.named_entities[["age"]]
        return _hash(f"draw {edition.digest} {members} {judged.max_age}", self._rows, judged.listed, ages)


def _hash(purpose: str, *tables: pd.DataFrame) -> str:
    content = hashlib.sha256(purpose.encode())
    for table in tables:
        content.update(table.to_csv(index=False, lineterminator="\n").encode(errors="replace"))
    return content.hexdigest()
