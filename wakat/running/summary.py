"""The few lines that a run ends with."""

from linkage.messages import _, counted, joined
from wakat.reporting.printing import show_figure
from wakat.running.outputs import Outputs
from wakat.running.quarter import Run
from wakat.terminal import say, warn


def show_run(run: Run, closing_command: str) -> None:
    for arrival in run.intake.arrivals:
        say(joined([arrival.name, arrival.imported.summary()], ": "))
        if arrival.imported.ended:
            say(*arrival.imported.on_ended())
    if not (run.intake.arrivals or run.intake.refusals):
        say(_("No file is new or changed."))
    if result := run.result:
        say()
        show_figure(result)
        _show_outputs(run.outputs)
        warn(*(_("Warning: {doubt}", doubt=text) for text in result.warnings if text not in run.needs), indent="  ")
    elif run.outputs.files:
        _show_outputs(run.outputs)
    for note in run.notes:
        say(note)
    say("", _("Needs a person:") if run.needs else _("Nothing needs a person."))
    for need in run.needs:
        say(joined(["-", need], " "))
    if result and not result.revision and not run.needs:
        say(_("To keep this figure: {command}", command=closing_command))


def _show_outputs(outputs: Outputs) -> None:
    public = [path for path in outputs.files if path not in outputs.internal]
    folder = (public or outputs.internal)[0].parent
    if outputs.written:
        say("", _("Wrote {files} to {folder}.", files=counted(len(outputs.written), "file", "files"), folder=folder))
    elif not outputs.failures:
        say("", _("The files in {folder} are up to date.", folder=folder))
    if public:
        say(_("For publication: {files}.", files=", ".join(path.name for path in public)))
    else:
        say(_("They are drafts. Only a closed quarter that is fit to publish has public files."))
    if public and outputs.internal:
        say(_("Internal, not for publication: {files}.", files=", ".join(map(str, outputs.internal))))
