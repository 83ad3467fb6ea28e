"""Setting the survey's respondents beside the lists. Only protected figures and hashes leave this module."""

import hashlib
from dataclasses import dataclass

import pandas as pd

from estimation.alternatives.disclosure import protected
from estimation.alternatives.survey import SurveyBasedEstimate, beside_lists, parents, pooled_table
from wakat.estimating.counting import JudgedAds
from wakat.workspace.database import Connection
from wakat.workspace.register.editions import Edition, serving
from wakat.workspace.register.entities import entities_identified
from wakat.workspace.register.frames import Frame, frame_serving, members_in

_ANSWER = {"unit": str, "vacancies": float, "weight": float, "told_office": float}


@dataclass(frozen=True, repr=False)
class Respondents:
    """One quarter's."""

    answers: pd.DataFrame  # A row an entity of the frame.
    listed: pd.DataFrame  # The lists' entities, by the same ids.
    secret: str  # It seeds the rounding.

    def protected_estimate(self) -> SurveyBasedEstimate:
        return protected(beside_lists(self.answers, self.listed), pooled_table(self.listed), self.secret)


class AnswersReader:
    """For the survey's answers of any quarters, which a command was given as a file."""

    def __init__(self, db: Connection, answers: pd.DataFrame | None) -> None:
        self._db, self._answers = db, pd.DataFrame(columns=["quarter", *_ANSWER]) if answers is None else answers
        self._members: dict[tuple[Frame, Edition], int] = {}

    def _units(self, quarter: int) -> pd.DataFrame:
        return self._answers[self._answers["quarter"] == quarter].sort_values("unit")

    def digest(self, quarter: int) -> str:
        """It tells whether they have changed. It is stored, so the draw must not follow from it."""
        units = self._units(quarter)
        return "" if units.empty else _hash("digest", units[list(_ANSWER)].astype(_ANSWER))

    def respondents(self, quarter: int, judged: JudgedAds) -> Respondents | None:
        """`judged` has this quarter's ads alone."""
        if (units := self._units(quarter)).empty or (edition := serving(self._db, quarter)) is None:
            return None
        identified = units.join(entities_identified(self._db, edition, units)["entity"], how="inner")
        answers = judged.population.described(parents(identified.sort_values("unit")).assign(quarter=quarter))
        return Respondents(answers, judged.entities.set_index("entity"), self._secret(quarter, judged, edition))

    def _secret(self, quarter: int, judged: JudgedAds, edition: Edition) -> str:
        """A new draw must follow any change that could have moved the figure, whatever the respondent answered.

        Otherwise a figure that stays where it was would tell that answer. Nothing else may change it: not the
        workspace's own ids, nor how a file was saved.
        """
        if (frame := frame_serving(self._db, quarter)) and (frame, edition) not in self._members:
            hashes = pd.util.hash_pandas_object(members_in(self._db, frame, edition), index=False)
            self._members[frame, edition] = int(hashes.sum())
        purpose = f"draw {edition.digest} {self._members[frame, edition] if frame else 0} {judged.max_age}"
        rows = self._units(quarter)[list(_ANSWER)].astype(_ANSWER)
        return _hash(purpose, rows, judged.listed, judged.named_entities[["age"]])


def _hash(purpose: str, *tables: pd.DataFrame) -> str:
    content = hashlib.sha256(purpose.encode())
    for table in tables:
        content.update(table.to_csv(index=False, lineterminator="\n").encode(errors="replace"))
    return content.hexdigest()
