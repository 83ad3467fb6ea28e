"""One run: import, link, check, estimate, write. Each step keeps its own work, so a run that is killed can go on."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from estimation.completeness.failed_check import FailedCheck
from estimation.findings.result import Result
from estimation.quarters import quarter_label
from estimation.settings import Settings
from linkage.deciding.outcome import Thresholds
from linkage.errors import UserError
from linkage.messages import _, arranged, joined
from wakat.estimating.changes.notices import revised_predecessors, revisions_in_work, todays_changes
from wakat.estimating.checking import check_quarters, checkable_quarters
from wakat.estimating.computing import NO_CLASSIFICATION
from wakat.estimating.inputs import Detail
from wakat.estimating.record.quarter import Quarter
from wakat.estimating.selection import NoStrataError, Request, select
from wakat.files.options import ReadOptions
from wakat.importing.responses import given_responses
from wakat.linking.refreshing import up_to_date
from wakat.reporting.imprint import Imprint
from wakat.reviewing.outlook import review_outlook
from wakat.running.folder import OutputFolder, content_of
from wakat.running.importing_sources import SourceImport, SourceImports, take_in
from wakat.running.last_run import LastRun, note_run, repeated_run, state_of
from wakat.running.output_settings import OutputSettings
from wakat.running.outputs import Outputs, tidy_folder, write_linked_tables, write_outputs
from wakat.running.sources import Source, cause_of
from wakat.terminal import progress, warn
from wakat.workspace.database import Connection, open_workspace, transaction


@dataclass(frozen=True)
class RunPlan:
    workspace: Path
    quarter: int
    sources: list[Source]
    thresholds: Thresholds
    settings: Settings
    domains: list[list[str]]
    responses: Path | None
    outputs: OutputSettings
    imprint: Imprint


@dataclass
class Run:
    quarter: int
    intake: SourceImports
    weighed: int = 0
    result: Result | None = None
    failed_checks: list[FailedCheck] = field(default_factory=list)
    outputs: Outputs = field(default_factory=Outputs)
    needs: list[str] = field(default_factory=list)  # What needs a person.
    notes: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return {
            "period": quarter_label(self.quarter),
            "imports": [
                {"kind": arrival.command, "files": list(map(str, arrival.files)), **arrival.imported.to_dict()}
                for arrival in self.intake.arrivals
            ],
            "weighed": self.weighed,
            "estimate": self.result and self.result.to_dict(),
            "failed_checks": list(map(vars, self.failed_checks)),
            "outputs": list(map(str, self.outputs.files)),
            "internal": list(map(str, self.outputs.internal)),
            "written": list(map(str, self.outputs.written)),
            "needs_a_person": self.needs,
            "notes": self.notes,
        }


def run_quarter(plan: RunPlan) -> Run:
    from wakat.linking.relinking import link

    request = Request(plan.settings, plan.quarter, domains=plan.domains)
    with open_workspace(plan.workspace, create=True) as db:
        intake = take_in(db, plan.sources, _show_warnings)
        run = Run(plan.quarter, intake, needs=[*intake.refusals, *intake.needs], notes=[*intake.notes])
        tidied = tidy_folder(db, plan.outputs.folder)
        run.needs += tidied.failures
        run.notes += tidied.notes
        is_refused, is_linked = bool(intake.refusals), True
        try:
            run.weighed = link(db, plan.thresholds).weighed
        except UserError as error:
            run.needs.append(arranged("{error}", error=error))
            is_linked = False
        try:
            request = replace(request, answers=given_responses(plan.responses, ReadOptions()))
        except (OSError, UserError) as error:
            run.needs.append(cause_of(error, plan.responses or Path()))
            is_refused = True
        if is_refused:
            run.needs.append(_("Nothing was estimated or written, because the files could not all be taken in."))
        if is_refused or not is_linked:
            run.needs += todays_changes(db, request.answers).values()
            return run
    with up_to_date(plan.workspace, plan.thresholds, plan.quarter, as_for_closing=True) as db:
        state = state_of(db, replace(plan, sources=[]))
        if last := repeated_run(db, state):
            outputs = Outputs(list(map(Path, last.files)), list(map(Path, last.internal)))
            outputs.notes = OutputFolder(db, plan.outputs.folder).outdated_notes(quarter_label(plan.quarter))
            found = Run(
                plan.quarter, intake, 0, last.result, last.result.failed_checks, outputs, last.needs, last.notes
            )
        else:
            found = _estimate_and_write(db, Run(plan.quarter, intake), request, plan)
            # Nothing that rests on the survey's answers is stored before a quarter is closed.
            if found.result and not (plan.responses or found.outputs.failures):
                files = {str(path): content_of(path) for path in found.outputs.files}
                internal = list(map(str, found.outputs.internal))
                note_run(db, LastRun(state, found.result, found.needs, found.notes, files, internal))
    needs, notes = run.needs + found.needs + found.outputs.failures, run.notes + found.notes + found.outputs.notes
    return replace(found, weighed=run.weighed, needs=needs, notes=notes)


def _estimate_and_write(db: Connection, run: Run, request: Request, plan: RunPlan) -> Run:
    try:
        if quarter := _estimate(db, run, request):
            with progress(_("Writing the report")):
                run.outputs = write_outputs(db, quarter, request, plan.outputs, plan.imprint)
    except NoStrataError:
        run.outputs = write_linked_tables(db, quarter_label(run.quarter), request, plan.outputs)
    return run


def _show_warnings(arrival: SourceImport) -> None:
    if lines := [*arrival.imported.warnings, *arrival.imported.doubts]:
        warn(arranged("{name}:", name=arrival.name), *(joined(["", line], "  ") for line in lines))


def _estimate(db: Connection, run: Run, request: Request) -> Quarter | None:
    with transaction(db, "DEFERRED"), progress(_("Estimating")):
        closed = revisions_in_work(db, run.quarter)
        try:
            selection = select(db, request, Detail.REPORT, also_compared=closed)
            (quarter,) = selection.estimated()
        except UserError as error:
            run.needs += [
                *_without_figure(db, run, request.settings, error),
                *todays_changes(db, request.answers).values(),
            ]
            if isinstance(error, NoStrataError):
                raise
            return None
        run.result, run.failed_checks = quarter.result_with(request.domains), quarter.result.failed_checks
        run.needs += _before_publishing(db, quarter)
        run.needs += [*selection.notices, *revised_predecessors(db, closed.values()).values()]
    if quarter.revisions and (flags := quarter.settings.as_flags(request.settings)):
        run.notes.append(
            _(
                "{period} was closed with {flags}, and keeps that. To apply today's settings, close it again.",
                period=quarter.period,
                flags=" ".join(flags),
            )
        )
    return quarter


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
    return [*(check.message for check in run.failed_checks), arranged("{error}", error=error)]


def _before_publishing(db: Connection, quarter: Quarter) -> list[str]:
    result = quarter.result
    needs = list(dict.fromkeys([*result.obstacles, *(() if quarter.sample else result.estimate.warnings)]))
    if not quarter.revisions and not quarter.provenance.nace_version:
        needs.append(NO_CLASSIFICATION)
    if not quarter.revisions and (review := review_outlook(db, quarter.settings, quarter.number)).matters:
        needs.append(review.request(not result.benchmark))
    return needs
