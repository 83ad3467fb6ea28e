"""The few lines that a run ends with."""

from estimation.quarters import quarter_label
from linkage.messages import _, arranged, counted, joined
from wakat.reporting import opening
from wakat.running.quarter import Run
from wakat.terminal import command_line, say, warn


def show_run(run: Run, closing_flags: list[str]) -> None:
    for each in run.arrivals:
        if each.imported:
            say(joined([each.name, each.imported.summary()], ": "))
    if not run.arrivals:
        say(_("No file is new or changed."))
    if result := run.result:
        say(
            "",
            joined([opening.headline(result), *filter(None, [opening.context(result, [])])], " "),
            indent="",
        )
        say(*(arranged("{name}: {span}.", name=each.name, span=each.span) for each in opening.uncertainties(result)))
        folder = run.outputs[0].parent
        written = _("Wrote {files} to {folder}.", files=counted(len(run.written), "file", "files"), folder=folder)
        say(written if run.written else _("The files in {folder} are up to date.", folder=folder))
        warn(*(_("Warning: {doubt}", doubt=each) for each in result.warnings if each not in run.needs), indent="  ")
    say("", _("Needs a person:") if run.needs else _("Nothing needs a person."))
    for need in run.needs:
        say(joined(["-", need], " "))
    if result and not result.revision and not run.needs:
        command = command_line("wakat", "close", quarter_label(run.quarter), *closing_flags)
        say(_("To keep this figure: {command}", command=command))
