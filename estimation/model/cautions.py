"""What a reader must be told about a fit, in plain words."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from estimation.capture import is_under_duty
from estimation.model.fitting import line
from estimation.model.likelihood import Floats
from estimation.model.results import Estimate, StratumEstimate
from estimation.settings import SIGNIFICANCE, UNKNOWN
from estimation.small_counts import is_small
from linkage.messages import _, arranged, joined, labelled, notice

HANDFUL = 10
DEPENDENCE_NAMES = {
    "negative": _("negative dependence"),
    "positive": _("positive dependence"),
    "none": _("no dependence"),
}
RUNS_AWAY = _("The likelihood keeps rising as the population grows, so this model gives no estimate.")
PUBLIC_IN_ONE_ROW = _(
    "public_apart has all the public entities in one row, and they are now estimated stratum by stratum. Export the "
    "counts again, or split it into rows such as public_small_medium and public_large."
)
_NOT_IDENTIFIED = _("The model is not identified: the strata have about the same overlap rate, so they fix no line")
_NO_MODEL = _("No model fits: the stratum with the higher overlap rate has fewer entities in Pracuj alone")


def chi_square_tail(value: float, df: int) -> float:
    # With one or two degrees of freedom the tail has a closed form, which spares the usual run a slow import.
    if df in (1, 2):
        return math.erfc(math.sqrt(value / 2)) if df == 1 else math.exp(-value / 2)
    from scipy.special import chdtrc

    return float(chdtrc(df, value))


def rates_are_alike(table: Floats) -> bool:
    """Whether chance alone could explain the differences between the strata's overlap rates."""
    listed = table[table[:, :2].any(1), :2]
    expected = np.outer(listed.sum(1), listed.sum(0)) / max(1, listed.sum())
    if len(listed) < 2 or not expected.all():
        return True
    statistic = float(((listed - expected) ** 2 / expected).sum())
    return chi_square_tail(statistic, len(listed) - 1) > SIGNIFICANCE


def lacks_line(result: Estimate, table: Floats | None = None) -> str:
    """Why the strata do not lie on a rising line, or ""."""
    table = result.table() if table is None else table
    if result.dependence == "none":
        return ""
    if rates_are_alike(table):
        return _NOT_IDENTIFIED
    return _NO_MODEL if line(table[None])[0][0] <= 0 else ""


def obstacle(result: Estimate, table: Floats, asked: str) -> str:
    """Why there can be no estimate at all, or "". `table` has the private strata."""
    if result.has_public_apart and not len(table):
        return _("All the entities are public, and the model needs private ones to set them against.")
    both, cbop, pracuj = table.sum(0)
    if not both + cbop or not both + pracuj:
        return _(
            "No entity is in {source}, and an estimate needs both lists.", source="Pracuj" if both + cbop else "CBOP"
        )
    if not both:
        return _("The overlap is zero: no entity is in both lists, so there is no estimate.")
    if asked == "none":
        empty = [stratum.stratum for stratum in result.of_private().strata if not stratum.both]
        return (
            _(
                "The overlap is zero in {strata}, so there is no estimate; see Chapman's.",
                strata=joined(map(labelled, empty)),
            )
            if empty
            else ""
        )
    if len(table) < 2:
        return notice(
            _("The model is not identified with one stratum."), _("Split the entities, or assume independence.")
        )
    # The paper's bounds always give some figure; no other model has one to offer.
    if (reason := lacks_line(result, table)) and (asked != "negative" or len(table) > 2):
        return _("{reason}. There is no estimate.", reason=reason)
    return ""


def runs_away(result: Estimate) -> bool:
    return result.p1 is not None and result.p1 < 1e-4


def warnings(result: Estimate) -> Iterator[str]:
    table = result.table()
    if reason := lacks_line(result):
        yield (
            _(
                "{reason}. The figure comes only from the paper's bounds, has no standard error, and must not "
                "be published.",
                reason=reason,
            )
        )
    if result.on_bound:
        other = "positive" if result.dependence == "negative" else "negative"
        points_away = not reason and (line(table[None])[1][0] < 0) == (other == "positive")
        advice = _(" The data point to {model}.", model=DEPENDENCE_NAMES[other]) if points_away else ""
        yield _(
            "The fit lies on a bound, so the model does not describe these counts and the figure is unsafe.{advice}",
            advice=advice,
        )
    elif result.bootstrap and result.bootstrap.on_bound > SIGNIFICANCE:
        yield _(
            "{on_bound:.0%} of bootstrap draws lie on a bound, so the interval is rough.",
            on_bound=result.bootstrap.on_bound,
        )
    if result.is_rejected:
        yield (
            _(
                "The data reject the model (deviance {deviance:.1f} on {df} df). That suggests that the strata do not "
                "share one CBOP rate and one dependence, which is one reason why the published range is wide.",
                deviance=result.deviance,
                df=result.df,
            )
        )
    yield from on_small_overlaps(result.strata)
    if any(stratum.stratum == UNKNOWN for stratum in result.strata):
        yield _("The register does not give some entities' stratum; they form a stratum of their own.")


def on_small_overlaps(strata: Iterable[StratumEstimate]) -> Iterator[str]:
    if few := [stratum for stratum in strata if stratum.both < HANDFUL]:
        yield _(
            "The overlap is a handful or less in {strata}: one link more or fewer moves the estimate a lot.",
            strata=joined(
                arranged("{name:label} ({both})", name=stratum.stratum, both=_in_words(stratum.both)) for stratum in few
            ),
        )


def _in_words(overlap: int) -> object:
    return _("under three") if is_small(overlap) else overlap or _("zero")


def on_size_test(test: Estimate) -> str:
    """What the fit to three size classes says of the headline, which has two."""
    if not test.is_rejected:
        return ""
    return _(
        "With small and medium entities apart, the data reject the model. That suggests that the size classes do not "
        "share one CBOP rate and one dependence, which is one reason why the published range is wide."
    )


def on_unknown(entities: int) -> list[str]:
    if not entities:
        return []
    return [
        _(
            "Entities whose stratum the register does not give: {entities:,}. They are shared out as the others are.",
            entities=entities,
        )
    ]


def on_pooled_sectors(result: Estimate) -> str:
    if result.has_public_apart or not is_under_duty(result.period):
        return ""
    return _(
        "Public bodies have had to post in CBOP since June 2025, and these counts have no rows for them, such as "
        "public_large. Unless they are of private entities alone, the figure may be far off."
    )
