"""What a command works with, once its flags are laid over wakat.toml."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from estimation.settings import MODEL_SETTINGS, Settings
from linkage.deciding.outcome import Thresholds
from linkage.messages import _
from wakat.commands.settings.file import find_config, read_config
from wakat.commands.settings.sections import Config, EstimateSection, parse_config
from wakat.files.options import ReadOptions
from wakat.linking.refreshing import up_to_date
from wakat.linking.thresholds import GivenThresholds, checked
from wakat.reporting.imprint import Imprint
from wakat.terminal import warn
from wakat.translation.language import is_chosen, readers_language
from wakat.workspace.database import Connection

if TYPE_CHECKING:
    import pandas as pd

    from wakat.estimating.selection import Request

DEFAULT_WORKSPACE = Path("wakat.db")


@dataclass
class Setup:
    """The object of every command's context. The file is read only by the commands that it bears on."""

    db_flag: Path | None
    config_flag: Path | None

    @cached_property
    def config(self) -> Config | None:
        path = self.config_flag or find_config(self.db_flag or DEFAULT_WORKSPACE)
        return parse_config(read_config(path)) if path else None

    @cached_property
    def workspace(self) -> Path:
        if self.db_flag is None and self.config and "db" in (top := self.config.file.top).values:
            return top.file(str(top.values["db"]))
        return self.db_flag or DEFAULT_WORKSPACE

    @property
    def estimate(self) -> EstimateSection:
        return self.config.estimate if self.config else EstimateSection()

    @property
    def given_thresholds(self) -> GivenThresholds:
        return self.config.link if self.config else GivenThresholds()

    @property
    def thresholds(self) -> Thresholds:
        return checked(self.given_thresholds)

    @property
    def imprint(self) -> Imprint:
        return self.config.release if self.config else Imprint()

    def tell(self, values: dict[str, object]) -> None:
        """Say which defaults the file has changed."""
        if values and self.config:
            keys = ", ".join(f"{key} = {value}" for key, value in values.items())
            warn(_("From {path}: {keys}.", path=self.config.file.top.path, keys=keys))

    def tell_thresholds(self, flags: GivenThresholds = GivenThresholds()) -> None:
        self.tell(self.given_thresholds.changed_defaults(flags))

    def opened(
        self, quarter: int | None, is_wanted: bool = True, lags: Iterable[int] = (), as_for_closing: bool = False
    ) -> AbstractContextManager[Connection]:
        """The workspace, with links that follow the settings. See `up_to_date`."""
        return up_to_date(self.workspace, self.thresholds, quarter, is_wanted, lags, as_for_closing)

    def report_language(self) -> str:
        in_file = self.config.output.language if self.config else None
        return readers_language() if is_chosen() or not in_file else in_file

    def closing_command(self, period: str, settings: Settings) -> list[str]:
        """The words of the command that closes a quarter with these settings."""
        words = ["wakat", "close", period, *settings.as_flags(self.estimate.settings)]
        if self.db_flag:
            words.append(f"--db={self.db_flag}")
        if self.config_flag:
            words.append(f"--config={self.config_flag}")
        return words


def setup_of(context: typer.Context) -> Setup:
    setup: Setup = context.obj
    return setup


def workspace_of(context: typer.Context) -> Path:
    return setup_of(context).workspace


def _flagged(context: typer.Context) -> list[str]:
    sources = {name: context.get_parameter_source(name) for name in (*MODEL_SETTINGS, "domain", "responses")}
    return [name for name, source in sources.items() if source and source.name == "COMMANDLINE"]


def _under_flags(context: typer.Context, flags: Settings) -> tuple[Settings, dict[str, object]]:
    """Also return what the file changed."""
    from_flags = {name: getattr(flags, name) for name in _flagged(context) if name in MODEL_SETTINGS}
    settings = replace(setup_of(context).estimate.settings, **from_flags)
    return settings, settings.differences_from(replace(Settings(), **from_flags))


def settings_of(context: typer.Context, flags: Settings = Settings()) -> Settings:
    settings, from_file = _under_flags(context, flags)
    setup_of(context).tell(from_file)
    return settings


def answers_of(context: typer.Context, reading: ReadOptions = ReadOptions()) -> "pd.DataFrame | None":
    from wakat.importing.responses import given_responses

    return given_responses(context.params.get("responses") or setup_of(context).estimate.responses, reading)


def request_of(
    context: typer.Context,
    flags: Settings,
    reading: ReadOptions,
    uses_domains: bool = True,
    uses_answers: bool = True,
) -> "Request":
    """Which figures a command is to give, by its --quarter, --live, --revision, --domain and --responses."""
    from wakat.estimating.selection import Request

    given, section, flagged = context.params, setup_of(context).estimate, _flagged(context)
    if given.get("revision") and (given.get("live") or given.get("counts")):
        raise typer.BadParameter(_("it cannot go with --live or --counts."), param_hint="--revision")
    if given.get("counts"):
        uses_domains = uses_answers = False
        for name in (name for name in ("domain", "responses") if name in flagged):
            cause = _("it needs a workspace's entities, which --counts lacks.")
            raise typer.BadParameter(cause, param_hint=f"--{name}")
    settings, from_file = _under_flags(context, flags)
    domains = dict.fromkeys(given.get("domain") or section.domains) if uses_domains else {}
    if domains and "domain" not in flagged:
        from_file["domain"] = " ".join(domains)
    if uses_answers and section.responses and "responses" not in flagged:
        from_file["responses"] = section.responses
    setup_of(context).tell(from_file)
    return Request(
        settings=settings,
        quarter=given.get("quarter"),
        live=bool(given.get("live")),
        revision=given.get("revision"),
        flagged=flagged,
        domains=[domain.split(",") for domain in domains],
        answers=answers_of(context, reading) if uses_answers else None,
    )
