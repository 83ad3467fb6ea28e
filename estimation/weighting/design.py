"""All that turns a period's entities into weights. It can be stored, and gives the same weights ever after."""

from dataclasses import dataclass, field
from typing import NamedTuple

from estimation.model.benchmarking import Benchmark
from estimation.model.results import Estimate
from estimation.series import Method

READINESS_SD = 0.2  # Of the log of a domain's readiness to report a vacancy to the survey. It is assumed.


class FrameCell(NamedTuple):
    """The frame's entities with one value of each variable."""

    province: str
    nace: str
    sector: str
    size: str
    entities: int


@dataclass(frozen=True)
class AnchoredDomain:
    values: list[str]  # Several, where the survey's table pools them.
    survey: float  # Its figure there.
    variance: float  # v: of the log of that figure.
    shrinkage: float  # g: how far the domain moves from the lists' figure to the survey's.
    log_ratio: float  # r: the survey's share against the lists', in the table's own period.
    lists_variance: float  # Of the log of the lists' share, in the table's own period.
    size_mix: float = 1.0  # m: how fully the survey sees this domain's mix of sizes.


@dataclass(frozen=True)
class Anchor:
    """One variable's domains, tied to the survey's table of some period."""

    variable: str
    period: str
    domains: list[AnchoredDomain]


@dataclass(frozen=True)
class Design:
    estimate: Estimate  # It must be one that can be published.
    method: Method
    seed: int
    nace_version: str = ""
    anchors: list[Anchor] = field(default_factory=list)
    frame: list[FrameCell] = field(default_factory=list)  # Empty if it is not known.
    benchmark: Benchmark | None = None  # If the survey's answers set the level.
    readiness_sd: float = READINESS_SD  # Revisions closed up to format 9 made no such allowance.
