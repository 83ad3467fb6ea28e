"""Setting the survey's respondents beside the lists. Only aggregates leave this module."""

from estimation.alternatives.survey import WithSurvey, parents, with_survey
from estimation.capture import CELLS, capture_table, without_unknown
from estimation.model.sensitivity import RANGE_RATIOS, size_at_ratio
from wakat.estimating.counting import JudgedAds
from wakat.workspace.register.editions import serving
from wakat.workspace.register.entities import entities_identified
from wakat.workspace.responses import responses_in


def survey_estimate(judged: JudgedAds, quarter: int) -> WithSurvey | None:
    units, edition = responses_in(judged.db, quarter), serving(judged.db, quarter)
    if units.empty or edition is None:
        return None
    units = units.join(entities_identified(judged.db, edition, units)["entity"], how="inner").sort_index()
    listed = judged.entities[judged.entities["quarter"] == quarter].set_index("entity")
    respondents = parents(units).assign(quarter=quarter)
    # One that is unlisted and has no vacancy enters no figure, and most are such.
    respondents = respondents[respondents["has_vacancy"] | respondents["entity"].isin(listed.index)]
    respondents = judged.population.described(respondents).join(listed["age"], on="entity")
    flags = {name: respondents["entity"].isin(listed.index[listed[name]]) for name in listed.filter(regex="^in_")}
    found = with_survey(respondents.assign(**flags), listed["size"].value_counts().to_dict())
    if (ratio := found["rate_ratio"]) and (value := ratio["estimate"]):
        table = without_unknown(capture_table(listed))[CELLS].to_numpy(float)
        ratio["papers_estimate"] = size_at_ratio(table, value)
        ratio["is_within_range"] = min(RANGE_RATIOS.values()) <= value <= max(RANGE_RATIOS.values())
    return found
