"""Texts that wakat no longer writes, but that closed revisions hold. Naming them keeps them in the catalogue."""

from linkage.messages import N_

RETIRED = (
    N_(
        "The data reject the model (deviance {deviance:.1f} on {df} df). That suggests that the strata do not "
        "share one CBOP rate and one dependence, and the interval leaves that error out."
    ),
    N_(
        "With small and medium entities apart, the data reject the model. That suggests that the size classes do not "
        "share one CBOP rate and one dependence. The interval leaves that error out."
    ),
    N_(
        "CBOP has {public:.0%} of Pracuj's public entities, against {private:.0%} of its private ones of the same "
        "sizes. That suggests that public bodies post there by duty."
    ),
    N_("{evidence} They are therefore estimated apart."),
    N_("{evidence} They are pooled with the rest, so the figure may be far off."),
    N_("Leave --public at auto."),
    N_("The public entities are estimated apart, though the data do not call for it. That may be too high."),
    N_(
        "Public bodies have had to post in CBOP since June 2025, and the frame does not say which entities "
        "are public. The figure may be far off."
    ),
    N_("The survey's answers are to give the headline, but there are none or too few for this period."),
    N_("Three or more lists are to give the headline, but this period's give no figure with an interval."),
    N_("Or choose --estimator paper."),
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
