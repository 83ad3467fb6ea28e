"""wakat import and withdraw"""

import re
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from linkage.messages import _, counted
from wakat.commands.linking import run_link
from wakat.commands.options import Decorator, Json, quarter_number, reads_tables
from wakat.commands.settings.resolution import setup_of, workspace_of
from wakat.files.options import ReadOptions, TableFile
from wakat.files.patterns import expanded, only_match
from wakat.files.read_report import ImportResult
from wakat.importing.importer import Importer
from wakat.terminal import print_json, say, warn
from wakat.translation.labels import LABELS
from wakat.workspace.database import Connection, open_workspace

app = typer.Typer(
    no_args_is_help=True,
    help="Load a register, ads or other tables.\n\nExample: wakat import register register.csv",
)

File = Annotated[
    Path, typer.Argument(metavar="FILE", callback=only_match, help="CSV, XLSX, Parquet, JSON or SQLite; may be packed.")
]
Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="All are loaded, or none is.")]
ValidDays = Annotated[
    int | None,
    typer.Option(min=0, max=3650, metavar="N", help="An ad with no expiry is open for N days after publication."),
]
Start = Annotated[
    int | None,
    typer.Option("--from", parser=quarter_number, metavar="2018Q1", help="The first quarter that it serves."),
]
Day = Annotated[
    datetime | None,
    typer.Option(
        formats=["%Y-%m-%d", "%d.%m.%Y"], help="The day of a snapshot or listing, or of a table without dates."
    ),
]

# An import's kind is its list's name, and strata and labels share its words.
_NO_LISTS = {*LABELS, "responses", "count", "period"} - {"cbop", "pracuj"}


def _scope(text: str) -> str:
    if re.fullmatch(r"all|part|[0-9]{2}|[0-9]{5}", text):
        return text
    raise typer.BadParameter(_("it is all, a province's two digits, an office's five, or part."))


def _importing(context: typer.Context, files: list[Path], importer: Importer) -> Importer:
    """A source in wakat.toml is parsed as one of these commands too, and `run` then loads its files itself."""
    if context.parent:
        with open_workspace(workspace_of(context), create=True) as db:
            result = importer.load(db, files)
        _show(result, importer.kind, context.params["as_json"])
    return importer


def _of_one_file(
    kind: str, reading: ReadOptions, rows: Callable[[int], str], load: Callable[..., ImportResult]
) -> Importer:
    """`load` takes the workspace, the file and how to read it. `rows` words a count of what is loaded."""
    return Importer(kind, reading, lambda db, paths: load(db, paths[0], options=reading).counted_as(rows))


def _show(result: ImportResult, kind: str, as_json: bool) -> None:
    warn(*result.warnings)
    if as_json:
        print_json(result.to_dict())
    else:
        say(result.summary(), *(result.on_ended() if kind == "register" else ()))
    warn(*result.doubts)


def _imports(*extra: str) -> Decorator:
    return lambda command: app.command()(reads_tables("where", *extra)(command))


@_imports("sizes", "sectors", "month_first", "decimal", "pkd")
def register(
    context: typer.Context, files: Files, reading: ReadOptions, start: Start = None, as_json: Json = False
) -> Importer:
    """Load an edition of the business register, in one file or several, and REGON's reports of its local units.

    Example: wakat import register register-2019.xlsx --from 2019Q1
    """
    from wakat.importing.register import import_register

    def load(db: Connection, paths: list[Path]) -> ImportResult:
        return import_register(db, [TableFile(path, reading) for path in paths], start or 0)

    return _importing(context, expanded(files), Importer("register", reading, load, True, start or 0))


@_imports("sizes", "sectors", "decimal", "pkd")
def frame(
    context: typer.Context,
    files: Files,
    reading: ReadOptions,
    start: Start = None,
    asked: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The list of identifiers that this frame is the reply to.")
    ] = None,
    as_json: Json = False,
) -> Importer:
    """Load the frame, in one file or several: the entities of the register that count.

    Example: wakat import frame frame-2019.csv --from 2019Q1
    """
    from wakat.importing.frame import import_frame

    def load(db: Connection, paths: list[Path]) -> ImportResult:
        return import_frame(db, [TableFile(path, reading, asked) for path in paths], start or 0)

    return _importing(context, expanded(files), Importer("frame", reading, load, True, start or 0, asked))


def _ads(
    context: typer.Context, source: str, files: list[Path], reading: ReadOptions, day: datetime | None, **given: Any
) -> Importer:
    from wakat.importing.ads.cbop_snapshots import AdImportOptions
    from wakat.importing.ads.files import import_ads

    def load(db: Connection, paths: list[Path]) -> ImportResult:
        imported = import_ads(db, source, paths, reading, AdImportOptions(day and day.date(), **given))
        return imported.counted_as(lambda count: counted(count, "ad", "ads"))

    return _importing(context, expanded(files), Importer(source, reading, load, takes_several=True))


@_imports("month_first", "decimal")
def cbop(
    context: typer.Context,
    files: Files,
    reading: ReadOptions,
    valid_days: ValidDays = None,
    day: Day = None,
    scope: Annotated[
        str | None,
        typer.Option(parser=_scope, metavar="all|02|02140|part", help="What a snapshot covers, if its name misleads."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Take a snapshot even if it ends most open offers.")] = False,
    by_name: Annotated[
        bool, typer.Option("--by-name", help="Link and count the ads that have no NIP or REGON.")
    ] = False,
    as_json: Json = False,
) -> Importer:
    """Load ads of the public employment offices: tables, the service's zip and JSON files, or the portal's listings.

    Example: wakat import cbop cbop-2018.csv
    """
    return _ads(context, "cbop", files, reading, day, valid_days=valid_days, scope=scope, force=force, by_name=by_name)


@_imports("month_first", "decimal")
def pracuj(
    context: typer.Context,
    files: Files,
    reading: ReadOptions,
    valid_days: ValidDays = None,
    day: Day = None,
    as_json: Json = False,
) -> Importer:
    """Load ads of Pracuj.pl: tables, saved pages and listings, or folders of them.

    Example: wakat import pracuj ads.csv --valid-days 30 --column employer=Firma
    """
    return _ads(context, "pracuj", files, reading, day, valid_days=valid_days)


def _list_name(text: str) -> str:
    if re.fullmatch(r"[a-z][a-z0-9_]{0,19}", name := text.lower().removesuffix(".pl")) and name not in _NO_LISTS:
        return name
    raise typer.BadParameter(
        _("it must be a short name of letters and digits, such as olx, that wakat has no other use for.")
    )


@_imports("month_first", "decimal")
def ads(
    context: typer.Context,
    files: Files,
    source: Annotated[str, typer.Option(parser=_list_name, metavar="NAME", help="The job board's short name.")],
    reading: ReadOptions,
    valid_days: ValidDays = None,
    day: Day = None,
    as_json: Json = False,
) -> Importer:
    """Load a table of ads from any job board, as another list.

    Example: wakat import ads olx.csv --source olx
    """
    return _ads(context, source, files, reading, day, valid_days=valid_days)


@_imports("decimal", "keep_sums", "pkd")
def survey(context: typer.Context, file: File, reading: ReadOptions, as_json: Json = False) -> Importer:
    """Load the survey's published figures. Its tables by industry and province anchor ours.

    Example: wakat import survey survey.csv
    """
    from wakat.importing.survey import import_survey

    importer = _of_one_file("survey", reading, lambda count: counted(count, "figure", "figures"), import_survey)
    return _importing(context, [file], importer)


@_imports()
def aliases(context: typer.Context, file: File, reading: ReadOptions, as_json: Json = False) -> Importer:
    """Load brand names, each with its entity's NIP or REGON.

    Example: wakat import aliases brands.csv
    """
    from wakat.importing.aliases import import_aliases

    importer = _of_one_file("aliases", reading, lambda count: counted(count, "alias", "aliases"), import_aliases)
    return _importing(context, [file], importer)


@_imports("month_first")
def decisions(
    context: typer.Context,
    file: File,
    reading: ReadOptions,
    clerk: Annotated[str, typer.Option(metavar="NAME", help="Who decided, for rows that do not say.")] = "import",
    as_json: Json = False,
) -> Importer:
    """Load a filled-in queue, or another workspace's decisions.

    Example: wakat import decisions queue.xlsx --clerk anna
    """
    from wakat.reviewing.decision_files import import_decisions

    load = partial(import_decisions, clerk=clerk)
    importer = _of_one_file("decisions", reading, lambda count: counted(count, "decision", "decisions"), load)
    return _importing(context, [file], importer)


def withdraw(
    context: typer.Context, number: Annotated[int, typer.Argument(help="As in: wakat export imports")]
) -> None:
    """Take back an import or a scrape. Decisions and closed quarters stay.

    Example: wakat withdraw 7
    """
    from wakat.importing import withdrawal
    from wakat.workspace.ads import has_ads
    from wakat.workspace.links import are_current, has_links
    from wakat.workspace.register.editions import editions

    setup = setup_of(context)
    with open_workspace(setup.workspace) as db:
        was_linked = has_links(db)
        taken, others = withdrawal.withdraw(db, number)
        say(
            _(
                "Withdrew import {number} ({kind}, {file}). Importing it again restores it.",
                number=number,
                kind=taken.kind,
                file=taken.file,
            )
        )
        if others:
            say(
                _(
                    "These were parts of the same whole, and went with it: {files}. Import them again, or let the next "
                    "run do so.",
                    files=", ".join(dict.fromkeys(record.file for record in others)),
                )
            )
        if was_linked and editions(db) and has_ads(db) and not are_current(db):
            run_link(db, setup.thresholds, setup.estimate.settings)
