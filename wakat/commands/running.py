"""wakat init and run"""

from collections.abc import Callable
from enum import StrEnum
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from estimation.settings import MOST_REPLICATES, Settings
from linkage.errors import UserError
from linkage.messages import _, arranged
from wakat.commands import options
from wakat.commands.reporting import Export
from wakat.files.account import Imported
from wakat.running.config import NAME, Section, find_config, read_config
from wakat.terminal import NEEDS_A_PERSON, print_json, say
from wakat.translation.language import readers_language

if TYPE_CHECKING:
    from wakat.running.sources import Source

_sections = typer.Typer(add_completion=False)  # They only turn a section's keys into values.


class Format(StrEnum):
    csv = "csv"
    xlsx = "xlsx"
    parquet = "parquet"
    dta = "dta"


@_sections.command("link")
def _link(link_at: options.LinkAt = None, review_at: options.ReviewAt = None) -> tuple[str | None, float | None]:
    return link_at, review_at


@_sections.command("estimate")
@options.estimates
def _estimate(
    settings: Settings, domain: options.Domains = None, responses: options.Responses = None
) -> tuple[Settings, list[list[str]], Path | None]:
    return settings, [each.split(",") for each in dict.fromkeys(domain or ())], responses


@_sections.command("output")
def _output(
    folder: str = "out",
    export: list[Export] | None = None,
    format: Format = Format.csv,
    polish: options.Polish = False,
    lang: options.Language | None = None,
    replicates: Annotated[int, typer.Option(min=0, max=MOST_REPLICATES)] = 0,
) -> dict[str, Any]:
    exports = tuple(map(str, export or (Export.estimates, Export.entities, Export.counts)))
    language = str(lang or readers_language())
    return {
        "folder": folder,
        "exports": exports,
        "format": str(format),
        "polish": polish,
        "language": language,
        "replicates": replicates,
    }


def _flags(section: Section, command: Any, *others: str) -> list[str]:
    known = {each.opts[0][2:]: each for each in command.params if each.opts[0].startswith("--")}
    known.pop("json", None)
    section.check_keys([*others, *known])
    flags = []
    for key in (each for each in section.values if each in known):
        if not isinstance(value := section.values[key], bool) and known[key].is_flag:
            raise section.error(key, _('"{key}" takes true or false.', key=key))
        if isinstance(value, bool) != known[key].is_flag or (len(section.texts(key)) > 1 and not known[key].multiple):
            raise section.error(key, _('"{key}" takes one value.', key=key))
        flags += [f"--{key}"] * value if isinstance(value, bool) else [f"--{key}={e}" for e in section.texts(key)]
    return flags


def _parsed(section: Section, command: Any, arguments: list[str], parent: typer.Context) -> Callable[[], Any]:
    """The command, ready to run."""
    try:
        return partial(command.invoke, command.make_context(command.name, list(arguments), parent))
    except options.UsageError as error:
        key = error.param.opts[0].lstrip("-") if getattr(error, "param", None) else ""
        cause = error.message or _("it is needed here.")
        raise section.error(key, arranged("{key}: {cause}", key=key, cause=cause)) from None


def _source(section: Section, context: typer.Context) -> "Source":
    from wakat.running.sources import Source

    root: Any = context.find_root().command
    kinds = root.commands["import"].commands
    if (kind := str(section.values.get("kind", ""))) not in kinds:
        every = {flag.opts[0].lstrip("-") for each in kinds.values() for flag in each.params}
        section.check_keys(["kind", *sorted(every - {"file", "json"})])
        raise section.error("kind", _('"kind" must be one of: {list}.', list=", ".join(kinds)))
    flags = _flags(section, command := kinds[kind], "kind", "files")
    if not section.texts("files"):
        raise section.error("files", _('a source needs "files", a name or a pattern.'))
    _parsed(section, command, [*flags, "FILE"], context)

    def load(paths: list[Path]) -> Imported:
        imported: Imported = _parsed(section, command, [*flags, "--", *map(str, paths)], context)()
        return imported

    takes_several = any(each.nargs == -1 for each in command.params)
    return Source(kind, section.path.parent, section.texts("files"), flags, takes_several, load)


def _quarter_in(top: Section) -> int:
    try:
        return options.quarter_number(str(top.values.get("quarter", options.LAST)))
    except typer.BadParameter as error:
        raise top.error("quarter", error.message) from None


def run(
    context: typer.Context,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Else wakat.toml, beside the workspace or in this folder.")
    ] = None,
    quarter: Annotated[
        int | None, typer.Option(parser=options.quarter_number, metavar="2018Q1", help="Else the last that has ended.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Import what is new, link, check, estimate, and write the outputs.

    It never closes a quarter. The exit code is 3 when something needs a person.

    Example: wakat run --quarter 2018Q4
    """
    own, root = read_config(config or find_config(context.obj)), context.find_root()
    if "db" in own.top.values and getattr(root.get_parameter_source("db"), "name", "") == "DEFAULT":
        context.obj = own.top.file(str(own.top.values["db"]))
    commands: Any = getattr(typer.main.get_command(_sections), "commands")  # noqa: B009
    flags = {name: _flags(section, commands[name]) for name, section in own.sections.items()}
    given = {name: _parsed(each, commands[name], flags[name], context)() for name, each in own.sections.items()}
    sources, default = [_source(each, context) for each in own.sources], _quarter_in(own.top)

    from wakat.estimating.published import Asked
    from wakat.running.outputs import Outputs
    from wakat.running.quarter import run_quarter
    from wakat.running.summary import show_run

    outputs = Outputs(**given["output"] | {"folder": own.top.file(given["output"]["folder"])})
    settings, domains, responses = given["estimate"]
    responses = responses and own.top.file(str(responses))
    done = run_quarter(
        context.obj, Asked(quarter or default, domains=domains), sources, responses, given["link"], settings, outputs
    )
    if as_json:
        print_json(done.to_dict())
    else:
        closing = [each for each in flags["estimate"] if not each.startswith(("--domain", "--responses"))]
        closing += [f"--responses={responses}"] * bool(responses) + [f"--db={context.obj}"] * (
            context.obj != Path("wakat.db")
        )
        show_run(done, closing)
    if done.needs:
        raise typer.Exit(NEEDS_A_PERSON)


def init(context: typer.Context) -> None:
    """Write a commented wakat.toml beside the workspace.

    Example: wakat init
    """
    if (path := context.obj.with_name(NAME)).exists():
        raise UserError("{path} exists already, and was left as it is.", path=path)
    path.write_bytes(files("wakat.running").joinpath(NAME).read_bytes())
    say(_("Wrote {path}. Name your files in it, and then: wakat run", path=path))
