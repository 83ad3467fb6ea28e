"""Patterns such as ads/*.csv, which the shells of Windows leave to the program."""

import glob
import re
from pathlib import Path

from linkage.errors import UserError

# Excel's and LibreOffice's lock files, editors' backups, and what browsers and copying programs have not finished.
_LEFTOVER = re.compile(
    r"^(?:~\$|\.~|\._|#)|(?:~|\.(?:bak\d*|backup|old|orig|save|sw[op]|te?mp|lock|lck|part|partial|filepart|download"
    r"|crdownload|opdownload|xlk))$|\.bak\.|^(?:thumbs\.db|desktop\.ini)$",
    re.IGNORECASE,
)
_COPY = re.compile(
    r"^(?:kopia(?: zapasowa)?|(?:copy|backup) of) "
    r"|[ _.\-\u2013\u2014]+\(?(?:kopia|copy|backup|bak|old|orig)\)?(?: \(?\d+\)?)?(?=\.)"
    r"|(?<=\.[a-z]{3})\.[\d_-]+$|(?<=\.[a-z]{4})\.[\d_-]+$",
    re.IGNORECASE,
)


def is_leftover(path: Path) -> bool:
    """A name such as "ads - Copy.csv" or "ads.csv.1" is that of a backup only beside its original."""
    original = _COPY.sub("", path.name)
    return bool(_LEFTOVER.search(path.name)) or (original != path.name and (path.parent / original).is_file())


def matching(pattern: str, folder: Path = Path()) -> list[Path]:
    """A file that has this very name is no pattern."""
    if (folder / pattern).exists():
        return [folder / pattern]
    names = sorted(glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207
    return [path for name in names if not is_leftover(path := folder / name)]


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
