"""wakat init and run"""

from dataclasses import replace
from importlib.resources import files
from typing import TYPE_CHECKING, Annotated, Any

import typer

from estimation.quarters import quarter_label
from linkage.errors import UserError
from linkage.messages import _
from wakat.commands import options
from wakat.commands.settings.file import NAME, SOURCE, Section
from wakat.commands.settings.resolution import DEFAULT_WORKSPACE, settings_of, setup_of
from wakat.commands.settings.sections import flags_of, parsed
from wakat.terminal import NEEDS_A_PERSON, command_line, print_json, say

if TYPE_CHECKING:
    from wakat.running.sources import Source


def _source(section: Section, context: typer.Context) -> "Source":
    from wakat.running.sources import Source

    root: Any = context.find_root().command
    commands = root.commands["import"].commands
    if (name := str(section.values.get("kind", ""))) not in commands:
        if name == "responses":
            raise section.error(
                "kind", _('the survey\'s answers are never imported. Give them as "responses" in [estimate].')
            )
        every = {flag.opts[0].lstrip("-") for command in commands.values() for flag in command.params}
        section.check_keys(["kind", "keep", *sorted(every - {"file", "json"})])
        raise section.error("kind", _('"kind" must be one of: {list}.', list=", ".join(commands)))
    flags = flags_of(section, commands[name], "kind", "files", "keep")
    if not isinstance(keeps := section.values.get("keep", False), bool):
        raise section.error("keep", _('"{key}" takes true or false.', key="keep"))
    if not section.texts("files"):
        raise section.error("files", _('a source needs "files", a name or a pattern.'))
    flags += [f"--asked={section.path.parent / section.with_home_expanded(name)}" for name in section.texts("asked")]
    importer = parsed(section, commands[name], [*flags, "FILE"])()
    patterns = [section.with_home_expanded(pattern) for pattern in section.texts("files")]
    return Source(name, flags, section.path.parent, patterns, importer, keeps)


def _quarter_in(top: Section) -> int:
    try:
        return options.quarter_number(str(top.values.get("quarter", options.LAST)))
    except typer.BadParameter as error:
        raise top.error("quarter", error.message) from None


def run(
    context: typer.Context,
    quarter: Annotated[
        int | None, typer.Option(parser=options.quarter_number, metavar="2018Q1", help="Else the last that has ended.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Import what is new, link, check, estimate, and write the outputs.

    It never closes a quarter. The exit code is 3 when something needs a person.

    Example: wakat run --quarter 2018Q4
    """
    setup = setup_of(context)
    if (config := setup.config) is None:
        raise UserError("There is no wakat.toml beside the workspace or in this folder. Write one with: wakat init")
    if not config.file.sources:
        raise config.file.top.error(SOURCE, _("each source of files needs a section of its own, headed [[source]]."))
    sources, default = [_source(section, context) for section in config.file.sources], _quarter_in(config.file.top)

    from wakat.running.quarter import RunPlan, run_quarter
    from wakat.running.summary import show_run

    setup.tell_thresholds()
    plan = RunPlan(
        workspace=setup.workspace,
        quarter=quarter or default,
        sources=sources,
        thresholds=setup.thresholds,
        settings=settings_of(context),
        domains=[domain.split(",") for domain in dict.fromkeys(config.estimate.domains)],
        responses=config.estimate.responses,
        outputs=replace(config.output, language=setup.report_language()),
        imprint=config.release,
    )
    done = run_quarter(plan)
    if as_json:
        print_json(done.to_dict())
    else:
        show_run(done, command_line(*setup.closing_command(quarter_label(plan.quarter), plan.settings)))
    if done.needs:
        raise typer.Exit(NEEDS_A_PERSON)


def init(context: typer.Context) -> None:
    """Write a commented wakat.toml beside the workspace.

    Example: wakat init
    """
    setup = setup_of(context)
    if (path := setup.config_flag or (setup.db_flag or DEFAULT_WORKSPACE).with_name(NAME)).exists():
        raise UserError("{path} exists already, and was left as it is.", path=path)
    path.write_bytes(files("wakat.commands.settings").joinpath(NAME).read_bytes())
    say(_("Wrote {path}. Name your files in it, and then: wakat run", path=path))
