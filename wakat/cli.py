"""The `wakat` command."""

import gc
import io
import os
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Annotated

import typer

from linkage.language.messages import _
from wakat import __version__, language
from wakat.commands import (
    collecting,
    demo,
    estimating,
    importing,
    linking,
    looking_up,
    reporting,
    reviewing,
    simulating,
    training,
)
from wakat.commands.options import Lang
from wakat.errors import MissingFlagsError, UserError
from wakat.terminal import command_line, say, warn

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(asked: bool) -> None:
    if asked:
        say(f"wakat {__version__}")
        raise typer.Exit


@app.callback()
def wakat(
    context: typer.Context,
    db: Annotated[Path, typer.Option(envvar="WAKAT_DB", metavar="FILE", help="The workspace.")] = Path("wakat.db"),
    lang: Lang = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Estimate how many employers in Poland have a vacancy.

    Example: wakat demo
    """
    context.obj = db


app.command()(demo.demo)
app.command()(reporting.status)
app.add_typer(importing.app, name="import")
app.command()(importing.withdraw)
app.add_typer(collecting.app, name="scrape")
app.command()(linking.link)
app.command()(looking_up.lookup)
app.command()(linking.match)
app.command()(reviewing.review)
app.command()(reviewing.audit)
app.command()(training.train)
app.command()(training.evaluate)
app.command()(estimating.estimate)
app.command()(estimating.close)
app.command()(estimating.diff)
app.command()(simulating.simulate)
app.command()(reporting.report)
app.command()(reporting.export)


@cache
def _command() -> Callable[..., object]:
    return typer.main.get_command(app)


def _moved_first(flag: str, arguments: list[str]) -> list[str]:
    """Let a flag of wakat itself stand after the command too, where people put it."""
    for at, argument in enumerate(arguments):
        width = 2 if argument == flag else 1 if argument.startswith(f"{flag}=") else 0
        if width and at + width <= len(arguments):
            return arguments[at : at + width] + arguments[:at] + arguments[at + width :]
    return arguments


def main(arguments: list[str] | None = None) -> None:
    gc.set_threshold(200_000)  # Imports make millions of short-lived rows, and collecting among them is wasted time.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        language.choose(None)
        language.check_environment()
        _command()(_moved_first("--db", _moved_first("--lang", arguments)), prog_name="wakat")
    except MissingFlagsError as error:
        warn(
            _("Error: {error} Check this guess, and run it:", error=error),
            f"  {command_line('wakat', *arguments, *error.flags)}",
        )
        sys.exit(1)
    except UserError as error:
        warn(_("Error: {error}", error=error))
        sys.exit(1)
    except OSError as error:
        if re.search("libg?omp", str(error)):
            warn(_("Error: LightGBM needs OpenMP. On macOS run: brew install libomp. On Debian: apt install libgomp1"))
            sys.exit(1)
        if not error.filename:  # Standard output failed; without this, Python tries it again on the way out.
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        warn(
            _(
                "Error: {filename}: {strerror}. Put that right and run the command again.",
                filename=error.filename or _("output"),
                strerror=error.strerror or error,
            )
        )
        sys.exit(1)
