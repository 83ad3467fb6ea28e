"""The fields of a kind of evidence that has no columns of its own in a table. They stand together in one, as JSON."""

import json
from collections.abc import Mapping


def packed(fields: Mapping[str, str]) -> str:
    """
    >>> packed({"telephone": "483620000", "fax": ""}), packed({"fax": ""})
    ('{"telephone": "483620000"}', '')
    """
    filled = {name: value for name, value in sorted(fields.items()) if value}
    return json.dumps(filled, ensure_ascii=False) if filled else ""


def unpacked(text: str) -> dict[str, str]:
    return json.loads(text) if text else {}
