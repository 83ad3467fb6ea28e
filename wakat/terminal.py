"""Results to standard output; progress and warnings to standard error. Users' text is never read as markup."""

import json
import re
import shlex
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Integral
from typing import TextIO

from linkage.messages import Number, NumberRange
from linkage.translator import ENGLISH
from wakat.system import is_terminal
from wakat.translation.labels import LABELS
from wakat.translation.language import language_of, translator

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_WIDTH, _NARROWEST = 80, 12

NEEDS_A_PERSON = 3  # An exit code.

Tell = Callable[..., None]


def plain(text: str) -> str:
    return _CONTROL.sub(" ", text)


def worded(value: object, stream: TextIO, indent: str | None = None) -> str:
    """As this stream's reader should see it. With an `indent`, even an empty one, long lines are broken."""
    # In English a code stays a code, as flags and exports spell it.
    language = language_of(stream)
    text = translator(language, {} if language == ENGLISH else LABELS).show(value)
    text = text if indent is None else textwrap.fill(text, _WIDTH, subsequent_indent=indent)
    return plain(text if language == ENGLISH else text.replace("\xa0", " "))


def say(*lines: str, indent: str | None = None) -> None:
    for line in lines or [""]:
        print(worded(line, sys.stdout, indent))


def warn(*lines: str, indent: str | None = None) -> None:
    sys.stdout.flush()
    for line in lines:
        print(worded(line, sys.stderr, indent), file=sys.stderr)


def is_interactive() -> bool:
    return is_terminal(sys.stdin) and is_terminal(sys.stdout)


def as_json(value: object) -> str:
    return json.dumps(value, indent=2, allow_nan=False)


def print_json(value: object) -> None:
    print(as_json(value))


def command_line(*words: object) -> str:
    """To paste into this system's shell."""
    return " ".join(map(quoted_for_windows if sys.platform == "win32" else shlex.quote, map(str, words)))


def quoted_for_windows(word: str) -> str:
    r"""For the Command Prompt, which knows no single quotes, and expands %NAME% even within double ones.

    >>> print(*map(quoted_for_windows, [r"in\a.csv", r"C:\R&D", 'name="A" B', "%PATH%"]))
    in\a.csv "C:\R&D" "name=""A"" B" ""^%"PATH"^%""
    """
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    parts = word.split("%") if word.count("%") > 1 else [word]
    # Backslashes before a quote are halved when the program reads its arguments.
    escaped = (re.sub(r'(\\+)(?="|$)', r"\1\1", part).replace('"', '""') for part in parts)
    return "^%".join(f'"{part}"' for part in escaped)


def numeric_columns(rows: Sequence[Sequence[object]]) -> list[bool]:
    """Which columns to align right. The first names its row."""
    return [
        at > 0 and any(isinstance(cell, Integral | Number | NumberRange) for cell in column)
        for at, column in enumerate(zip(*rows, strict=True))
    ]


def show_table(header: Sequence[str], rows: Iterable[Sequence[object]], fit: bool = False) -> None:
    """Columns are never cut to the terminal's width: a figure that loses a digit is worse than a long line.

    With `fit`, the first column's words take more lines if that keeps a row within 80 columns.
    """
    rows = list(rows)
    names, *cells = ([re.sub(r"[\n\t]", " ", worded(cell, sys.stdout)) for cell in row] for row in [header, *rows])
    widths = [max(len(row[at]) for row in [names, *cells]) for at in range(len(names))]
    if fit and (excess := sum(widths) + 2 * (len(widths) - 1) - _WIDTH) > 0:
        widths[0] = max(_NARROWEST, widths[0] - excess)
        wrapped = ((textwrap.wrap(label, widths[0], subsequent_indent=" "), rest) for label, *rest in cells)
        cells = [
            [line, *([""] * len(rest) if at else rest)] for lines, rest in wrapped for at, line in enumerate(lines)
        ]
    right = numeric_columns(rows) or [False] * len(names)
    for row in [names, ["-" * width for width in widths], *cells]:
        padded = (cell.rjust(w) if r else cell.ljust(w) for cell, w, r in zip(row, widths, right, strict=True))
        say("  ".join(padded).rstrip())


def show_facts(facts: Iterable[tuple[str, str]]) -> None:
    """A label and its value on each line."""
    lines = [(worded(label, sys.stdout), worded(value, sys.stdout)) for label, value in facts]
    width = max(len(label) for label, _ in lines) + 2
    say(*(label.ljust(width) + value for label, value in lines))


@contextmanager
def progress(label: str) -> Iterator[Tell]:
    """A bar that takes (share) or (done, total), and pulses until it is first told."""
    if not is_terminal(sys.stderr):
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(worded(label, sys.stderr), total=None)
        yield lambda done, total=1: bar.update(task, completed=min(done, total * 0.999), total=total)
