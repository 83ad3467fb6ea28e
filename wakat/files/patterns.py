"""Patterns such as ads/*.csv, which the shells of Windows leave to the program."""

import glob
from pathlib import Path

from linkage.errors import UserError


def matching(pattern: str, folder: Path = Path()) -> list[Path]:
    """A file that has this very name is no pattern."""
    if (folder / pattern).exists():
        return [folder / pattern]
    names = sorted(glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207
    # Excel leaves such a file beside a workbook that is open.
    return [folder / name for name in names if not Path(name).name.startswith("~$")]


def expanded(paths: list[Path]) -> list[Path]:
    """One that matches nothing stays, to be named in an error."""
    return [file for path in paths for file in matching(str(path)) or [path]]


def only_match(path: Path | None) -> Path | None:
    """For an argument that takes one file."""
    if path is None:
        return None
    first, *others = expanded([path])
    if others:
        raise UserError(
            "{pattern} matches several files, such as {first} and {second}. Name one.",
            pattern=path,
            first=first,
            second=others[0],
        )
    return first
