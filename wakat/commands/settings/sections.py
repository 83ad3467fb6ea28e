"""The sections of wakat.toml as values. Their keys are flags, so the flags' own parsers check them."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from estimation.settings import MOST_REPLICATES, Settings
from linkage.messages import _, arranged
from wakat.commands import options
from wakat.commands.settings.file import ConfigFile, Section
from wakat.linking.thresholds import GivenThresholds
from wakat.reporting.imprint import Imprint
from wakat.running.output_settings import OutputSettings

_sections = typer.Typer(add_completion=False)


class Format(StrEnum):
    csv = "csv"
    xlsx = "xlsx"
    parquet = "parquet"
    dta = "dta"


@dataclass(frozen=True)
class EstimateSection:
    settings: Settings = Settings()
    domains: tuple[str, ...] = ()
    responses: Path | None = None


@dataclass(frozen=True)
class Config:
    file: ConfigFile
    link: GivenThresholds
    estimate: EstimateSection
    output: OutputSettings
    release: Imprint


@_sections.command("link")
def _link(link_at: options.LinkAt = None, review_at: options.ReviewAt = None) -> GivenThresholds:
    return GivenThresholds(link_at, review_at)


@_sections.command("estimate")
@options.estimates
def _estimate(
    context: typer.Context, settings: Settings, domain: options.Domains = None, responses: options.Responses = None
) -> EstimateSection:
    return EstimateSection(settings, tuple(domain or ()), responses and context.obj.file(str(responses)))


@_sections.command("output")
def _output(
    context: typer.Context,
    folder: str = "out",
    export: list[options.Export] | None = None,
    format: Format = Format.csv,
    polish: options.Polish = False,
    lang: options.Language | None = None,
    replicates: Annotated[int, typer.Option(min=0, max=MOST_REPLICATES)] = 0,
) -> OutputSettings:
    exports = tuple(map(str, export)) if export else ("estimates", "entities", "counts")
    return OutputSettings(context.obj.file(folder), exports, str(format), polish, str(lang or ""), replicates)


@_sections.command("release")
def _release(
    publisher: list[str] | None = None,
    contact: list[str] | None = None,
    next_release: list[str] | None = None,
    commentary: list[str] | None = None,
) -> Imprint:
    return Imprint(*map(options.by_language, (publisher, contact, next_release, commentary)))


def parse_config(file: ConfigFile) -> Config:
    commands: Any = getattr(typer.main.get_command(_sections), "commands")  # noqa: B009
    values = {
        name: parsed(section, commands[name], flags_of(section, commands[name]))()
        for name, section in file.sections.items()
    }
    return Config(file, **values)


def flags_of(section: Section, command: Any, *other_keys: str) -> list[str]:
    """The section's keys as the command's flags."""
    known = {option.opts[0][2:]: option for option in command.params if option.opts[0].startswith("--")}
    known.pop("json", None)
    section.check_keys([*other_keys, *known])
    flags = []
    for key in (key for key in section.values if key in known):
        value, option = section.values[key], known[key]
        if option.is_flag and not isinstance(value, bool):
            raise section.error(key, _('"{key}" takes true or false.', key=key))
        if isinstance(value, bool) != option.is_flag or (len(section.texts(key)) > 1 and not option.multiple):
            raise section.error(key, _('"{key}" takes one value.', key=key))
        if not option.is_flag:
            flags += [f"--{key}={text}" for text in section.texts(key)]
        elif value:
            flags.append(f"--{key}")
    return flags


def parsed(section: Section, command: Any, arguments: list[str]) -> Callable[[], Any]:
    """The command, ready to run. Its context's object is the section."""
    try:
        return partial(command.invoke, command.make_context(command.name, list(arguments), obj=section))
    except options.UsageError as error:
        key = error.param.opts[0].lstrip("-") if getattr(error, "param", None) else ""
        cause = error.message or _("it is needed here.")
        raise section.error(key, arranged("{key}: {cause}", key=key, cause=cause)) from None
