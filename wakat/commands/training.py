"""wakat train and evaluate"""

import json
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from wakat.commands.options import Json
from wakat.terminal import figure, progress, say, show_table, warn
from wakat.workspace.database import open_workspace

if TYPE_CHECKING:
    from linkage.training.evaluation import Evaluation

_MEASURES = {
    "queries": ("Employers judged", ",d"),
    "linkable": ("  of them in the register", ",d"),
    "candidate_recall": ("True entity among the candidates", ".4f"),
    "top1": ("True entity first", ".4f"),
    "precision": ("Precision of links", ".4f"),
    "recall": ("Recall of links", ".4f"),
    "wrong_links": ("Wrong links", ",d"),
    "review_share": ("Sent to review", ".4f"),
    "lost": ("Lost", ".4f"),
    "calibration_error": ("Calibration error", ".4f"),
    "log_loss": ("Log loss", ".4f"),
}


class Answers(StrEnum):
    decisions = "decisions"
    cbop = "cbop"


def _show(**columns: "Evaluation") -> None:
    rows = (
        [label, *(figure(getattr(each, name), spec) for each in columns.values())]
        for name, (label, spec) in _MEASURES.items()
    )
    show_table(["Measure", *columns], rows)


def evaluate(
    context: typer.Context,
    against: Annotated[Answers, typer.Option(help="Clerks' decisions, or CBOP's identifiers.")] = Answers.decisions,
    worst: Annotated[int, typer.Option(min=0, metavar="N", help="How many errors to list.")] = 10,
    as_json: Json = False,
) -> None:
    """Measure the matcher against known answers.

    Example: wakat evaluate --against cbop --worst 20
    """
    from wakat.reviewing.learning import evaluate_workspace

    with open_workspace(context.obj) as db:
        result, errors = evaluate_workspace(db, against.value, worst)
    if as_json:
        print(json.dumps(result.measures() | {"worst": errors.to_dict("records")}, indent=2))
        return
    _show(Value=result)
    if len(errors):
        say("\nWorst errors")
    for employer, probability, candidate, answer in errors.itertuples(index=False):
        say(f"\n{employer}\n  best ({probability:.3f}): {candidate}\n  right:        {answer}")
    if against is Answers.decisions:
        warn("", "Clerks see mostly the doubtful employers, so the matcher does better on the whole than on these.")


def train(
    context: typer.Context,
    reset: Annotated[bool, typer.Option("--reset", help="Go back to the shipped model.")] = False,
) -> None:
    """Refit the matcher with clerks' decisions, if that improves it.

    Example: wakat train
    """
    from wakat.reviewing import learning

    with open_workspace(context.obj) as db:
        if reset:
            learning.reset_model(db)
            say("The shipped model is back. Apply it with: wakat link")
            return
        with progress("Training"):
            before, after, kept = learning.train(db)
    say("On the decisions held out from training\n")
    _show(Current=before, New=after)
    say(
        "\nKept the new model. Apply it with: wakat link"
        if kept
        else "\nThe new model is no better, so the current one stays."
    )
