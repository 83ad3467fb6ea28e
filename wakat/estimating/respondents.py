"""Setting the survey's respondents beside the lists. Only aggregates leave this module."""

from dataclasses import replace
from typing import Any

import pandas as pd

from estimation.alternatives.disclosure import protected
from estimation.alternatives.estimators import WITH_SURVEY
from estimation.alternatives.survey import WithSurvey, beside_lists, parents
from estimation.findings.result import Result
from wakat.estimating.counting import JudgedAds
from wakat.workspace.register.editions import serving
from wakat.workspace.register.entities import entities_identified
from wakat.workspace.responses import responses_in


def survey_estimate(judged: JudgedAds, quarter: int, given: pd.DataFrame | None = None) -> WithSurvey | None:
    """Answers that are given take the place of any in the workspace."""
    units = responses_in(judged.db, quarter) if given is None else given[given["quarter"] == quarter]
    if units.empty or (edition := serving(judged.db, quarter)) is None:
        return None
    units = units.join(entities_identified(judged.db, edition, units)["entity"], how="inner").sort_values("unit")
    listed = judged.entities[judged.entities["quarter"] == quarter].set_index("entity")
    respondents = parents(units).assign(quarter=quarter)
    # One that is unlisted and has no vacancy enters no figure, and most are such.
    respondents = respondents[respondents["has_vacancy"] | respondents["entity"].isin(listed.index)]
    return beside_lists(judged.population.described(respondents), listed)


def for_publication(result: Result, origin: dict[str, Any]) -> Result:
    if not result.with_survey:
        return result
    facts = repr((origin["imports"], origin["decisions"], origin["model"], origin["links_from"], result.estimate.seen))
    return replace(
        result, others=result.others | {WITH_SURVEY: protected(result.with_survey, result.estimate.table(), facts)}
    )
