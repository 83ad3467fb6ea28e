"""Ads as the sources give them, and reading JSON whose shape may have changed."""

from typing import Any, NamedTuple

Record = dict[str, str]  # By the columns of the ads table; dates as the source writes them.


def dig(data: Any, *path: str) -> Any:
    for key in path:
        data = data.get(key) if isinstance(data, dict) else None
    return data


def holder_of(data: Any, key: str, depth: int = 6) -> Any:
    """The first object that has this key, at whatever depth."""
    if not isinstance(data, dict) or not depth:
        return None
    inner = (holder_of(each, key, depth - 1) for each in data.values())
    return data if key in data else next(filter(None, inner), None)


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


class RegisteredFirm(NamedTuple):
    nip: str
    regon: str
    name: str
    province: str = ""
    town: str = ""
    street: str = ""
    house_number: str = ""
    postcode: str = ""
    address: str = ""  # All in one, as the VAT list gives it.
    krs: str = ""
    legal_form: str = ""
    ended: str = ""  # The day. The VAT list's dates concern VAT alone.
    is_local_unit: bool = False
