"""Linking Polish employer names to a business register."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from linkage.deciding.adapters import PolishNameIndex, PolishNameSimilarity
    from linkage.deciding.two_tables import Matches, match
    from linkage.names.parts import parse_name
    from linkage.text.titles import clean_title

__all__ = ["Matches", "PolishNameIndex", "PolishNameSimilarity", "clean_title", "match", "parse_name"]
_HOMES = {
    "Matches": "deciding.two_tables",
    "PolishNameIndex": "deciding.adapters",
    "PolishNameSimilarity": "deciding.adapters",
    "clean_title": "text.titles",
    "match": "deciding.two_tables",
    "parse_name": "names.parts",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the light modules of this package come without pandas.
    if name not in _HOMES:
        raise AttributeError(f"module 'linkage' has no attribute {name!r}")
    return getattr(import_module(f"linkage.{_HOMES[name]}"), name)
