"""Results to standard output; progress and warnings to standard error. Users' text is never read as markup."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_NUMERIC = re.compile(r"[-+<]?[\d,.]+%?(?: [-(*].*)?|-|")

Tell = Callable[..., None]


def plain(text: str) -> str:
    return _CONTROL.sub(" ", text)


def say(text: str = "") -> None:
    print(plain(text))


def warn(*lines: str) -> None:
    sys.stdout.flush()
    for line in lines:
        print(plain(line), file=sys.stderr)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def figure(value: float | None, spec: str = ",.0f") -> str:
    return "-" if value is None or value != value else format(value, spec)


def numeric_columns(rows: Sequence[Sequence[object]]) -> list[bool]:
    """Which columns to align right. The first names its row."""
    return [
        at > 0 and all(_NUMERIC.fullmatch(str(cell)) for cell in column)
        for at, column in enumerate(zip(*rows, strict=True))
    ]


def show_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Columns are never cut to the terminal's width: a figure that loses a digit is worse than a long line."""
    cells = [
        [f"{cell:,}" if isinstance(cell, int) else re.sub(r"[\n\t]", " ", str(cell)) for cell in row] for row in rows
    ]
    widths = [max(len(row[at]) for row in [header, *cells]) for at in range(len(header))]
    right = numeric_columns(cells) or [False] * len(header)
    for row in [header, ["-" * width for width in widths], *cells]:
        padded = (cell.rjust(w) if r else cell.ljust(w) for cell, w, r in zip(row, widths, right, strict=True))
        say("  ".join(padded).rstrip())


@contextmanager
def progress(label: str) -> Iterator[Tell]:
    """A bar that takes (share) or (done, total), and pulses until it is first told."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(plain(label), total=None)
        yield lambda done, total=1: bar.update(task, completed=min(done, total * 0.999), total=total)
