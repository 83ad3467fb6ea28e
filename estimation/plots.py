"""The report's pictures, as SVG."""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from estimation.model.intervals import wald
from estimation.model.results import AssumptionRange, Estimate
from estimation.quarters import parse_quarter
from estimation.weighting.domains import Domain
from linkage.messages import _, figure, labelled, period_name
from linkage.translator import Translator

_BLUE, _PALE, _ORANGE, _GREY = "#14548c", "#cfe0ef", "#c8600a", "#6b6b6b"
_COLOURS = (_BLUE, _ORANGE, "#1b8a6b", "#9a4a9c", _GREY, "#a3822a")
_MARKERS = "os^Dv<>P"
_STYLE: Any = {
    "font.size": 11,
    "text.parse_math": False,  # Periods and strata are the user's text.
    "svg.hashsalt": "wakat",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
}
_MOST_PERIODS = 6
Bar = tuple[float | None, float | None, float | None]  # A figure, and its interval.


@contextmanager
def _axes(picture: io.StringIO, across: str, up: str, words: Translator, height: float = 3.9) -> Iterator[Any]:
    def tick(value: float, _at: float) -> str:
        return words.show(figure(round(value, 9), ",.9g"))

    with matplotlib.rc_context(_STYLE):
        canvas = Figure((6.8, height), layout="constrained")
        axes = canvas.subplots()
        axes.set(xlabel=words.show(across), ylabel=words.show(up))
        axes.xaxis.set_major_formatter(tick)
        axes.yaxis.set_major_formatter(tick)
        yield axes
        axes.set_ylim(bottom=0)
        if labels := axes.get_legend_handles_labels()[1]:
            columns = 2 if sum(map(len, labels[:4])) > 56 else 4
            canvas.legend(loc="outside upper center", ncols=columns, columnspacing=1.2, handletextpad=0.4, fontsize=10)
        canvas.savefig(picture, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))


def _short(text: str, words: Translator, most: int = 16) -> str:
    shown = "".join(filter(str.isprintable, words.show(text).replace("\xa0", " ")))
    return shown if len(shown) <= most else f"{shown[: most - 1]}…"


def _bars(values: Any) -> Any:
    """Rows of (figure, low, high), with None for what is missing, as `errorbar` takes them."""
    middle, low, high = np.array(values, float).T
    return {"y": middle, "yerr": np.nan_to_num([middle - low, high - middle]).clip(0), "capsize": 3}


def over_time(
    estimates: Sequence[Estimate],
    ranges: Mapping[str, AssumptionRange],
    survey: Mapping[str, tuple[float, float | None]],
    words: Translator,
) -> str:
    at = np.arange(len(estimates))
    with _axes(picture := io.StringIO(), "", _("Entities with a vacancy"), words) as axes:
        if bars := [
            (x, assumption_range.high - assumption_range.low, assumption_range.low)
            for x, estimate in enumerate(estimates)
            if (assumption_range := ranges.get(estimate.period))
        ]:
            places, heights, lows = zip(*bars, strict=True)
            axes.use_sticky_edges = False
            axes.bar(
                places,
                heights,
                0.3,
                lows,
                color=_PALE,
                edgecolor=_BLUE,
                lw=0.5,
                label=words.show(_("Range")),
            )
        axes.errorbar(
            at,
            **_bars([(estimate.estimate, estimate.low, estimate.high) for estimate in estimates]),
            fmt="o-",
            c=_BLUE,
            lw=2,
            label=words.show(_("Estimate, 95% interval")),
        )
        figures = np.array([survey.get(estimate.period, (None, None)) for estimate in estimates], float)
        if np.isfinite(figures[:, 0]).any():
            rows = np.column_stack([figures[:, 0], *wald(*figures.T)])
            axes.errorbar(at + 0.04, **_bars(rows), fmt="s--", c=_ORANGE, label=words.show(_("Survey")))
        if np.isfinite(naive := np.array([estimate.naive for estimate in estimates], float)).any():
            axes.errorbar(at, naive, fmt="^:", c=_GREY, label=words.show(_("Naive")))
        step = -(-len(at) // _MOST_PERIODS)
        axes.set_xticks(at[::step], [_short(period_name(estimate.period), words) for estimate in estimates[::step]])
        axes.set_xlim(-0.4, len(at) - 0.6)
        axes.grid(axis="x", visible=False)
    return picture.getvalue()


def series(figures: Mapping[str, Bar], breaks: Sequence[str], words: Translator) -> str:
    """By quarter. The line is not drawn across a gap, nor into a quarter that follows a break."""
    at = np.array(list(map(parse_quarter, figures)))
    middle, low, high = np.array(list(figures.values()), float).T
    starts = [turn for turn, period in enumerate(figures) if turn and (period in breaks or at[turn] > at[turn - 1] + 1)]
    with _axes(picture := io.StringIO(), "", "", words, 2.3) as axes:
        for run in np.split(np.arange(len(at)), starts):
            axes.plot(at[run], middle[run], "o-", c=_BLUE, lw=2, markersize=5)
        axes.vlines(at, low, high, color=_PALE, lw=9, zorder=1)
        for period in breaks:
            axes.axvline(parse_quarter(period) - 0.5, c=_ORANGE, ls="--", lw=1)
        names = [_short(period_name(period), words) for period in figures]
        axes.set_xticks(at, ["\n".join(name.rsplit(" ", 1)) for name in names], fontsize=8 if len(at) > 8 else 10)
        axes.tick_params(axis="y", labelsize=10)
        axes.set_xlim(at[0] - 0.5, at[-1] + 0.5)
        axes.set_ylim(top=high.max() * 1.08)
        axes.grid(axis="x", visible=False)
    return picture.getvalue()


def on_the_line(estimates: Sequence[Estimate], finer: Mapping[str, Estimate], words: Translator) -> str:
    """Each period's strata with its fitted line. `finer` strata, drawn hollow, show whether they lie on it too."""
    with _axes(picture := io.StringIO(), _("c: both ÷ CBOP"), _("r: Pracuj only ÷ CBOP"), words) as axes:
        for estimate, colour, marker in zip(estimates[-_MOST_PERIODS:], _COLOURS, _MARKERS, strict=False):
            c, r, names = _rates(estimate)
            axes.plot(c, r, marker, c=colour, label=_short(period_name(estimate.period), words))
            if estimate.period in finer:
                axes.plot(*_rates(finer[estimate.period])[:2], marker, c=colour, markerfacecolor="none")
            if estimate.p1 and estimate.alpha is not None:
                ends = np.array([0, c.max() * 1.1])
                a = -estimate.alpha if estimate.dependence == "positive" else estimate.alpha
                axes.plot(ends, (1 - estimate.p1) / estimate.p1 * (a + ends), c=colour, lw=1)
        for name, *point in zip(names, c, r, strict=True):
            axes.annotate(_short(labelled(name), words, 28), point, xytext=(12, -24), textcoords="offset points")
        axes.set_xlim(0, axes.get_xlim()[1] * 1.05)
    return picture.getvalue()


def _rates(estimate: Estimate) -> tuple[Any, Any, list[str]]:
    strata = [stratum for stratum in estimate.of_private().strata if stratum.both + stratum.cbop_only]
    cells = np.array(
        [(stratum.both, stratum.pracuj_only, stratum.both + stratum.cbop_only) for stratum in strata], float
    ).reshape(-1, 3)
    return cells[:, 0] / cells[:, 2], cells[:, 1] / cells[:, 2], [stratum.stratum for stratum in strata]


def by_ratio(curves: Mapping[str, Sequence[tuple[float, float | None]]], words: Translator) -> str:
    with _axes(
        picture := io.StringIO(), _("CBOP rate: second stratum ÷ first"), _("Entities with a vacancy"), words
    ) as axes:
        for (period, points), colour, marker in zip(
            list(curves.items())[-_MOST_PERIODS:], _COLOURS, _MARKERS, strict=False
        ):
            axes.plot(*np.array(points, float).T, f"{marker}-", c=colour, label=_short(period_name(period), words))
    return picture.getvalue()


def side_by_side(series: Mapping[str, Mapping[str, Bar]], words: Translator) -> str:
    """Each estimator's figures, by period."""
    periods = sorted({period for own in series.values() for period in own})[-_MOST_PERIODS:]
    with _axes(picture := io.StringIO(), "", _("Entities with a vacancy"), words) as axes:
        for turn, (name, points) in enumerate(series.items()):
            at = np.arange(len(periods)) + 0.16 * (turn - (len(series) - 1) / 2)
            bars = _bars([points.get(period, (None,) * 3) for period in periods])
            axes.errorbar(at, **bars, fmt=_MARKERS[turn], c=_COLOURS[turn], label=words.show(name))
        axes.set_xticks(range(len(periods)), [_short(period_name(period), words) for period in periods])
        axes.set_xlim(-0.5, len(periods) - 0.5)
        axes.grid(axis="x", visible=False)
    return picture.getvalue()


def overlaps(names: Sequence[str], histories: Sequence[int], words: Translator) -> str:
    """A bar for each combination of lists, over dots that say which lists they are."""
    cells = sorted(range(1, len(histories)), key=lambda cell: (cell.bit_count(), -histories[cell]))
    with _axes(picture := io.StringIO(), "", _("Entities"), words) as axes:
        bars = axes.bar(range(len(cells)), [histories[cell] for cell in cells], color=_BLUE)
        labels = [words.show(histories[cell]) for cell in cells]
        axes.bar_label(bars, labels, fontsize=9, padding=2, rotation=90 * (len(cells) > 7))
        axes.margins(y=0.15)
        axes.set_xticks([])
        dots = axes.inset_axes((0, -0.09 * len(names) - 0.02, 1, 0.09 * len(names)), sharex=axes)
        for row in range(len(names)):
            colours = [_BLUE if cell >> row & 1 else "#e0e0e0" for cell in cells]
            dots.scatter(range(len(cells)), [row] * len(cells), c=colours)
        dots.set(ylim=(len(names) - 0.5, -0.5), frame_on=False)
        dots.set_yticks(range(len(names)), [_short(name, words) for name in names])
        dots.tick_params(length=0)
        dots.grid(visible=False)
    return picture.getvalue()


def by_day(lists: Mapping[str, Mapping[str, int]], failed: Sequence[str], words: Translator) -> str:
    """Each list's ads, by day in ISO form. All have the same days."""
    days = list(next(iter(lists.values())))
    with _axes(picture := io.StringIO(), "", _("Ads"), words) as axes:
        for (name, shares), colour, marker in zip(lists.items(), _COLOURS, _MARKERS, strict=False):
            axes.plot(
                list(shares.values()), f"{marker}-", c=colour, markersize=4, label=_short(name, words), clip_on=False
            )
        for at in (at for at, day in enumerate(days) if day in failed):
            axes.axvspan(at - 0.5, at + 0.5, color="#fbe3cd", lw=0, zorder=0)
        ticks = range(len(days) - 1, -1, -7 * (1 + len(days) // 40))
        axes.set_xticks(ticks, [days[at] for at in ticks])
    return picture.getvalue()


def by_domain(domains: Mapping[str, Domain], words: Translator) -> str:
    """By name. The largest is at the top."""
    names = sorted(domains, key=lambda name: domains[name]["estimate"] or 0)
    fields = ("estimate", "low", "high")
    size, low, high = np.array([[domains[name].get(field) for field in fields] for name in names], float).T
    at = np.arange(len(names)) + 0.7
    with _axes(picture := io.StringIO(), _("Entities with a vacancy"), "", words, 1.2 + 0.23 * len(names)) as axes:
        errors = {"xerr": np.clip([size - low, high - size], 0, None), "error_kw": {"ecolor": _BLUE, "lw": 1.2}}
        axes.barh(at, size, 0.72, color=_PALE, label=words.show(_("Estimate, 95% interval")), **errors)
        axes.set_yticks(at, [_short(name, words, 36) for name in names], fontsize=10)
        axes.set_ylim(top=at[-1] + 0.7)
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="y", visible=False)
    return picture.getvalue()
