"""Texts that wakat no longer writes, but that closed revisions hold. Naming them keeps them in the catalogue."""

from linkage.messages import N_

RETIRED = (
    N_(
        "The older a respondent's ad, the more often it reports no vacancy. Some ads are stale, so the "
        "estimate with the survey is too high."
    ),
    N_(
        "Respondents in some lists report a vacancy more readily than those in others. Unlisted ones may "
        "differ too, and the estimate with the survey would then be off."
    ),
    N_(
        "The data reject the model (deviance {deviance:.1f} on {df} df): the strata do not share one "
        "CBOP rate and one dependence, and the interval leaves that error out."
    ),
    N_(
        "With small and medium entities apart, the data reject the model: the size classes do not share "
        "one CBOP rate and one dependence. The interval leaves that error out."
    ),
    N_("The model is not identified with one stratum. Split the entities, or assume independence."),
)
