"""The `wakat` command."""

import errno
import gc
import io
import os
import re
import stat
import sys
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from linkage.errors import UserError
from linkage.messages import _
from wakat import __version__
from wakat.commands import (
    collecting,
    estimating,
    importing,
    linking,
    looking_up,
    reporting,
    reviewing,
    running,
    simulating,
    training,
)
from wakat.commands.options import Lang, UsageError
from wakat.commands.settings.resolution import Setup
from wakat.system import delete_leftovers
from wakat.terminal import command_line, say, warn, worded
from wakat.translation import language
from wakat.translation.usage import translate_help, with_typers_words

_COMMANDS = {
    "Getting started": ("demo", "init", "status"),
    "Each quarter": ("run", "review", "audit", "close", "report", "export"),
    "The steps of a run": ("scrape", "import", "link", "check", "estimate"),
    "Now and then": ("diff", "withdraw", "lookup", "clerks", "match", "train", "evaluate", "simulate"),
}


class _InOrderOfWork(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for title, names in _COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(8), self.commands[name].get_short_help_str(85)) for name in names])


app = typer.Typer(
    cls=_InOrderOfWork,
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
    db: Annotated[
        Path | None, typer.Option(envvar="WAKAT_DB", metavar="FILE", help="The workspace; else wakat.db.")
    ] = None,
    config: Annotated[
        Path | None,
        typer.Option(
            envvar="WAKAT_CONFIG",
            metavar="FILE",
            help="The settings; else wakat.toml, beside the workspace or in this folder.",
        ),
    ] = None,
    lang: Lang = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Estimate how many employers in Poland have a vacancy.

    Example: wakat demo
    """
    context.obj = Setup(db, config)


app.command()(simulating.demo)
app.command()(reporting.status)
app.command()(running.init)
app.command()(running.run)
app.add_typer(importing.app, name="import")
app.command()(importing.withdraw)
app.add_typer(collecting.app, name="scrape")
app.command()(linking.link)
app.command()(looking_up.lookup)
app.command()(linking.match)
app.command()(reviewing.review)
app.command()(reviewing.audit)
app.command()(reviewing.clerks)
app.command()(training.train)
app.command()(training.evaluate)
app.command()(estimating.check)
app.command()(estimating.estimate)
app.command()(estimating.close)
app.command()(estimating.diff)
app.command()(simulating.simulate)
app.command()(reporting.report)
app.command()(reporting.export)


@cache
def _command(help_language: str) -> Any:
    translate_help(command := typer.main.get_command(app), language.translator(help_language))
    return command


def _moved_first(flag: str, arguments: list[str]) -> list[str]:
    """Let a flag of wakat itself stand after the command too, where people put it."""
    for at, argument in enumerate(arguments):
        width = 2 if argument == flag else 1 if argument.startswith(f"{flag}=") else 0
        if width and at + width <= len(arguments):
            return arguments[at : at + width] + arguments[:at] + arguments[at + width :]
    return arguments


def _run(arguments: list[str]) -> int:
    arguments = _moved_first("--lang", arguments)
    asked = re.match(r"--lang[= ](en|pl)\b", " ".join(arguments[:2]))  # Help and syntax errors come before any flag.
    language.choose(asked[1] if asked else None)
    language.check_environment()
    command = _command(language.language_of(sys.stdout))
    try:
        code = command(
            _moved_first("--db", _moved_first("--config", arguments)), prog_name="wakat", standalone_mode=False
        )
    except UsageError as error:
        error.message = worded(error.message, sys.stderr)
        if getattr(error, "param_hint", None):
            error.param_hint = worded(error.param_hint, sys.stderr)
        error.show(text := io.StringIO())
        warn(with_typers_words(text.getvalue().rstrip(), language.translator(language.language_of(sys.stderr))))
        return 2
    return code if isinstance(code, int) else 0


def main(arguments: list[str] | None = None) -> None:
    gc.set_threshold(200_000)  # Imports make millions of short-lived rows, and collecting among them is wasted time.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    code = _run_and_explain(sys.argv[1:] if arguments is None else arguments)
    delete_leftovers()
    sys.exit(code)


def _run_and_explain(arguments: list[str]) -> int:
    try:
        code = _run(arguments)
        sys.stdout.flush()
        return code
    except UserError as error:
        if error.flags:
            mended = command_line("wakat", *arguments, *error.flags)
            warn(_("Error: {error} Check this guess, and run it:", error=error), f"  {mended}")
        else:
            warn(_("Error: {error}", error=error))
    except OSError as error:
        _explain(error)
    return 1


def _explain(error: OSError) -> None:
    if re.search("libg?omp", str(error)):
        warn(_("Error: LightGBM needs OpenMP. On macOS run: brew install libomp. On Debian: apt install libgomp1"))
        return
    if not error.filename:
        # The reader of a pipe has gone, as `head` does. Windows calls that an invalid argument.
        is_closed_pipe = error.errno in (errno.EPIPE, errno.EINVAL) and stat.S_ISFIFO(os.fstat(1).st_mode)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Or Python would try standard output again on the way out.
        if is_closed_pipe:
            return
    warn(
        _(
            "Error: {filename}: {strerror}. Put that right and run the command again.",
            filename=error.filename or _("output"),
            strerror=error.strerror or error,
        )
    )
