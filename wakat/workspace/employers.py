"""Who counts as one employer. Decisions are stored under these keys, so changing them needs a migration."""

import hashlib
from typing import Any


def stable_id(*parts: Any) -> int:
    """A number that depends on content alone, never on the order in which rows came."""
    digest = hashlib.blake2b("\x1f".join(map(str, parts)).encode(errors="replace"), digest_size=8).digest()
    return int.from_bytes(digest) >> 1


def employer_key(company_id: str, cleaned_name: str, nip: str, regon: str) -> str:
    """The source's company id, or else the cleaned name with any identifiers beside it; "" if there is neither.

    >>> employer_key("", "alfa S.A.", "", ""), employer_key("17", "alfa S.A.", "", "")
    ('alfa S.A.', '#17')
    """
    if company_id and (cleaned_name or nip or regon):
        return f"#{company_id}"
    return f"{cleaned_name}|{nip}|{regon}" if nip or regon else cleaned_name


def is_known_by_name(key: str) -> bool:
    return not key.startswith("#") and "|" not in key
