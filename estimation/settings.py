"""The study's choices, and the strata that can take their place."""

from dataclasses import dataclass

MAX_AGE = 30
DRAWS, MOST_DRAWS = 2_000, 1_000_000
REPLICATES, MOST_REPLICATES = 500, 2_000
SIGNIFICANCE = 0.05
SIZES, UNKNOWN = ("small", "medium", "large"), "unknown"
# The study's split is the default; every other one is a column of the register.
STUDY_SPLIT = "large"
SPLITS = (STUDY_SPLIT, "size", "sector", "nace", "province")
DOMAINS = ("province", "nace", "sector", "size")
LAGS = {"on_quarter": 1, "on_year": 4}  # The changes, and how many quarters back each looks.
SERIES_LENGTH = 12  # Quarters, in a release. The ratios of a survey's table serve no longer than that.
# What gave a headline. Only closed revisions have the last two.
PAPER, BENCHMARKED, SURVEY, LISTS = "paper", "benchmarked", "survey", "lists"
PUBLIC, PRIVATE = "public", "private"
PUBLIC_PREFIX = "public_"  # Of the strata of public entities, as in public_large.
PUBLIC_APART = "public_apart"  # Their one stratum in some closed revisions, by Chapman's formula.
DUTY_FROM = 2025 * 4 + 1  # The first quarter that ended with public bodies bound to post their vacancies in CBOP.
_STUDY_STRATA = {"small": "small_medium", "medium": "small_medium", "large": "large"}
_ORDER = {"small": 0, "small_medium": 0, "medium": 1, "large": 2, UNKNOWN: 4}


def stratum_of(value: str, by: str) -> str:
    return (_STUDY_STRATA.get(value) if by == STUDY_SPLIT else value) or UNKNOWN


def private_split(by: str) -> str:
    """What each sector is split by when the public entities are apart. By sector each would be one stratum."""
    return STUDY_SPLIT if by == "sector" else by


def column_of(by: str) -> str:
    return "size" if by == STUDY_SPLIT else by


def is_public(stratum: str) -> bool:
    return stratum.startswith(PUBLIC_PREFIX)


def without_sector(stratum: str) -> str:
    return stratum.removeprefix(PUBLIC_PREFIX)


def stratum_order(stratum: str) -> tuple[bool, int, str]:
    """The public entities' strata come last."""
    return is_public(stratum), _ORDER.get(without_sector(stratum), 3), stratum


MODEL_SETTINGS = ("dependence", "by", "max_age", "draws", "seed")


@dataclass(frozen=True)
class Settings:
    dependence: str = "negative"
    by: str | None = None  # None: the study's split of a workspace, or a file's own strata.
    max_age: int = MAX_AGE
    draws: int = DRAWS
    seed: int = 0
    splits: bool = False
    sensitivity: bool = False

    @property
    def strata(self) -> str:
        """What a workspace's entities are split by."""
        return self.by or STUDY_SPLIT

    def differences_from(self, other: "Settings") -> dict[str, object]:
        """Its own values, by the names of their flags.

        >>> Settings(by="large", max_age=10).differences_from(Settings())
        {'max-age': 10}
        """
        ours, theirs = ({**vars(settings), "by": settings.strata} for settings in (self, other))
        return {name.replace("_", "-"): ours[name] for name in MODEL_SETTINGS if ours[name] != theirs[name]}

    def as_flags(self, base: "Settings") -> list[str]:
        """The flags that make these settings of those."""
        return [f"--{name}={value}" for name, value in self.differences_from(base).items()]
