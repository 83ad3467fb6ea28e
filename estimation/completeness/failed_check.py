"""What every check reports."""

from dataclasses import dataclass, field

FEW = 20  # Employers, ads or entities. Shares among fewer say nothing.


@dataclass(frozen=True)
class FailedCheck:
    """A sign that a quarter's data are not whole."""

    check: str
    source: str  # A list, "register", "frame" or "survey".
    message: str
    days: list[str] = field(default_factory=list)
    provinces: list[str] = field(default_factory=list)
