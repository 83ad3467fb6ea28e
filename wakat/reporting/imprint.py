"""Who publishes a release: the section [release] of wakat.toml."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Imprint:
    """Each text by language. One under "" serves both."""

    publisher: Mapping[str, str] = field(default_factory=dict)
    contact: Mapping[str, str] = field(default_factory=dict)
    next_release: Mapping[str, str] = field(default_factory=dict)
    commentary: Mapping[str, str] = field(default_factory=dict)


def in_language(language: str, texts: Mapping[str, str]) -> str:
    return texts.get(language) or next(iter(texts.values()), "")
