"""The estimators that stand beside the paper's. One that is listed here is stored, shown and exported like the rest."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from estimation.alternatives.several_lists import from_several_lists
from estimation.settings import LISTS, SURVEY
from linkage.messages import _

WITH_SURVEY = "with_survey"
PAPERS_TITLE = _("The paper's model")


class AlternativeEstimator(NamedTuple):
    name: str  # Its field in JSON.
    title: str
    # From one period's histories to a dictionary with `warnings`, or to None if they give no figure.
    fit: Callable[[pd.DataFrame], Any]
    figure: Callable[[Any], Any] = dict  # Finds `estimate`, `low` and `high` in that.
    choice: str = ""  # What a closed revision calls it, if it gave that revision's headline.


ESTIMATORS = (
    # Only a workspace has the answers.
    AlternativeEstimator(WITH_SURVEY, _("With the survey's answers"), lambda histories: None, choice=SURVEY),
    AlternativeEstimator("lists", _("From all the lists"), from_several_lists, lambda found: found["chosen"], LISTS),
)
