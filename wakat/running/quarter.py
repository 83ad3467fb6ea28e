"""One run: import, link, check, estimate, write. Each step keeps its own work, so a run that is killed can go on."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from estimation.findings.result import FailedCheck, Result
from estimation.quarters import quarter_label
from estimation.settings import Settings
from linkage.errors import UserError
from linkage.messages import _, arranged, joined
from wakat.estimating.checking import check_quarters, checkable_quarters
from wakat.estimating.published import Asked, Published
from wakat.files.options import ReadOptions
from wakat.importing.responses import given_responses
from wakat.linking.catching_up import up_to_date
from wakat.reporting.status import review_outlook
from wakat.running.outputs import Outputs, write_outputs
from wakat.running.sources import Arrival, Source, import_new
from wakat.terminal import progress, warn
from wakat.workspace.database import Connection, open_workspace, transaction


@dataclass
class Run:
    quarter: int
    arrivals: list[Arrival] = field(default_factory=list)
    weighed: int = 0
    result: Result | None = None
    failed_checks: list[FailedCheck] = field(default_factory=list)
    outputs: list[Path] = field(default_factory=list)
    written: list[Path] = field(default_factory=list)
    needs: list[str] = field(default_factory=list)  # What needs a person.

    def to_dict(self) -> dict[str, Any]:
        return {
            "period": quarter_label(self.quarter),
            "imports": [
                {"kind": each.kind, "files": list(map(str, each.files)), **each.imported.to_dict()}
                for each in self.arrivals
                if each.imported
            ],
            "weighed": self.weighed,
            "estimate": self.result and self.result.to_dict(),
            "failed_checks": list(map(vars, self.failed_checks)),
            "outputs": list(map(str, self.outputs)),
            "written": list(map(str, self.written)),
            "needs_a_person": self.needs,
        }


def run_quarter(
    path: Path,
    asked: Asked,
    sources: list[Source],
    responses: Path | None,
    thresholds: tuple[str | None, float | None],
    settings: Settings,
    outputs: Outputs,
) -> Run:
    from wakat.linking.relinking import link

    run = Run(asked.quarter or 0)
    with open_workspace(path, create=True) as db:
        for arrival in import_new(db, sources):
            run.arrivals.append(arrival)
            if imported := arrival.imported:
                said = [joined(["", each], "  ") for each in (*imported.warnings, *imported.doubts)]
                warn(*[arranged("{name}:", name=arrival.name)] * bool(said), *said)
            else:
                run.needs.append(arrival.error)
        try:
            run.weighed = link(db, None, *thresholds).weighed
            asked = replace(asked, responses=given_responses(responses, ReadOptions()))
        except UserError as error:
            run.needs += [] if run.needs else [arranged("{error}", error=error)]  # Else it follows from those.
            return run
    if any(each.error and each.files for each in run.arrivals):
        run.needs.append(_("Nothing was estimated or written, because a file was refused."))
        return run
    with up_to_date(path, run.quarter) as db:
        _estimate(db, run, asked, settings)
        if run.result:
            with progress(_("Writing the report")):
                run.outputs, run.written = write_outputs(db, run.result, asked, settings, outputs)
    return run


def _estimate(db: Connection, run: Run, asked: Asked, settings: Settings) -> None:
    with transaction(db, "DEFERRED"), progress(_("Estimating")):
        try:
            published = Published(db, asked, settings)
            (run.result,) = published.results()
        except UserError as error:
            run.needs += _without_figure(db, run, settings, error)
            return
        run.failed_checks = run.result.failed_checks
        run.needs += published.notices if run.result.revision else _before_closing(db, run.quarter, run.result)


def _without_figure(db: Connection, run: Run, settings: Settings, error: UserError) -> list[str]:
    if run.quarter not in (quarters := checkable_quarters(db, settings.max_age)) and quarters:
        said = {"period": quarter_label(run.quarter), "latest": quarter_label(quarters[-1])}
        return [
            _(
                "{period} has no ads in the days that count. For the latest that has: wakat run --quarter {latest}",
                **said,
            )
        ]
    run.failed_checks = check_quarters(db, [run.quarter], settings.max_age)[0].failed
    return [*(each.message for each in run.failed_checks), arranged("{error}", error=error)]


def _before_closing(db: Connection, quarter: int, result: Result) -> Iterator[str]:
    yield from (each.message for each in result.failed_checks)
    if not (result.estimate.is_publishable and result.has_ended):
        yield from result.estimate.warnings
    is_waiting, outlook = review_outlook(db, quarter)
    if is_waiting:
        yield _("{outlook} Run: wakat review --quarter {period}", outlook=outlook[0], period=quarter_label(quarter))
