"""Ads as the sources give them, and reading JSON whose shape may have changed."""

from typing import Any, NamedTuple

Record = dict[str, str]  # By the columns of the ads table; dates as the source writes them.


def dig(data: Any, *path: str) -> Any:
    for key in path:
        data = data.get(key) if isinstance(data, dict) else None
    return data


def text(value: Any) -> str:
    """A scalar as text, and anything else as nothing."""
    if isinstance(value, str):
        return value.encode(errors="replace").decode().strip("\0").strip()
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else ""


def items(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


class Profile(NamedTuple):
    company_id: str  # If the page gives it.
    nips: list[str]
    legal_name: str
    address: str = ""
