"""The estimate, split by what is known of the entities. The model is not fitted again."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypedDict, cast

import numpy as np
import pandas as pd

from estimation.capture import values_of
from estimation.model.intervals import Z, log_normal
from estimation.model.likelihood import Floats
from estimation.series import CHAPMAN
from estimation.settings import PRIVATE, PUBLIC, column_of, private_split, stratum_order
from estimation.small_counts import FEWEST_SHOWN
from estimation.weighting.change import break_between, percent_change, with_seed_of
from estimation.weighting.weights import WeightedSample
from linkage.arrays import Array

HIGHEST_CV = 0.2  # Of a share of the total, beyond the allowance for readiness to report, which every row has.
WITHHELD, HIGH_CV, OVER_FRAME = "withheld", "high_cv", "over_frame"
CROSS = ","
_ESTIMATED = (
    "estimate", "se", "low", "high", "by_cbop", "by_pracuj", "share", "share_change", "percent_change",
    "percent_change_low", "percent_change_high", "share_of_total", "share_of_total_low", "share_of_total_high",
)  # fmt: skip
Key = tuple[str, ...]  # A domain's value of each variable.


class Domain(TypedDict):
    domain: str  # The variable, or several with `CROSS` between them.
    value: str
    estimate: float | None
    se: float | None
    low: float | None
    high: float | None
    seen: int | None  # Like the other counts, None in a document if it is withheld.
    by_cbop: float | None  # If each stratum were shared out as CBOP's entities alone are.
    by_pracuj: float | None
    flag: str
    lists_only: bool  # No table of the survey anchors it, so it is as uneven as the lists are.
    anchored_to: str | None  # The period of that table; of the oldest, for a cross.
    seen_in_cbop: int | None
    seen_in_pracuj: int | None
    share_of_total: float | None
    share_of_total_low: float | None
    share_of_total_high: float | None
    in_frame: int | None
    share: float | None  # Of the frame's entities, those with a vacancy.
    share_change: float | None  # Like the rest, on the quarter before.
    percent_change: float | None
    percent_change_low: float | None
    percent_change_high: float | None


class _Totals(NamedTuple):
    keys: list[Key]
    groups: Array  # Of each entity seen.
    sizes: Floats
    replicates: Floats


def _totals(sample: WeightedSample, variables: Sequence[str]) -> _Totals:
    of_entities = list(zip(*(values_of(sample.seen, name) for name in variables), strict=True))
    keys = sorted(set(of_entities), key=lambda key: list(map(stratum_order, key)))
    groups = pd.Series(of_entities).map({key: at for at, key in enumerate(keys)}.get).to_numpy(int)
    return _Totals(keys, groups, np.bincount(groups, sample.weights), sample.replicate_totals(groups, len(keys)))


class _Shares(NamedTuple):
    value: Floats
    cv: Floats
    low: Floats
    high: Floats


def _shares_of_total(totals: _Totals) -> _Shares:
    """The interval is symmetric in the log odds."""
    shares = totals.sizes / totals.sizes.sum()
    errors = np.sqrt(((totals.replicates / totals.replicates.sum(0) - shares[:, None]) ** 2).mean(1))
    factors = np.exp((Z * errors / (shares * (1 - shares)).clip(1e-9)).clip(0, 30))
    low, high = (shares * factor / (1 - shares + shares * factor) for factor in (1 / factors, factors))
    return _Shares(shares, errors / shares, low, high)


def domains_of(sample: WeightedSample, variables: Sequence[str], earlier: WeightedSample | None = None) -> list[Domain]:
    """`earlier` is the quarter before, for the changes."""
    totals, frame = _totals(sample, variables), sample.frame_sizes(variables)
    seen = np.bincount(totals.groups)
    errors = np.sqrt(((totals.replicates - totals.sizes[:, None]) ** 2).mean(1))
    lows, highs = log_normal(totals.sizes, errors, seen)
    by_list = {name: _by_one_list(sample, totals.groups, name) for name in ("cbop", "pracuj")}
    in_list = {name: np.bincount(totals.groups, sample.seen[f"in_{name}"].to_numpy(bool)) for name in by_list}
    shares, rows = _shares_of_total(totals), []
    # A revision that made no allowance for readiness keeps the flags that it had, which were of the figures.
    cvs = shares.cv if sample.design.readiness_sd else errors / totals.sizes
    anchors = sum(anchor.variable in variables for anchor in sample.design.anchors)
    allowance = sample.design.readiness_sd * math.sqrt(anchors)
    for at, key in enumerate(totals.keys):
        size, in_frame = float(totals.sizes[at]), frame[key] if frame else None
        row = Domain(
            domain=CROSS.join(variables), value=CROSS.join(key), estimate=size, se=float(errors[at]),
            low=min(float(lows[at]), size), high=float(highs[at]), seen=int(seen[at]),
            by_cbop=float(by_list["cbop"][at]), by_pracuj=float(by_list["pracuj"][at]),
            flag=HIGH_CV if cvs[at] > math.hypot(HIGHEST_CV, allowance) else "",
            lists_only=not _is_anchored(sample, variables, key), anchored_to=None,
            seen_in_cbop=int(in_list["cbop"][at]), seen_in_pracuj=int(in_list["pracuj"][at]), in_frame=in_frame,
            share_of_total=float(shares.value[at]), share_of_total_low=float(shares.low[at]),
            share_of_total_high=float(shares.high[at]),
            share=None, share_change=None, percent_change=None, percent_change_low=None, percent_change_high=None,
        )  # fmt: skip
        if not row["lists_only"]:
            # On its lower bound, nothing is unseen, and the log-normal interval would have no width.
            row["high"] = max(float(highs[at]), size + Z * float(errors[at]))
            periods = (anchor.period for anchor in sample.design.anchors if anchor.variable in variables)
            row["anchored_to"] = min(periods, default=None)
        if seen[at] < FEWEST_SHOWN:
            row.update({"flag": WITHHELD, "estimate": None, "se": None, "low": None, "high": None})
            row.update({"by_cbop": None, "by_pracuj": None})
            row.update({"share_of_total": None, "share_of_total_low": None, "share_of_total_high": None})
        elif in_frame and size > in_frame * (1 + 1e-6):
            row.update({"flag": OVER_FRAME, "low": None, "high": None})
        elif in_frame:
            row.update({"high": min(row["high"] or size, in_frame), "share": min(1.0, size / in_frame)})
        rows.append(row)
    if earlier and _can_compare(earlier, sample, variables):
        _add_changes(rows, totals, with_seed_of(earlier, sample), variables)
    return rows


def as_published(row: Domain) -> Domain:
    """The lists alone are too uneven to split the total by, so a row that nothing anchors has only its counts."""
    return cast(Domain, row | dict.fromkeys(_ESTIMATED) | {"flag": ""}) if row["lists_only"] else row


def without_counts(row: Domain) -> Domain:
    """And without the figures from which they could be worked out."""
    counts = ("seen", "seen_in_cbop", "seen_in_pracuj", "in_frame", "by_cbop", "by_pracuj")
    return cast(Domain, row | dict.fromkeys(counts))


def _is_anchored(sample: WeightedSample, variables: Sequence[str], key: Key) -> bool:
    """Once there is a table, the estimator's own strata need none."""
    design = sample.design
    anchored = {
        (anchor.variable, value) for anchor in design.anchors for domain in anchor.domains for value in domain.values
    }
    by = private_split(design.method.strata) if design.method.public else design.method.strata
    if design.method.public:
        anchored |= {("sector", PUBLIC), ("sector", PRIVATE)}
    if design.method.public != CHAPMAN:
        anchored |= {(column_of(by) or "size", stratum) for stratum in design.estimate.stratum_names}
    return bool(design.anchors) and all(pair in anchored for pair in zip(variables, key, strict=True))


def _can_compare(earlier: WeightedSample, later: WeightedSample, variables: Sequence[str]) -> bool:
    has_other_sections = "nace" in variables and earlier.design.nace_version != later.design.nace_version
    is_anchored_otherwise = _corrections(earlier, variables) != _corrections(later, variables)
    return not (has_other_sections or is_anchored_otherwise or break_between(earlier, later))


def _corrections(sample: WeightedSample, variables: Sequence[str]) -> tuple[float, bool]:
    """Between two quarters that were corrected differently, a change would be that of the correction."""
    anchors = [anchor for anchor in sample.design.anchors if anchor.variable in variables]
    has_size_mixes = any(domain.size_mix != 1 for anchor in anchors for domain in anchor.domains)
    return sample.design.readiness_sd if anchors else 0, has_size_mixes


def _add_changes(rows: list[Domain], totals: _Totals, earlier: WeightedSample, variables: Sequence[str]) -> None:
    """A row that was anchored in only one of the two quarters has none."""
    before, frame = _totals(earlier, variables), earlier.frame_sizes(variables)
    places, seen = {key: at for at, key in enumerate(before.keys)}, np.bincount(before.groups)
    for at, (key, row) in enumerate(zip(totals.keys, rows, strict=True)):
        then, size = places.get(key), row["estimate"]
        if then is None or not size or seen[then] < FEWEST_SHOWN:
            continue
        if _is_anchored(earlier, variables, key) == row["lists_only"]:
            continue
        percent, low, high = percent_change(before.sizes[then], size, before.replicates[then], totals.replicates[at])
        row.update({"percent_change": percent, "percent_change_low": low, "percent_change_high": high})
        if row["share"] is not None and frame and frame[key]:
            row["share_change"] = row["share"] - min(1.0, float(before.sizes[then]) / frame[key])


def _by_one_list(sample: WeightedSample, groups: Array, name: str) -> Floats:
    strata, is_listed = sample.strata, sample.seen[f"in_{name}"].to_numpy(bool)
    is_listed = is_listed | (np.bincount(strata, is_listed) == 0)[strata]  # A stratum that it lacks keeps its shares.
    weights = np.bincount(strata, sample.weights) / np.bincount(strata, is_listed).clip(1)
    return np.asarray(np.bincount(groups, is_listed * weights[strata]), float)
