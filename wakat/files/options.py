"""What the user can say about an input file when the file itself does not."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class ReadOptions:
    columns: tuple[str, ...] = ()  # Each OURS=THEIRS.
    encoding: str | None = None
    sheet: str | None = None
    month_first: bool = False
    decimal: str | None = None
    sizes: str | None = None  # The language of one-letter sizes.
    column_flag: str = field(default="--column", repr=False)  # The flag that gave `columns`.
