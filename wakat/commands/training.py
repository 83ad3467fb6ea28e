"""wakat train and evaluate"""

import json
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from linkage.messages import _, figure
from wakat.commands.options import Json
from wakat.commands.settings.resolution import workspace_of
from wakat.terminal import progress, say, show_table, warn
from wakat.workspace.database import open_workspace

if TYPE_CHECKING:
    from linkage.training.evaluation import Evaluation

_MEASURES = {
    "queries": (_("Employers judged"), ",d"),
    "linkable": (_("  of them in the register"), ",d"),
    "candidate_recall": (_("True entity among the candidates"), ".4f"),
    "top1": (_("True entity first"), ".4f"),
    "precision": (_("Precision of links"), ".4f"),
    "recall": (_("Recall of links"), ".4f"),
    "wrong_links": (_("Wrong links"), ",d"),
    "review_share": (_("Sent to review"), ".4f"),
    "lost": (_("Lost"), ".4f"),
    "calibration_error": (_("Calibration error"), ".4f"),
    "log_loss": (_("Log loss"), ".4f"),
}


class TruthSource(StrEnum):
    decisions = "decisions"
    cbop = "cbop"


def _show(columns: dict[str, "Evaluation"]) -> None:
    rows = (
        [label, *(figure(getattr(evaluation, name), spec) for evaluation in columns.values())]
        for name, (label, spec) in _MEASURES.items()
    )
    show_table([_("Measure"), *columns], rows)


def evaluate(
    context: typer.Context,
    against: Annotated[
        TruthSource, typer.Option(help="Clerks' decisions, or CBOP's identifiers.")
    ] = TruthSource.decisions,
    worst: Annotated[int, typer.Option(min=0, metavar="N", help="How many errors to list.")] = 10,
    as_json: Json = False,
) -> None:
    """Measure the matcher against known answers.

    Example: wakat evaluate --against cbop --worst 20
    """
    from wakat.reviewing.learning import evaluate_workspace

    with open_workspace(workspace_of(context)) as db:
        result, errors = evaluate_workspace(db, against.value, worst)
    if as_json:
        print(json.dumps(result.measures() | {"worst": errors.to_dict("records")}, indent=2))
        return
    _show({_("Value"): result})
    if len(errors):
        say("", _("Worst errors"))
    for error in errors.to_dict("records"):
        said = error | {"candidate": error["best_candidate"], "answer": error["right_answer"]}
        say("", _("{employer}\n  best ({probability:.3f}): {candidate}\n  right:        {answer}", **said))
    if against is TruthSource.decisions:
        warn("", _("Clerks see mostly the doubtful employers, so the matcher does better on the whole than on these."))


def train(
    context: typer.Context,
    reset: Annotated[bool, typer.Option("--reset", help="Go back to the shipped model.")] = False,
) -> None:
    """Refit the matcher with clerks' decisions, if that improves it.

    Example: wakat train
    """
    from wakat.reviewing import learning

    with open_workspace(workspace_of(context)) as db:
        if reset:
            learning.reset_model(db)
            say(_("The shipped model is back. Apply it with: wakat link"))
            return
        with progress(_("Training")):
            before, after, kept = learning.train(db)
    say(_("On the decisions held out from training"), "")
    _show({_("Current"): before, _("New"): after})
    say()
    if kept:
        say(_("Kept the new model. Apply it with: wakat link"))
    else:
        say(_("The new model is no better, so the current one stays."))
