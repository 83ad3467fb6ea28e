"""The section [output] of wakat.toml."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class OutputSettings:
    folder: Path
    exports: tuple[str, ...]
    format: str
    polish: bool
    language: str  # "" for the reader's.
    replicates: int
